from typing import Any

from django.core.management import CommandError, CommandParser

from eegportal.accounts.models import SignInLink, User
from eegportal.portal import installation
from eegportal.portal.command import PortalCommand, open_installation


class Command(PortalCommand):
    help = "Print a link that signs a user in, once, within a day."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("user", nargs="?", help="default: the owner")

    def handle(self, *args: Any, user: str | None, **options: Any) -> None:
        open_installation()
        active = User.objects.filter(is_active=True)
        account = active.filter(username=user).first() if user else installation.owner()
        if account is None:
            names = ", ".join(active.values_list("username", flat=True)) or "none"
            raise CommandError(f"There is no active user “{user}”. There are: {names}.")
        self.stdout.write(SignInLink.url_for(account, installation.origin()))
