"""What the portal's own commands share."""

import argparse
import fcntl
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command
from django.db import DEFAULT_DB_ALIAS, connection, connections

from analysis.data.corpus import Corpus
from analysis.errors import InputError
from analysis.evaluation.cores import on_cores
from analysis.evaluation.parts import Experiment, R
from analysis.methods.extraction import Cache
from analysis.readers import corpus
from analysis.readers.files.limits import limits
from analysis.readers.parsed import Parsed, Question
from eegportal import home
from eegportal.datasets.choices import Choices, described_options
from eegportal.environment.limits import cores
from eegportal.portal import installation
from eegportal.portal.failures.terminal import explain
from eegportal.portal.progress import progress_bar

FLAGS = {name: f"--{name.replace('_', '-')}" for name in described_options()} | {
    "sampling_rate": "--rate",
    "class_names": "--rename",
}
TYPES = {"integer": int, "number": float, "string": str}
MAX_SUGGESTED = 30
MIGRATION_LOCK = int.from_bytes(b"eegport")


class PortalCommand(BaseCommand):
    """Bad input, a wrong setting or a failing machine ends the command with one line."""

    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        *("--version", "--verbosity", "--settings", "--pythonpath"),
        *("--traceback", "--no-color", "--force-color"),
    }

    tidies_up = False
    """Whether it has half-done work to undo, for which SIGTERM then counts as Ctrl-C."""

    def run_from_argv(self, argv: list[str]) -> None:
        if self.tidies_up:
            signal.signal(signal.SIGTERM, signal.default_int_handler)
        super().run_from_argv(argv)

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            limits()  # A wrong one stops a server now, and not each upload later.
            return super().execute(*args, **options)
        except InputError as error:
            raise CommandError(f"{error}{_hint(error)}") from error
        except Exception as error:
            if line := explain(error):
                raise CommandError(line) from error
            raise

    def note(self, text: str) -> None:
        """Say something that is no part of the command's output."""
        self.stderr.write(text, style_func=str)


def _hint(error: InputError) -> str:
    """The flag that settles an error, with what it could be."""
    if error.field not in FLAGS:
        return ""
    choices = error.settings[error.field].choices if isinstance(error, Question) else ()
    listed = ", ".join(choices[:MAX_SUGGESTED]) + (", …" if choices[MAX_SUGGESTED:] else "")
    return f" ({FLAGS[error.field]}{': ' if listed else ''}{listed})"


def add_dataset_arguments(parser: CommandParser) -> None:
    parser.add_argument("path", type=Path, nargs="+", help="a file or folder, or several")
    parser.add_argument("--json", action="store_true", help="print JSON and nothing else")
    group = parser.add_argument_group("how the files are read")
    for name, option in described_options().items():
        how: dict[str, Any] = {"action": argparse.BooleanOptionalAction}
        if option.type != "boolean":
            how = {"type": TYPES[option.type], "choices": option.choices or None}
            how["metavar"] = None if option.choices else "TEXT" if how["type"] is str else "N"
        text = f"{option.title}. {option.description}".replace("%", "%%")
        group.add_argument(FLAGS[name], dest=f"option_{name}", help=text, **how)
    group.add_argument(
        "--rename",
        nargs=2,
        action="append",
        metavar=("CLASS", "NAME"),
        help="Give a class another name. Classes with one name become one.",
    )


def choices_of(arguments: dict[str, Any]) -> Choices:
    options = {name: arguments[f"option_{name}"] for name in described_options()}
    return Choices.of(options, dict(arguments["rename"] or ()))


def read_files(arguments: dict[str, Any]) -> Parsed:
    """What the arguments of `add_dataset_arguments` name."""
    choices = choices_of(arguments)
    with progress_bar() as progress:
        return choices.parse(arguments["path"], lambda done: progress("Reading", done))


@contextmanager
def read_corpus(
    arguments: dict[str, Any], paths: Sequence[Path] | None = None
) -> Iterator[tuple[corpus.ParsedCorpus, Corpus]]:
    """As `read_files`, for whole recordings. Their samples can be read until the block ends."""
    options = choices_of(arguments).corpus_options
    with ExitStack() as stack:
        with progress_bar() as progress:
            reading = corpus.read(paths or arguments["path"], options, partial(progress, "Reading"))
            found = stack.enter_context(reading)
        yield found


def add_workers_argument(parser: CommandParser) -> None:
    parser.add_argument(
        "--workers",
        type=positive,
        default=min(cores(), 8),
        help="processes that compute at once; default: one a core, up to 8",
    )


def computed(experiment: Callable[[Cache], Experiment[R]], options: dict[str, Any]) -> R:
    """Here and now, in as many processes as `add_workers_argument` allows."""
    with progress_bar() as progress:
        return on_cores(experiment, options["workers"], progress)


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number above 0, not {text}")
    return int(text)


@contextmanager
def _database_lock() -> Iterator[None]:
    """For processes on several hosts, which share no lock file.

    A transaction on a second connection holds it: behind a pooler, a session's would be left held.
    """
    if connection.vendor != "postgresql":
        yield
        return
    with closing(connections.create_connection(DEFAULT_DB_ALIAS)) as holder:
        holder.set_autocommit(False)
        with holder.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [MIGRATION_LOCK])
        yield


def require_installation() -> None:
    """For commands that must not make a portal where there is none. It changes nothing."""
    if installation.exists():
        return
    if file := installation.sqlite_file():
        place, setting = f"at {file.parent}", "EEGPORTAL_HOME and DATABASE_URL"
    else:
        place, setting = f"in the database “{connection.settings_dict['NAME']}”", "DATABASE_URL"
    raise CommandError(
        f"There is no portal {place}. Check {setting}, or start one with `eegportal up`."
    )


def open_installation() -> None:
    """The portal that is there, brought up to date if an earlier release left it."""
    require_installation()
    if installation.unapplied_migrations():
        prepare_installation()


def prepare_installation() -> None:
    """Create the home and bring the database up to date, one process at a time."""
    try:
        home.create(settings.HOME)
        lock = (settings.HOME / "migrate.lock").open("w")
    except OSError as error:
        raise CommandError(
            f"The home folder {settings.HOME} cannot be used: {error.strerror}. "
            "Set EEGPORTAL_HOME to another."
        ) from error
    with lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if installation.unapplied_migrations():
            with _database_lock():
                call_command("migrate", verbosity=0, interactive=False)
