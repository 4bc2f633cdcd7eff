import ast
import importlib
import subprocess
import sys
from pathlib import Path

from analysis.moved import MOVED

ROOT = Path(__file__).parents[2]


def test_a_released_path_gives_the_objects_of_the_new_one():
    for old, new in MOVED.items():
        then, now = importlib.import_module(old), importlib.import_module(new)
        for name, value in vars(now).items():
            if getattr(value, "__module__", None) == new:
                assert getattr(then, name) is value, f"{old}.{name}"


def test_a_program_with_released_imports_runs():
    program = """
import pickle
import analysis.scanning.events
from analysis.readers.files import File
from analysis.readers import tables, table_cells
from analysis.classifiers.j48 import *
assert analysis.method.Method.of and tables.parse and analysis.scanning.events.Rule
assert pickle.loads(b"canalysis.classifiers.j48\\nJ48\\n.") is J48
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_nothing_of_ours_imports_a_released_path():
    found = []
    for folder in ("analysis", "benchmarks", "eegportal"):
        for file in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(file.read_text())):
                if isinstance(node, ast.ImportFrom):
                    paths = (f"{node.module}.{each.name}" for each in node.names)
                    found += [(file, path) for path in paths if is_released(path)]
    assert found == []


def is_released(path):
    """A package that took a released module's path is ours, but its lent names are not."""
    package = ROOT / path.replace(".", "/")
    ours = package.is_dir() or package.with_suffix(".py").exists()
    return not ours and (path in MOVED or path.rpartition(".")[0] in MOVED)
