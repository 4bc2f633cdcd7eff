"""The rows that Kabir, Siuly and Zhang (2016, §5) classify, which are made from the labels."""

import math

import numpy as np

from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation.tasks import Task
from analysis.features.oat import OptimumAllocation

MAX_DRAWS = 12
"""A pooled row is at most this many times as long as the sample of one segment."""


def pooled_rows(dataset: Dataset, task: Task) -> Dataset:
    """Each class sampled by its own allocation, and a group's nth segments joined into one row.

    A dataset's rows are of one length, so those of a smaller group repeat their samples, which
    leaves their distribution as it is. The samples are shuffled: a method that draws from the row
    again then favours none of its segments. A row has the label of its group's first class.
    """
    draws = math.lcm(*map(len, task.groups))
    if draws > MAX_DRAWS:
        raise InputError(
            f"The groups of “{task}” have numbers of classes that cannot be pooled into rows of "
            f"one length: their least common multiple is {draws}, and may be {MAX_DRAWS}.",
            "protocol",
        )
    sampler = OptimumAllocation()
    try:
        sampler.check(dataset.samples)
    except InputError as error:
        raise InputError(f"Optimum allocation {error}", "protocol") from None

    order, signals, labels, names = dataset.reading_order, [], [], []
    for group in task.groups:
        members = [order[dataset.labels[order] == label] for label in group]
        if len(set(map(len, members))) > 1:
            sizes = ", ".join(f"“{label}” has {dataset.classes[label]}" for label in group)
            raise InputError(
                f"Pooling joins one segment of each class in a group, so they need equally many: "
                f"{sizes}.",
                "protocol",
            )
        drawn = [sampler.sample_jointly(dataset.signals[rows].astype(float)) for rows in members]
        signals.append(np.hstack(drawn * (draws // len(group))))
        labels += [group[0]] * len(members[0])
        names += ["+".join(joined) for joined in dataset.names[np.column_stack(members)]]
    shuffled = np.random.default_rng(0).permutation(np.vstack(signals), axis=1)
    pooled = Dataset.of(shuffled, labels, names, dataset.sampling_rate)
    return pooled.with_groups(np.arange(len(pooled)))
