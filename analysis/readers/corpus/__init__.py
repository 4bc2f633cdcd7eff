"""Whole multi-channel recordings, read into a `Corpus`."""

from analysis.readers.corpus.layout import ParsedCorpus, ParsedRecording
from analysis.readers.corpus.reading import opened, read, read_like
from analysis.readers.corpus.signals import Prepared

__all__ = ["ParsedCorpus", "ParsedRecording", "Prepared", "opened", "read", "read_like"]
