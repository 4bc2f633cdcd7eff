"""The finished parts of a run. They lie in the feature cache, so losing one costs only time."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

from django.core.files.storage import default_storage

from analysis.evaluation.parts import Outcome
from eegportal.jobs import storage
from eegportal.runs.feature_cache import DAMAGE, RunCache


@dataclass(frozen=True)
class Shelf:
    """``key`` covers all that the parts depend on, and not the run's id. So a run that is submitted
    again goes on from where a cancelled or failed one stopped."""

    cache: RunCache
    key: str

    @property
    def _folder(self) -> str:
        return f"{self.cache.tested.features_folder}/{self.key}"

    def cached(self, keys: Collection[str]) -> set[str]:
        return self.cache.among(keys)

    def names(self) -> set[str]:
        return {name.removesuffix(".npz") for name in storage.files_in(self._folder)}

    def get(self, name: str) -> Outcome | None:
        with (
            suppress(FileNotFoundError, *DAMAGE),
            default_storage.open(f"{self._folder}/{name}.npz") as file,
        ):
            return Outcome.load(file)
        return None

    def put(self, name: str, outcome: Outcome) -> None:
        # An equal run that has just ended may clear the folder under us.
        with suppress(FileNotFoundError), storage.writing(f"{self._folder}/{name}.npz") as file:
            outcome.save(file)

    def clear(self) -> None:
        with suppress(OSError):  # An equal run is writing there, and will clear it in its turn.
            storage.delete_folder(self._folder)
