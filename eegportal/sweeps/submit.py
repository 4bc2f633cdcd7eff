"""Planning and submitting a sweep: the one path that the form and the API take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from django.db import transaction
from django.utils.text import Truncator

from analysis.detection import experiment as detection
from analysis.detection.experiment import CorpusBoard
from analysis.errors import InputError
from analysis.evaluation.experiment import Board, code_fingerprint
from analysis.methods.method import Method, Setting, typed
from eegportal.accounts.models import User
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import ACTIVE, Priority, Status
from eegportal.methods import catalog
from eegportal.runs.models import CODE, Run, RunQuerySet
from eegportal.runs.submit import draft, enqueue, plan, task_of
from eegportal.sweeps.grid import Grid
from eegportal.sweeps.models import NAME_LENGTH, Sweep, Trial, take_turn
from eegportal.ui.text import clean_name

MAX_RUNS = 1000
MAX_TASKS = 20
MAX_PARAMETERS = 4


class Key(NamedTuple):
    """What tells runs apart, within one dataset, protocol, seed and training corpus."""

    task: str
    method_digest: str


class Planned(NamedTuple):
    entry: catalog.Entry
    setting: Setting
    key: Key


@dataclass(frozen=True)
class Count:
    runs: int
    reused: int
    merged: int
    """Combinations that need no run of their own, being the same as another in the sweep."""
    outdated: int = 0
    """New runs that have a result already, but from other code."""

    @property
    def new(self) -> int:
        return self.runs - self.reused


@dataclass(frozen=True)
class Plan:
    """A sweep that has passed every check, and of which nothing is stored yet."""

    sweep: Sweep
    trials: list[Planned]
    drafts: dict[Key, Run]
    lacking: dict[str, list[str]]
    """By a method's slug, the grid's parameters that it does not have."""
    codes: dict[str, str]
    """By a method's digest, the fingerprint of the code that would run it now."""

    @classmethod
    def of(
        cls,
        dataset: Dataset,
        methods: Sequence[str],
        tasks: Sequence[str] = (),
        grid: Mapping[str, str | list[Any]] | None = None,
        protocol: str | None = None,
        seed: int = 0,
        name: str = "",
        nested: bool = False,
        train_on: Dataset | None = None,
    ) -> Self:
        if len(grid or {}) > MAX_PARAMETERS:
            raise InputError(f"A sweep varies at most {MAX_PARAMETERS} parameters.", "grid")
        entries = find_methods(methods)
        checked = Grid.of(entries, grid or {}, dataset.is_corpus)
        if nested and all(len(values) < 2 for values in checked.values.values()):
            raise InputError("Tuning needs a parameter with two values or more.", "nested")
        boards = _boards(dataset, tasks, protocol, seed, train_on)
        if (size := len(boards) * sum(map(checked.size, entries))) > MAX_RUNS:
            raise InputError(
                f"This makes {size:,} {'candidates' if nested else 'runs'}, "
                f"and a sweep holds at most {MAX_RUNS:,}. "
                "Choose fewer methods, tasks or values."
            )

        trials, drafts, codes = [], dict[Key, Run](), {}
        for entry in entries:
            for varied, setting in checked.variants(entry, nested):
                try:
                    runs = [draft(dataset, varied, board, train_on) for board in boards]
                except InputError as error:
                    raise InputError(f"“{varied.name}” cannot run. {error}") from None
                codes[runs[0].method_digest] = _code(varied.method, boards[0])
                for run in runs:
                    key = Key(run.task, run.method_digest)
                    if key not in drafts or varied is entry:  # A method's own name is the best.
                        drafts[key] = run
                    trials.append(Planned(entry, setting, key))

        sweep = Sweep(
            name=clean_name(name) if name.strip() else _default_name(entries, checked, nested),
            nested=nested,
            dataset=dataset,
            protocol=boards[0].protocol.name,
            seed=seed,
            train_on=train_on,
            methods=[entry.slug for entry in entries],
            tasks=[task_of(board) for board in boards],
            axes=list(checked.values.items()),
            typed={
                key: given if isinstance(given, str) else ", ".join(map(typed, checked.values[key]))
                for key, given in (grid or {}).items()
            },
        )
        lacking = {each.slug: keys for each in entries if (keys := checked.lacked_by(each))}
        return cls(sweep, trials, drafts, lacking, codes)

    def reusable(self) -> dict[Key, int]:
        """The ids of identical runs: a finished one before one that waits, and then the latest."""
        alike = self._alike().filter(status__in=(*ACTIVE, Status.SUCCEEDED))
        found = [
            (status == Status.SUCCEEDED, pk, Key(task, digest))
            for status, pk, code, task, digest in alike.values_list(
                "status", "id", CODE, *Key._fields
            )
            if status in ACTIVE or code == self.codes[digest]
        ]
        return {key: pk for _, pk, key in sorted(found)}

    def _alike(self) -> RunQuerySet:
        return self.sweep.runs_on_its_boards().filter(method_digest__in=self.codes)

    def count(self) -> Count:
        runs, reusable = len(self.drafts), self.reusable()
        finished = set(self._alike().filter(status=Status.SUCCEEDED).values_list(*Key._fields))
        return Count(runs, len(reusable), len(self.trials) - runs, len(finished - set(reusable)))

    @transaction.atomic
    def submit(self, user: User) -> Sweep:
        take_turn(self.sweep.dataset_id)
        reused = self.reusable()
        new = {key: run for key, run in self.drafts.items() if key not in reused}
        enqueue(user, list(new.values()), Priority.BATCH)
        self.sweep.created_by = user
        self.sweep.save()
        Trial.objects.bulk_create(
            Trial(
                sweep=self.sweep,
                run_id=reused[key] if key in reused else new[key].pk,
                method_slug=entry.slug,
                method_name=entry.name,
                paper=entry.paper,
                setting=setting,
                reused=key in reused,
            )
            for entry, setting, key in self.trials
        )
        return self.sweep


