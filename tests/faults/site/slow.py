"""An extractor, a classifier and a disk that are right, and slow without using the processor."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from sklearn.base import BaseEstimator

from analysis.classifiers.knee import KneeThreshold
from analysis.classifiers.linear.lda import lda
from analysis.components import registry
from analysis.components.extractor import Extractor
from analysis.detection import features
from analysis.methods import extraction

IS_SLOW = os.environ["EEGPORTAL_TEST_PACE"] == "slow"


def pause(seconds):
    time.sleep(seconds if IS_SLOW else 0)


@registry.register("extractor", "slow-spread", "Slow spread", "For tests.")
@dataclass
class SlowSpread(Extractor):
    """Another ``edition`` gives the same values, which the cache does not hold."""

    seconds: float = 0
    edition: int = 0

    def names(self):
        return ["spread", "line length"]

    def extract(self, signals):
        pause(self.seconds)
        return np.column_stack([signals.std(axis=1), np.abs(np.diff(signals)).mean(axis=1)])


class SlowLda(KneeThreshold):
    def __init__(self, seconds):
        super().__init__(lda().classifier)
        self.seconds = seconds

    def fit(self, X, y):
        pause(self.seconds)
        return super().fit(X, y)


@registry.register("classifier", "slow-lda", "Slow LDA", "For tests.")
def slow_lda(seconds: float = 0) -> BaseEstimator:
    return SlowLda(seconds)


def slow_fsync(descriptor):
    is_eeg = "datasets" in Path(f"/proc/self/fd/{descriptor}").readlink().parts
    pause(0.4 if is_eeg else 0.05)


if IS_SLOW:
    os.fsync = slow_fsync
    os.nice = lambda increment: 0  # Other tests would starve the workers.
    extraction.BLOCK_SAMPLES, features.EXCERPT_SAMPLES = 2**12, 2**14
