"""The controls above the list of runs."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, cast

from django import forms
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from pydantic import ValidationError

from analysis.components import refusals
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Status
from eegportal.methods import catalog
from eegportal.runs.filters import SCORES, RunFilter
from eegportal.runs.forms import dataset_label
from eegportal.runs.models import Run, RunQuerySet, Tag
from eegportal.runs.recent import recent

MAX_TAG_CHOICES = 200


@recent
def _slugs_in_use() -> set[str]:
    return set(Run.objects.order_by().values_list("method_slug", flat=True).distinct())


@lru_cache(maxsize=64)
def _options(chosen: str | None, *choices: tuple[object, str]) -> SafeString:
    rows = ((key, " selected" * (str(key) == chosen), label) for key, label in choices)
    return format_html_join("", '<option value="{}"{}>{}</option>', rows)


class PlainSelect(forms.Select):
    """Without groups. Django's renders two templates an option, most of a list's time."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        options = _options(value, *cast(list[tuple[object, str]], self.choices))
        attributes = flatatt(self.build_attrs(self.attrs, attrs))
        return format_html('<select name="{}"{}>{}</select>', name, attributes, options)


def _menu(choices: Iterable[tuple[str, str]] = ()) -> forms.ChoiceField:
    return forms.ChoiceField(required=False, choices=choices, widget=PlainSelect)


class FilterForm(forms.Form):
    """The controls of `RunFilter`. The hidden ones arrive by links, and stay until cleared."""

    use_required_attribute = False

    q = forms.CharField(
        required=False,
        max_length=1000,
        label="Search",
        widget=forms.SearchInput({"placeholder": "Name, method, dataset or task"}),
    )
    dataset = _menu()
    method = _menu()
    tag = forms.CharField(required=False, max_length=1000, widget=PlainSelect)
    status = _menu([("", "Any status"), *Status.choices])
    archived = _menu([("false", "Not archived"), ("true", "Archived"), ("any", "Archived too")])
    order = _menu(
        [
            ("newest", "Newest first"),
            ("oldest", "Oldest first"),
            *((name, f"By {label}") for name, label in SCORES.items()),
            ("seconds", "Fastest first"),
        ]
    )
    starred = forms.BooleanField(required=False)
    paper = forms.CharField(required=False, max_length=1000, widget=forms.HiddenInput)
    task = forms.CharField(required=False, max_length=1000, widget=forms.HiddenInput)
    protocol = forms.CharField(required=False, max_length=1000, widget=forms.HiddenInput)
    author = forms.CharField(required=False, max_length=1000, widget=forms.HiddenInput)
    kind = forms.CharField(required=False, max_length=1000, widget=forms.HiddenInput)
    train_on = forms.IntegerField(required=False, widget=forms.HiddenInput)
    seed = forms.IntegerField(required=False, widget=forms.HiddenInput)
    external = forms.NullBooleanField(widget=forms.HiddenInput)

    def __init__(self, data: Mapping[str, Any]) -> None:
        super().__init__(data)
        datasets = [(each.pk, dataset_label(each)) for each in Dataset.objects.ready()]
        slugs = sorted({entry.slug for entry in catalog.entries()} | _slugs_in_use())
        menus = cast(Mapping[str, forms.ChoiceField], self.fields)
        menus["dataset"].choices = [("", "All datasets"), *datasets]
        menus["method"].choices = [("", "All methods"), *((slug, slug) for slug in slugs)]
        used = Tag.objects.values_list("name", flat=True).distinct()[:MAX_TAG_CHOICES]
        names = sorted({*used, data.get("tag", "")} - {""}, key=str.casefold)
        self.fields["tag"].widget.choices = [("", "All tags"), *((name, name) for name in names)]

    def given(self) -> dict[str, Any]:
        """The choices that differ from the defaults."""
        given = {key: value for key, value in self.cleaned_data.items() if value not in (None, "")}
        defaults = [("starred", False), ("archived", "false")]
        return dict(item for item in given.items() if item not in defaults)

    def clean(self) -> None:
        try:
            RunFilter(**self.given())
        except ValidationError as error:
            for problem in error.errors():
                self.add_error(str(problem["loc"][0]), refusals.cause(problem))

    def runs(self) -> RunQuerySet:
        return RunFilter(**self.given()).runs() if self.is_valid() else Run.objects.none()
