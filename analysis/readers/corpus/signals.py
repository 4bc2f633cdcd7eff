"""One file's signals on their way to a montage: a single pass, in blocks of bounded size."""

import hashlib
import json
import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from analysis.arrays import Array
from analysis.data import electrodes, montages
from analysis.data.corpus import Montage, Preparation, Stretches
from analysis.data.mixing import Mixing
from analysis.data.sample_pages import pages
from analysis.errors import InputError
from analysis.readers.recordings import edf
from analysis.readers.recordings.edf_header import MICROVOLTS, Channel
from analysis.readers.recordings.filters import Conditioner

FILTERED_STEP = 1 / 16
"""Filtered samples are rounded to the source's step, halved until it is at most so many µV…"""
MOST_HALVINGS = 3
"""…or so many times."""

_conditioner = lru_cache(maxsize=32)(Conditioner)


def derivable(source: edf.Recording, montage: Montage) -> dict[str, montages.Terms]:
    """A signal with no unit may be EEG. One in a unit that is no voltage, or unscaled, is not."""
    leads = electrodes.leads([each.name for each in source.channels])
    usable = [each.calibration and each.unit in (MICROVOLTS, "") for each in source.channels]
    return montages.derive(
        montage, [x if ok else None for x, ok in zip(leads, usable, strict=True)]
    )


def signals_of(source: edf.Recording, terms: Sequence[montages.Terms]) -> list[Channel]:
    return [source.channels[i] for i in sorted({i for each in terms for i, _ in each})]


@dataclass(frozen=True, eq=False)
class Prepared:
    """A recording under a montage, filters and a rate. Making one reads no sample."""

    source: edf.Recording
    derived: dict[str, montages.Terms]
    preparation: Preparation
    sampling_rate: float

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(self.derived)

    @cached_property
    def signals(self) -> list[Channel]:
        """Those of the file that the channels are made of."""
        return signals_of(self.source, list(self.derived.values()))

    @cached_property
    def stretches(self) -> Stretches:
        signal = self.signals[0]
        length = self._conditioners[signal.rate].length
        return [
            (float(each.onset), length(self.source.length(signal, each)))
            for each in self.source.stretches
        ]

    @property
    def seconds(self) -> float:
        onset, count = self.stretches[-1]
        return onset + count / self.sampling_rate

    @cached_property
    def mixing(self) -> Mixing:
        scales = []
        for signal in self.signals:
            gain, offset = signal.calibration or (1, 0)
            scales.append(
                (gain / self._finer(signal), 0.0 if self.preparation.highpass else offset)
            )
        place = {self.source.channels.index(each): i for i, each in enumerate(self.signals)}
        terms = tuple(tuple((place[i], sign) for i, sign in x) for x in self.derived.values())
        return Mixing(tuple(scales), terms, self.preparation.montage == "average")

    def digest(self, origin: str) -> str:
        """Of the source and what is done to it, as filters' last bits differ between machines."""
        content = [
            [origin, self.channels, self.sampling_rate, self.stretches],
            [[self.source.channels.index(each), str(each.rate)] for each in self.signals],
            [asdict(self.mixing), asdict(self.preparation)],
        ]
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()

    def read(self) -> Iterator[tuple[float, Iterator[Array]]]:
        """As a stored recording's `read`. Take a stretch's blocks before the next stretch."""
        every = range(len(self.channels))
        for (onset, _), blocks in zip(self.stretches, self.integers(), strict=True):
            yield onset, (self.mixing(dict(enumerate(x)), x.shape[1], every) for x in blocks)

    def integers(
        self, on_records: Callable[[Array], None] = lambda block: None
    ) -> Iterator[Iterator[Array]]:
        """Each stretch in (signals, samples) blocks, which `mixing` turns into channels."""
        for records in self.source.data_records():
            yield self._stretch(records, on_records)

    @cached_property
    def _by_rate(self) -> dict[Fraction, list[Channel]]:
        found = defaultdict(list)
        for each in self.signals:
            found[each.rate].append(each)
        return found

    @cached_property
    def _conditioners(self) -> dict[Fraction, Conditioner]:
        how, target = self.preparation, self.sampling_rate
        try:
            return {
                rate: _conditioner(rate, how.highpass, how.lowpass, how.notch, target, len(signals))
                for rate, signals in self._by_rate.items()
            }
        except InputError as error:
            raise InputError(f"“{self.source.file.path}”: {error}", error.field) from error

    def _finer(self, signal: Channel) -> int:
        if not self._conditioners[signal.rate].margin or not signal.calibration:
            return 1
        halvings = math.ceil(math.log2(abs(signal.calibration[0]) / FILTERED_STEP))
        return 1 << min(max(halvings, 0), MOST_HALVINGS)

    def _stretch(
        self, records: Iterator[Array], on_records: Callable[[Array], None]
    ) -> Iterator[Array]:
        # Each rate's filter runs ahead by its own margin, so blocks wait for the others.
        waiting: dict[Fraction, deque[Array]] = {rate: deque() for rate in self._by_rate}

        def decoded(rate: Fraction) -> Iterator[Array]:
            while True:
                if not waiting[rate]:
                    if (block := next(records, None)) is None:
                        return
                    on_records(block)
                    for key, signals in self._by_rate.items():
                        waiting[key].append(
                            np.stack([self.source.integers(block, x) for x in signals])
                        )
                yield waiting[rate].popleft()

        def conditioned(rate: Fraction) -> Iterator[Array]:
            if not (conditioner := self._conditioners[rate]).margin:
                return decoded(rate)
            finer = np.array([[float(self._finer(each))] for each in self._by_rate[rate]])
            blocks = conditioner(block * finer for block in decoded(rate))
            return (np.rint(block).astype(np.int32) for block in blocks)

        grouped = [each for signals in self._by_rate.values() for each in signals]
        order = [grouped.index(each) for each in self.signals]
        for parts in zip(*(pages(conditioned(rate)) for rate in self._by_rate), strict=True):
            yield parts[0] if len(parts) == 1 else np.concatenate(parts)[order]
