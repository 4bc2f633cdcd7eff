"""The parameters that a sweep can vary, and the methods that their values make."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import prod
from typing import Any, Self

from django.utils.text import Truncator
from pydantic import TypeAdapter, ValidationError

from analysis.components import registry
from analysis.detection.features import settings_of
from analysis.errors import InputError
from analysis.methods.detection import Detection
from analysis.methods.method import Method, Setting, described
from eegportal.methods import detection
from eegportal.methods.catalog import Entry
from eegportal.methods.parameters import Parameter, parameters
from eegportal.sweeps.values import parse
from eegportal.ui.templatetags.ui import written

_WINDOW_FIELD = Method.model_fields["window"]
_WINDOW: TypeAdapter[Any] = TypeAdapter(_WINDOW_FIELD.rebuild_annotation())


@dataclass(frozen=True)
class Axis:
    """A parameter of a component, a detector's setting, or else the method's window."""

    parameter: Parameter
    component: registry.Component | None = None
    of_detector: bool = False

    @property
    def key(self) -> str:
        name = self.parameter.name
        if self.of_detector:
            return detection.PREFIX + name
        return f"{self.component.name}.{name}" if self.component else name

    @property
    def group(self) -> str:
        if self.component:
            return self.component.title
        return "Detector" if self.of_detector else "Every method"

    def own_values(self, method: Method) -> list[Any]:
        """The method's value: none if it lacks the component, several if it repeats it."""
        for tuned in method.tuning:
            if tuned.parameter == self.key:
                return tuned.values
        if self.of_detector:
            return [getattr(settings_of(method), self.parameter.name)]
        if self.component is None:
            return [method.window]
        steps = (step for step in method.steps if step.component is self.component)
        return [step.params[self.parameter.name] for step in steps]

    def checked(self, given: str | list[Any]) -> list[Any]:
        """The values as a method stores them, each once."""
        try:
            values = [
                self._stored(each) for each in (parse(given) if isinstance(given, str) else given)
            ]
            if not values:
                raise InputError("Give at least one value.")
        except InputError as error:
            raise InputError(str(error), f"grid.{self.key}") from None
        return list({written(each): each for each in values}.values())

    def _stored(self, value: Any) -> Any:
        name = self.parameter.name
        refusal = InputError(
            f"“{Truncator(written(value)).chars(40)}” is not allowed. "
            f"It takes: {self.parameter.allowed}."
        )
        try:
            if self.component:
                stored = self.component.complete({name: value})[name]
            elif self.of_detector:
                alone = TypeAdapter[Any](Detection.model_fields[name].rebuild_annotation())
                stored = alone.validate_python(value)
            else:
                stored = _WINDOW.validate_python(value)
        except ValueError:
            raise refusal from None
        if isinstance(value, bool) and not isinstance(stored, bool):  # Pydantic reads true as 1.
            raise refusal
        return stored


@cache
def _window_axis() -> Axis:
    shape = _WINDOW.json_schema()["anyOf"][0]
    return Axis(Parameter("window", "Window", _WINDOW_FIELD.description or "", None, True, [shape]))


@cache
def _component_axes(component: registry.Component) -> list[Axis]:
    return [Axis(each, component) for each in parameters(component)]


def axes(entries: Iterable[Entry], on_corpus: bool = False) -> dict[str, Axis]:
    """Whatever at least one of the methods has, by its key."""
    steps = (step for entry in entries for step in entry.method.steps)
    found = [_window_axis(), *(axis for step in steps for axis in _component_axes(step.component))]
    if on_corpus:
        found += [Axis(each, of_detector=True) for each in detection.settings()]
    return {axis.key: axis for axis in found}


@dataclass(frozen=True)
class Grid:
    """Every combination of some parameters' values. A method skips the parameters it lacks."""

    axes: dict[str, Axis]
    values: dict[str, list[Any]]

    @classmethod
    def of(
        cls, entries: list[Entry], given: Mapping[str, str | list[Any]], on_corpus: bool = False
    ) -> Self:
        known = axes(entries, on_corpus)
        for key in given:
            if key.startswith(detection.PREFIX) and not on_corpus:
                raise InputError(f"“{key}” is for whole recordings, not segments.", "grid")
            if key not in known:
                raise InputError(
                    f"No chosen method has the parameter “{key}”. They have: {', '.join(known)}.",
                    "grid",
                )
        return cls(known, {key: known[key].checked(values) for key, values in given.items()})

    def _had_by(self, entry: Entry) -> list[str]:
        return [key for key in self.values if self.axes[key].own_values(entry.method)]

    def lacked_by(self, entry: Entry) -> list[str]:
        return [key for key in self.values if key not in self._had_by(entry)]

    def size(self, entry: Entry) -> int:
        return prod(len(self.values[key]) for key in self._had_by(entry))

    def settings(self, entry: Entry) -> Iterator[Setting]:
        keys = self._had_by(entry)
        for values in product(*(self.values[key] for key in keys)):
            yield dict(zip(keys, values, strict=True))

    def apply(self, entry: Entry, setting: Setting) -> Entry:
        """The method with these values, under a name that shows those that differ from its own."""
        changed = {
            key: value
            for key, value in setting.items()
            if any(own != value for own in self.axes[key].own_values(entry.method))
        }
        if not changed:
            return entry
        method = entry.method.fixed(setting)
        if changes := detection.among(setting):
            try:
                method.detection = detection.changed(method.detection, changes)
            except InputError as error:
                raise InputError(f"With {described(setting)}: {error}", "grid") from None
        return entry.variant(method, described(changed))

    def nest(self, entry: Entry) -> tuple[Entry, Setting]:
        """The method that chooses among the settings. It has a setting only if there is one."""
        had = {key: self.values[key] for key in self._had_by(entry)}
        setting = {key: values[0] for key, values in had.items() if len(values) == 1}
        entry = self.apply(entry, setting)
        if free := {key: values for key, values in had.items() if key not in setting}:
            if detection.among(free):
                raise InputError(
                    "The detector's settings cannot be tuned in a fold. Give each one value.",
                    "nested",
                )
            try:
                method = entry.method.tuned(free)
            except ValidationError as error:
                cause = error.errors()[0]["msg"].removeprefix("Value error, ")
                raise InputError(f"“{entry.name}” cannot be tuned. {cause}", "nested") from None
            note = f"{' and '.join(free)} tuned over {len(method.settings()):,} settings"
            return entry.variant(method, note), {}
        return entry, setting

    def variants(self, entry: Entry, nested: bool) -> list[tuple[Entry, Setting]]:
        if nested:
            return [self.nest(entry)]
        return [(self.apply(entry, setting), setting) for setting in self.settings(entry)]
