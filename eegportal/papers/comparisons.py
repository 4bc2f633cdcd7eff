"""A published figure beside ours."""

from dataclasses import astuple, dataclass
from functools import cached_property
from urllib.parse import urlencode

from django.urls import reverse

from analysis.papers.claims import Claim, Estimate, Verdict
from analysis.papers.experiments import name_of
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Job, Status
from eegportal.papers.models import Replication
from eegportal.runs.models import Run


@dataclass(frozen=True)
class Figure:
    """A claim's measure in one ordinary run, with its 95% interval."""

    claim: Claim
    run: Run | None

    @property
    def job(self) -> Job | None:
        """Its status and error say why there is no value."""
        return self.run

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

    @property
    def url(self) -> str:
        return self.run.get_absolute_url() if self.run else ""

    def _format(self, number: float) -> str:
        printed = len(self.claim.published.partition(".")[2])
        digits = 1 if self.claim.measure.unit == "%" else max(printed, 0 if number > 10 else 2)
        return f"{number:.{digits}f}"


@dataclass(frozen=True)
class SeededFigure(Figure):
    """The mean over seeds, and their central 95%. ``run`` is seed 0, if that was ever run."""

    replication: Replication | None = None
    dataset: Dataset | None = None

    @property
    def job(self) -> Job | None:
        return self.replication

    @property
    def complete(self) -> bool:
        return bool(self._replicated)

    @cached_property
    def values(self) -> list[float]:
        """One a seed. Until all are in, seed 0's run stands alone."""
        if self.complete:
            return self._replicated
        alone = Figure(self.claim, self.run).estimate
        return [alone.value] if alone else []

    @property
    def seeds(self) -> int:
        return len(self.values)

    @cached_property
    def estimate(self) -> Estimate | None:
        return Estimate.over_seeds(self.values) if self.values else None

    @property
    def reaching(self) -> int | None:
        """How many seeds get as far as the published figure."""
        return self.claim.reaching(self.values) if self.complete else None

    @property
    def url(self) -> str:
        """Of seed 0's run, or else of the form that is filled in to make it."""
        claim = self.claim
        if self.run or not (claim.preset and self.dataset):
            return super().url
        board = {"dataset": self.dataset.pk, "task": claim.task, "protocol": claim.protocol}
        return f"{reverse('runs:new')}?{urlencode(board | {'method': claim.preset.slug})}"

    @cached_property
    def _replicated(self) -> list[float]:
        figures = self.replication.figures if self.replication else {}
        values = figures.get(name_of(self.claim.measure), [])
        return [] if None in values else values


@dataclass(frozen=True)
class Comparison:
    claim: Claim
    ours: SeededFigure
    kfold: Figure
    """Computed for headlines. Another claim has it if someone has made that run."""
    readings: tuple["Comparison", ...] = ()
    """The figure under other readings of the paper, each named by its claim's note."""

    @property
    def published(self) -> str:
        return self.claim.published + self.claim.measure.suffix

    @cached_property
    def verdict(self) -> Verdict | None:
        """None until all seeds are in, and for descriptive figures and other readings."""
        if not self.claim.judged:
            return None
        if self.claim.preset is None:
            return Verdict.UNTESTED
        estimate = self.ours.estimate
        return self.claim.verdict(estimate) if estimate and self.ours.complete else None

    @property
    def other_readings(self) -> str:
        return "; ".join(
            f"{each.claim.note.rstrip('.')}: {each.ours.value} (seeds: {each.ours.seeds})"
            for each in self.readings
            if each.ours.value
        )

    def cells(self) -> list[str | float | None]:
        """Under `HEADER`."""
        claim, ours, kfold = self.claim, self.ours.estimate, self.kfold.estimate
        return [
            *(claim.table, claim.subject, claim.task, claim.measure.name, claim.measure.unit),
            float(claim.published),
            *(astuple(ours) if ours else [None] * 3),
            kfold.value if kfold else None,
            *(self.verdict, self.ours.seeds, self.ours.reaching, claim.kind, claim.role),
            self.other_readings,
        ]


HEADER = [
    *("table", "claim", "task", "measure", "unit", "published", "ours", "low", "high", "kfold"),
    *("verdict", "seeds", "reaching", "kind", "role", "readings"),
]


@dataclass(frozen=True)
class Step:
    """One stop on the way from a published headline to our strictest protocol."""

    key: str
    """One of published, own, kfold and grouped."""
    title: str
    estimate: Estimate | None
    value: str
    figure: Figure | None = None
    """None for the published figure."""
    note: str = ""
    """How the protocol leaks, or which other method stands in."""
