"""A feature's distribution by class, read from the cache that runs have filled."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from django.db.models import Max
from pydantic import ValidationError

from analysis.arrays import Floats, Strings
from analysis.data import dataset as arrays
from analysis.errors import InputError
from analysis.methods.extraction import cache_key, feature_names
from analysis.methods.method import Method
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Status
from eegportal.runs.feature_cache import FeatureCache
from eegportal.runs.models import Run
from eegportal.ui.tables import Table
from eegportal.ui.templatetags.ui import written

MAX_METHODS = 500
STATISTICS = ("minimum", "q1", "median", "q3", "maximum", "mean", "sd")


@dataclass(frozen=True)
class FeatureSet:
    """What one extractor, with one set of parameters, made of a dataset."""

    dataset: Dataset
    data: arrays.Dataset
    key: str
    method: Method
    """With this extractor alone."""

    @property
    def id(self) -> str:
        return self.key[:12]

    @property
    def title(self) -> str:
        step = self.method.extractors[0]
        defaults = step.component.complete({})
        changed = [f"{k} {written(v)}" for k, v in step.params.items() if v != defaults[k]]
        window = [f"windows of {self.method.window}"] if self.method.window else []
        return " · ".join([step.component.title, *changed, *window])

    @cached_property
    def names(self) -> list[str]:
        return feature_names(self.method, self.data.samples, self.data.sampling_rate)


def feature_sets(dataset: Dataset) -> dict[str, FeatureSet]:
    """By id: the cached features of the newest method configurations that ran on the dataset."""
    finished = Run.objects.filter(
        dataset=dataset, status=Status.SUCCEEDED, external=False
    ).order_by()
    latest = finished.values("method_digest").annotate(latest=Max("id")).values("latest")
    data, found = dataset.load(), {}
    definitions = Run.objects.filter(id__in=latest).values_list("definition", flat=True)
    for definition in definitions[:MAX_METHODS]:
        with suppress(ValidationError):  # Today's components may no longer accept it.
            method = Method.of(**definition)
            for step in method.extractors:
                key = cache_key(step, method.window, data.digest, data.sampling_rate)
                alone = method.model_copy(update={"extractors": [step]})
                found[key] = FeatureSet(dataset, data, key, alone)
    stored = [each for each in found.values() if each.key in FeatureCache(dataset)]
    return {each.id: each for each in sorted(stored, key=lambda each: each.title)}


@dataclass(frozen=True)
class ClassValues:
    label: str
    values: Floats
    """One a window."""
    segments: Strings
    """The name of each value's segment."""

    @cached_property
    def statistics(self) -> dict[str, float | None]:
        quartiles = np.quantile(self.values, [0, 0.25, 0.5, 0.75, 1]).tolist()
        sd = float(self.values.std(ddof=1)) if len(self.values) > 1 else None
        return dict(zip(STATISTICS, [*quartiles, float(self.values.mean()), sd], strict=True))


@dataclass(frozen=True)
class Distribution:
    source: FeatureSet
    feature: str
    classes: list[ClassValues]

    @classmethod
    def of(cls, source: FeatureSet, feature: str) -> Self:
        if feature not in source.names:
            raise InputError(f"“{source.title}” has no feature “{feature}”.", "feature")
        if not (stored := FeatureCache(source.dataset).get(source.key)):
            raise InputError(
                f"The features of “{source.title}” cannot be read from the cache. Run a method "
                "that uses them again.",
                "set",
            )
        data, values = source.data, stored.values[:, :, source.names.index(feature)]
        classes = []
        for label in data.classes:
            rows = data.labels == label
            names = np.repeat(data.names[rows], values.shape[1])
            classes.append(ClassValues(label, values[rows].ravel(), names))
        return cls(source, feature, classes)

    @property
    def positive(self) -> bool:
        return all(each.values.min() > 0 for each in self.classes)

    def table(self) -> Table:
        return Table(
            f"{self.source.dataset} {self.feature} by class",
            ["class", "count", *STATISTICS],
            [[each.label, len(each.values), *each.statistics.values()] for each in self.classes],
        )
