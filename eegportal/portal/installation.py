"""Whose installation this is, and where it answers."""

from contextlib import suppress
from itertools import count

from django.conf import settings

from eegportal.accounts.models import Role, User

DEFAULT_PORT = 8000


def owner() -> User:
    """The first active admin. If there is none, one is made, with no password."""
    if admin := User.objects.filter(role=Role.ADMIN, is_active=True).order_by("id").first():
        return admin
    names = (f"owner{number}" if number > 1 else "owner" for number in count(1))
    free = next(name for name in names if not User.objects.filter(username=name).exists())
    return User.objects.create_user(free, role=Role.ADMIN)


def remember_port(port: int) -> None:
    (settings.HOME / "port").write_text(str(port))


def forget_port() -> None:
    """For a home that `up` once served, and that is now served at a public address."""
    with suppress(OSError):
        (settings.HOME / "port").unlink()


def origin() -> str:
    """The public address, or else the one at which `up` last started the portal.

    It includes the portal's path, which `reverse` leaves out in a command.
    """
    path = settings.HOME / "port"
    if settings.PUBLIC_URL and (settings.PUBLIC_URL_IS_CERTAIN or not path.exists()):
        return settings.PUBLIC_URL
    return f"http://127.0.0.1:{path.read_text() if path.exists() else DEFAULT_PORT}"
