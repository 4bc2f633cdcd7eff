"""What people do to a run. The pages and the API both come here, so they check the same things."""

import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction

from analysis.errors import InputError
from eegportal.accounts.models import User
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Job, Priority
from eegportal.methods.catalog import Entry
from eegportal.runs.models import COMMENT_LENGTH, NAME_LENGTH, TAG_LENGTH, Comment, Run, Tag
from eegportal.runs.submit import draft, enqueue, plan
from eegportal.ui.text import clean_name

MAX_TAGS = 20


def start(
    user: User,
    dataset: Dataset,
    entry: Entry,
    task: str | None = None,
    protocol: str | None = None,
    seed: int = 0,
    name: str = "",
    tags: Iterable[str] = (),
    train_on: Dataset | None = None,
    detection: Mapping[str, Any] | None = None,
) -> Run:
    """Queue a run with its name and tags. If anything is refused, nothing is stored."""
    board = plan(dataset, task, protocol, seed, train_on)
    run = draft(dataset, entry, board, train_on, detection)
    run.name = _clean_name(name)
    with transaction.atomic():
        enqueue(user, [run], Priority.INTERACTIVE)
        add_tags(run, tags)
    return run


def cancel(user: User, job: Job) -> bool:
    """Whether the run or scan was still active."""
    require_author(user, job, "cancel")
    return job.cancel()


def rename(user: User, run: Run, name: str) -> None:
    """Without a name, a run goes by its method's."""
    require_author(user, run, "rename")
    _store(run, "name", _clean_name(name), "search_text")


def set_archived(user: User, run: Run, archived: bool) -> None:
    require_author(user, run, "archive" if archived else "restore")
    _store(run, "archived", archived)


def set_starred(run: Run, starred: bool) -> None:
    _store(run, "starred", starred)


def add_tags(run: Run, names: Iterable[str]) -> None:
    tags = {_clean_tag(name) for name in names}
    with transaction.atomic():
        run.row().select_for_update().values("pk").get()  # Two at once must not pass the limit.
        if (count := len(tags.union(run.tags.values_list("name", flat=True)))) > MAX_TAGS:
            raise InputError(f"A run can have at most {MAX_TAGS} tags, not {count}.", "tags")
        Tag.objects.bulk_create([Tag(run=run, name=name) for name in tags], ignore_conflicts=True)


def remove_tag(run: Run, name: str) -> None:
    run.tags.filter(name=_clean_tag(name)).delete()


def add_comment(user: User, run: Run, text: str) -> Comment:
    if not (text := clean_text(text, "text")):
        raise InputError("A comment cannot be empty.", "text")
    return run.comments.create(author=user, text=text)


def clean_text(text: str, field: str) -> str:
    text = "\n".join(text.splitlines()).strip()
    if len(text) > COMMENT_LENGTH:
        raise InputError(f"Use at most {COMMENT_LENGTH} characters, not {len(text)}.", field)
    if any(unicodedata.category(each) in ("Cc", "Cs") for each in set(text) - {"\n", "\t"}):
        raise InputError("Control characters are not allowed.", field)
    return text


def delete_comment(user: User, comment: Comment) -> None:
    if not comment.editable_by(user):
        raise PermissionDenied(f"Only {comment.author} or an admin can delete this comment.")
    comment.delete()


def require_author(user: User, job: Job, verb: str) -> None:
    if not user.can_edit(job.created_by_id):
        raise PermissionDenied(f"Only {job.created_by} or an admin can {verb} {str(job).lower()}.")


def _store(run: Run, field: str, value: str | bool, *derived: str) -> None:
    """These columns only, as a worker may be writing the others."""
    setattr(run, field, value)
    run.save(update_fields=[field, *derived])


def _clean_name(name: str) -> str:
    return clean_name(name, "name", NAME_LENGTH) if name.strip() else ""


def _clean_tag(name: str) -> str:
    if "," in name:
        raise InputError("A tag cannot contain a comma, which separates tags.", "tags")
    return clean_name(name, "tags", TAG_LENGTH)
