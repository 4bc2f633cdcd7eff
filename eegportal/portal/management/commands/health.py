import socket
from typing import Any

from django.core.management import CommandError

from eegportal.jobs.models import Worker
from eegportal.portal.command import PortalCommand, require_installation


class Command(PortalCommand):
    help = "Succeed if a worker on this host is alive. It is the health check of a worker."

    def handle(self, *args: Any, **options: Any) -> None:
        require_installation()
        host = socket.gethostname()
        if not Worker.objects.alive().filter(host=host).exists():
            raise CommandError(f"No worker on {host} is alive.")
        self.stdout.write(f"A worker on {host} is alive.")
