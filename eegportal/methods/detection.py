"""A detector's settings, as people change them."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from django import forms
from pydantic import ValidationError

from analysis.components import refusals
from analysis.errors import InputError
from analysis.methods.detection import Detection
from analysis.methods.method import typed
from eegportal.methods.parameters import Parameter, parameters_of

PREFIX = "detection."
RIVALS = ("threshold", "false_alarms_per_day")


@cache
def settings() -> list[Parameter]:
    return parameters_of(Detection)


def changed(own: Detection | None, changes: Mapping[str, Any]) -> Detection:
    """A threshold takes the place of a rate of false alarms, and the other way round."""
    kept = (own or Detection()).model_dump()
    if unknown := [name for name in changes if name not in kept]:
        raise InputError(
            f"There is no setting “{unknown[0]}”. Choose from: {', '.join(kept)}.", "detection"
        )
    if any(changes.get(name) is not None for name in RIVALS):
        kept |= dict.fromkeys(RIVALS)
    try:
        return Detection.model_validate(kept | {**changes}, strict=True)
    except ValidationError as error:
        problem = error.errors()[0]
        if problem["loc"]:
            raise InputError(refusals.cause(problem), f"{PREFIX}{problem['loc'][0]}") from None
        raise InputError(problem["msg"].removeprefix("Value error, "), "detection") from None


def among(values: Mapping[str, Any]) -> dict[str, Any]:
    """The detector's settings, by their bare names."""
    return {key.removeprefix(PREFIX): v for key, v in values.items() if key.startswith(PREFIX)}


class DetectionFields(forms.Form):
    """For a form in which a setting that is left empty stays as it is."""

    def offer_detection(self, own: Detection | None) -> None:
        self.fields["detection"] = forms.Field(required=False)  # For errors of no one setting.
        for each in settings():
            field, value = each.field(), getattr(own or Detection(), each.name)
            field.required = False
            if isinstance(field, forms.ChoiceField):
                others = [(name, name) for name in each.shapes[0]["enum"] if name != value]
                field.choices = [("", value), *others]
            else:
                field.widget.attrs["placeholder"] = "None" if value is None else typed(value)
            self.fields[PREFIX + each.name] = field

    def detection_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name.startswith(PREFIX)]

    def detection_in_use(self) -> bool:
        shown = (self["detection"], *self.detection_fields())
        return any(each.errors or each.value() not in (None, "") for each in shown)

    def detection_changes(self) -> dict[str, Any]:
        return {name: v for name, v in among(self.cleaned_data).items() if v is not None}
