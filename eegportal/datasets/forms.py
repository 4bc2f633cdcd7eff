from dataclasses import replace
from typing import Any

from django import forms
from django.conf import settings
from django.http import QueryDict
from django.utils.html import escape

from analysis.readers.options import NONE
from eegportal.datasets.acts import TEXT_LENGTH
from eegportal.datasets.choices import Choices, Option, described_options
from eegportal.datasets.models import Dataset, Import

NUMBERS = {"integer": forms.IntegerField, "number": forms.FloatField}
LISTS = ("seizure_labels",)
"""Options that take several of their choices, so that no menu can set them."""
MAX_LISTED = 30
LABELS = {
    "continuous": "Whole recordings",
    "recordings": "Recordings cut into segments",
    "folders": "Class folders",
    "table": "A table",
    "matrix": "A matrix",
}
"""Of the layouts, in the order in which they are offered."""


class DetailsForm(forms.Form):
    name = forms.CharField(max_length=200)
    description = forms.CharField(
        required=False, max_length=TEXT_LENGTH, widget=forms.Textarea({"rows": 3})
    )
    citation = forms.CharField(
        required=False,
        max_length=TEXT_LENGTH,
        widget=forms.Textarea({"rows": 2}),
        help_text="What those who use the data should cite.",
    )

    def __init__(self, dataset: Dataset, data: QueryDict | None = None) -> None:
        super().__init__(data, initial={name: getattr(dataset, name) for name in self.base_fields})

    def details(self) -> dict[str, str]:
        return {name: self.cleaned_data[name] for name in self.base_fields}


class ReviewForm(DetailsForm):
    """A field for each option and class. An empty one leaves the matter to the reader."""

    def __init__(self, job: Import, data: QueryDict | None = None) -> None:
        super().__init__(job.dataset, data)
        self.job, self.options = job, described_options()
        preview = job.preview or {}
        for name in ("description", "citation"):
            self.initial[name] = self.initial[name] or preview.get(name, "")
        self.initial |= job.options
        for name, option in self.options.items():
            setting = job.settings.get(name, {})
            if name in LISTS and (offered := setting.get("choices")):
                found = [f"“{each}”" for each in offered if each != NONE]
                listed = ", ".join(found[:MAX_LISTED]) or "none"
                option = replace(option, description=f"{option.description} Found: {listed}.")
                setting = setting | {"choices": []}
            if name == "layout":
                self.fields[name] = _layout_field(option, setting, job.options.get(name))
            else:
                self.fields[name] = _field(option, setting, job.options.get(name))
        if data is None and job.error_field in self.options:
            self.fields[job.error_field].widget.attrs["aria-invalid"] = "true"
        self.classes = preview.get("classes", [])
        for i, (label, _) in enumerate(self.classes):
            self.fields[f"class_{i}"] = forms.CharField(
                label=f"New name for {label}",
                required=False,
                max_length=200,
                initial=job.class_names.get(label),
                widget=forms.TextInput({"placeholder": label, "form": "review"}),
            )

    def applying(self) -> list[forms.BoundField]:
        """The options that bear on these files, after the one that is asked about."""
        names = sorted(filter(self._applies, self.options), key=lambda name: name != self._asked)
        return [self[name] for name in names]

    def asked(self) -> forms.BoundField | None:
        return self[self._asked] if self._asked in self.options else None

    @property
    def _asked(self) -> str:
        unrated = self.job.preview and not self.job.preview.get("sampling_rate")
        return self.job.error_field or ("sampling_rate" if unrated else "")

    def others(self) -> list[forms.BoundField]:
        return [self[name] for name in self.options if not self._applies(name)]

    def class_rows(self) -> list[tuple[str, int, forms.BoundField]]:
        return [(label, size, self[f"class_{i}"]) for i, (label, size) in enumerate(self.classes)]

    def choices(self) -> Choices:
        data = self.cleaned_data
        options = {name: None if data[name] == "" else data[name] for name in self.options}
        names = {label: data[field.name] for label, _, field in self.class_rows()}
        if not self.classes:  # An error hid them.
            names = self.job.class_names
        if options["layout"] == "continuous":
            names = {}
        return Choices.of(options, {old: new for old, new in names.items() if new})

    def _applies(self, name: str) -> bool:
        job = self.job
        return name in (*job.settings, *job.options, *self.errors, job.error_field, "layout")


def _layout_field(option: Option, setting: dict[str, Any], chosen: str | None) -> forms.Field:
    found = LABELS.get(setting.get("value", "")) if chosen is None else None
    automatic = f"{found} (automatic)" if found else "Automatic"
    return forms.ChoiceField(
        label=option.title, required=False, choices=[("", automatic), *LABELS.items()]
    )


def _field(option: Option, setting: dict[str, Any], chosen: Any) -> forms.Field:
    common: dict[str, Any] = {
        "label": option.title,
        "help_text": option.description,
        "required": False,
    }
    if option.type == "boolean" and option.default is not None:
        return forms.BooleanField(initial=option.default, **common)
    # Once the user has chosen, the setting only repeats that choice.
    found = setting.get("value") if chosen is None else None
    found = option.default if found is None else found
    hint = "" if found is None else f"{found:g}" if isinstance(found, float) else str(found)
    if option.type == "boolean":
        automatic = "Automatic" if found is None else f"Automatic: {'yes' if found else 'no'}"
        answers = [("unknown", automatic), ("true", "Yes"), ("false", "No")]
        widget = forms.NullBooleanSelect()
        widget.choices = answers
        return forms.NullBooleanField(widget=widget, **common)
    if offered := setting.get("choices") or option.choices:
        values = {str(each): each for each in [*offered, *([] if chosen is None else [chosen])]}
        choices = [("", f"Automatic: {hint}" if hint else "Not chosen")]
        choices += [(text, text) for text in values]
        return forms.TypedChoiceField(choices=choices, coerce=values.__getitem__, **common)
    field = NUMBERS.get(option.type, forms.CharField)(**common)
    field.widget.attrs["placeholder"] = hint
    return field


class FolderForm(forms.Form):
    path = forms.CharField(
        label="Folder or file", widget=forms.TextInput({"list": "folders", "autocomplete": "off"})
    )

    def __init__(self, data: QueryDict | None = None) -> None:
        super().__init__(data)
        roots = " or ".join(map(str, settings.IMPORT_FOLDERS))
        self.fields["path"].help_text = escape(f"Anywhere within {roots}.")


class DeleteForm(forms.Form):
    name = forms.CharField(
        label="Type the dataset's name to confirm",
        widget=forms.TextInput({"autocomplete": "off"}),
    )

    def __init__(self, dataset: Dataset, data: QueryDict | None = None) -> None:
        super().__init__(data)
        self.dataset = dataset

    def clean_name(self) -> str:
        if self.cleaned_data["name"] != self.dataset.name:
            raise forms.ValidationError("That is not its name.")
        return self.dataset.name
