"""Taking a backup while the portal runs.

A file is stored before any row refers to it, and never changes. So the files copied after a
snapshot hold all that it needs, unless one was deleted meanwhile. The backup then starts again.
"""

import base64
import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version
from pathlib import Path, PurePosixPath
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.files.storage import FileSystemStorage, default_storage
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model
from django.utils import timezone

from analysis.errors import InputError
from eegportal.portal.backups import layout, replacing
from eegportal.portal.backups.contents import Contents
from eegportal.portal.backups.layout import Manifest, Table
from eegportal.portal.output import Draft, check_target

ATTEMPTS = 5
BLOCK_ROWS = 200


def back_up(target: Path, replace: bool = False) -> tuple[Contents, Path]:
    """Also returns where it went, which for an incomplete backup may be beside the target."""
    _require_outside_storage(target)
    check_target(target, partial(replacing.objection, new=None, replace=replace))
    missed: set[str] = set()
    for _ in range(ATTEMPTS):
        with Draft(target, mode=0o600) as draft:
            with ZipFile(draft.file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                earlier = layout.kept_files()
                manifest = _write_tables(archive)
                rows = Contents.of(archive, manifest)
                objection = partial(replacing.objection, new=rows, replace=replace)
                check_target(target, objection)
                contents = _write_files(archive, manifest, {*earlier, *rows.missing})
            # What two snapshots both miss was not deleted in between.
            if missed.issuperset(contents.missing):
                place = _place_for(contents, target)
                draft.publish(place, objection)
                return contents, place
            missed = set(contents.missing)
    raise InputError(f"Files were deleted during each of {ATTEMPTS} attempts. Try again later.")


def _require_outside_storage(target: Path) -> None:
    if not isinstance(default_storage, FileSystemStorage):
        return
    if target.resolve().is_relative_to(default_storage.location):
        raise InputError(f"{target} is among the files to be copied. Choose another folder.")


def _place_for(contents: Contents, target: Path) -> Path:
    """A portal that has lost a file for good still gets the rest of its data copied."""
    if not replacing.holds_more(target, contents):
        return target
    real = target.resolve() if target.is_symlink() else target
    beside = real.with_name(f"{real.stem}.incomplete{real.suffix}")
    if replacing.holds_more(beside, contents):
        raise InputError(
            f"The backup would be incomplete: {contents.lack()}. "
            f"{target} and {beside} hold more, so nothing was written."
        )
    return beside


def _write_tables(archive: ZipFile) -> Manifest:
    """In the schema that the database has, so that a backup before an upgrade migrates nothing."""
    with _snapshot():
        created_at = timezone.now()
        loader = MigrationLoader(connection)
        migrations = sorted(loader.applied_migrations)
        if unknown := set(migrations) - set(loader.graph.nodes):
            raise InputError(
                f"The database is from a newer release, with the migration "
                f"{'.'.join(min(unknown))}. Take the backup with that release."
            )
        models = layout.kept_models(loader.project_state(migrations).apps)
        tables = {label: _write_table(archive, model) for label, model in models.items()}
    return Manifest(
        format=layout.FORMAT,
        release=version("eegportal"),
        created_at=created_at,
        migrations=migrations,
        tables=tables,
        files=[],
    )


def _write_files(archive: ZipFile, manifest: Manifest, wanted: set[str]) -> Contents:
    """Only the ``wanted`` files and folders: once restored, later work would look like another
    portal's, which stops the tidying. Uploads go first, as each lasts only until it is imported."""
    names = sorted(layout.kept_files(), key=lambda name: not name.startswith("uploads/"))
    names = [name for name in names if wanted & {name, *map(str, PurePosixPath(name).parents)}]
    manifest.files = sorted(name for name in names if _copy(archive, name))
    contents = Contents.of(archive, manifest)
    manifest.missing = contents.missing
    archive.writestr(layout.MANIFEST, manifest.model_dump_json(indent=1))
    return contents


@contextmanager
def _snapshot() -> Iterator[None]:
    """Not `atomic`, which on SQLite would keep every writer waiting."""
    mode = "DEFERRED" if connection.vendor == "sqlite" else "ISOLATION LEVEL REPEATABLE READ"
    with connection.cursor() as cursor:
        cursor.execute(f"BEGIN {mode}")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _write_table(archive: ZipFile, model: type[Model]) -> Table:
    fields = model._meta.local_fields
    table = Table(columns=[field.attname for field in fields], rows=0)
    rows = model._base_manager.order_by("pk").values_list(*table.columns)
    key, rest = table.columns.index(model._meta.pk.attname), rows
    with archive.open(layout.table_entry(model._meta.label_lower), "w", force_zip64=True) as entry:
        # With no cursors on the server, `iterator` would fetch the whole table at once.
        while block := list(rest[:BLOCK_ROWS]):
            for row in block:
                entry.write(json.dumps(row, default=_as_text).encode() + b"\n")
            table.rows += len(block)
            rest = rows.filter(pk__gt=block[-1][key])
    return table


def _as_text(value: object) -> str:
    """What a field's ``to_python`` reads. Django's own encoder would drop microseconds."""
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _copy(archive: ZipFile, name: str) -> bool:
    try:
        file = default_storage.open(name)
    except FileNotFoundError:
        return False
    with file, archive.open(layout.file_entry(name), "w", force_zip64=True) as entry:
        shutil.copyfileobj(file, entry, 2**20)
    return True
