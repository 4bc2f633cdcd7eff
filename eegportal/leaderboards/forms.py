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
from analysis.errors import InputError
from analysis.evaluation import protocols
from analysis.evaluation.experiment import MAX_SEED
from analysis.papers import papers
from eegportal.accounts.models import User
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Status
from eegportal.leaderboards.boards import Leaderboard
from eegportal.leaderboards.ranking import Ranking
from eegportal.leaderboards.selection import SORTS, Selection
from eegportal.leaderboards.standings import EXTERNAL, NO_PAPER
from eegportal.runs.models import BOARD, Run, Tag
from eegportal.runs.recent import recent
from eegportal.ui.choices import Option, switch
from eegportal.ui.templatetags.ui import paper_label

PARTS = ("dataset", "task", "protocol", "seed")

Address = dict[str, Any]
"""A board's `PARTS`, with the dataset as its id."""


def address(board: Leaderboard) -> Address:
    return {part: getattr(board, part) for part in PARTS} | {"dataset": board.dataset.pk}


@recent
def boards_in_use() -> list[Address]:
    """Real data first, then the default protocol, then the most papers, and then the oldest.

    The number of runs plays no part, so that no sweep or reproduction takes the front page.
    """
    runs = Run.objects.exclude(status__in=(Status.FAILED, Status.CANCELLED)).filter(archived=False)
    # Grouped in the order of the index and no further, so that the database need not sort.
    groups = runs.order_by().values_list(*BOARD, "status", "archived", "paper").annotate(Min("id"))
    firsts: dict[tuple[Any, ...], dict[str, int]] = defaultdict(dict)
    for dataset, protocol, seed, task, _, _, paper, first in groups:
        if protocol in protocols.protocols():
            by_paper = firsts[dataset, task, protocol, seed]
            by_paper[paper] = min(first, by_paper.get(paper, first))
    synthetic = set(Dataset.objects.filter(synthetic=True).values_list("pk", flat=True))

    def order(parts: tuple[Any, ...]) -> tuple[int, ...]:
        (dataset, _, protocol, _), by_paper = parts, firsts[parts]
        papers, oldest = len(by_paper.keys() - {""}), min(by_paper.values())
        return dataset in synthetic, protocol != protocols.DEFAULT, -papers, oldest

    return [dict(zip(PARTS, parts, strict=True)) for parts in sorted(firsts, key=order)]


class BoardForm(forms.Form):
    dataset = forms.IntegerField(required=False)
    task = forms.CharField(required=False, max_length=1000)
    protocol = forms.CharField(required=False, max_length=40)
    seed = forms.IntegerField(required=False, min_value=0, max_value=MAX_SEED)

    def board(self, in_use: list[Address]) -> Leaderboard | None:
        """What the query leaves open comes from the first board in use that agrees with it."""
        for field, errors in self.errors.items():
            raise InputError(f"{field.capitalize()}: {errors[0]}", field)
        asked = {key: value for key, value in self.cleaned_data.items() if value not in (None, "")}
        if "dataset" in asked:
            dataset = Dataset.objects.resolve(asked["dataset"])
            if dataset is None:
                raise InputError(f"There is no dataset {asked['dataset']}.", "dataset")
        elif in_use:
            dataset = Dataset.objects.get(pk=in_use[0]["dataset"])
        else:
            return None
        named = Leaderboard.of(
            dataset, asked.get("task"), asked.get("protocol"), asked.get("seed", 0)
        )
        fixed = {part: address(named)[part] for part in ("dataset", *asked)}
        found = next((each for each in in_use if fixed.items() <= each.items()), None)
        return Leaderboard(dataset, *(found[part] for part in PARTS[1:])) if found else named


def menus(
    board: Leaderboard, in_use: list[Address], parts: Sequence[str]
) -> Mapping[str, list[Option]]:
    """For each part, the values in use given the parts before it."""
    here = address(board)
    datasets = Dataset.objects.ready().in_bulk()
    titles = {each.name: each.title for each in protocols.protocols().values()}
    tasks = {each["task"]: board.dataset.task_label(each["task"]) for each in (*in_use, here)}
    labels: dict[str, Mapping[Any, Any]] = {"dataset": datasets, "task": tasks, "protocol": titles}
    found = {}
    for i, part in enumerate(parts):
        before = {name: here[name] for name in parts[:i]}
        used = {each[part] for each in (*in_use, here) if before.items() <= each.items()}
        found[part.capitalize()] = [
            Option(
                str(labels.get(part, {}).get(value, value)),
                f"?{urlencode(before | {part: value})}",
                value == here[part],
                part == "dataset" and datasets[value].synthetic,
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
    found = {"Sort": switch(request, "sort", SORTS).options}
    for name, used in values.items():
        label = _paper_name if name == "paper" else str
        labels = {
            each: label(each) for each in sorted(filter(None, {*used, getattr(chosen, name)}))
        }
        if labels:
            found[name.capitalize()] = switch(request, name, {"": "All"} | labels).options
    return found
