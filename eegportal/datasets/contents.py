"""What a corpus holds: the same for its preview and its page."""

from collections.abc import Sequence
from typing import Any

from analysis.data.corpus import Corpus, Recording
from analysis.readers.corpus import ParsedCorpus, ParsedRecording


def totals(corpus: Corpus | ParsedCorpus) -> dict[str, Any]:
    return {
        "subjects": list(corpus.subjects),
        "channels": corpus.channels,
        "hours": corpus.hours,
        "recordings": len(corpus.recordings),
        "seizures": sum(len(each.seizures) for each in corpus.recordings),
    }


def in_order(corpus: Corpus) -> list[Recording]:
    return [each for recordings in corpus.subjects.values() for each in recordings]


def subjects(corpus: Corpus | ParsedCorpus) -> list[dict[str, Any]]:
    return [_subject(name, recordings) for name, recordings in corpus.subjects.items()]


def _subject(name: str, recordings: Sequence[Recording | ParsedRecording]) -> dict[str, Any]:
    lengths = [end - onset for each in recordings for onset, end in each.seizures]
    return {
        "subject": name,
        "recordings": len(recordings),
        "seconds": sum(each.recorded() for each in recordings),
        "seizures": len(lengths),
        "seizure_seconds": sum(lengths),
    }
