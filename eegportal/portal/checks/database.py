"""Whether the database is there, answers, and belongs to this version."""

from collections.abc import Iterator

from django.core.checks import WARNING
from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor

from eegportal.environment import disks
from eegportal.jobs import faults
from eegportal.jobs.findings import Finding
from eegportal.portal.installation import sqlite_file, unapplied_migrations


def readiness() -> list[Finding]:
    """Nothing, if the portal's tables can be read."""
    if (file := sqlite_file()) and disks.nearest_existing(file) != file:
        return [_no_portal(f"{file} does not exist.")]  # Connecting would create it.
    try:
        executor = MigrationExecutor(connection)
    except Error as error:
        fault = faults.fault_of(error) or faults.DATABASE_DOWN
        return [Finding.of(fault, "database.unusable", str(error))]
    loader = executor.loader
    if not loader.applied_migrations:
        return [_no_portal(f"The database “{connection.settings_dict['NAME']}” has no tables.")]
    if unapplied := unapplied_migrations(executor):
        return [
            Finding(
                WARNING,
                "database.behind",
                "The database has not been brought up to this version.",
                f"Migrations not yet applied: {', '.join(unapplied)}.",
                "Restart `eegportal up` or `eegportal web`, which apply them.",
            )
        ]
    newer = loader.applied_migrations.keys() - loader.disk_migrations.keys()
    if names := sorted(f"{app}.{name}" for app, name in newer if app in loader.migrated_apps):
        return [
            Finding(
                WARNING,
                "database.ahead",
                "The database belongs to a later version of the portal.",
                f"Migrations unknown here: {', '.join(names)}.",
                "Install that version on this host.",
            )
        ]
    return []


def _no_portal(detail: str) -> Finding:
    return Finding(
        WARNING,
        "database.absent",
        "There is no portal here yet.",
        detail,
        "If there should be one, correct EEGPORTAL_HOME or DATABASE_URL. `eegportal up` makes a "
        "new one.",
    )


def placement() -> Iterator[Finding]:
    if (file := sqlite_file()) and (kind := disks.network_filesystem(file)):
        yield Finding(
            WARNING,
            "database.network",
            "The database is on a network drive, where faulty locking can damage it.",
            f"{file} is on {kind}. SQLite's write-ahead log is unsafe there and is not used, so "
            "readers and writers wait for each other.",
            "Set EEGPORTAL_HOME to a folder on a local disk, or DATABASE_URL to PostgreSQL. Until "
            "then, use this home from one host only.",
        )
