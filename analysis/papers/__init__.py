"""The papers whose methods are built in, one folder each."""

import importlib
from functools import cache

from analysis.evaluation import protocols
from analysis.methods.preset import Preset
from analysis.papers.paper import Paper

KEYS = ("zamir", "liang", "ozer", "kabir", "arif")


@cache
def papers() -> dict[str, Paper]:
    return {key: importlib.import_module(f"{__name__}.{key}").PAPER for key in KEYS}


def variants(paper: Paper) -> list[Preset]:
    """The configurations that only the paper's claims use."""
    claimed = {claim.preset.slug: claim.preset for claim in paper.claims if claim.preset}
    return [each for each in claimed.values() if each not in paper.presets]


protocols.register(lambda: (each for paper in papers().values() for each in paper.protocols))
