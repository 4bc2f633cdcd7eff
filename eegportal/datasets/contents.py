"""What a corpus holds, by subject: the same for its preview and its page."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, Protocol

from analysis.data.corpus import Corpus, Interval, Recording
from analysis.data.dataset import natural_key


class Listed(Protocol):
    """A recording, stored or not."""

    @property
    def subject(self) -> str: ...
    @property
    def seconds(self) -> float: ...
    @property
    def seizures(self) -> Sequence[Interval]: ...


def in_order(corpus: Corpus) -> list[Recording]:
    return [each for recordings in corpus.subjects.values() for each in recordings]


def subjects(recordings: Iterable[Listed]) -> list[dict[str, Any]]:
    own = defaultdict(list)
    for each in recordings:
        own[each.subject].append(each)
    return [_subject(name, own[name]) for name in sorted(own, key=natural_key)]


def _subject(name: str, recordings: list[Listed]) -> dict[str, Any]:
    lengths = [end - onset for each in recordings for onset, end in each.seizures]
    return {
        "subject": name,
        "recordings": len(recordings),
        "seconds": sum(each.seconds for each in recordings),
        "seizures": len(lengths),
        "seizure_seconds": sum(lengths),
    }
