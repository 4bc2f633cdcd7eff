"""What a reader understood, as JSON that is small enough to keep with its import."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from itertools import chain, islice, zip_longest
from typing import Any

from analysis.data.dataset import natural_key
from analysis.readers.corpus import ParsedCorpus
from analysis.readers.parsed import Parsed, Setting
from eegportal.datasets import contents
from eegportal.datasets.charts import visible_samples

TRACES = 6
MAX_CLASSES = 200
MAX_IGNORED = 200


def settings_of(settings: Mapping[str, Setting]) -> dict[str, Any]:
    return {
        name: {"value": each.value, "choices": list(each.choices)}
        for name, each in settings.items()
    }


def preview_of(parsed: Parsed) -> dict[str, Any]:
    """Classes go by their names in the files."""
    labels = [str(label) for label in parsed.labels]
    counts = Counter(labels)
    classes = sorted(counts, key=natural_key)[:MAX_CLASSES]
    firsts: dict[str, list[int]] = {label: [] for label in classes[:TRACES]}
    for row, label in enumerate(labels):
        if label in firsts and len(firsts[label]) < TRACES:
            firsts[label].append(row)
    in_turn = (row for row in chain(*zip_longest(*firsts.values())) if row is not None)
    traces = []
    for row in islice(in_turn, max(3, len(firsts))):
        shown = visible_samples(parsed.signals[row])
        traces.append(
            {
                "name": str(parsed.names[row]),
                "label": labels[row],
                "positions": shown.tolist(),
                "values": [_finite(value) for value in parsed.signals[row][shown].tolist()],
            }
        )
    sources = {"subjects": parsed.subjects, "recordings": parsed.recordings}
    return {
        "kind": "segments",
        "segments": len(labels),
        "samples": parsed.signals.shape[1],
        "class_count": len(counts),
        "classes": [[label, counts[label]] for label in classes],
        **{name: 0 if each is None else len(set(each) - {""}) for name, each in sources.items()},
        **_common(parsed),
        "traces": traces,
    }


def corpus_preview_of(parsed: ParsedCorpus) -> dict[str, Any]:
    return {
        "kind": "recordings",
        **contents.totals(parsed),
        "by_subject": contents.subjects(parsed),
        "preparation": asdict(parsed.preparation),
        **_common(parsed),
    }


def _common(parsed: Parsed | ParsedCorpus) -> dict[str, Any]:
    return {
        "sampling_rate": parsed.sampling_rate,
        "notes": parsed.notes,
        "ignored_count": len(parsed.ignored),
        "ignored": parsed.ignored[:MAX_IGNORED],
        "description": parsed.description,
        "citation": parsed.citation,
    }


def _finite(value: float) -> float | None:
    return value if abs(value) < float("inf") else None
