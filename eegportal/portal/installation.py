"""Whether there is an installation, whose it is, and where it answers."""

from contextlib import suppress
from itertools import count
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from eegportal.accounts.models import Role, User

DEFAULT_PORT = 8000


def sqlite_file() -> Path | None:
    if connection.vendor != "sqlite" or connection.is_in_memory_db():  # type: ignore[attr-defined]
        return None
    return Path(connection.settings_dict["NAME"]).absolute()


def exists() -> bool:
    if (file := sqlite_file()) and not (file.is_file() and file.stat().st_size):
        return False  # Connecting would create the file.
    return User._meta.db_table in connection.introspection.table_names()


def unapplied_migrations(executor: MigrationExecutor | None = None) -> list[str]:
    executor = executor or MigrationExecutor(connection)
    return [str(step) for step, _ in executor.migration_plan(executor.loader.graph.leaf_nodes())]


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
