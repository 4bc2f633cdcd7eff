import json
from typing import Any

from django.core.management import CommandParser

from analysis.readers.corpus import ParsedCorpus
from analysis.readers.parsed import Parsed
from eegportal.portal.command import (
    PortalCommand,
    add_dataset_arguments,
    choices_of,
    read_corpus,
    read_files,
)

Described = tuple[Parsed | ParsedCorpus, dict[str, Any], dict[str, str]]
"""What was read, its facts for JSON, and its lines for people."""


class Command(PortalCommand):
    help = "Read a dataset and show what it holds. Nothing is stored."

    def add_arguments(self, parser: CommandParser) -> None:
        add_dataset_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        describe = _corpus if choices_of(options).continuous else _segments
        reading, facts, contents = describe(options)
        settings = {name: each.value for name, each in reading.settings.items()}
        if options["json"]:
            facts |= {"ignored": reading.ignored, "notes": reading.notes, "settings": settings}
            self.stdout.write(json.dumps(facts, indent=2))
            return
        used = {name: value for name, value in settings.items() if value not in (None, False)}
        lines = {
            "Read as": ", ".join(f"{name} = {value}" for name, value in used.items()),
            **contents,
            "Digest": facts["digest"],
            "Ignored": ", ".join(reading.ignored[:10]) + (", …" if reading.ignored[10:] else ""),
            "Notes": "\n".join(reading.notes),
            "Cite": reading.citation,
        }
        for title, text in lines.items():
            if text:
                self.stdout.write(f"{title:<10}{text}".replace("\n", f"\n{'':10}"))


def _segments(options: dict[str, Any]) -> Described:
    reading = read_files(options)
    data = reading.dataset()
    facts = {
        "kind": "segments",
        "segments": len(data),
        "samples": data.samples,
        "sampling_rate": data.sampling_rate,
        "classes": data.classes,
        "digest": data.digest,
    }
    seconds = data.samples / data.sampling_rate
    lines = {
        "Segments": f"{len(data):,}",
        "Samples": f"{data.samples:,} each ({seconds:.1f} s at {data.sampling_rate:g} Hz)",
        "Classes": ", ".join(f"{name} ({count:,})" for name, count in data.classes.items()),
    }
    return reading, facts, lines


def _corpus(options: dict[str, Any]) -> Described:
    with read_corpus(options) as (reading, corpus):
        facts = {
            "kind": "recordings",
            "subjects": list(corpus.subjects),
            "channels": corpus.channels,
            "sampling_rate": corpus.sampling_rate,
            "hours": corpus.hours,
            "digest": corpus.digest,
            "recordings": [
                {key: getattr(each, key) for key in ("name", "subject", "seconds", "seizures")}
                for each in corpus.recordings
            ],
        }
    width = max(len("Total"), *map(len, corpus.subjects))
    rows = [
        f"{name:<{width}}  {len(own):>10,}  {sum(each.recorded() for each in own) / 3600:>8,.2f}"
        f"  {sum(len(each.seizures) for each in own):>8,}"
        for name, own in [*corpus.subjects.items(), ("Total", corpus.recordings)]
    ]
    heading = f"{len(corpus.subjects):<{width},}  Recordings     Hours  Seizures"
    names, rate = ", ".join(corpus.channels), corpus.sampling_rate
    lines = {
        "Subjects": "\n".join([heading, *rows]),
        "Channels": f"{len(corpus.channels)} at {rate:g} Hz: {names}",
    }
    return reading, facts, lines
