"""From paths to a corpus, and from one more file to the channels that a corpus has."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from analysis.components import scratch
from analysis.data import corpus_files
from analysis.data.corpus import Corpus, Preparation
from analysis.errors import InputError
from analysis.readers.corpus.layout import ParsedCorpus, parse
from analysis.readers.corpus.signals import Prepared, derivable
from analysis.readers.files.containers import open_files
from analysis.readers.files.file import File
from analysis.readers.options import Options
from analysis.readers.parsed import Progress
from analysis.readers.recordings import edf
from analysis.readers.recordings.choices import listed


@contextmanager
def opened(paths: Path | Sequence[Path], options: Options | None = None) -> Iterator[ParsedCorpus]:
    """From headers and annotations. Raises `InputError`, which may be a `Question`."""
    paths = [Path(paths)] if isinstance(paths, str | Path) else paths
    with open_files(paths, streamed=True) as files:
        yield parse(files, options or Options())


@contextmanager
def read(
    paths: Path | Sequence[Path],
    options: Options | None = None,
    on_progress: Progress = lambda done: None,
) -> Iterator[tuple[ParsedCorpus, Corpus]]:
    """The samples lie in a scratch folder until the block ends."""
    with opened(paths, options) as parsed, scratch.folder() as folder:
        parsed.store(lambda name: (folder / name).open("wb"), on_progress)
        yield parsed, corpus_files.load(corpus_files.Folder(folder))


def read_like(
    file: File | edf.Recording,
    preparation: Preparation,
    sampling_rate: float,
    channels: Sequence[str] = (),
) -> Prepared:
    """One recording as a corpus with these ``channels`` would hold it. Its `read` gives samples.

    It may lack up to half of them, so compare its `channels`. Under ``as-recorded`` it keeps its
    own unless it has them all.
    """
    source = edf.Recording(file) if isinstance(file, File) else file
    derived = derivable(source, preparation.montage)
    by_key = {name.casefold(): terms for name, terms in derived.items()}
    shared = {name: by_key[name.casefold()] for name in channels if name.casefold() in by_key}
    if channels and (preparation.montage != "as-recorded" or len(shared) == len(channels)):
        if 2 * len(shared) < len(channels):
            missing = listed([name for name in channels if name not in shared])
            raise InputError(
                f"“{source.file.path}” has {len(shared)} of the {len(channels)} channels of the "
                f"{preparation.montage} montage that are needed. It lacks {missing}."
            )
        derived = shared
    if not any(derived.values()):
        raise InputError(f"“{source.file.path}” has no EEG for the {preparation.montage} montage.")
    return Prepared(source, derived, preparation, float(sampling_rate))
