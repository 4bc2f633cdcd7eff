"""Which code computes a result. Nothing is reused unless this is the same."""

from collections.abc import Iterable
from functools import cache
from importlib import import_module
from importlib.metadata import version
from platform import python_version

from analysis.components import loaded
from analysis.components.registry import plugins
from analysis.methods.method import Step, digest_of

PACKAGES = ("eegportal", "numba", "numpy", "pywavelets", "scikit-learn", "scipy")

_MODULES = {"numba": "numba", "numpy": "numpy", "scikit-learn": "sklearn", "scipy": "scipy"}
_INSTALLED = {name: version(name) for name in PACKAGES if name not in _MODULES}
"""Read at the start, as an upgrade may follow. PyWavelets has misstated its `__version__`."""


@cache
def _packages() -> dict[str, str]:
    found = {name: import_module(module).__version__ for name, module in _MODULES.items()}
    return dict(sorted((found | _INSTALLED).items()))


def _packages_of(steps: Iterable[Step]) -> dict[str, str]:
    used = {step.name for step in steps}
    added = {each.package: each.version for each in plugins() if used.intersection(each.components)}
    return _packages() | added


def versions(steps: Iterable[Step]) -> dict[str, str]:
    """Of Python, this package, the numerical libraries, and the plug-ins that the steps use."""
    return {"python": python_version()} | _packages_of(steps)


def code_of(steps: list[Step], *modules: str, alone: tuple[str, ...] = ()) -> str:
    """A fingerprint of the steps' loaded source, of further modules', and of package versions."""
    components = [step.component for step in steps]
    own = {name for each in components for name in (each.module, each.factory.__module__)}
    source = loaded.fingerprint(*sorted({*own, *modules}), alone=alone)
    return digest_of([source, _packages_of(steps)])
