"""Eleven statistics of a sample drawn by optimum allocation (Kabir, Siuly and Zhang 2016)."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from analysis.arrays import Floats, Ints, Strings
from analysis.components.extractor import CACHED_SAMPLES, Extractor, require_samples
from analysis.components.insights import Insight, Table
from analysis.components.registry import register
from analysis.data.dataset import natural_key
from analysis.features import allocation
from analysis.features.allocation import Draw
from analysis.features.statistics import mode_of_sorted, moments, quantile

NAMES = (
    *("mean", "median", "mode", "sd", "first_quartile", "third_quartile", "iqr"),
    *("skewness", "kurtosis", "minimum", "maximum"),
)
ALLOCATION_TITLE = "Optimum allocation by class"


def eleven_statistics(values: Floats) -> Floats:
    """(rows, 11), in the order of `NAMES`. Quartiles are Hazen's, as MATLAB's are."""
    ordered = np.sort(values, axis=1)
    low, median, high = (quantile(ordered, share) for share in (0.25, 0.5, 0.75))
    mean, sd, skewness, kurtosis = moments(ordered)
    centre, spread = (mean, median, mode_of_sorted(ordered)), (sd, low, high, high - low)
    shape = skewness, kurtosis, ordered[:, 0], ordered[:, -1]
    return np.column_stack([*centre, *spread, *shape])


@register(
    "extractor",
    "oat",
    "Optimum allocation statistics",
    "Draws a sample from a segment, taking more from the parts that vary more, and gives eleven "
    "statistics of it.",
)
@dataclass(repr=False, eq=False)
class OptimumAllocation(Extractor):
    """§3.1 and §3.2. A segment is allocated by its own variances, since its class is unknown."""

    batch_samples = CACHED_SAMPLES

    parts: Annotated[
        int, Field(ge=1, le=64, title="Parts", description="Equal spans of a segment's time.")
    ] = 4
    z: Annotated[
        float,
        Field(ge=1, le=5, title="z", description="For the confidence level: 2.58 is 99%."),
    ] = 2.58
    proportion: Annotated[
        float,
        Field(ge=0.05, le=0.95, title="Proportion", description="0.5 gives the largest sample."),
    ] = 0.5
    margin: Annotated[
        float,
        Field(ge=0, le=0.2, title="Margin of error", description="0 takes every sample."),
    ] = 0.01
    draw: Annotated[
        Draw,
        Field(title="Draw", description="A fixed random choice from each part, or its start."),
    ] = "random"
    with_parts: Annotated[
        bool,
        Field(
            title="Describe the parts",
            description="Add each part's length and SD as features. A run then shows how whole "
            "classes would be allocated.",
        ),
    ] = False

    def names(self) -> list[str]:
        kinds = ("length", "sd") if self.with_parts else ()
        numbers = range(1, self.parts + 1)
        return [*NAMES, *(f"part_{number}_{kind}" for kind in kinds for number in numbers)]

    def check(self, samples: int) -> None:
        require_samples(samples, 2 * self.parts, "a variance in each part")

    def extract(self, signals: Floats) -> Floats:
        lengths = allocation.part_lengths(signals.shape[1], self.parts)
        spreads = allocation.part_spreads(signals, lengths)
        counts = allocation.allocate(spreads, lengths, self._size(lengths))
        table = eleven_statistics(allocation.draw_samples(signals, lengths, counts, self.draw))
        if self.with_parts:
            return np.hstack([table, np.broadcast_to(lengths, spreads.shape), spreads])
        return table

    def describe(self, table: Floats, labels: Strings) -> list[Insight]:
        if not self.with_parts:
            return []
        lengths = table[0, len(NAMES) : -self.parts].astype(np.intp)
        rows: list[list[str | float]] = []
        for label in sorted(set(labels.tolist()), key=natural_key):
            spreads = table[labels == label, -self.parts :]
            counts = allocation.allocate_jointly(spreads, lengths, self._size(lengths)).tolist()
            rows.append([label, *counts, sum(counts)])
        columns = ["Class", *(f"Part {number + 1}" for number in range(self.parts)), "Total"]
        note = "The samples that each part would give, by the variances of all a class's segments."
        return [Table(ALLOCATION_TITLE, note, columns, rows)]

    def sample_jointly(self, signals: Floats) -> Floats:
        """The paper's own draw, in which the segments of one class share an allocation."""
        self.check(signals.shape[1])
        lengths = allocation.part_lengths(signals.shape[1], self.parts)
        spreads = allocation.part_spreads(signals, lengths)
        counts = allocation.allocate_jointly(spreads, lengths, self._size(lengths))
        return allocation.draw_samples(signals, lengths, counts, self.draw)

    def _size(self, lengths: Ints) -> int:
        return allocation.sample_size(int(lengths.sum()), self.z, self.proportion, self.margin)
