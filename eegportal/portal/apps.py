from typing import Any

from django.apps import AppConfig
from django.core import checks

from eegportal.jobs.findings import INSTALLATION, QUEUE


class PortalConfig(AppConfig):
    name = "eegportal.portal"

    def ready(self) -> None:
        # These reach out to other services. As deployment checks, they run only when asked for.
        checks.register(_installation, INSTALLATION, deploy=True)
        checks.register(_queue, QUEUE, deploy=True)


def _installation(**kwargs: Any) -> list[checks.CheckMessage]:
    from eegportal.portal.checks import installation

    return installation()


def _queue(**kwargs: Any) -> list[checks.CheckMessage]:
    from eegportal.portal.checks import queue

    return queue()
