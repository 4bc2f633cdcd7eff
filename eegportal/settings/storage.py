"""The database and the files."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from eegportal.environment import disks
from eegportal.settings.base import HOME

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
_SQLITE, _POSTGRESQL = "django.db.backends.sqlite3", "django.db.backends.postgresql"


def _database_in(home: Path) -> dict[str, Any]:
    file = home / "portal.sqlite3"
    # WAL needs memory that all processes share, which a network drive does not give them.
    journal = "DELETE" if disks.network_filesystem(file) else "WAL"
    return {
        "ENGINE": _SQLITE,
        "NAME": file,
        "CONN_MAX_AGE": 300,
        "OPTIONS": {
            "init_command": f"PRAGMA journal_mode = {journal}",
            # A writer waits its turn at BEGIN. One that began as a reader could not wait.
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
        },
    }


def _database_at(url: str) -> dict[str, Any]:
    # No message repeats the address, which holds a password.
    malformed = ImproperlyConfigured(
        "DATABASE_URL must look like postgres://USER:PASSWORD@HOST:PORT/NAME, with any of "
        "/ ? # [ ] % in the password percent-encoded."
    )
    try:
        database = dict[str, Any](
            dj_database_url.parse(url, conn_max_age=300, conn_health_checks=True)
        )
    except ValueError:
        raise malformed from None
    if database["ENGINE"] == _SQLITE:
        return database
    options, parts = database.setdefault("OPTIONS", {}), urlsplit(url)
    named = database["NAME"] or options.get("service")
    # An @ after the host is the end of a password that was cut short.
    if database["ENGINE"] != _POSTGRESQL or not named or "@" in parts.path + parts.fragment:
        raise malformed
    options.setdefault("connect_timeout", 10)
    # PgBouncer may give each transaction another session, so nothing may be kept in one. Django
    # itself prepares no statements.
    return database | {"DISABLE_SERVER_SIDE_CURSORS": True}


def _storage(place: str) -> dict[str, Any]:
    if "://" not in place and not place.lower().startswith("s3:"):
        return {
            "BACKEND": "eegportal.jobs.storage.AtomicFileSystemStorage",
            "OPTIONS": {"location": _folder(place)},
        }
    if not (parts := re.fullmatch(r"s3://([\w.-]+)(/.*)?", place, re.ASCII)):
        shown = "with its keys in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY"
        raise ImproperlyConfigured(
            "EEGPORTAL_STORAGE must be a folder or s3://BUCKET/PREFIX, "
            + (f"{shown}." if "@" in place or "?" in place else f"not “{place}”.")
        )
    endpoint = os.environ.get("EEGPORTAL_S3_ENDPOINT", "").strip() or None
    if endpoint and not re.fullmatch(r"https?://([\w.-]+|\[[\w:]+\])(:\d+)?(/\S*)?", endpoint):
        raise ImproperlyConfigured(
            "EEGPORTAL_S3_ENDPOINT must be an address such as https://s3.example.org:9000."
        )
    # Slow to import, and most portals have no bucket.
    from botocore.config import Config  # type: ignore[import-untyped]

    # Many stores other than Amazon's refuse the checksums that boto3 sends by default.
    checksums: dict[str, Any] = {
        name: os.environ.get(f"AWS_{name.upper()}") or "when_required"
        for name in ("request_checksum_calculation", "response_checksum_validation")
    }
    return {
        "BACKEND": "storages.backends.s3.S3Storage",
        "OPTIONS": {
            "bucket_name": parts[1],
            "location": (parts[2] or "").strip("/"),
            "endpoint_url": endpoint,
            "max_memory_size": 2**24,  # By default a file that is read is held in memory whole.
            "client_config": Config(connect_timeout=5, **checksums),
        },
    }


def _folder(place: str) -> Path:
    try:
        return Path(place).expanduser().resolve()
    except RuntimeError:
        raise ImproperlyConfigured(
            f"EEGPORTAL_STORAGE must be a folder or s3://BUCKET/PREFIX, not “{place}”."
        ) from None


_url = os.environ.get("DATABASE_URL", "").strip()
DATABASES = {"default": _database_at(_url) if _url else _database_in(HOME)}
STORAGES = {
    "default": _storage(os.environ.get("EEGPORTAL_STORAGE") or str(HOME / "files")),
    "staticfiles": {"BACKEND": "eegportal.ui.assets.VersionedStorage"},
}
FILE_UPLOAD_HANDLERS = ["eegportal.datasets.receiving.SpoolHandler"]
DATA_UPLOAD_MAX_NUMBER_FILES = None  # EEGPORTAL_MAX_FILES applies, with a clearer message.
