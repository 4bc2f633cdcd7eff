"""A backup is a ZIP file: a manifest, a JSON Lines file for each table, and the stored files."""

from datetime import datetime

from django.apps.registry import Apps
from django.db.models import Model
from pydantic import BaseModel

from eegportal.jobs import storage

FORMAT = 1
MANIFEST = "manifest.json"
TRANSIENT = {"jobs.turn", "jobs.worker", "runs.part", "sessions.session"}
FEATURE_CACHE = "features/"


class Table(BaseModel):
    columns: list[str]
    rows: int


class Manifest(BaseModel):
    format: int
    release: str
    created_at: datetime
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]
    files: list[str]
    missing: list[str] = []
    """What makes the backup incomplete. The first release did not state it."""


def table_entry(label: str) -> str:
    return f"tables/{label}.jsonl"


def file_entry(name: str) -> str:
    return f"files/{name}"


def kept_models(registry: Apps) -> dict[str, type[Model]]:
    return {
        model._meta.label_lower: model
        for model in registry.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy
        if model._meta.label_lower not in TRANSIENT
    }


def kept_files() -> list[str]:
    return [name for name in storage.walk() if not name.startswith(FEATURE_CACHE)]
