"""What a BIDS folder's ``dataset_description.json`` says of its data, and whom to credit."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from analysis.errors import InputError
from analysis.readers.annotations.form import side_text
from analysis.readers.files.file import File

LONGEST = 1000


@dataclass(frozen=True)
class About:
    file: File
    description: str
    citation: str

    @property
    def is_chb_mit(self) -> bool:
        return "chb-mit" in self.description.lower()

    def covers(self, file: File) -> bool:
        return self.file.path.parent in file.path.parents


def find_abouts(files: Sequence[File]) -> Iterator[About]:
    """One that cannot be read is passed over, and so is listed as ignored."""
    for file in files:
        if file.path.name != "dataset_description.json" or file.hidden:
            continue
        try:
            fields = json.loads(side_text(file))
        except (InputError, ValueError, RecursionError):
            continue
        if isinstance(fields, dict):
            name, licence = _text(fields.get("Name")), _text(fields.get("License"))
            credit = ("Authors", "HowToAcknowledge", "DatasetDOI", "ReferencesAndLinks")
            description = _sentences([name, licence and f"Licence: {licence}"])
            yield About(file, description, _sentences([_text(fields.get(key)) for key in credit]))


def _text(value: object) -> str:
    texts = [x for x in (value if isinstance(value, list) else [value]) if isinstance(x, str)]
    return "".join(filter(str.isprintable, " ".join(", ".join(texts).split())))[:LONGEST]


def _sentences(parts: Sequence[str]) -> str:
    return ". ".join(part.rstrip(".") for part in parts if part)
