"""A method as data: the names of registered components, and their parameters."""

import hashlib
import json
import math
from collections.abc import Callable, Mapping
from itertools import product
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationInfo, model_validator
from sklearn.utils.validation import has_fit_parameter

from analysis.components import registry
from analysis.errors import InputError
from analysis.methods.detection import Detection

MAX_CANDIDATES = 1000

Setting = dict[str, Any]
"""One value for each of some parameters, by their keys: ``window`` or ``component.parameter``."""

_STORED = {"stored": True}
_Window = Annotated[int, Field(ge=16, le=1_000_000)] | None
_WINDOW: TypeAdapter[int | None] = TypeAdapter(_Window)


def typed(value: Any) -> str:
    """A parameter's value as it can be typed, with no needless ``.0``."""
    if isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False).removesuffix(".0")


def described(setting: Setting) -> str:
    return ", ".join(f"{key}={typed(value)}" for key, value in setting.items())


def digest_of(value: Any) -> str:
    """SHA-256 of a JSON value in canonical form."""
    text = json.dumps(value, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


class Step(BaseModel):
    """One component with all its parameters. A bare name stands for its defaults."""

    model_config = ConfigDict(extra="forbid")
    kind: ClassVar[registry.Kind]

    name: str
    params: dict[str, Any] = {}
    _unstored: frozenset[str] = frozenset()
    """Parameters that the component has gained since this step was stored."""

    @model_validator(mode="before")
    @classmethod
    def _accept_a_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _write_out_defaults(self, info: ValidationInfo) -> Self:
        if info.context == _STORED:
            self._unstored = frozenset(self.component.defaults.keys() - self.params.keys())
        self.params = self.component.complete(self.params)
        return self

    @property
    def component(self) -> registry.Component:
        return registry.component(self.kind, self.name)

    @property
    def identity(self) -> dict[str, Any]:
        """What digests cover: all but the later parameters that still have their defaults."""
        return self._without_defaults_of(self.component.added | self._unstored)

    @property
    def definition(self) -> dict[str, Any]:
        return self._without_defaults_of(self._unstored - self.component.added)

    def _without_defaults_of(self, names: frozenset[str]) -> dict[str, Any]:
        defaults = self.component.defaults
        params = {
            name: value
            for name, value in self.params.items()
            if name not in names or value != defaults[name]
        }
        return {"name": self.name, "params": params}

    def build(self, **context: Any) -> Any:
        return self.component.build(self.params, **context)


class ExtractorStep(Step):
    kind = "extractor"


class ReducerStep(Step):
    kind = "reducer"


class ClassifierStep(Step):
    kind = "classifier"


class Tuned(BaseModel):
    """A parameter that the method chooses for itself, from its training segments alone."""

    model_config = ConfigDict(extra="forbid")

    parameter: str = Field(description="`window`, or `component.parameter`.")
    values: list[Any] = Field(min_length=2, max_length=MAX_CANDIDATES)

    def __str__(self) -> str:
        return f"{self.parameter} among {', '.join(map(typed, self.values))}"


class Method(BaseModel):
    """Extractors, an optional reducer and a classifier."""

    model_config = ConfigDict(extra="forbid")

    window: _Window = Field(
        default=None,
        description="Classify windows of this many samples, and average a segment's scores.",
    )
    extractors: list[ExtractorStep] = Field(min_length=1, max_length=12)
    reducer: ReducerStep | None = None
    classifier: ClassifierStep
    detection: Detection | None = Field(
        default=None, description="How it scans whole recordings. Segments need none."
    )
    tuning: list[Tuned] = Field(
        default=[],
        description="Every combination is tried on inner folds, and the most accurate is fitted.",
    )

    @model_validator(mode="after")
    def _check_tuning(self) -> Self:
        """The steps take the first candidate's values, so that unused ones are in no digest."""
        if not self.tuning:
            return self
        if len({each.parameter for each in self.tuning}) < len(self.tuning):
            raise ValueError("A parameter is tuned twice. Put all its values in one list.")
        if math.prod(len(each.values) for each in self.tuning) > MAX_CANDIDATES:
            raise ValueError(f"A method is tuned over at most {MAX_CANDIDATES:,} settings.")
        self.tuning = [
            Tuned(parameter=key, values=[self._stored_value(key, value) for value in values])
            for key, values in self._grid.items()
        ]
        first = self.fixed({key: values[0] for key, values in self._grid.items()})
        self.window, self.extractors = first.window, first.extractors
        self.reducer, self.classifier = first.reducer, first.classifier
        return self

    def _stored_value(self, key: str, value: Any) -> Any:
        if key == "window":
            return _WINDOW.validate_python(value)
        name, _, parameter = key.rpartition(".")
        for step in self.steps:
            if step.name == name and parameter in step.params:
                return step.component.complete(step.params | {parameter: value})[parameter]
        raise ValueError(f"The method has no parameter “{key}” to tune.")

    @property
    def _grid(self) -> dict[str, list[Any]]:
        return {each.parameter: each.values for each in self.tuning}

    def fixed(self, setting: Setting) -> Self:
        """A copy with these values, which are not checked, and which it no longer tunes."""
        method = self.model_copy(update={"tuning": []}).model_copy(deep=True)
        method.tuning = [each for each in self.tuning if each.parameter not in setting]
        method.window = setting.get("window", self.window)
        for key, value in setting.items():
            name, _, parameter = key.rpartition(".")
            for step in method.steps:
                if step.name == name:
                    step.params[parameter] = value
        return method

    def tuned(self, grid: Mapping[str, list[Any]]) -> Self:
        """A copy that chooses among these values too."""
        tuning = [
            {"parameter": key, "values": each} for key, each in (self._grid | {**grid}).items()
        ]
        return self.stored(self.definition | {"tuning": tuning})

    def settings(self) -> list[Setting]:
        """Those among which it chooses. Without tuning, one that is empty."""
        grid = self._grid
        return [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]

    def candidates(self) -> list[Self]:
        return [self.fixed(setting) for setting in self.settings()]

    @property
    def tunes_features(self) -> bool:
        """Whether its candidates differ in their window or their extractors."""
        names = {step.name for step in self.extractors}
        return any(key == "window" or key.rpartition(".")[0] in names for key in self._grid)

    def _check_candidates(self, check: Callable[[Self], None]) -> None:
        for setting in self.settings():
            try:
                check(self.fixed(setting))
            except InputError as error:
                raise InputError(f"With {described(setting)}: {error}", "method") from None

    @classmethod
    def of(cls, **parts: Any) -> Self:
        """A method from plain values, where a step is a name or ``{"name":, "params":}``."""
        return cls.model_validate(parts)

    @classmethod
    def stored(cls, definition: Mapping[str, Any]) -> Self:
        """From a `definition`. It keeps its digest even if a parameter was added with no mark."""
        return cls.model_validate(definition, context=_STORED)

    @property
    def definition(self) -> dict[str, Any]:
        """For storing. Defaults are written out, so a change to one leaves its meaning alone."""
        return self._dump(lambda step: step.definition)

    @property
    def digest(self) -> str:
        return digest_of(self._dump(lambda step: step.identity))

    def _dump(self, of: Callable[[Step], dict[str, Any]]) -> dict[str, Any]:
        # Left out when they are empty, so that methods from before them keep their digests.
        absent = {name for name in ("tuning", "detection") if not getattr(self, name)}
        return self.model_dump(mode="json", exclude=absent) | {
            "extractors": [of(step) for step in self.extractors],
            "reducer": of(self.reducer) if self.reducer else None,
            "classifier": of(self.classifier),
        }

    @property
    def steps(self) -> list[Step]:
        return [*self.extractors, *filter(None, [self.reducer]), self.classifier]

    @property
    def max_rows(self) -> int | None:
        """The most training rows that its steps take, if any has a limit. A window is a row."""
        return min(filter(None, (step.component.max_rows for step in self.steps)), default=None)

    def check_rows(self, segments: int, samples: int) -> None:
        """Refuse so many training segments of this length, before anything is computed."""
        if self.tuning:
            self._check_candidates(lambda each: each.check_rows(segments, samples))
            return
        rows = segments * (samples // self.window if self.window else 1)
        if self.max_rows is not None and rows > self.max_rows:
            step = next(each for each in self.steps if each.component.max_rows == self.max_rows)
            unit = "windows" if self.window else "segments"
            raise InputError(
                f"{step.component.title} takes at most {self.max_rows:,} training rows, and there "
                f"would be {rows:,} {unit}. Choose another method, or fewer {unit}.",
                "method",
            )

    @property
    def tells_sources(self) -> bool:
        """Whether the classifier asks which extractor each column is from, and can be told."""
        return self.reducer is None and has_fit_parameter(self.classifier.build(), "sources")

    def sources(self, width: int) -> list[str]:
        """The extractor of each of a feature table's ``width`` columns.

        The raw samples take the columns that the others leave. `check` sees that this is right.
        """
        sources = self._sources(samples=1, sampling_rate=1)
        if "raw" in sources:
            first = sources.index("raw")
            sources[first:first] = ["raw"] * (width - len(sources))
        return sources

    def _sources(self, samples: int, sampling_rate: float) -> list[str]:
        blank = np.zeros((1, samples))
        return [
            step.name
            for step in self.extractors
            for _ in step.build(sampling_rate=sampling_rate).fit(blank).get_feature_names_out()
        ]

    def check(self, samples: int, sampling_rate: float) -> None:
        """Refuse segments on which the method cannot work, before anything is computed."""
        if self.tuning:
            self._check_candidates(lambda each: each.check(samples, sampling_rate))
            return
        if self.window and samples < self.window:
            raise InputError(
                f"The segments have {samples} samples, fewer than the method's window of "
                f"{self.window}.",
                "method",
            )
        if self.reducer:
            reducer = self.reducer.build(estimator=self.classifier.build())
            if hasattr(reducer, "check"):
                reducer.check()
        for step in self.extractors:
            try:
                step.build(sampling_rate=sampling_rate).check(self.window or samples)
            except InputError as error:
                raise InputError(f"{step.component.title}: {error}", "method") from None
        if self.tells_sources:
            actual = self._sources(self.window or samples, sampling_rate)
            repeated = [step.name for step in self.extractors].count("raw") > 1
            if repeated or actual != self.sources(len(actual)):
                raise InputError(
                    f"{self.classifier.component.title} takes the raw samples once at most, "
                    "beside extractors with a fixed number of features.",
                    "method",
                )
