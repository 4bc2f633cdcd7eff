"""A small made-up dataset, for trying the portal where real EEG is not at hand."""

import numpy as np

from analysis.arrays import Floats
from analysis.data.dataset import Dataset

NAME = "Synthetic demo"
DESCRIPTION = (
    "Synthetic signals, not recordings: coloured noise with an alpha rhythm (healthy), with "
    "scattered spikes (interictal), or with a train of spikes and waves (ictal). Use them to try "
    "the portal. Scores on them say nothing about real EEG."
)

_SAMPLING_RATE = 173.61
_SEGMENTS = 40
_TIME = np.arange(1024) / _SAMPLING_RATE

# Ranges of the alpha rhythm's and the spikes' height over the background's. They overlap.
_CLASSES = {
    "healthy": ((0.4, 1.6), (0.0, 0.0)),
    "interictal": ((0.0, 0.9), (1.0, 5.0)),
    "ictal": ((0.0, 0.7), (1.0, 6.0)),
}


def synthetic_dataset(seed: int = 0) -> Dataset:
    """Three classes of 40 segments, in whole microvolts."""
    rng = np.random.default_rng(seed)
    labels = [label for label in _CLASSES for _ in range(_SEGMENTS)]
    names = [f"synthetic-{label}-{i % _SEGMENTS + 1:02}" for i, label in enumerate(labels)]
    signals = np.array([_segment(label, rng) for label in labels])
    return Dataset.of(signals.round().astype(np.int16), labels, names, _SAMPLING_RATE)


def _segment(label: str, rng: np.random.Generator) -> Floats:
    alpha, spikes = (rng.uniform(*bounds) for bounds in _CLASSES[label])
    if label == "ictal":
        period = 1 / rng.uniform(2.5, 5)
        onsets = np.arange(rng.uniform(0, period), _TIME[-1], period)
    else:
        onsets = rng.uniform(0, _TIME[-1], rng.integers(2, 12))
    signal = _background(rng) + alpha * _alpha_rhythm(rng) + spikes * _spikes_and_waves(onsets)
    return rng.lognormal(np.log(35), 0.3) * signal


def _background(rng: np.random.Generator) -> Floats:
    """Noise whose power falls with frequency."""
    frequencies = np.fft.rfftfreq(len(_TIME), 1 / _SAMPLING_RATE)
    return _noise((1 + frequencies) ** -rng.uniform(0.8, 1.2), rng)


def _alpha_rhythm(rng: np.random.Generator) -> Floats:
    frequencies = np.fft.rfftfreq(len(_TIME), 1 / _SAMPLING_RATE)
    return _noise(np.exp(-((frequencies - rng.uniform(8.5, 11.5)) ** 2)), rng)


def _noise(amplitudes: Floats, rng: np.random.Generator) -> Floats:
    """Noise of unit variance with the given amplitude spectrum."""
    noise = np.fft.irfft(amplitudes * np.fft.rfft(rng.standard_normal(len(_TIME))))
    return (noise - noise.mean()) / noise.std()


def _spikes_and_waves(onsets: Floats) -> Floats:
    lag = _TIME - onsets[:, np.newaxis]
    return (0.4 * np.exp(-(((lag - 0.11) / 0.06) ** 2)) - np.exp(-((lag / 0.015) ** 2))).sum(axis=0)