def find_methods(slugs: Sequence[str]) -> list[catalog.Entry]:
    if not slugs:
        raise InputError("Choose at least one method.", "methods")
    built_in = catalog.built_in()
    try:
        return [built_in.get(slug) or catalog.find(slug) for slug in dict.fromkeys(slugs)]
    except InputError as error:
        raise InputError(str(error), "methods") from None


def _code(method: Method, board: Board | CorpusBoard) -> str:
    if isinstance(board, CorpusBoard):
        return detection.code_fingerprint(method)
    return code_fingerprint(method, board.protocol)


def _boards(
    dataset: Dataset,
    tasks: Sequence[str],
    protocol: str | None,
    seed: int,
    train_on: Dataset | None,
) -> list[Board | CorpusBoard]:
    """One for each task, however it is spelt. No task means every class on its own."""
    texts = list(dict.fromkeys(tasks)) or [""]
    if len(texts) > MAX_TASKS:
        raise InputError(f"A sweep has at most {MAX_TASKS} tasks.", "tasks")
    boards = {}
    for text in texts:
        try:
            board = plan(dataset, text, protocol, seed, train_on)
        except InputError as error:
            if error.field in ("dataset", "seed", "train_on") or text in ("", detection.TASK):
                raise
            field = "tasks" if error.field == "task" else error.field
            raise InputError(f"{error} (Task “{Truncator(text).chars(60)}”.)", field) from None
        boards[task_of(board)] = board
    return list(boards.values())


def _default_name(entries: list[catalog.Entry], grid: Grid, nested: bool) -> str:
    subject = entries[0].name if len(entries) == 1 else f"{len(entries)} methods"
    link = "tuned over" if nested else "by"
    name = f"{subject} {link} {' and '.join(grid.values)}" if grid.values else subject
    return name[:NAME_LENGTH]
