"""The Bonn EEG, on which the demo and the papers' claims run."""

from collections.abc import Callable
from pathlib import Path

from django.conf import settings

from analysis.errors import InputError
from analysis.readers import read
from analysis.readers.folders import bonn
from eegportal.accounts.models import User
from eegportal.datasets.create import store
from eegportal.datasets.download import DownloadError, download_bonn
from eegportal.datasets.models import Dataset

HOW_TO_ADD = (
    "To add it later, download or upload its zip files on the Datasets page, or set "
    "EEGPORTAL_BONN to a local copy."
)


def stored_bonn() -> Dataset | None:
    """The whole dataset as published, under whatever name it was imported."""
    return Dataset.objects.ready().filter(digest=bonn.DIGEST).order_by("id").first()


def load_bonn(user: User, say: Callable[[str], None]) -> Dataset:
    """The stored dataset, else the local copy, else a download."""
    if stored := stored_bonn():
        return stored
    try:
        dataset = store_bonn(user, _archives(say))
    except (DownloadError, InputError) as error:
        raise InputError(f"The Bonn EEG could not be loaded. {error}\n{HOW_TO_ADD}") from error
    say(f"Loaded the Bonn EEG. If you use it, please cite:\n  {bonn.CITATION}")
    return dataset


def store_bonn(user: User, paths: list[Path]) -> Dataset:
    data = read(paths, bonn.SAMPLING_RATE).dataset
    if data.digest != bonn.DIGEST:
        raise InputError(
            f"{settings.BONN or 'The download'} holds other data, or only a part of it."
        )
    return store(user, "Bonn", data, description=bonn.DESCRIPTION, citation=bonn.CITATION)


def _archives(say: Callable[[str], None]) -> list[Path]:
    if settings.BONN:
        return [Path(settings.BONN).expanduser()]
    if settings.OFFLINE:
        raise DownloadError("EEGPORTAL_OFFLINE forbids downloading it.")
    say("Downloading the Bonn EEG (3 MB) from the University of Bonn.")
    return download_bonn(settings.HOME / "downloads")
