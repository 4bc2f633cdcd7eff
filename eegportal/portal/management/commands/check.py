from typing import Any

from django.core.management.commands import check

from eegportal.jobs.findings import INSTALLATION, QUEUE


class Command(check.Command):
    help = "Say what is wrong with this installation, and how to mend it. It changes nothing."

    def check(self, *args: Any, **options: Any) -> None:
        if not options["include_deployment_checks"] and not options["tags"]:
            # Django's usual checks, and then ours, without its advice for public servers.
            silent: dict[str, Any] = options | {"display_num_errors": False}
            super().check(*args, **silent)
            options |= {"tags": [INSTALLATION, QUEUE], "include_deployment_checks": True}
        super().check(*args, **options)
