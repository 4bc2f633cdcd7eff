"""Bringing a backup into an empty installation: all of it, or nothing."""

import json
from contextlib import ExitStack
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from django.apps import apps
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

from analysis.errors import InputError
from eegportal.jobs import queue, turns
from eegportal.jobs.models import Status
from eegportal.portal.backups import layout
from eegportal.portal.backups.contents import Contents, opened
from eegportal.portal.backups.layout import Manifest, Table

GENERATED = ("auth.permission", "contenttypes.contenttype")
"""Tables that migrating fills. The backup's rows replace theirs, as others may refer to them."""


def verify(source: Path) -> Contents:
    """Read the whole file, and refuse it unless this release can restore it."""
    with opened(source) as (archive, manifest):
        if damaged := archive.testzip():
            raise BadZipFile(f"{damaged} fails its checksum.")
        _require_known_migrations(manifest)
        return Contents.of(archive, manifest)


def _require_known_migrations(manifest: Manifest) -> None:
    if unknown := set(manifest.migrations) - set(MigrationLoader(None).graph.nodes):
        raise InputError(
            f"The backup is from a newer release ({manifest.release}), with the migration "
            f"{'.'.join(min(unknown))}. Upgrade EEG Portal first."
        )


def restore(source: Path, manifest: Manifest) -> None:
    """Rows go into the schema that they came from, which is then migrated to this release's."""
    _require_empty()
    with ZipFile(source) as archive, ExitStack() as undo:
        undo.callback(_migrate)
        models = _schema_of(manifest)
        for name in manifest.files:
            undo.callback(default_storage.delete, name)
            with archive.open(layout.file_entry(name)) as entry:
                default_storage.save(name, File(entry))
        try:
            _load(archive, manifest, models)
        except (DataError, IntegrityError) as error:
            raise InputError(f"The database refuses the backup's rows: {error}") from error
        undo.callback(call_command, "flush", interactive=False, inhibit_post_migrate=True)
        _migrate()
        for job in turns.job_models():
            job._base_manager.filter(status=Status.RUNNING).update(**queue.REQUEUED)
        undo.pop_all()


def _require_empty() -> None:
    held = [
        str(model._meta.verbose_name_plural)
        for label, model in layout.kept_models(apps).items()
        if label not in GENERATED and model._base_manager.exists()
    ]
    if layout.kept_files():
        held.append("stored files")
    if held:
        raise InputError(
            f"This installation is not empty: it has {', '.join(held)}. "
            "Restore into a new database and storage."
        )


def _migrate() -> None:
    call_command("migrate", verbosity=0, interactive=False)


def _schema_of(manifest: Manifest) -> dict[str, type[Model]]:
    """Undo the migrations that are later than the backup, and give the models as they were."""
    executor = MigrationExecutor(connection)
    graph = executor.loader.graph
    later = set(graph.nodes) - set(manifest.migrations)
    steps = executor.migration_plan(graph.leaf_nodes(), clean_start=True)
    plan = [(step, True) for step, _ in reversed(steps) if (step.app_label, step.name) in later]
    if plan:
        executor.migrate([], plan=plan)
    models = layout.kept_models(executor.loader.project_state(manifest.migrations).apps)
    ours = {label: {f.attname for f in each._meta.local_fields} for label, each in models.items()}
    if ours != {label: set(table.columns) for label, table in manifest.tables.items()}:
        raise InputError("The backup's tables are not those that its migrations make.")
    return models


@transaction.atomic
def _load(archive: ZipFile, manifest: Manifest, models: dict[str, type[Model]]) -> None:
    """Foreign keys are checked at the commit, so the order of tables does not matter."""
    for label in GENERATED:
        models[label]._base_manager.all().delete()
    for label, table in manifest.tables.items():
        _load_table(archive, models[label], table)
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)


def _load_table(archive: ZipFile, model: type[Model], table: Table) -> None:
    """In SQL, because saving a model would renew its ``auto_now`` times."""
    label, quote = model._meta.label_lower, connection.ops.quote_name
    named = {field.attname: field for field in model._meta.local_fields}
    fields = [named[column] for column in table.columns]
    columns = ", ".join(quote(str(field.column)) for field in fields)
    places = ", ".join(["%s"] * len(fields))
    insert = f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({places})"
    with archive.open(layout.table_entry(label)) as entry, connection.cursor() as cursor:
        rows = (
            [
                field.get_db_prep_save(field.to_python(value), connection)
                for field, value in zip(fields, json.loads(line), strict=True)
            ]
            for line in entry
        )
        cursor.executemany(insert, rows)  # type: ignore[arg-type]
    if model._base_manager.count() != table.rows:
        raise InputError(f"The backup is damaged: {label} should have {table.rows:,} rows.")
