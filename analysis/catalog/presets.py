"""Every built-in method: the papers', and the baselines."""

from dataclasses import dataclass
from functools import cache

from analysis.catalog import baselines
from analysis.errors import InputError
from analysis.methods.preset import Preset
from analysis.papers import papers, variants


@dataclass(frozen=True)
class Family:
    """Presets that are listed together, and share a colour."""

    key: str
    label: str
    summary: str
    presets: tuple[Preset, ...]
    unlisted: tuple[Preset, ...] = ()


@cache
def families() -> dict[str, Family]:
    published = [
        Family(key, each.label, each.summary or each.citation, each.presets, tuple(variants(each)))
        for key, each in papers().items()
    ]
    ours = Family(baselines.KEY, baselines.LABEL, baselines.SUMMARY, baselines.presets())
    return {each.key: each for each in (*published, ours)}


def preset(slug: str) -> Preset:
    for family in families().values():
        for each in (*family.presets, *family.unlisted):
            if each.slug == slug:
                return each
    known = ", ".join(each.slug for family in families().values() for each in family.presets)
    raise InputError(f"There is no method “{slug}”. Choose from: {known}.", "method")
