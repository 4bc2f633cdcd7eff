"""What a paper's claims need computed, and what that says of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache, cached_property, partial
from typing import Generic, TypeVar

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Max, Q

from analysis.errors import InputError
from analysis.evaluation.experiment import code_fingerprint
from analysis.evaluation.protocols import GROUPED, KFOLD, protocol
from analysis.methods.preset import Preset
from analysis.papers import papers
from analysis.papers.claims import Estimate, Kind, Role, Verdict
from analysis.papers.experiments import Key
from analysis.papers.paper import Paper
from eegportal.accounts.models import User
from eegportal.datasets.bonn import stored_bonn
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Job, Priority, Status
from eegportal.methods.catalog import Entry
from eegportal.papers.comparisons import HEADER, Comparison, Figure, SeededFigure, Step
from eegportal.papers.models import Replication
from eegportal.runs.models import Run
from eegportal.runs.submit import draft, enqueue, plan
from eegportal.ui.tables import Table

SEED = 0
STEPS = (KFOLD, GROUPED)

T = TypeVar("T", Run, Replication)


class Reproduction:
    """A paper's claims, with the figures that the database has for them now.

    It needs a replication of each of the paper's experiments, and for the headline's steps an
    ordinary run under each of `STEPS`.
    """

    def __init__(self, paper: Paper) -> None:
        self.paper, self.dataset = paper, stored_bonn()
        stored = Replication.objects.filter(dataset=self.dataset, paper=paper.key)
        self._replications = _History(stored.exclude(status=Status.CANCELLED).order_by("id"))

    def __str__(self) -> str:
        return self.paper.label

    @cached_property
    def comparisons(self) -> list[Comparison]:
        """Each claim once, in the paper's order, with its other readings inside it."""
        keys = {id(c): key for key, each in self.paper.experiments.items() for c in each.claims}
        found, readings = [], defaultdict(list)
        for claim in self.paper.claims:
            key = keys.get(id(claim))
            run, replication = self._runs.shown(key), self._replications.shown(key)
            ours = SeededFigure(claim, run, replication, self.dataset)
            kfold = Figure(claim, self._runs.shown(key and key._replace(protocol=KFOLD.name)))
            if claim.role == Role.READING:
                readings[claim.place].append(Comparison(claim, ours, kfold))
            else:
                found.append((claim, ours, kfold))
        return [Comparison(*each, tuple(readings[each[0].place])) for each in found]

    @property
    def results(self) -> list[Comparison]:
        return [each for each in self.comparisons if each.claim.kind == Kind.RESULT]

    @property
    def descriptive(self) -> list[Comparison]:
        return [each for each in self.comparisons if each.claim.kind == Kind.DESCRIPTIVE]

    @property
    def verdicts(self) -> dict[Verdict, int]:
        """Of the results that have one."""
        counts = Counter(each.verdict for each in self.results)
        return {verdict: counts[verdict] for verdict in Verdict if counts[verdict]}

    @property
    def pending(self) -> int:
        """The results that have no verdict yet."""
        return sum(each.verdict is None for each in self.results)

    @cached_property
    def headline(self) -> Comparison:
        claim = self.paper.headline
        return next(each for each in self.comparisons if each.claim is claim)

    @cached_property
    def steps(self) -> list[Step]:
        """The headline's measure as published, under the paper's protocol, and under `STEPS`."""
        claim, ours, preset = self.headline.claim, self.headline.ours, self.step_preset
        published = Estimate(*[float(claim.published)] * 3)
        steps = [
            Step("published", "Published", published, self.headline.published),
            Step(
                "own",
                "Own protocol",
                ours.estimate,
                ours.value,
                ours,
                protocol(claim.protocol).leak,
            ),
        ]
        note = "" if preset == claim.preset else f"By “{preset.name}”, which needs no test labels."
        for key in self._step_keys:
            figure, title = Figure(claim, self._runs.shown(key)), protocol(key.protocol).title
            steps.append(Step(key.protocol, title, figure.estimate, figure.value, figure, note))
        return steps

    def table(self) -> Table:
        return Table(f"{self.paper.key} claims", HEADER, (c.cells() for c in self.comparisons))

    def _needed(self, headlines_only: bool = False) -> list[Key]:
        found = self.paper.experiments
        return [key for key, each in found.items() if each.is_headline or not headlines_only]

    def jobs(self, headlines_only: bool = False) -> list[Job]:
        """The latest attempt at each thing that is needed."""
        replications = map(self._replications.latest.get, self._needed(headlines_only))
        return [job for job in (*replications, *map(self._runs.latest.get, self._step_keys)) if job]

    @cached_property
    def outdated(self) -> list[Job]:
        """The results on show that other code than this process's made."""
        found: list[Job] = []
        for key, experiment in self.paper.experiments.items():
            if (job := self._replications.result.get(key)) and job.code != experiment.code:
                found.append(job)
        for key in self._step_keys:
            code = code_fingerprint(self.step_preset.method, protocol(key.protocol))
            if (run := self._runs.result.get(key)) and run.report.get("code") != code:
                found.append(run)
        return found

    @cached_property
    def missing(self) -> list[Key]:
        """What was never queued, did not succeed, or was made by other code."""
        replications, runs = self.wanted()
        return replications + runs

    def wanted(
        self, again: bool = False, headlines_only: bool = False
    ) -> tuple[list[Key], list[Key]]:
        """The replications and the runs to queue: the missing, or all that are not under way."""
        outdated = set(self.outdated)

        def wants(job: Job | None) -> bool:
            if job is None or job.status == Status.FAILED:
                return True
            return not job.is_active and (again or job in outdated)

        return (
            [
                key
                for key in self._needed(headlines_only)
                if wants(self._replications.latest.get(key))
            ],
            [key for key in self._step_keys if wants(self._runs.latest.get(key))],
        )

    @cached_property
    def active(self) -> list[Job]:
        return [job for job in self.jobs() if job.is_active]

    @property
    def failed(self) -> list[Job]:
        return [job for job in self.jobs() if job.status == Status.FAILED]

    @property
    def progress(self) -> float:
        """Of what has been queued."""
        jobs = self.jobs()
        return sum(job.progress for job in jobs) / max(len(jobs), 1)

    @property
    def stage(self) -> str:
        done = sum(job.status == Status.SUCCEEDED for job in self.jobs())
        return f"{done} of {len(self.paper.experiments) + len(STEPS)} experiments"

    @cached_property
    def step_preset(self) -> Preset:
        """A variant that suits only rows that a protocol has made gives way to the paper's best."""
        claim, offered = self.paper.headline, self.paper.presets
        if claim.preset and (claim.preset in offered or not protocol(claim.protocol).prepare):
            return claim.preset
        return offered[0]

    @cached_property
    def _step_keys(self) -> list[Key]:
        digest = self.step_preset.method.digest
        return [Key(digest, self.paper.headline.task, each.name) for each in STEPS]

    @cached_property
    def _runs(self) -> "_History[Run]":
        """The ordinary runs with seed 0 that bear on the claims."""
        keys = {*self._step_keys, *self.paper.experiments}
        keys |= {key._replace(protocol=KFOLD.name) for key in keys}
        candidates = Run.objects.filter(
            dataset=self.dataset,
            protocol__in={key.protocol for key in keys},  # For the boards' index.
            seed=SEED,
            method_digest__in={key.method_digest for key in keys},
        ).exclude(status=Status.CANCELLED)
        latest = candidates.values_list(*Key._fields).annotate(
            last=Max("id"), result=Max("id", filter=Q(status=Status.SUCCEEDED))
        )
        ids = [pk for *key, last, result in latest if Key(*key) in keys for pk in (last, result)]
        found = Run.objects.select_related("stored_report").filter(pk__in=filter(None, ids))
        return _History(found.order_by("id"))


