"""Which file a new backup may take the place of."""

from pathlib import Path

from analysis.errors import InputError
from eegportal.portal.backups.contents import Contents, opened


def objection(path: Path, new: Contents | None, replace: bool) -> str | None:
    """Why ``new`` must not replace the file. Before it is known, only the file's kind counts."""
    try:
        with opened(path) as (archive, manifest):
            old = Contents.of(archive, manifest)
    except InputError:
        return "is no backup that this release can read"
    if new is None:
        return None
    if not replace and old.accounts and not old.accounts & new.accounts:
        return "is another portal's backup and --replace was not given"
    if not replace and old.has_work and not new.has_work:
        return "holds data, this portal is empty and --replace was not given"
    return None


def holds_more(path: Path, new: Contents) -> bool:
    """Whether the file is a backup that an incomplete one must leave alone."""
    if not new.missing or not path.exists():
        return False
    with opened(path) as (archive, manifest):
        old = Contents.of(archive, manifest)
    return not old.missing or old.has_more_of(new)
