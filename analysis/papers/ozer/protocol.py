"""The protocol of Özer and Kocadağlı (2019): one random split of windows."""

from functools import partial

import numpy as np

from analysis.components.extractor import split_windows
from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation.folds import Protocol, stratified_holdout
from analysis.evaluation.tasks import Task

WINDOW = 512


def windows_as_rows(dataset: Dataset, task: Task) -> Dataset:
    """Each window as a segment, named like ``Z001#3``, in the group of its own segment."""
    if dataset.samples < WINDOW:
        raise InputError(
            f"The protocol splits windows of {WINDOW} samples, and the segments have only "
            f"{dataset.samples}.",
            "protocol",
        )
    windows = split_windows(dataset.signals, WINDOW)
    count = windows.shape[1]
    groups = {
        f"{name}#{number}": group
        for name, group in zip(dataset.names, dataset.groups, strict=True)
        for number in range(1, count + 1)
    }
    labels = np.repeat(dataset.labels, count)
    rows = Dataset.of(windows.reshape(-1, WINDOW), labels, list(groups), dataset.sampling_rate)
    return rows.with_groups(np.array([groups[name] for name in rows.names]))


PROTOCOL = Protocol(
    "ozer",
    "Özer 2019: a tenth of the windows",
    f"Segments are cut into windows of {WINDOW} samples, and a random tenth of each class's "
    "windows is tested, once.",
    partial(stratified_holdout, test_share=0.1),
    prepare=windows_as_rows,
    leak="Windows are split without regard to their segments, so the method trains on other "
    "windows, and thus on the label, of the segments that it is tested on.",
)
