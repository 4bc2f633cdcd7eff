"""The components from which methods are composed, each described once.

A component is an estimator class, or a function that returns an estimator. Its signature is its
description: ``Annotated[int, Field(ge=1, description="…")]`` gives validation, the API's schema
and the form field. Every module in `PACKAGES` is imported, so a new component is one new file.
So is every module that an installed package names as an entry point in `GROUP`.
"""

import importlib
import inspect
import logging
import pkgutil
import sys
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Literal, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, create_model

from analysis.components import loaded, refusals
from analysis.components.extractor import Extractor
from analysis.errors import InputError

logger = logging.getLogger(__name__)

Kind = Literal["extractor", "reducer", "classifier"]
Factory = TypeVar("Factory", bound=Callable[..., Any])

PACKAGES = ("analysis.features", "analysis.selection", "analysis.classifiers")
GROUP = "eegportal.components"

CONTEXT = ("sampling_rate", "random_state", "estimator")
"""Arguments that the evaluation supplies, not the user. ``estimator`` is the method's classifier,
unfitted, for reducers that judge their choices by it."""

_METHODS: dict[Kind, list[tuple[str, ...]]] = {
    "extractor": [],
    "reducer": [("fit",), ("transform",), ("get_feature_names_out",)],
    "classifier": [("fit",), ("predict",), ("predict_proba", "decision_function")],
}
"""A plug-in's estimator needs one method from each tuple."""


@dataclass(frozen=True)
class Added:
    """Marks a parameter that a component gained after people began to store methods with it.

    Write ``Annotated[int, Field(…), Added()] = 0``. The default must be what the component did
    before, and can never change: digests leave the parameter out while it has that value.
    """


@dataclass(frozen=True)
class Component:
    kind: Kind
    name: str
    title: str
    summary: str
    factory: Callable[..., Any]
    module: str = ""
    """The one that registered it."""
    max_rows: int | None = None
    """The most training rows that it takes, if there is a limit."""

    @cached_property
    def _arguments(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self.factory, eval_str=True).parameters

    @cached_property
    def schema(self) -> type[BaseModel]:
        """The parameters that a user may set."""
        fields: dict[str, Any] = {
            name: (argument.annotation, argument.default)
            for name, argument in self._arguments.items()
            if name not in CONTEXT
        }
        config = ConfigDict(extra="forbid", allow_inf_nan=False, validate_default=True)
        return create_model(self.title, __config__=config, **fields)

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return self.complete({})

    @cached_property
    def added(self) -> frozenset[str]:
        """The parameters that are marked `Added`."""
        fields = self.schema.model_fields
        return frozenset(name for name, each in fields.items() if Added() in each.metadata)

    def complete(self, params: Mapping[str, Any]) -> dict[str, Any]:
        """``params``, checked and with every default written out."""
        try:
            return self.schema.model_validate(params).model_dump(mode="json")
        except ValidationError as error:
            problem = error.errors()[0]
            name = str(problem["loc"][0])
            if problem["type"] == "extra_forbidden":
                known = ", ".join(self.schema.model_fields) or "none"
                message = f"{self.name} has no parameter “{name}”. It has: {known}."
            else:
                same = [each for each in error.errors() if each["loc"][0] == name]
                message = f"{self.name}, parameter {name}: {refusals.causes(same)}"
            raise InputError(message, name) from None

    def build(self, params: Mapping[str, Any], **context: Any) -> Any:
        """An unfitted estimator. It gets those parts of ``context`` that it asks for."""
        wanted = {name: value for name, value in context.items() if name in self._arguments}
        return self.factory(**self.complete(params), **wanted)


@dataclass(frozen=True)
class Plugin:
    """An entry point of an installed package."""

    package: str
    version: str
    components: list[str] = field(default_factory=list)
    error: str = ""
    """Why it was left out, if it was."""


_components: dict[tuple[Kind, str], Component] = {}
_plugins: list[Plugin] = []
_discovery = threading.RLock()
_discovered = threading.Event()


def register(
    kind: Kind, name: str, title: str, summary: str, max_rows: int | None = None
) -> Callable[[Factory], Factory]:
    """Make the decorated class or function a component. ``summary`` is a sentence or two.

    With ``max_rows``, a method that would train on more rows is refused before it starts.
    """
    module = sys._getframe(1).f_globals["__name__"]

    def add(factory: Factory) -> Factory:
        if kind not in get_args(Kind):
            raise ValueError(f"A component is an extractor, reducer or classifier, not a {kind}.")
        if (kind, name) in _components:
            raise ValueError(f"There already is a {kind} named {name}.")
        _components[kind, name] = Component(kind, name, title, summary, factory, module, max_rows)
        return factory

    return add


def _discover() -> None:
    with _discovery:
        if _discovered.is_set():  # Also while a plug-in that asks for a component is loading.
            return
        for package in map(importlib.import_module, PACKAGES):
            for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
                importlib.import_module(module.name)
        _discovered.set()
        points = sorted(entry_points(group=GROUP), key=lambda point: point.value)
        _plugins.extend(map(_load, points))


def _load(point: EntryPoint) -> Plugin:
    """All of the module's components, or none if anything is wrong with one."""
    package, version = (point.dist.name, point.dist.version) if point.dist else (point.name, "")
    before = set(_components)
    try:
        loaded.watch(point.module.partition(".")[0])
        point.load()
        added = [each for key, each in _components.items() if key not in before]
        for each in added:
            _try_out(each)
    except (Exception, SystemExit) as error:  # noqa: BLE001  (Other people's code may raise anything.)
        for key in set(_components) - before:
            del _components[key]
        cause = f"{point.value}: {type(error).__name__}: {error}"
        logger.warning("The plug-in %s is left out. %s", package, cause)
        return Plugin(package, version, error=cause)
    return Plugin(package, version, [each.name for each in added])


def _try_out(component: Component) -> None:
    for name, argument in component._arguments.items():
        if name not in CONTEXT and argument.empty in (argument.annotation, argument.default):
            raise TypeError(f"The parameter {name} of {component.name} needs a type and a default.")
    component.schema.model_json_schema()
    built = component.build({}, sampling_rate=256.0, random_state=0, estimator=None)
    if component.kind == "extractor" and not isinstance(built, Extractor):
        raise TypeError(f"{component.name} must be an analysis.Extractor.")
    # The class is asked, because a meta-estimator may hide its methods until it is fitted.
    for names in _METHODS[component.kind]:
        if not any(hasattr(type(built), name) for name in names):
            raise TypeError(f"{component.name} has no method {' or '.join(names)}.")


def plugins() -> list[Plugin]:
    _discover()
    return list(_plugins)


def components(kind: Kind) -> list[Component]:
    _discover()
    return [component for key, component in sorted(_components.items()) if key[0] == kind]


def component(kind: Kind, name: str) -> Component:
    _discover()
    if (kind, name) not in _components:
        known = ", ".join(each.name for each in components(kind))
        raise InputError(f"There is no {kind} “{name}”. Choose from: {known}.", kind)
    return _components[kind, name]
