"""The folder that holds an installation's database, files and secret key."""

import os
import secrets
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs
from django.core.exceptions import ImproperlyConfigured

KEY_FILE = "secret-key"


def locate() -> Path:
    chosen = os.environ.get("EEGPORTAL_HOME")
    if not chosen:
        return platformdirs.user_data_path("eegportal")
    try:
        return Path(chosen).expanduser().resolve()
    except RuntimeError as error:  # An unknown ~user, or a loop of links.
        raise ImproperlyConfigured(f"EEGPORTAL_HOME cannot be “{chosen}”: {error}") from error


def create(home: Path) -> None:
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    (home / "broker").mkdir(exist_ok=True)


def has_secret_key(home: Path) -> bool:
    """Whether asking for the key would make nothing."""
    return bool(os.environ.get("EEGPORTAL_SECRET_KEY")) or os.access(home / KEY_FILE, os.F_OK)


@cache
def secret_key(home: Path) -> str:
    """The installation's key, made on first use. Of two processes that race, one wins for both."""
    path = home / KEY_FILE
    if not path.exists():
        create(home)
        with tempfile.NamedTemporaryFile("w", dir=home) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()
