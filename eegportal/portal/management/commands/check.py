import os
from typing import Any

from django.conf import settings
from django.core.management.commands import check
from django.core.management.utils import get_random_secret_key

from eegportal.jobs.findings import INSTALLATION, QUEUE


class Command(check.Command):
    help = "Say what is wrong with this installation, and how to mend it. It changes nothing."

    def check(self, *args: Any, **options: Any) -> None:
        if options["include_deployment_checks"]:
            _stand_in_for_key()
        elif not options["tags"]:
            # Django's usual checks, and then ours, without its advice for public servers.
            super().check(*args, **options | {"display_num_errors": False})
            options |= {"tags": [INSTALLATION, QUEUE], "include_deployment_checks": True}
        super().check(*args, **options)


def _stand_in_for_key() -> None:
    """Django's security checks read the key, and a first reading would create the home."""
    if not os.environ.get("EEGPORTAL_SECRET_KEY") and not (settings.HOME / "secret-key").exists():
        settings.SECRET_KEY = get_random_secret_key()
