"""Made-up multi-channel recordings, with artefacts, gaps and focal seizures at known times.

They show the pages and test the machinery. No figure from them says anything about real EEG.
"""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.signal import sawtooth

from analysis.arrays import Array
from analysis.data.corpus import Corpus, Interval, Preparation, Recording, Stretches
from analysis.data.montages import DOUBLE_BANANA

NAME = "Synthetic recordings"
DESCRIPTION = (
    "Synthetic signals, not EEG: noise with an alpha rhythm, blinks, muscle and chewing, and "
    "rhythmic focal discharges that stand for seizures."
)
CHANNELS = DOUBLE_BANANA
PAGE_SECONDS = 64
"""Samples are made a page at a time, from the page's own seed, so any part can be read alone."""


@dataclass(frozen=True)
class Signals:
    seed: tuple[int, ...]
    """Of the corpus, the subject and the recording."""
    channels: int
    rate: int
    seizures: tuple[Interval, ...]
    """In seconds of samples, without the gaps."""

    def __call__(self, first: int, end: int, channels: Sequence[int] | None = None) -> Array:
        size = PAGE_SECONDS * self.rate
        pages = [_page(self, i) for i in range(first // size, max(first, end - 1) // size + 1)]
        samples = np.concatenate(pages, axis=1)[:, first % size : first % size + end - first]
        return samples if channels is None else samples[list(channels)]

    @cached_property
    def traits(self) -> Array:
        """The subject's gain, alpha rhythm, seizure rhythm, seizure size and focus."""
        random = np.random.default_rng(self.seed[:2])
        return random.uniform((0.7, 8.5, 3, 35, 0), (1.5, 11.5, 7, 110, self.channels - 1))

    def near(self, channel: float, reach: float) -> Array:
        return np.exp(-0.5 * ((np.arange(self.channels) - channel) / reach) ** 2)[:, None]


@lru_cache(maxsize=8)
def _page(signals: Signals, number: int) -> Array:
    random, size = np.random.default_rng([*signals.seed, number]), PAGE_SECONDS * signals.rate
    gain, alpha, rhythm, height, focus = signals.traits
    hertz, seconds = np.fft.rfftfreq(size, 1 / signals.rate), np.arange(size) / signals.rate
    shape = (hertz > 0.3) / (1 + hertz) ** 0.9 + 0.3 * np.exp(-((hertz - alpha) ** 2))
    noise = random.standard_normal((signals.channels, 2 * len(hertz)), np.float32)
    page = np.fft.irfft(noise.view(np.complex64) * shape.astype(np.float32), size)
    page *= 22 / page.std()

    def burst(length: float) -> Array:
        return np.exp(-(((seconds - random.uniform(10, 54)) * 2 / length) ** 4))

    for _ in range(random.poisson(3)):  # Blinks.
        page[:: max(4, signals.channels // 4)] += 90 * burst(0.3)
    if random.random() < 0.15:  # Muscle.
        where = signals.near(random.uniform(0, signals.channels), 2)
        page += 45 * where * burst(random.uniform(2, 12)) * random.standard_normal(size)
    if random.random() < 0.04:  # Chewing, which is rhythmic enough to pass for a seizure.
        where = signals.near(random.uniform(0, signals.channels), 2)
        page += 80 * where * burst(18) * sawtooth(2 * np.pi * random.uniform(2, 5) * seconds, 0.3)
    for onset, end in signals.seizures:
        since, length = number * PAGE_SECONDS + seconds - onset, end - onset
        if (during := (since >= 0) & (since < length)).any():
            cycles = rhythm * (since - 0.2 * since**2 / length)  # It slows as it goes on.
            wave = sawtooth(2 * np.pi * cycles, 0.2) * (0.3 + since / 6).clip(0, 1) * during
            page += height * signals.near(focus, 1.5) * wave
    return (gain * page).round(1).astype(np.float32)


def synthetic_corpus(
    subjects: int = 6,
    recordings: int = 3,
    minutes: float = 20,
    channels: int = 8,
    sampling_rate: int = 128,
    seed: int = 0,
) -> Corpus:
    """Nothing is computed until it is read.

    A subject's first recording has a seizure, its second has a gap and none, and so on in turn.
    """

    def made() -> Iterator[Recording]:
        for subject, run in np.ndindex(subjects, recordings):
            key, count = (seed, subject, run), round(minutes * 60) * sampling_rate
            stretches: Stretches = [(0.0, count)]
            seizures: list[Interval] = []
            if run % 2:
                half = round(minutes * 30)
                stretches = [
                    (0.0, half * sampling_rate),
                    (half + 60.0, count - half * sampling_rate),
                ]
            else:
                random = np.random.default_rng(key)
                onset = float(round(random.uniform(0.1, 0.6) * minutes * 60))
                seizures = [(onset, onset + min(int(random.integers(25, 80)), round(minutes * 20)))]
            signals = Signals(key, channels, sampling_rate, tuple(seizures))
            digest = hashlib.sha256(repr((signals, stretches)).encode()).hexdigest()
            who = f"sub-synthetic{subject + 1:02}"
            layout = (CHANNELS[:channels], float(sampling_rate), stretches)
            yield Recording(
                f"{who}_run-{run + 1:02}_eeg", who, *layout, seizures, digest, digest, signals
            )

    return Corpus(list(made()), Preparation("bipolar"))
