"""Saving a method: the one path that the composer and the API both take."""

from collections.abc import Iterator
from itertools import count

from django.core.exceptions import PermissionDenied
from django.utils.text import slugify

from analysis.methods.method import Method
from eegportal.accounts.models import User
from eegportal.methods import catalog
from eegportal.methods.models import NAME_LENGTH, SUMMARY_LENGTH, SavedMethod
from eegportal.ui.text import clean_name

PAGES = ("new", "components")
"""Addresses under /methods/ that are not methods."""
STEM_LENGTH = 60


def create(user: User, name: str, summary: str, method: Method) -> SavedMethod:
    fields = _fields(name, summary, method) | {"created_by": user}
    slugs = _slugs(name)
    while True:
        saved, created = SavedMethod.objects.get_or_create(slug=next(slugs), defaults=fields)
        if created:
            return saved


def editable(user: User, found: catalog.Entry | SavedMethod) -> SavedMethod:
    """``found``, if the user may change or delete it."""
    if not isinstance(found, SavedMethod):
        raise PermissionDenied(f"“{found.name}” is a preset. Clone it to make changes.")
    if not found.editable_by(user):
        raise PermissionDenied(f"Only {found.created_by} or an admin can change “{found}”.")
    return found


def update(saved: SavedMethod, name: str, summary: str, method: Method) -> SavedMethod:
    """The slug stays, because scripts and links rely on it."""
    changed = SavedMethod(
        pk=saved.pk, slug=saved.slug, created_by=saved.created_by, **_fields(name, summary, method)
    )
    changed.save()
    return changed


def _fields(name: str, summary: str, method: Method) -> dict[str, object]:
    return {
        "name": clean_name(name, "name", NAME_LENGTH),
        "summary": clean_name(summary, "summary", SUMMARY_LENGTH) if summary.strip() else "",
        "definition": method.definition,
    }


def _slugs(name: str) -> Iterator[str]:
    stem = slugify(name, allow_unicode=True)[:STEM_LENGTH].strip("-_") or "method"
    reserved = {*PAGES, *catalog.built_in()}
    numbered = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
    return (slug for slug in numbered if slug not in reserved)
