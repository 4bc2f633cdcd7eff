import numpy as np

from analysis.data.dataset import Dataset


def noise(label, name):
    """Two classes of white noise, small enough for pages to be quick."""
    signals = np.random.default_rng(0).normal(size=(24, 256))
    labels, names = [f"{label}{i % 2}" for i in range(24)], [f"{name}{i}" for i in range(24)]
    return Dataset.of(signals, labels, names, 100)
