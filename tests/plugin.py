"""A plug-in that a test can edit, and load again as a restart would."""

import importlib
import sys
from importlib.metadata import entry_points

from analysis.components import registry

EXTRACTOR = """
from dataclasses import dataclass
from typing import Annotated

from analysis import Added, Extractor, register
from .maths import spread


@register("extractor", "spread", "Spread", "")
@dataclass
class Spread(Extractor):
    {parameters}

    def names(self):
        return ["spread"]

    def extract(self, signals):
        return spread.of(signals[:, :: self.step]) ** getattr(self, "power", 1)
"""
STEP = "step: int = 1"
SPREAD = "def of(signals):\n    return signals.std(axis=1, keepdims=True)\n"
FIRST_SAMPLE = "def of(signals):\n    return signals[:, :1]\n"
METHOD = {"extractors": ["spread"], "classifier": "lda"}


class Plugin:
    def __init__(self, site, monkeypatch):
        self.site = site
        registry.plugins()
        self._built_in, self._monkeypatch = dict(registry._components), monkeypatch
        monkeypatch.syspath_prepend(site)
        monkeypatch.setattr(sys, "dont_write_bytecode", True)
        for name in ("__init__.py", "maths/__init__.py", "plots.py"):
            self.write(name, "")
        self.write("maths/spread.py", SPREAD)
        self.declare(STEP)
        (site / "lab.dist-info").mkdir()
        (site / "lab.dist-info/entry_points.txt").write_text(f"[{registry.GROUP}]\nit = lab.it\n")
        self.release("1.0")
        self.restart()

    def write(self, name, text):
        (path := self.site / "lab" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)

    def declare(self, *parameters):
        self.write("it.py", EXTRACTOR.format(parameters="\n    ".join(parameters)))

    def release(self, version):
        (self.site / "lab.dist-info/METADATA").write_text(f"Name: lab\nVersion: {version}\n")

    def unload(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "lab"]:
            del sys.modules[name]
        importlib.invalidate_caches()

    def restart(self):
        self.unload()
        self._monkeypatch.setattr(registry, "_components", dict(self._built_in))
        [point] = entry_points(group=registry.GROUP, value="lab.it")
        found = registry._load(point)
        assert not found.error
        self._monkeypatch.setattr(registry, "_plugins", [found])
