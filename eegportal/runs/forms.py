from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any, cast

from django import forms
from django.db.models import Count
from django.urls import reverse_lazy

from analysis.detection import protocols as corpus_protocols
from analysis.detection.experiment import TASK
from analysis.errors import InputError
from analysis.evaluation import protocols
from analysis.evaluation.experiment import MAX_SEED
from analysis.evaluation.tasks import Task
from eegportal.datasets.models import Dataset
from eegportal.methods import catalog
from eegportal.methods.detection import DetectionFields
from eegportal.runs.models import protocols_for
from eegportal.ui.glossary import EXPLANATIONS
from eegportal.ui.templatetags.ui import paper_label

BONN_TASKS = ("A-E", "A-D-E", "AB-CD-E", "ABCD-E")
MAX_SUGGESTIONS = 8
DETECTOR = "detector"

# The page describes what is chosen, so a new choice fetches it again.
REFRESH = {
    "hx-get": reverse_lazy("runs:new"),
    "hx-include": "closest form",
    "hx-params": "not csrfmiddlewaretoken",
}


def dataset_label(dataset: Dataset) -> str:
    unmarked = dataset.synthetic and "synthetic" not in dataset.name.casefold()
    return f"{dataset} (synthetic)" if unmarked else dataset.name


def _method_choices(entries: Collection[catalog.Entry]) -> list[tuple[str, list[tuple[str, str]]]]:
    groups: dict[str, list[tuple[str, str]]] = {}
    names = Counter(entry.name for entry in entries)
    for entry in entries:
        label = entry.name if names[entry.name] == 1 else f"{entry.name} ({entry.slug})"
        groups.setdefault(paper_label(entry.paper), []).append((entry.slug, label))
    return list(groups.items())


def _protocol_label(title: str, leak: str) -> str:
    return f"{title} (leaks labels)" if leak else title


def _protocol_choices() -> list[tuple[str, list[tuple[str, str]]]]:
    ours: list[tuple[str, str]] = []
    theirs: list[tuple[str, str]] = []
    for each in protocols.protocols().values():
        label = _protocol_label(each.title, each.leak)
        (ours if each in protocols.OURS else theirs).append((each.name, label))
    return [("Standard", ours), ("As in the papers", theirs)]


def suggested_tasks(dataset: Dataset) -> list[str]:
    """Every class on its own, the tasks already in use, and the usual ones."""
    if dataset.is_corpus:
        return [TASK]
    classes = list(dataset.classes)
    used = dataset.runs.values("task").annotate(runs=Count("id")).order_by("-runs", "task")
    usual = BONN_TASKS if classes == list("ABCDE") else ()
    against_rest = (
        f"{'+'.join(other for other in classes if other != name)} vs {name}"
        for name in ([] if usual else classes[:MAX_SUGGESTIONS])
    )
    tasks = []
    for text in ("", *(row["task"] for row in used[:MAX_SUGGESTIONS]), *usual, *against_rest):
        try:
            tasks.append(str(Task.parse(text, classes)))
        except InputError:  # A dataset with one class has no task.
            continue
    return list(dict.fromkeys(tasks))[:MAX_SUGGESTIONS]


class DatasetField(forms.ModelChoiceField):
    def label_from_instance(self, obj: Any) -> str:
        return dataset_label(obj)


def asked_protocol(dataset: Dataset, asked: Mapping[str, Any]) -> str:
    """What is asked for, if this kind of dataset has it, or else the default."""
    if (name := asked.get("protocol")) in protocols_for(dataset.kind):
        return str(name)
    transfers = dataset.is_corpus and bool(asked.get("train_on"))
    return corpus_protocols.protocol(None, transfers).name if transfers else protocols.DEFAULT


def train_on_field(dataset: Dataset) -> DatasetField:
    others = Dataset.objects.ready().filter(kind=Dataset.Kind.RECORDINGS).exclude(pk=dataset.pk)
    return DatasetField(
        others,
        label="Corpus to train on",
        required=False,  # Planning says what is missing.
        empty_label=None if others else "There is no other corpus",
        help_text="It needs the same montage and sampling rate, and none of the same recordings.",
    )


class TagsField(forms.CharField):
    widget = forms.TextInput({"placeholder": "baseline, to check", "autocomplete": "off"})

    def clean(self, value: Any) -> list[str]:
        return [name for name in super().clean(value).split(",") if name.strip()]


class NameForm(forms.Form):
    name = forms.CharField(
        required=False,
        help_text="Without one, it goes by its method's name.",
        widget=forms.TextInput({"autocomplete": "off"}),
    )


class TagsForm(forms.Form):
    tags = TagsField(help_text="Separated by commas.")


class CommentForm(forms.Form):
    text = forms.CharField(
        label="Add a comment",
        widget=forms.Textarea({"rows": 3, "placeholder": "What should the team know?"}),
    )


