"""The ``eegportal`` command: Django's management commands, with the portal's settings."""

import gc
import os
import sys
from importlib.metadata import version

import django
from django.core.management import (
    CommandError,
    CommandParser,
    execute_from_command_line,
    handle_default_options,
)

from eegportal.portal.failures.terminal import INTERRUPTED, explain

USAGE = """\
usage: eegportal COMMAND [OPTIONS]

  up         Start the portal: web server and workers
  web        Start the web server alone, for a deployment
  worker     Compute runs for a portal, on this host or another
  check      Say what is wrong with this installation, and how to mend it
  backup     Copy the whole portal into one file
  restore    Bring a backup back
  link       Print a one-time sign-in link
  token      Print a new API token
  import     Store a dataset from files
  catalogue  List the public datasets, or download one
  inspect    Show what a dataset file holds
  evaluate   Score one method on a dataset file, with no server
  scan       Look for seizures in an EDF recording (for research only)
  repeat     Repeat a run from its bundle, and compare the predictions
  reproduce  Test the papers' published figures

`eegportal COMMAND --help` explains one. `eegportal help` also lists Django's own commands."""


def main() -> None:
    gc.set_threshold(20_000)  # At the default of 700, full collections slow the imports down.
    os.environ["DJANGO_SETTINGS_MODULE"] = "eegportal.settings"
    if sys.argv[1:] in ([], ["-h"], ["--help"]):
        print(USAGE)
    elif sys.argv[1:] == ["--version"]:
        print(version("eegportal"))
    else:
        _run(sys.argv[1:])


def _run(words: list[str]) -> None:
    """The outermost frame, which also covers loading the settings and Django's own commands."""
    try:
        _execute(words)
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        sys.exit(INTERRUPTED)
    except Exception as error:
        line = str(error) if isinstance(error, CommandError) else explain(error)
        if line is None or "--traceback" in words:
            raise
        sys.exit(f"CommandError: {line}")


def _execute(words: list[str]) -> None:
    parser = CommandParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--settings")
    parser.add_argument("--pythonpath")
    handle_default_options(parser.parse_known_args(words)[0])
    django.setup()  # Django's own call would put a wrong setting aside, and fail on something else.
    from eegportal.portal.django_commands import guard  # Needs the models.

    guard(words)
    execute_from_command_line(["eegportal", *words])
