"""Choosing a board and its rows: from a URL's query, and by the menus that lead to others."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.db.models import Min
from django.http import HttpRequest
from pydantic import ValidationError

from analysis.components import refusals
from analysis.detection.protocols import PROTOCOLS, TRANSFER
from analysis.errors import InputError
from analysis.evaluation import protocols
from analysis.evaluation.experiment import MAX_SEED
from analysis.papers import papers
from eegportal.accounts.models import User
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Status
from eegportal.leaderboards.boards import Leaderboard
from eegportal.leaderboards.ranking import Ranking
from eegportal.leaderboards.selection import TIME, Selection
from eegportal.leaderboards.standings import EXTERNAL, NO_PAPER
from eegportal.runs.models import Run, Tag, protocols_for
from eegportal.runs.recent import recent
from eegportal.ui.choices import Option, switch
from eegportal.ui.templatetags.ui import paper_label

PARTS = ("dataset", "task", "protocol", "train_on", "seed")

Address = dict[str, Any]
"""A board's `PARTS`, with datasets as their ids. Only a transfer has ``train_on``."""


@recent
def boards_in_use() -> list[Address]:
    """Real data first, then the default protocol, then the most papers, and then the oldest.

    The number of runs plays no part, so that no sweep or reproduction takes the front page.
    A synthetic corpus comes last of all, so the demo's does not either.
    """
    runs = Run.objects.exclude(status__in=(Status.FAILED, Status.CANCELLED)).filter(archived=False)
    # Grouped in the order of the index and no further, so that the database need not sort.
    columns = ("dataset", "protocol", "seed", "task", "status", "archived", "paper")
    groups = runs.order_by().exclude(protocol=TRANSFER.name).values_list(*columns)
    # For "is not null", SQLite would read every run and not the column's index.
    trained_elsewhere = runs.order_by().filter(train_on__in=Dataset.objects.values("pk"))
    transfers = trained_elsewhere.values_list(*columns, "train_on")
    firsts: dict[tuple[Any, ...], dict[str, int]] = defaultdict(dict)
    for row in (*groups.annotate(Min("id")), *transfers.annotate(Min("id"))):
        dataset, protocol, seed, task, _, _, paper, *other, first = row
        if protocol in protocols.protocols() or protocol in PROTOCOLS:
            by_paper = firsts[dataset, task, protocol, other[0] if other else None, seed]
            by_paper[paper] = min(first, by_paper.get(paper, first))
    synthetic = dict(Dataset.objects.filter(synthetic=True).values_list("pk", "kind"))

    def order(parts: tuple[Any, ...]) -> tuple[int, ...]:
        (dataset, _, protocol, *_), by_paper = parts, firsts[parts]
        papers, oldest = len(by_paper.keys() - {""}), min(by_paper.values())
        made_up = (dataset in synthetic) + (synthetic.get(dataset) == Dataset.Kind.RECORDINGS)
        return made_up, protocol != protocols.DEFAULT, -papers, oldest

    return [
        {part: value for part, value in zip(PARTS, parts, strict=True) if value is not None}
        for parts in sorted(firsts, key=order)
    ]


class BoardForm(forms.Form):
    dataset = forms.IntegerField(required=False)
    task = forms.CharField(required=False, max_length=1000)
    protocol = forms.CharField(required=False, max_length=40)
    train_on = forms.IntegerField(required=False)
    seed = forms.IntegerField(required=False, min_value=0, max_value=MAX_SEED)

    def board(self, in_use: list[Address]) -> Leaderboard | None:
        """What the query leaves open comes from the first board in use that agrees with it."""
        for field, errors in self.errors.items():
            raise InputError(f"{field.capitalize()}: {errors[0]}", field)
        asked = {key: value for key, value in self.cleaned_data.items() if value not in (None, "")}
        if "dataset" in asked:
            dataset = _dataset(asked["dataset"], "dataset")
        elif in_use:
            dataset = Dataset.objects.get(pk=in_use[0]["dataset"])
        else:
            return None
        other = _dataset(asked["train_on"], "train_on") if "train_on" in asked else None
        named = Leaderboard.of(
            dataset, asked.get("task"), asked.get("protocol"), asked.get("seed", 0), other
        )
        fixed = {part: named.address[part] for part in ("dataset", *asked)}
        found = next((each for each in in_use if fixed.items() <= each.items()), None)
        if not found:
            return named
        other = _dataset(found["train_on"], "train_on") if "train_on" in found else None
        return Leaderboard(dataset, found["task"], found["protocol"], found["seed"], other)


def _dataset(pk: int, field: str) -> Dataset:
    if dataset := Dataset.objects.resolve(pk):
        return dataset
    raise InputError(f"There is no dataset {pk}.", field)


def menus(
    board: Leaderboard, in_use: list[Address], parts: Sequence[str]
) -> Mapping[str, list[Option]]:
    """For each part, the values in use given the parts before it."""
    here = board.address
    datasets = Dataset.objects.ready().in_bulk()
    titles = {name: each.title for name, each in protocols_for(board.dataset.kind).items()}
    tasks = {each["task"]: board.dataset.task_label(each["task"]) for each in (*in_use, here)}
    labels: dict[str, Mapping[Any, Any]] = {"dataset": datasets, "task": tasks, "protocol": titles}
    labels["train_on"] = datasets
    parts = [part for part in parts if part in here]
    if board.dataset.is_corpus:
        parts = [part for part in parts if part != "task"]
    found = {}
    for i, part in enumerate(parts):
        before = {name: here[name] for name in parts[:i]}
        used = {each[part] for each in (*in_use, here) if before.items() <= each.items()}
        found["Trained on" if part == "train_on" else part.capitalize()] = [
            Option(
                str(labels.get(part, {}).get(value, value)),
                f"?{urlencode(before | {part: value})}",
                value == here[part],
                part in ("dataset", "train_on") and datasets[value].synthetic,
            )
            for value in (datasets if part == "dataset" else sorted(used))
        ]
    return found


def selection(request: HttpRequest) -> Selection:
    try:
        return Selection.model_validate({key: value for key, value in request.GET.items() if value})
    except ValidationError as error:
        problem = error.errors()[0]
        field = str(problem["loc"][0])
        raise InputError(f"{field.capitalize()}: {refusals.cause(problem)}", field) from None


def unfolded(request: HttpRequest) -> int | None:
    """The sweep whose points each have a row."""
    try:
        return forms.IntegerField(required=False).clean(request.GET.get("unfold"))
    except forms.ValidationError as error:
        raise InputError(f"Unfold: {error.messages[0]}", "unfold") from None


def _paper_name(key: str) -> str:
    if key == EXTERNAL:
        return "External"
    return paper_label(key) if key in (*papers(), NO_PAPER) else key


def selection_menus(
    request: HttpRequest, ranking: Ranking, chosen: Selection
) -> Mapping[str, list[Option]]:
    """The sorts, and for each filter the values that occur on the board."""
    authors = User.objects.filter(pk__in=ranking.standings.authors)
    tags = Tag.objects.filter(run__in=ranking.board.runs().finished()).order_by()
    values = {
        "paper": ranking.standings.origins,
        "author": set(authors.values_list("username", flat=True)),
        "tag": set(tags.values_list("name", flat=True).distinct()),
    }
    found = {"Sort": switch(request, "sort", {**ranking.board.metrics, **TIME}).options}
    for name, used in values.items():
        label = _paper_name if name == "paper" else str
        labels = {
            each: label(each) for each in sorted(filter(None, {*used, getattr(chosen, name)}))
        }
        if labels:
            found[name.capitalize()] = switch(request, name, {"": "All"} | labels).options
    return found
