"""Which runs a paper's claims need, and what those runs say."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from functools import cache, cached_property, partial
from typing import NamedTuple

from django.db.models import Max, Q

from analysis.errors import InputError
from analysis.evaluation import protocols
from analysis.evaluation.experiment import code_fingerprint
from analysis.evaluation.protocols import KFOLD
from analysis.methods.preset import Preset
from analysis.papers import papers
from analysis.papers.claims import Claim, Estimate, Verdict
from analysis.papers.paper import Paper
from eegportal.accounts.models import User
from eegportal.datasets.bonn import stored_bonn
from eegportal.jobs.models import Priority, Status
from eegportal.methods.catalog import Entry
from eegportal.runs.models import Run
from eegportal.runs.submit import draft, enqueue, plan
from eegportal.ui.tables import Table

SEED = 0


class Key(NamedTuple):
    method_digest: str
    task: str
    protocol: str


@dataclass(frozen=True)
class Figure:
    """Our side of a claim under one protocol."""

    claim: Claim
    run: Run | None

    @cached_property
    def estimate(self) -> Estimate | None:
        finished = self.run and self.run.status == Status.SUCCEEDED
        return self.claim.measure.read(self.run.report) if self.run and finished else None

    @property
    def value(self) -> str:
        return (
            self._format(self.estimate.value) + self.claim.measure.suffix if self.estimate else ""
        )

    @property
    def interval(self) -> str:
        if self.estimate is None or self.estimate.low == self.estimate.high:
            return ""
        return f"{self._format(self.estimate.low)}–{self._format(self.estimate.high)}"

    def _format(self, number: float) -> str:
        printed = len(self.claim.published.partition(".")[2])
        digits = 1 if self.claim.measure.unit == "%" else max(printed, 0 if number > 10 else 2)
        return f"{number:.{digits}f}"


@dataclass(frozen=True)
class Comparison:
    claim: Claim
    ours: Figure
    kfold: Figure

    @property
    def published(self) -> str:
        return self.claim.published + self.claim.measure.suffix

    @property
    def verdict(self) -> Verdict | None:
        """None until the run has succeeded."""
        if self.claim.preset is None:
            return Verdict.UNTESTED
        return self.claim.verdict(self.ours.estimate) if self.ours.estimate else None

    def cells(self) -> list[str | float | None]:
        claim, ours, kfold = self.claim, self.ours.estimate, self.kfold.estimate
        return [
            *(claim.table, claim.subject, claim.task, claim.measure.name, claim.measure.unit),
            float(claim.published),
            *(astuple(ours) if ours else [None] * 3),
            kfold.value if kfold else None,
            self.verdict,
        ]


class Reproduction:
    """A paper's claims, with the latest run for each as the database has them now."""

    def __init__(self, paper: Paper) -> None:
        self.paper, self.dataset = paper, stored_bonn()
        self._needed: dict[Key, Preset] = {
            _key(claim.preset, claim.task, protocol): claim.preset
            for claim in paper.claims
            if claim.preset
            for protocol in (claim.protocol, KFOLD.name)
        }
        candidates = Run.objects.filter(
            dataset=self.dataset,
            protocol__in={key.protocol for key in self._needed},  # For the boards' index.
            seed=SEED,
            method_digest__in={key.method_digest for key in self._needed},
        ).exclude(status=Status.CANCELLED)
        latest = candidates.values_list(*Key._fields).annotate(
            last=Max("id"), result=Max("id", filter=Q(status=Status.SUCCEEDED))
        )
        ids = {
            Key(*key): (last, result or last)
            for *key, last, result in latest
            if Key(*key) in self._needed
        }
        found = Run.objects.select_related("stored_report").in_bulk(set().union(*ids.values()))
        self.runs = {key: found[last] for key, (last, _) in ids.items()}
        self._shown = {
            key: found[result if found[last].is_active else last]
            for key, (last, result) in ids.items()
        }
        """A result stays on show while it is being computed again."""

    @cached_property
    def comparisons(self) -> list[Comparison]:
        def figure(claim: Claim, protocol: str) -> Figure:
            key = claim.preset and _key(claim.preset, claim.task, protocol)
            return Figure(claim, self._shown.get(key) if key else None)

        return [
            Comparison(claim, figure(claim, claim.protocol), figure(claim, KFOLD.name))
            for claim in self.paper.claims
        ]

    @property
    def verdicts(self) -> dict[Verdict, int]:
        counts = Counter(each.verdict for each in self.comparisons)
        return {verdict: counts[verdict] for verdict in Verdict if counts[verdict]}

    @cached_property
    def outdated(self) -> list[Key]:
        """The results on show that other code than this process's made."""
        known = protocols.protocols()
        return [
            key
            for key, run in self._shown.items()
            if run.status == Status.SUCCEEDED
            and run.report.get("code")
            != code_fingerprint(self._needed[key].method, known[key.protocol])
        ]

    @cached_property
    def missing(self) -> list[Key]:
        """The runs that were never queued, did not succeed, or were made by other code."""
        good = {
            key
            for key, run in self.runs.items()
            if run.is_active or (run.status == Status.SUCCEEDED and key not in self.outdated)
        }
        return [key for key in self._needed if key not in good]

    @property
    def active(self) -> list[Run]:
        return [run for run in self.runs.values() if run.is_active]

    @property
    def progress(self) -> float:
        return sum(run.progress for run in self.runs.values()) / len(self._needed)

    @property
    def stage(self) -> str:
        done = sum(run.status == Status.SUCCEEDED for run in self.runs.values())
        return f"{done} of {len(self._needed)} runs"

    def __str__(self) -> str:
        return self.paper.label

    def table(self) -> Table:
        header = ["table", "claim", "task", "measure", "unit", "published"]
        header += ["ours", "low", "high", "kfold", "verdict"]
        return Table(f"{self.paper.key} claims", header, (c.cells() for c in self.comparisons))

    def drafts(self, again: bool = False) -> list[Run]:
        """The missing runs, or with ``again`` all of them."""
        if (dataset := self.dataset) is None:
            raise InputError("The claims need the Bonn EEG, which is not imported.", "dataset")
        board = cache(partial(plan, dataset, seed=SEED))
        return [
            draft(dataset, Entry.of(preset, self.paper.key), board(key.task, key.protocol))
            for key, preset in self._needed.items()
            if again or key in self.missing
        ]


def _key(preset: Preset, task: str, protocol: str) -> Key:
    return Key(preset.method.digest, task, protocol)


def chosen_papers(key: str | None) -> list[Paper]:
    """One paper, or all."""
    if key and key not in papers():
        raise InputError(f"There is no paper “{key}”. Choose from: {', '.join(papers())}.", "paper")
    return [papers()[key]] if key else list(papers().values())


def reproduce(user: User, chosen: Iterable[Paper], again: bool = False) -> list[Run]:
    """Queue what the papers' claims still need."""
    drafts: dict[Key, Run] = {}
    for run in (run for paper in chosen for run in Reproduction(paper).drafts(again)):
        drafts.setdefault(Key(run.method_digest, run.task, run.protocol), run)
    return enqueue(user, list(drafts.values()), Priority.BATCH)