class BoardForm(forms.Form):
    dataset = DatasetField(Dataset.objects.ready(), empty_label=None)
    task = forms.CharField(
        required=False,
        max_length=1000,
        widget=forms.TextInput({"placeholder": "Every class on its own", "autocomplete": "off"}),
    )
    protocol = forms.ChoiceField(choices=_protocol_choices)
    seed = forms.IntegerField(min_value=0, max_value=MAX_SEED)

    def __init__(self, query: Mapping[str, Any]) -> None:
        """What the query lacks has a default."""
        first = Dataset.objects.ready().order_by("synthetic").values_list("pk", flat=True).first()
        defaults = {"dataset": first, "task": "", "protocol": protocols.DEFAULT, "seed": 0}
        super().__init__({name: query.get(name) or value for name, value in defaults.items()})


class UploadForm(forms.Form):
    file = forms.FileField(
        label="Predictions", widget=forms.FileInput({"accept": ".csv,.tsv,.txt"})
    )
    name = forms.CharField(
        label="Model's name",
        help_text="The board ranks your first upload under a name, and says how many followed.",
        widget=forms.TextInput({"autocomplete": "off"}),
    )
    tags = TagsField(required=False, help_text="Optional. Separated by commas.")
    description = forms.CharField(
        required=False,
        help_text="Optional. How the predictions were made, and where the code is.",
        widget=forms.Textarea({"rows": 3}),
    )


class RunForm(NameForm, DetectionFields):
    dataset = DatasetField(Dataset.objects.ready(), empty_label=None, widget=forms.Select(REFRESH))
    task = forms.CharField(
        required=False,
        max_length=1000,
        help_text="The classes to tell apart: “a+b vs c” counts a and b as one, as does AB-C for "
        "letters. Of two groups, the last is the positive one.",
        widget=forms.TextInput({"placeholder": "Every class on its own", "autocomplete": "off"}),
    )
    method = forms.ChoiceField(widget=forms.Select(REFRESH))
    protocol = forms.ChoiceField(choices=_protocol_choices, widget=forms.Select(REFRESH))
    seed = forms.IntegerField(min_value=0, max_value=MAX_SEED, help_text=EXPLANATIONS["seed"])
    tags = TagsField(required=False, help_text="Optional. Separated by commas.")

    def __init__(self, data: Mapping[str, Any] | None, query: Mapping[str, Any]) -> None:
        """``query`` prefills the form. Whatever it lacks or gets wrong has a default."""
        asked = query if data is None else data
        datasets = {str(each.pk): each for each in Dataset.objects.ready().order_by("synthetic")}
        entries = {entry.slug: entry for entry in catalog.entries()}
        if unlisted := catalog.built_in().get(asked.get("method", "")):
            entries.setdefault(unlisted.slug, unlisted)
        self.chosen_dataset = datasets.get(asked.get("dataset", ""), next(iter(datasets.values())))
        dataset = self.chosen_dataset
        usual = entries[DETECTOR] if dataset.is_corpus else next(iter(entries.values()))
        self.chosen_entry = entries.get(asked.get("method", ""), usual)
        protocol = protocols_for(dataset.kind)[asked_protocol(dataset, asked)]
        initial = {
            "dataset": self.chosen_dataset.pk,
            "task": query.get("task", ""),
            "method": self.chosen_entry.slug,
            "protocol": protocol.name,
            "seed": query.get("seed", 0),
            "name": query.get("name", ""),
            "tags": query.get("tags", ""),
        }
        super().__init__(data, initial=initial)
        self.chosen_protocol = protocol
        self.fields["protocol"].help_text = protocol.summary
        cast(forms.ChoiceField, self.fields["method"]).choices = _method_choices(entries.values())
        if dataset.is_corpus:
            self._widen_for_a_corpus(query)

    def _widen_for_a_corpus(self, query: Mapping[str, Any]) -> None:
        del self.fields["task"]
        cast(forms.ChoiceField, self.fields["protocol"]).choices = [
            (name, _protocol_label(each.title, each.leak))
            for name, each in corpus_protocols.PROTOCOLS.items()
        ]
        if self.chosen_protocol is corpus_protocols.TRANSFER:
            self.fields["train_on"] = train_on_field(self.chosen_dataset)
        self.offer_detection(self.chosen_entry.method.detection)
        added = self.fields.keys() - self.initial.keys()
        self.initial.update({name: query[name] for name in added if name in query})

    def arguments(self) -> dict[str, Any]:
        """For `acts.start`."""
        names = ("dataset", "task", "protocol", "seed", "name", "tags", "train_on")
        return {name: self.cleaned_data.get(name) for name in names} | {
            "entry": catalog.find(self.cleaned_data["method"]),
            "detection": self.detection_changes(),
        }
