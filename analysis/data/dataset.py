"""Labelled EEG segments of equal length: what readers return and evaluations take."""

import hashlib
import re
import struct
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, cast

import numpy as np

from analysis.arrays import Array, Ints, Strings
from analysis.data.audit import Audit
from analysis.errors import InputError

Texts = Sequence[str] | Strings


def natural_key(text: str) -> tuple[list[str | int], str]:
    """A sort key that puts ``ictal2`` before ``ictal10``."""
    parts = re.split(r"([0-9]{1,18})", text.casefold())
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], text


@dataclass(frozen=True, eq=False)
class Dataset:
    """Segments in an order that depends on their content alone. Make one with `Dataset.of`.

    Equal digests therefore mean equal rows, so cached features and folds hold for every packing
    of the same data.
    """

    signals: Array
    """(segments, samples), in any real dtype."""
    labels: Strings
    names: Strings
    sampling_rate: float
    """Hz."""
    digest: str
    """SHA-256 over samples, labels and rate."""
    subjects: Strings
    """Empty where the data does not name one, as are ``recordings``."""
    recordings: Strings
    audited: Audit | None = None
    """The `audit`, if it is known already."""

    @classmethod
    def of(
        cls,
        signals: Array,
        labels: Texts,
        names: Texts,
        sampling_rate: float,
        subjects: Texts | None = None,
        recordings: Texts | None = None,
    ) -> Self:
        """Check the segments, put them in order and compute their digest."""
        labels, names = np.asarray(labels, dtype=str), np.asarray(names, dtype=str)
        sources = [
            np.full(len(names), "") if each is None else np.asarray(each, dtype=str)
            for each in (subjects, recordings)
        ]
        check_sampling_rate(sampling_rate)
        if signals.ndim != 2 or signals.size == 0:
            raise InputError("There are no samples.")
        if not len(signals) == len(labels) == len(names):
            raise InputError(
                f"There are {len(signals)} segments, {len(labels)} labels and {len(names)} names."
            )
        if any(len(each) != len(names) for each in sources):
            raise InputError("Give a subject or a recording for every segment, or for none.")
        name, count = Counter(names.tolist()).most_common(1)[0]
        if count > 1:
            raise InputError(f"{count} segments are named “{name}”. Each needs its own name.")

        keys = list(zip(labels.tolist(), _hashes(signals, names), names.tolist(), strict=True))
        order = sorted(range(len(names)), key=keys.__getitem__)
        of_label = {x: hashlib.sha256(x.encode()).digest() for x in set(labels.tolist())}
        digest = hashlib.sha256(struct.pack("<d", sampling_rate))
        for i in order:
            digest.update(of_label[keys[i][0]] + keys[i][1])
        columns = (signals[order], labels[order], names[order])
        who, where = (each[order] for each in sources)
        return cls(*columns, float(sampling_rate), digest.hexdigest(), who, where)

    def with_audit(self, on_progress: Callable[[float], None] = lambda done: None) -> Self:
        sources = (self.subjects, self.recordings)
        return replace(self, audited=self.audited or Audit.of(self.signals, sources, on_progress))

    def with_groups(self, groups: Ints) -> Self:
        return replace(self, audited=Audit.given(groups))

    @cached_property
    def audit(self) -> Audit:
        return cast(Audit, self.with_audit().audited)

    @property
    def groups(self) -> Ints:
        """A number a segment. Segments that are not independent of each other share one."""
        return self.audit.groups

    def __len__(self) -> int:
        return len(self.names)

    @property
    def samples(self) -> int:
        return self.signals.shape[1]

    @cached_property
    def classes(self) -> dict[str, int]:
        """Each class's number of segments, in reading order."""
        counts = Counter(self.labels.tolist())
        return {label: counts[label] for label in sorted(counts, key=natural_key)}

    @cached_property
    def reading_order(self) -> Ints:
        """The rows by class and then by name, as people expect to see them."""
        keys = [
            (natural_key(label), natural_key(name))
            for label, name in zip(self.labels.tolist(), self.names.tolist(), strict=True)
        ]
        return np.array(sorted(range(len(self)), key=keys.__getitem__))


def check_sampling_rate(rate: float) -> None:
    if not 0 < rate <= 1e6:
        raise InputError(
            f"The sampling rate must be above 0 and at most 1,000,000 Hz, not {rate:g}.",
            "sampling_rate",
        )


def _hashes(signals: Array, names: Strings) -> Iterator[bytes]:
    """Of each segment's samples."""
    step = max(1, 2**15 // signals.shape[1])
    for first in range(0, len(signals), step):
        values = signals[first : first + step].astype("<f8", order="C")
        values += 0.0  # This turns -0.0 into 0.0.
        if not (finite := np.isfinite(values)).all():
            row, position = np.unravel_index(finite.argmin(), finite.shape)
            name, value = names[first + row], values[row, position]
            raise InputError(f"Sample {position + 1} of segment “{name}” is {value}.")
        yield from (hashlib.sha256(each.data).digest() for each in values)
