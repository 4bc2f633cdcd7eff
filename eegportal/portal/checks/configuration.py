"""Settings that are mistyped or unwise, and plug-ins that did not load."""

import os
from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches

from django.conf import settings
from django.core.checks import ERROR, WARNING

from analysis.components.registry import plugins
from analysis.errors import InputError
from analysis.readers.files.limits import limits
from eegportal.home import KEY_FILE
from eegportal.jobs.findings import Finding
from eegportal.portal.checks import variables

KEY_LENGTH, KEY_VARIETY = 32, 8


def findings() -> list[Finding]:
    return [*_variables(), *_secret_key(), *_import_folders(), *_plugins()]


def _variables() -> Iterator[Finding]:
    # Compared without the prefix, which would make any two look alike.
    known = {name.removeprefix("EEGPORTAL_"): name for name in variables.KNOWN}
    for name in variables.unknown():
        close = get_close_matches(name.upper().partition("PORTAL_")[2], known, n=1, cutoff=0.7)
        yield Finding(
            WARNING,
            "settings.unknown",
            "A setting has no effect.",
            f"The portal reads no variable named {name}.",
            f"Did you mean {known[close[0]]}?" if close else "Unset it, or correct its name.",
        )
    try:
        limits()
    except InputError as error:
        hint = "Correct it, or unset it for the default."
        yield Finding(ERROR, "settings.invalid", "A limit is not valid.", str(error), hint)


def _secret_key() -> Iterator[Finding]:
    # Asking the settings for the key would create a home to keep one in.
    source, key = "EEGPORTAL_SECRET_KEY", os.environ.get("EEGPORTAL_SECRET_KEY") or None
    if key is None:
        with suppress(OSError):
            source, key = str(file := settings.HOME / KEY_FILE), file.read_text().strip()
    if key is not None and (len(key) < KEY_LENGTH or len(set(key)) < KEY_VARIETY):
        yield Finding(
            WARNING,
            "settings.key",
            "A setting should be changed.",
            f"The secret key in {source} is short or repetitive enough to be guessed.",
            "Replace it, on every host, with what `openssl rand -hex 32` prints. Everyone will "
            "have to sign in again.",
        )


def _import_folders() -> Iterator[Finding]:
    for folder in settings.IMPORT_FOLDERS:
        try:
            os.scandir(folder).close()
        except OSError as error:
            yield Finding(
                WARNING,
                "settings.import_folder",
                "An import folder cannot be read.",
                f"{folder}: {error.strerror}.",
                "Mount it for the web process and every worker, or take it out of "
                "EEGPORTAL_IMPORT_FOLDERS.",
            )


def _plugins() -> Iterator[Finding]:
    for plugin in plugins():
        if plugin.error:
            yield Finding(
                WARNING,
                "plugins.broken",
                f"The plug-in {plugin.package} was left out.",
                plugin.error,
                f"Mend or uninstall {plugin.package}, and restart the portal and its workers.",
            )
