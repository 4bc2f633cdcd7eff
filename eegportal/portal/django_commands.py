"""Django's own commands, held to the portal's rules: make no portal, and destroy no file."""

import argparse
import re
import secrets
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError

from analysis.errors import InputError
from eegportal import home
from eegportal.portal.command import require_installation
from eegportal.portal.output import check_target

NEED_A_PORTAL = {
    *("changepassword", "clearsessions", "dbshell", "dumpdata", "flush", "inspectdb"),
    *("remove_stale_contenttypes", "showmigrations", "sqlflush", "sqlmigrate", "sqlsequencereset"),
}
READ_THE_KEY = {"check", "diffsettings"}
OUTPUTS = {"dumpdata": rb'[\s\[]*\{\s*"model":', "export_openapi_schema": rb'\{\s*"openapi":'}
"""The commands with ``--output``, and how a file begins that they may replace."""


def guard(words: list[str]) -> None:
    name, *options = words
    if {"-h", "--help"} & set(options):
        return
    if name in NEED_A_PORTAL:
        require_installation()
    if name in READ_THE_KEY and not home.has_secret_key(settings.HOME):
        settings.SECRET_KEY = secrets.token_urlsafe(50)  # As good as the one that would be made.
    if name in OUTPUTS:
        _check_output(name, options)


def _check_output(name: str, options: list[str]) -> None:
    def objection(path: Path) -> str | None:
        with path.open("rb") as file:
            return None if re.match(OUTPUTS[name], file.read(100)) else f"is no JSON from {name}"

    parser = argparse.ArgumentParser(f"eegportal {name}", add_help=False)
    parser.add_argument("-o", "--output", type=Path)
    if target := parser.parse_known_args(options)[0].output:
        try:
            check_target(target, objection)
        except InputError as error:
            raise CommandError(error) from error
