from typing import Any

from django.apps import AppConfig
from django.db import connections
from django.db.models.signals import post_migrate


class RunsConfig(AppConfig):
    name = "eegportal.runs"

    def ready(self) -> None:
        post_migrate.connect(skip_deleted_ids, sender=self)


def skip_deleted_ids(using: str, **kwargs: Any) -> None:
    """No new run takes a deleted one's id.

    Restoring a backup, or rebuilding a table in SQLite, counts on from the highest id that is left.
    Both end in a migration.
    """
    connection = connections[using]
    if "runs_deletedrun" not in connection.introspection.table_names():
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT MAX(id) FROM runs_deletedrun")
        if (last := cursor.fetchone()[0]) is None:
            return
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT setval(ids, %s) FROM pg_get_serial_sequence('runs_run', 'id') AS ids "
                "WHERE COALESCE(pg_sequence_last_value(ids::regclass), 0) < %s",
                [last, last],
            )
        else:
            cursor.execute(
                "INSERT INTO sqlite_sequence SELECT 'runs_run', 0 "
                "WHERE NOT EXISTS (SELECT 1 FROM sqlite_sequence WHERE name = 'runs_run')"
            )
            cursor.execute(
                "UPDATE sqlite_sequence SET seq = %s WHERE name = 'runs_run' AND seq < %s",
                [last, last],
            )
