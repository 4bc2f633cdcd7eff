"""The form for a new sweep. It is always bound, because the page counts what is chosen."""

from dataclasses import dataclass
from typing import Any, cast

from django import forms
from django.http import QueryDict

from analysis.detection.protocols import TRANSFER
from analysis.errors import InputError
from analysis.evaluation.experiment import MAX_SEED
from analysis.methods.method import digest_of, typed
from analysis.papers import papers
from eegportal.datasets.models import Dataset
from eegportal.methods import catalog
from eegportal.runs.forms import (
    DETECTOR,
    DatasetField,
    asked_protocol,
    suggested_tasks,
    train_on_field,
)
from eegportal.runs.models import protocols_for
from eegportal.sweeps.grid import Axis, axes
from eegportal.sweeps.models import NAME_LENGTH, Sweep
from eegportal.sweeps.submit import MAX_PARAMETERS, Plan
from eegportal.ui.glossary import EXPLANATIONS
from eegportal.ui.templatetags.ui import paper_label

SLOTS = range(1, MAX_PARAMETERS + 1)
FIELDS = {"methods": "method", "tasks": "task"}


@dataclass(frozen=True)
class Row:
    parameter: forms.BoundField
    values: forms.BoundField
    axis: Axis | None
    own: list[str]
    """The values that the chosen methods have now."""
    lacking: list[str]