class _History(Generic[T]):
    """The latest attempt and the latest result for each key, from jobs that are oldest first."""

    def __init__(self, jobs: Iterable[T]) -> None:
        self.latest: dict[Key, T] = {}
        self.result: dict[Key, T] = {}
        for job in jobs:
            key = Key(job.method_digest, job.task, job.protocol)
            self.latest[key] = job
            if job.status == Status.SUCCEEDED:
                self.result[key] = job

    def shown(self, key: Key | None) -> T | None:
        """A result stays on show while it is being computed again."""
        if key not in self.latest:
            return None
        job = self.latest[key]
        return self.result.get(key, job) if job.is_active else job


def chosen_papers(key: str | None) -> list[Paper]:
    """One paper, or all."""
    if key and key not in papers():
        raise InputError(f"There is no paper “{key}”. Choose from: {', '.join(papers())}.", "paper")
    return [papers()[key]] if key else list(papers().values())


def reproduce(
    user: User, chosen: Iterable[Paper], again: bool = False, headlines_only: bool = False
) -> list[Job]:
    """Queue what the papers' claims still need, or with ``again`` all of it."""
    if (dataset := stored_bonn()) is None:
        raise InputError("The claims need the Bonn EEG, which is not imported.", "dataset")
    chosen, board = list(chosen), cache(partial(plan, dataset, seed=SEED))
    with transaction.atomic():
        # Of two who ask at once, the second waits, and finds nothing missing.
        Dataset.objects.select_for_update(no_key=True).only("pk").get(pk=dataset.pk)
        replications, runs = list[Replication](), list[Run]()
        for each in map(Reproduction, chosen):
            paper, (experiments, steps) = each.paper, each.wanted(again, headlines_only)
            common = {"dataset": dataset, "created_by": user, "priority": Priority.BATCH}
            for key in experiments:
                slug = paper.experiments[key].preset.slug
                replications.append(
                    Replication(paper=paper.key, method_slug=slug, **key._asdict(), **common)
                )
            entry = Entry.of(each.step_preset, paper.key)
            runs += [draft(dataset, entry, board(key.task, key.protocol)) for key in steps]
        Replication.objects.bulk_create(_in_order(replications, chosen))
        return [*replications, *enqueue(user, runs, Priority.BATCH)]


def _in_order(jobs: list[Replication], chosen: list[Paper]) -> list[Replication]:
    """Headlines, then each first use of some features, lest two workers extract them at once."""
    experiments = {paper.key: paper.experiments for paper in chosen}
    ranks, extracted = {}, set()
    for job in jobs:
        experiment = experiments[job.paper][job.key]
        features = experiment.preset.method.model_dump_json(include={"window", "extractors"})
        ranks[id(job)] = (not experiment.is_headline, features in extracted)
        extracted.add(features)
    return sorted(jobs, key=lambda job: ranks[id(job)])


def cancel(user: User, chosen: Iterable[Paper]) -> int:
    """Stop what the user may of the papers' queued and running jobs. Returns how many."""
    active = [job for paper in chosen for job in Reproduction(paper).active]
    theirs = [job for job in active if user.can_edit(job.created_by_id)]
    if active and not theirs:
        raise PermissionDenied(f"Only {active[0].created_by} or an admin can cancel this.")
    with transaction.atomic():
        return sum(job.cancel() for job in theirs)
