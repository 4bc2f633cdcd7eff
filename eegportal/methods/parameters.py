"""A component's parameters, read from its JSON schema, as form fields and in words."""

from dataclasses import dataclass
from typing import Any

from django import forms
from pydantic import BaseModel
from pydantic_core import from_json

from analysis.components.registry import Component
from eegportal.ui.templatetags.ui import written

BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
TYPES = {"integer": "whole number", "boolean": "true or false", "array": "list", "string": "text"}


class ValueField(forms.CharField):
    """For a parameter that no other control fits, such as a list of numbers."""

    def prepare_value(self, value: Any) -> str:
        return "" if value is None else written(value)

    def clean(self, value: Any) -> Any:
        text = super().clean(self.prepare_value(value))
        try:
            return from_json(text) if text else None
        except ValueError:
            return text


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    description: str
    default: Any
    optional: bool
    shapes: list[dict[str, Any]]
    """The schemas of what it may be, other than null."""

    @property
    def allowed(self) -> str:
        return ", or ".join([*map(_in_words, self.shapes), *(["null"] if self.optional else [])])

    def field(self) -> forms.Field:
        shape = self.shapes[0] if len(self.shapes) == 1 else {}
        common: dict[str, Any] = {
            "label": self.label,
            "help_text": self.description,
            "required": not self.optional,
        }
        may_be_empty: dict[str, Any] = common | {"required": False}
        if values := _by_text(shape):
            choices = [("", "None")] * self.optional + [(text, text) for text in values]
            return forms.TypedChoiceField(
                choices=choices, coerce=values.__getitem__, empty_value=None, **common
            )
        if values := _by_text(shape.get("items", {})):
            return forms.TypedMultipleChoiceField(
                choices=[(text, text) for text in values],
                coerce=values.__getitem__,
                empty_value=None if self.optional else [],
                widget=forms.CheckboxSelectMultiple({"class": "options"}),
                **may_be_empty,
            )
        if shape.get("type") == "boolean" and not self.optional:
            return forms.BooleanField(**may_be_empty)
        if shape.get("type") in ("integer", "number"):
            number = forms.IntegerField if shape["type"] == "integer" else forms.FloatField
            return number(
                min_value=shape.get("minimum"),
                max_value=shape.get("maximum"),
                widget=forms.NumberInput({"placeholder": "None"} if self.optional else {}),
                **common,
            )
        return ValueField(max_length=1000, **common)


def parameters(component: Component) -> list[Parameter]:
    return parameters_of(component.schema)


def parameters_of(model: type[BaseModel]) -> list[Parameter]:
    schema = model.model_json_schema()

    def resolved(part: dict[str, Any]) -> dict[str, Any]:
        named = schema["$defs"][part["$ref"].rpartition("/")[2]] if "$ref" in part else {}
        items = {"items": resolved(part["items"])} if "items" in part else {}
        return named | part | items

    found = []
    for name, part in schema["properties"].items():
        whole = resolved(part)
        options = [resolved(each) for each in whole.get("anyOf", [whole])]
        shapes = [each for each in options if each.get("type") != "null"]
        optional = len(shapes) < len(options)
        label = model.model_fields[name].title or name.replace("_", " ").capitalize()
        description, default = whole.get("description", ""), whole.get("default")
        found.append(Parameter(name, label, description, default, optional, shapes))
    return found


def _by_text(shape: dict[str, Any]) -> dict[str, Any]:
    """The values of a shape that lists them."""
    values = [shape["const"]] if "const" in shape else shape.get("enum", [])
    return {str(value): value for value in values}


def _in_words(shape: dict[str, Any]) -> str:
    if values := _by_text(shape):
        return ", ".join(values)
    if values := _by_text(shape.get("items", {})):
        return f"any of {', '.join(values)}"
    kind = shape.get("type", "value")
    bounds = [f"{sign} {shape[key]:,.10g}" for key, sign in BOUNDS.items() if key in shape]
    return f"{TYPES.get(kind, kind)} {' and '.join(bounds)}".strip()
