"""The composer: a form for the whole method, which holds one form for each step."""

import json
from collections.abc import Mapping
from itertools import groupby
from typing import Any, Self

from django import forms
from django.http import QueryDict
from pydantic import ValidationError
from pydantic_core import from_json

from analysis.components import refusals, registry
from analysis.errors import InputError
from analysis.methods.method import Method
from eegportal.methods import detection
from eegportal.methods.detection import DetectionFields
from eegportal.methods.models import NAME_LENGTH, SUMMARY_LENGTH
from eegportal.methods.parameters import parameters

_SHAPE = Method.model_json_schema()["properties"]
MAX_EXTRACTORS = _SHAPE["extractors"]["maxItems"]
WINDOW = _SHAPE["window"]["anyOf"][0]


class StepForm(forms.Form):
    """A choice of component, and the fields of the chosen one's parameters."""

    def __init__(
        self, kind: registry.Kind, prefix: str, step: Mapping[str, Any] | None, check: bool = False
    ) -> None:
        """``step`` has a ``name`` and ``params``. Unless ``check``, it shows without errors."""
        step = step or {}
        known = {each.name: each for each in registry.components(kind)}
        self.kind, self.chosen = kind, step.get("name", "")
        self.component = known.get(self.chosen)
        self.parameters = parameters(self.component) if self.component else []
        given = step.get("params", {})
        values = {"choice": self.chosen} | {
            self._key(each.name): given.get(each.name, each.default) for each in self.parameters
        }
        data = {f"{prefix}-{key}": value for key, value in values.items()}
        super().__init__(data if check else None, initial=values, prefix=prefix)

        titles = sorted((each.title.casefold(), name) for name, each in known.items())
        self.fields["choice"] = forms.ChoiceField(
            label=kind.capitalize(),
            required=kind != "reducer",
            choices=[
                ("", "None: keep every feature" if kind == "reducer" else "Choose…"),
                *((name, known[name].title) for _, name in titles),
            ],
            help_text=self.component.summary if self.component else "",
            widget=forms.Select({"hx-post": ""}),
        )
        for each in self.parameters:
            self.fields[self._key(each.name)] = each.field()

    @classmethod
    def posted(cls, kind: registry.Kind, prefix: str, data: QueryDict, check: bool) -> Self:
        """A component that has only just been chosen has no fields yet, and gets its defaults."""
        name = data.get(f"{prefix}-choice", "")
        params = {}
        if data.get(f"{prefix}-shown") == name:
            blank = cls(kind, prefix, {"name": name})
            for each, field in zip(blank.parameters, blank.parameter_fields(), strict=True):
                widget = field.field.widget
                params[each.name] = widget.value_from_datadict(data, {}, field.html_name)
        return cls(kind, prefix, {"name": name, "params": params}, check)

    def _key(self, parameter: object) -> str:
        return f"{self.chosen}-{parameter}"

    def parameter_fields(self) -> list[forms.BoundField]:
        return [self[self._key(each.name)] for each in self.parameters]

    def _params(self) -> dict[str, Any]:
        keys = {each.name: self._key(each.name) for each in self.parameters}
        return {
            name: self.cleaned_data[key] for name, key in keys.items() if key not in self.errors
        }

    def clean(self) -> None:
        if self.component is None:
            return
        try:
            self.component.schema.model_validate(self._params())
        except ValidationError as error:
            for name, problems in groupby(error.errors(), lambda each: each["loc"][0]):
                self.add_error(self._key(name), refusals.causes(problems))

    def step(self) -> dict[str, Any] | None:
        return {"name": self.component.name, "params": self._params()} if self.component else None


class MethodForm(DetectionFields):
    name = forms.CharField(max_length=NAME_LENGTH, widget=forms.TextInput({"autocomplete": "off"}))
    summary = forms.CharField(
        required=False,
        max_length=SUMMARY_LENGTH,
        widget=forms.TextInput({"placeholder": "Optional: what it tries", "autocomplete": "off"}),
    )
    window = forms.IntegerField(
        required=False,
        min_value=WINDOW["minimum"],
        max_value=WINDOW["maximum"],
        help_text=_SHAPE["window"]["description"],
        widget=forms.NumberInput({"placeholder": "Whole segments"}),
    )

    tuning = forms.CharField(
        required=False,
        help_text="These values are tried inside each training fold, in place of those above. "
        "Clear this to use those above.",
        widget=forms.Textarea({"rows": 3, "spellcheck": "false"}),
    )

    extractors: list[StepForm]
    reducer: StepForm
    classifier: StepForm

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.offer_detection(None)

    @classmethod
    def showing(cls, name: str, summary: str, definition: Mapping[str, Any]) -> Self:
        form = cls(initial={"name": name, "summary": summary, "window": definition.get("window")})
        if tuning := definition.get("tuning"):
            form.initial["tuning"] = json.dumps(tuning)
        own = definition.get("detection") or {}
        for each in detection.settings():
            if own.get(each.name, each.default) != each.default:
                form.initial[detection.PREFIX + each.name] = own[each.name]
        form.extractors = [
            StepForm("extractor", f"extractor{number}", step)
            for number, step in enumerate(definition.get("extractors") or [None])
        ]
        form.reducer = StepForm("reducer", "reducer", definition.get("reducer"))
        form.classifier = StepForm("classifier", "classifier", definition.get("classifier"))
        return form

    @classmethod
    def posted(cls, data: QueryDict, check: bool) -> Self:
        """What was typed, with an extractor more or less if ``add`` or ``remove`` says so."""
        form = cls(data) if check else cls(initial=data.dict())
        slots = [f"extractor{number}" for number in range(MAX_EXTRACTORS)]
        sent = dict.fromkeys(data.getlist("extractors"))
        used = [slot for slot in sent if slot in slots and slot != data.get("remove")]
        if "add" in data or not used:
            used += [slot for slot in slots if slot not in used][:1]
        form.extractors = [StepForm.posted("extractor", slot, data, check) for slot in used]
        form.reducer = StepForm.posted("reducer", "reducer", data, check)
        form.classifier = StepForm.posted("classifier", "classifier", data, check)
        return form

    @property
    def has_room(self) -> bool:
        return len(self.extractors) < MAX_EXTRACTORS

    def is_valid(self) -> bool:
        steps = (*self.extractors, self.reducer, self.classifier)
        return super().is_valid() and all(step.is_valid() for step in steps)

    def method(self) -> Method:
        changes = self.detection_changes()
        method = Method.of(
            detection=detection.changed(None, changes) if changes else None,
            window=self.cleaned_data["window"],
            extractors=[each.step() for each in self.extractors],
            reducer=self.reducer.step(),
            classifier=self.classifier.step(),
        )
        try:
            tuning = from_json(self.cleaned_data["tuning"] or "[]")
            return Method.of(**method.definition, tuning=tuning)
        except ValidationError as error:
            cause = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise InputError(cause, "tuning") from None
        except ValueError as error:
            raise InputError(f"This is not JSON: {error}.", "tuning") from None
