"""One thing that is wrong with an installation, as Django's system checks report it."""

from django.core.checks import ERROR, CheckMessage

from eegportal.jobs.faults import Fault

INSTALLATION = "installation"
"""The tag of the checks in `eegportal.portal.checks`, other than those of the queue."""
QUEUE = "queue"


class Finding(CheckMessage):
    """Anyone may read ``summary``. ``detail`` and ``hint`` may name hosts and paths."""

    def __init__(self, level: int, name: str, summary: str, detail: str, hint: str) -> None:
        super().__init__(level, f"{summary} {detail}".strip(), hint, obj=name.partition(".")[0])
        self.id, self.summary, self.detail = name, summary, detail

    @classmethod
    def of(cls, fault: Fault, name: str, detail: str) -> "Finding":
        return cls(ERROR, name, fault.cause, " ".join(detail.split()), fault.remedy)
