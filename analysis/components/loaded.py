"""The source of the modules that this process has loaded, and a fingerprint of it.

A package may be upgraded under a running worker, so a file is read when it is imported, and not
when its fingerprint is wanted.
"""

import hashlib
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType

INERT = {
    "analysis",
    "analysis.errors",
    "analysis.components.loaded",
    "analysis.components.registry",
    "analysis.components.refusals",
}
"""Nearly every module imports these, and they compute nothing."""

# Ten times as quick as parsing. Taking too much for an import does no harm.
_IMPORT = re.compile(r"(?:from[ \t]+([\w.]+)[ \t]+)?import[ \t]+(\([^)]*\)|(?:\\\r?\n|.)+)")
_COMMENT = re.compile(r"#.*")
_NAME = re.compile(r"\w[\w.]*")


@dataclass(frozen=True)
class _Source:
    digest: str
    text: str
    """Empty for a compiled module."""
    package: str
    folders: list[str]
    """Where its submodules are."""


_watched: set[str] = set()
_sources: dict[str, _Source] = {}


def watch(package: str) -> None:
    """From now on, keep the source of each module of this top-level package as it is imported."""
    _watched.add(package)


class _Witness:
    """An import finder that finds nothing, and so leaves the import to the others."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> None:
        if name.partition(".")[0] in _watched:
            others = (
                each for each in sys.meta_path if each is not self and hasattr(each, "find_spec")
            )
            if spec := next(filter(None, (each.find_spec(name, path) for each in others)), None):
                _sources[name] = _read(spec)
                _imports.cache_clear()
                fingerprint.cache_clear()


def _read(spec: ModuleSpec) -> _Source:
    file = Path(spec.origin or "")
    content = file.read_bytes() if file.is_file() else b""
    content = content.replace(b"\r\n", b"\n")
    text = content.decode(errors="replace") if file.suffix == ".py" else ""
    folders = list(spec.submodule_search_locations or [])
    return _Source(hashlib.sha256(content).hexdigest(), text, spec.parent or "", folders)


def _source(name: str) -> _Source | None:
    """None if there is no such module. One that was not seen being imported is read now."""
    if name not in _sources:
        spec = getattr(sys.modules.get(name), "__spec__", None)
        parent = name.rpartition(".")[0]
        if spec is None and parent and (above := _source(parent)) and above.folders:
            spec = PathFinder.find_spec(name, above.folders)
        if spec is None:
            return None
        _sources[name] = _read(spec)
    return _sources[name]


def _named_in(source: _Source) -> Iterator[str]:
    for base, rest in _IMPORT.findall(_COMMENT.sub("", source.text)):
        names = _NAME.findall(rest)
        if not base:
            yield from names
            continue
        try:
            module = resolve_name(base, source.package)
        except ImportError:
            continue
        yield module
        yield from (f"{module}.{name}" for name in names)


@cache
def _imports(module: str) -> set[str]:
    """The modules of its own package, and of watched ones, that a module imports anywhere."""
    if (source := _source(module)) is None:
        return set()
    packages = {module.partition(".")[0], *_watched}
    named = {name for name in _named_in(source) if name.partition(".")[0] in packages}
    return {name for name in named - INERT if _source(name)}


@cache
def fingerprint(*modules: str, alone: tuple[str, ...] = ()) -> str:
    """SHA-256 of the modules and all that they import, and of those in ``alone`` without theirs.

    It covers the files' contents, and not where they are installed.
    """
    found, waiting = set[str](), set(modules)
    while waiting:
        found |= waiting
        waiting = {name for module in waiting for name in _imports(module)} - found
    digests = sorted(source.digest for name in {*found, *alone} if (source := _source(name)))
    return hashlib.sha256("".join(digests).encode()).hexdigest()


sys.meta_path.insert(0, _Witness())
watch("analysis")
