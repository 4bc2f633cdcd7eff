"""A dataset's tables, for its page and the API."""

from collections.abc import Iterable
from typing import Any

from eegportal.datasets import contents
from eegportal.datasets.models import Dataset
from eegportal.ui.tables import Table

LISTED = ("id", "name", "status", "synthetic", "segments", "samples", "sampling_rate", "digest")
COUNTED = ("recordings", "hours", "seizures")


def datasets(found: Iterable[Dataset]) -> Table:
    rows = ([*(getattr(each, name) for name in LISTED), *_whole(each)] for each in found)
    return Table("datasets", [*LISTED, "kind", "subjects", *COUNTED], rows)


def _whole(dataset: Dataset) -> list[Any]:
    held = dataset.contents
    return [dataset.kind, len(held["subjects"]) if held else None, *map(held.get, COUNTED)]


def subjects(dataset: Dataset) -> Table:
    rows = contents.subjects(dataset.corpus())
    return Table(f"{dataset} subjects", list(rows[0]), (list(row.values()) for row in rows))


def recordings(dataset: Dataset) -> Table:
    """Seizures are written as ``onset-end`` in seconds, with semicolons between them."""
    rows = (
        [
            *(each.name, each.subject, each.seconds, "; ".join(each.channels)),
            "; ".join(f"{onset:.10g}-{end:.10g}" for onset, end in each.seizures),
        ]
        for each in contents.in_order(dataset.corpus())
    )
    header = ["name", "subject", "seconds", "channels", "seizures"]
    return Table(f"{dataset} recordings", header, rows)


def classes(dataset: Dataset) -> Table:
    return Table(f"{dataset} classes", ["class", "segments"], dataset.class_sizes)


def segments(dataset: Dataset) -> Table:
    """Each segment with what the audit found."""
    data = dataset.load()
    audit, names = data.audit, data.names.tolist()
    header = ["segment", "class", "subject", "recording", "group", "duplicate_of", "sibling", "r"]
    rows = (
        [
            *(str(each[row]) for each in (names, data.labels, data.subjects, data.recordings)),
            int(audit.groups[row]) + 1,
            names[audit.original[row]] if audit.original[row] != row else None,
            names[audit.sibling[row]] if audit.sibling[row] >= 0 else None,
            round(float(audit.correlation[row]), 4) if audit.sibling[row] >= 0 else None,
        ]
        for row in data.reading_order.tolist()
    )
    return Table(f"{dataset} segments", header, rows)
