"""A dataset's arrays in the storage."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial

import numpy as np

from analysis.data import corpus_files
from analysis.data.audit import Audit
from analysis.data.corpus import Corpus
from analysis.data.dataset import Dataset
from analysis.readers.corpus import ParsedCorpus
from analysis.readers.parsed import Progress
from eegportal.jobs import storage
from eegportal.jobs.faults import is_outage

NAMES = ("signals.npy", "segments.npz", "audit.npz")
COLUMNS = ("labels", "names", "subjects", "recordings")


@contextmanager
def removed_on_error(folder: str) -> Iterator[None]:
    """After an outage a row may refer to it, so it is left for the tidying to judge."""
    try:
        yield
    except BaseException as error:
        if not is_outage(error):
            storage.delete_folder(folder)
        raise


def save(folder: str, data: Dataset) -> None:
    with storage.writing(f"{folder}/signals.npy") as file:
        np.save(file, data.signals)
    with storage.writing(f"{folder}/segments.npz") as file:
        np.savez(file, allow_pickle=False, **{name: getattr(data, name) for name in COLUMNS})
    with storage.writing(f"{folder}/audit.npz") as file:
        np.savez(file, allow_pickle=False, **vars(data.audit))


@lru_cache(maxsize=8)
def load(folder: str, sampling_rate: float, digest: str) -> Dataset:
    signals = np.load(storage.local_path(f"{folder}/signals.npy"), mmap_mode="r")
    with np.load(storage.local_path(f"{folder}/audit.npz")) as stored:
        audit = Audit(**{name: values[()] for name, values in stored.items()})
    with np.load(storage.local_path(f"{folder}/segments.npz")) as columns:
        return Dataset(
            signals, sampling_rate=sampling_rate, digest=digest, audited=audit, **columns
        )


def save_corpus(
    folder: str, corpus: Corpus | ParsedCorpus, on_progress: Progress = lambda done: None
) -> Corpus:
    """Returns it as it is stored."""
    store = partial(corpus_files.save, corpus) if isinstance(corpus, Corpus) else corpus.store
    store(lambda name: storage.writing(f"{folder}/{name}"), on_progress)
    return load_corpus(folder)


@lru_cache(maxsize=8)
def load_corpus(folder: str) -> Corpus:
    return corpus_files.load(lambda name, *part: storage.read_part(f"{folder}/{name}", *part))
