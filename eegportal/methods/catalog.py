"""Every method, by its slug: the built-in presets, and those that users saved."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from django.db import connection
from django.utils.text import Truncator

from analysis.catalog.presets import families
from analysis.errors import InputError
from analysis.methods.method import Method
from analysis.methods.preset import Preset
from eegportal.methods.models import NAME_LENGTH, SavedMethod


@dataclass(frozen=True)
class Entry:
    """A method that can be run."""

    slug: str
    name: str
    summary: str
    paper: str
    """The key of the paper that the method is from, "baselines", or empty."""
    method: Method

    @classmethod
    def of(cls, source: Preset | SavedMethod, paper: str = "") -> Self:
        return cls(source.slug, source.name, source.summary, paper, source.method)

    @property
    def definition(self) -> dict[str, Any]:
        return self.method.definition

    def variant(self, method: Method, note: str) -> Self:
        """With a changed method, and a name that says how."""
        suffix = f" ({Truncator(note).chars(NAME_LENGTH - 40)})"
        room = NAME_LENGTH - len(suffix)
        name = self.name if len(self.name) <= room else f"{self.name[: room - 1]}…"
        return replace(self, name=name + suffix, method=method)


def presets() -> list[Entry]:
    return [Entry.of(each, key) for key, family in families().items() for each in family.presets]


def built_in() -> dict[str, Entry]:
    """The presets, and the unlisted ones that only claims use."""
    return {
        each.slug: Entry.of(each, key)
        for key, family in families().items()
        for each in (*family.unlisted, *family.presets)
    }


def saved() -> list[SavedMethod]:
    return list(SavedMethod.objects.select_related("created_by"))


def entries() -> list[Entry]:
    """The methods that are offered for a run."""
    return [*presets(), *(Entry.of(each) for each in saved() if not each.problem)]


def look_up(slug: str) -> Entry | SavedMethod | None:
    """Whatever has this slug, even if it can no longer run. A preset needs no database."""
    if entry := built_in().get(slug):
        return entry
    if not slug.isprintable() or not _has_database():
        return None
    return SavedMethod.objects.filter(slug=slug).first()


def find(slug: str) -> Entry:
    found = look_up(slug)
    if found is None:
        known = ", ".join(each.slug for each in (entries() if _has_database() else presets()))
        raise InputError(f"There is no method “{slug}”. Choose from: {known}.", "method")
    if isinstance(found, Entry):
        return found
    if found.problem:
        raise InputError(f"“{found}” must be edited before it can run. {found.problem}", "method")
    return Entry.of(found)


def _has_database() -> bool:
    """Whether there is a table of saved methods. Connecting to SQLite would create its file."""
    name = connection.settings_dict["NAME"]
    in_a_file = connection.vendor == "sqlite" and "mode=memory" not in str(name)
    if in_a_file and not Path(name).exists():
        return False
    return SavedMethod._meta.db_table in connection.introspection.table_names()