class SweepForm(forms.Form):
    use_required_attribute = False

    dataset = DatasetField(Dataset.objects.ready(), empty_label=None)
    protocol = forms.ChoiceField()
    seed = forms.IntegerField(min_value=0, max_value=MAX_SEED, help_text=EXPLANATIONS["seed"])
    task = forms.MultipleChoiceField(
        label="Tasks", required=False, widget=forms.CheckboxSelectMultiple({"class": "options"})
    )
    other_tasks = forms.CharField(
        required=False,
        max_length=1000,
        help_text="One a line: “a+b vs c” counts a and b as one, as does AB-C for letters.",
        widget=forms.Textarea({"rows": 2}),
    )
    method = forms.MultipleChoiceField(label="Methods", required=False)
    nested = forms.BooleanField(
        label="Tune inside each training fold",
        required=False,
        help_text="One run for each method and task, in which every fold chooses its own setting "
        "without seeing its test segments. Its score is fair; the best of separate runs is "
        "optimistic. It takes about five times the fits.",
    )
    name = forms.CharField(
        required=False,
        max_length=NAME_LENGTH,
        widget=forms.TextInput({"placeholder": "Optional", "autocomplete": "off"}),
    )

    def __init__(self, given: QueryDict) -> None:
        data = given.copy()
        datasets = {str(each.pk): each for each in Dataset.objects.ready().order_by("synthetic")}
        data.setdefault("dataset", next(iter(datasets)))
        data.setdefault("seed", "0")
        self.chosen_dataset = datasets.get(data.get("dataset", ""), next(iter(datasets.values())))
        dataset, known = self.chosen_dataset, protocols_for(self.chosen_dataset.kind)
        # Ticks and protocols that were chosen for another dataset may not suit this one.
        stale = data.get("tasks_of", data["dataset"]) != data["dataset"]
        if stale or "protocol" not in data:
            data["protocol"] = asked_protocol(dataset, data)
        self.chosen_protocol = known.get(data.get("protocol", ""))
        transfers = self.chosen_protocol is TRANSFER
        if transfers:
            train_on = train_on_field(dataset)
            offered = [str(pk) for pk, _ in cast(list[Any], train_on.choices)]
            if "train_on" not in data or (stale and data["train_on"] not in offered):
                data["train_on"] = offered[0]
        if dataset.is_corpus:
            data["other_tasks"] = ""
            headliners = [paper.presets[0].slug for paper in papers().values()]
            # The link “Run all five papers”. Our own detector joins them, as the yardstick.
            if data.getlist("method") == headliners and not data.keys() & {"task", "tasks_of"}:
                data.appendlist("method", DETECTOR)

        suggested = suggested_tasks(self.chosen_dataset)
        ticked = [each for each in data.getlist("task") if each]
        if stale or dataset.is_corpus or not (ticked or "tasks_of" in data):
            ticked = suggested[:1]
        data.setlist("task", ticked)
        super().__init__(data)
        if transfers:
            self.fields["train_on"] = train_on

        entries = {entry.slug: entry for entry in catalog.entries()}
        slugs, built_in = data.getlist("method"), catalog.built_in()
        entries |= {slug: built_in[slug] for slug in slugs if slug in built_in}
        self.chosen = [entry for slug, entry in entries.items() if slug in slugs]
        self.axes = axes(self.chosen, dataset.is_corpus)
        self.papers: dict[str, list[catalog.Entry]] = {}
        for entry in entries.values():
            self.papers.setdefault(paper_label(entry.paper), []).append(entry)

        self._offer("protocol", [(key, each.title) for key, each in known.items()])
        self._offer("method", [(slug, slug) for slug in entries])
        tasks = list(dict.fromkeys([*suggested, *ticked]))
        self._offer("task", [(each, dataset.task_label(each)) for each in tasks])
        self.fields["protocol"].help_text = getattr(self.chosen_protocol, "summary", "")
        for slot in SLOTS:
            self._add_row(slot)
        # A live update keeps a control's state, so one with other choices must be a new element.
        self.tasks_id = f"tasks-{digest_of([data['dataset'], tasks])[:12]}"
        self.axes_id = f"axes-{digest_of(list(self.axes))[:12]}"

    def _offer(self, name: str, choices: list[Any]) -> None:
        cast(forms.ChoiceField, self.fields[name]).choices = choices

    def _add_row(self, slot: int) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for key, axis in self.axes.items():
            groups.setdefault(axis.group, []).append((key, key))
        if (chosen := self.data.get(f"parameter{slot}")) and chosen not in self.axes:
            groups["In no chosen method"] = [(chosen, chosen)]
        self.fields[f"parameter{slot}"] = forms.ChoiceField(
            label=f"Parameter {slot}", required=False, choices=[("", "None"), *groups.items()]
        )
        self.fields[f"values{slot}"] = forms.CharField(
            label=f"Values {slot}",
            required=False,
            max_length=600,
            widget=forms.TextInput({"autocomplete": "off", "spellcheck": "false"}),
        )

    def rows(self) -> list[Row]:
        """Those in use, and one more."""
        rows = []
        for slot in SLOTS:
            parameter, values = self[f"parameter{slot}"], self[f"values{slot}"]
            axis = self.axes.get(parameter.value())
            had = [(each, axis.own_values(each.method)) for each in self.chosen] if axis else []
            own = dict.fromkeys(typed(value) for _, found in had for value in found)
            lacking = [each.name for each, found in had if not found]
            rows.append(Row(parameter, values, axis, list(own), lacking))
        used = [i for i, row in enumerate(rows, 1) if row.parameter.value() or row.values.value()]
        return rows[: max(used, default=0) + 1]

    def next_step(self) -> str:
        """What is yet to be filled in. Until the form is sent, that is no mistake."""
        if not self.data.get("method"):
            return "Choose one or more methods."
        for slot in SLOTS:
            if (key := self.data.get(f"parameter{slot}")) and not self.data.get(f"values{slot}"):
                return f"Type the values of {key}."
        return ""

    def plan(self) -> Plan | None:
        """The checked sweep, or else None with the cause among the form's errors."""
        if not self.is_valid():
            return None
        data, grid, fields = self.cleaned_data, {}, dict(FIELDS)
        for slot in SLOTS:
            name = f"parameter{slot}"
            if (key := data[name]) in grid:
                self.add_error(name, f"{key} is chosen twice. Put all its values in one row.")
            elif key and key not in self.axes:
                self.add_error(name, f"No chosen method has {key}.")
            elif key:
                grid[key], fields[f"grid.{key}"] = data[f"values{slot}"], f"values{slot}"
            elif data[f"values{slot}"]:
                self.add_error(name, "Choose the parameter for these values, or clear them.")
        tasks = [*data["task"], *filter(str.strip, data["other_tasks"].splitlines())]
        if not tasks:
            self.add_error("task", "Choose at least one task.")
        if self.errors:
            return None
        try:
            return Plan.of(
                data["dataset"],
                data["method"],
                tasks,
                grid,
                data["protocol"],
                data["seed"],
                data["name"],
                data["nested"],
                data.get("train_on"),
            )
        except InputError as error:
            field = fields.get(error.field or "", error.field)
            self.add_error(field if field in self.fields else None, str(error))
            return None


def query_for(sweep: Sweep) -> dict[str, Any]:
    """The query that fills the form with a sweep's choices."""
    query = sweep.board | {"task": sweep.tasks, "method": sweep.methods}
    if sweep.nested:
        query["nested"] = "on"
    for slot, key in zip(SLOTS, sweep.grid, strict=False):
        query |= {f"parameter{slot}": key, f"values{slot}": sweep.typed[key]}
    return query
