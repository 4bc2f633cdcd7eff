"""What is wrong with an installation, and how to mend it. No check creates or changes a portal."""

from django.core.checks import CheckMessage

from eegportal.jobs.models import Worker
from eegportal.jobs.status import broker_answers, queue_findings
from eegportal.portal.checks import configuration, database, files


def findings() -> list[CheckMessage]:
    """All that `eegportal check` and the status page report, the errors first."""
    return sorted([*installation(), *queue()], key=lambda each: -each.level)


def installation() -> list[CheckMessage]:
    unready, unusable = database.readiness(), files.usability(write=True)
    readable = not unready and not any(each.is_serious() for each in unusable)
    return [
        *unready,
        *unusable,
        *(files.missing() if readable else ()),
        *database.placement(),
        *configuration.findings(),
    ]


def queue() -> list[CheckMessage]:
    # Without its database, nothing is known of a portal's workers.
    no_worker = not database.readiness() and not Worker.objects.alive().exists()
    return list(queue_findings(no_worker=no_worker, no_broker=not broker_answers()))
