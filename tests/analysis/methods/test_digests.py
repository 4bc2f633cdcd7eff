"""A digest names a row on a board, so what a release stored must keep its own."""

import json
from pathlib import Path
from typing import get_args

import pytest

from analysis.components import registry
from analysis.methods.method import Method

TABLE = json.loads(Path(__file__).with_name("default_digests.json").read_text())
"""A new component adds its line, and a new parameter its default. Nothing else may change."""
COMPONENTS = {
    f"{kind} {each.name}": each
    for kind in get_args(registry.Kind)
    for each in registry.components(kind)
    if each.module.startswith("analysis.")
}


@pytest.mark.parametrize("key", sorted({*TABLE, *COMPONENTS}))
def test_a_component_keeps_its_defaults_and_marks_new_parameters_as_added(key):
    component = COMPONENTS[key]
    kind, name = component.kind, component.name
    part = {"extractors": [name]} if kind == "extractor" else {kind: name}
    method = Method.of(**{"extractors": ["raw"], "classifier": "lda"} | part)
    added = {each: component.defaults[each] for each in component.added}
    assert {"digest": method.digest[:16], "added": added} == TABLE.get(key)
