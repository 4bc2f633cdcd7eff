"""Extracted features, kept in the storage for later runs. The folder is safe to delete."""

import logging
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from zipfile import BadZipFile

import numpy as np
from django.core.files.storage import default_storage

from analysis.detection.features import key_of
from analysis.methods.extraction import Extraction
from analysis.methods.method import Method
from eegportal.datasets.models import Dataset
from eegportal.jobs import storage

logger = logging.getLogger(__name__)

DAMAGE = (BadZipFile, EOFError, KeyError, ValueError)
ASKED_SINGLY = 20
"""For more keys than this, the folder is listed."""


@dataclass(frozen=True)
class FeatureCache:
    """All that was extracted from one stored dataset, or from rows that a protocol made of it.

    Datasets with equal digests share nothing here, so that each takes its own features with it.
    """

    dataset: Dataset

    def __call__(self, key: str, compute: Callable[[], Extraction]) -> Extraction:
        if stored := self.get(key):
            storage.touch(self.name(key))
            return stored
        extraction = compute()
        with storage.writing(self.name(key)) as target:  # Two that race write the same features.
            np.savez(target, features=extraction.values, seconds=extraction.seconds)
        if not Dataset.objects.filter(pk=self.dataset.pk).exists():  # Deleted in the meantime.
            storage.delete_folder(self.dataset.features_folder)
        return extraction

    def __contains__(self, key: str) -> bool:
        return default_storage.exists(self.name(key))

    def among(self, keys: Collection[str]) -> set[str]:
        if len(keys) <= ASKED_SINGLY:
            return {key for key in keys if key in self}
        names = storage.files_in(self.dataset.features_folder)
        return {name.removesuffix(".npz") for name in names}.intersection(keys)

    def name(self, key: str) -> str:
        return f"{self.dataset.features_folder}/{key}.npz"  # NPZ, as its checksum shows damage.

    def get(self, key: str) -> Extraction | None:
        """What is held under a key, if it is whole. Nothing is computed."""
        try:
            with default_storage.open(self.name(key)) as file, np.load(file) as stored:
                return Extraction(stored["features"], float(stored["seconds"]))
        except FileNotFoundError:
            pass
        except DAMAGE:
            logger.warning("The cached features %s are damaged, and are not used.", self.name(key))
        return None


@dataclass(frozen=True)
class RunCache:
    """Each recording's features are kept under its own corpus, so that they go when that does."""

    method: Method
    tested: Dataset
    train_on: Dataset | None

    def __call__(self, key: str, compute: Callable[[], Extraction]) -> Extraction:
        holder = self.train_on if self.train_on and key in self._theirs else self.tested
        return FeatureCache(holder)(key, compute)

    def among(self, keys: Collection[str]) -> set[str]:
        found = FeatureCache(self.tested).among(set(keys) - self._theirs)
        if self.train_on:
            found |= FeatureCache(self.train_on).among(self._theirs.intersection(keys))
        return found

    @cached_property
    def _theirs(self) -> set[str]:
        recordings = self.train_on.corpus().recordings if self.train_on else ()
        steps = self.method.extractors
        return {key_of(step, self.method, each) for each in recordings for step in steps}
