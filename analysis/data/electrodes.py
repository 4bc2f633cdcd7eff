"""Channels known by electrode, however a recorder spells them: ``EEG T3-REF`` is ``T7``."""

import re
from collections.abc import Sequence
from typing import NamedTuple

TEN_TWENTY = (
    *("Fp1", "F3", "C3", "P3", "O1", "F7", "T7", "P7", "Fz", "Cz", "Pz"),
    *("Fp2", "F4", "C4", "P4", "O2", "F8", "T8", "P8"),
)

_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_MISTYPED = {"01": "O1", "02": "O2"}
_REFERENCES = {"REF": "", "AR": "Avg", "AV": "Avg", "AVG": "Avg", "LE": "LE"}
_SCALP = re.compile(r"(FP|AF|FC|FT|CP|TP|PO|[FCTPOAMI])(Z|10|[1-9])")
_DECORATION = re.compile(r"^(?:s?eeg|ecog|pol)[ _:-]+(?=\w)| #\d+$|\.+$", re.IGNORECASE)
_NUMBERED_PAIR = re.compile(r"(.+-.+)-\d")  # As MNE writes a label that occurs twice.
_NOT_EEG = re.compile(
    r"e[ck]g|emg|eog|s[ap]o2|etco2|(?<![a-z])(vns|resp\w*|pulse|pleth\w*|photic|trig\w*|status|"
    r"mark\w*|events?|chin|loc|roc|hr|mk|dc|ibi|bursts|suppr|temp|snore|\w*flow|thorax|chest|"
    r"abd\w*|unnamed)(?![a-z])",
    re.IGNORECASE,
)


class Lead(NamedTuple):
    """What a signal measures: an electrode against another, or against the recorder's reference."""

    electrode: str
    reference: str = ""

    def __str__(self) -> str:
        return f"{self.electrode}-{self.reference}" if self.reference else self.electrode

    @property
    def key(self) -> str:
        """Equal for two spellings of an electrode that has no standard name."""
        return str(self).casefold()


def lead(label: str) -> Lead | None:
    """None for a dummy, and for what is not EEG."""
    return leads([label])[0]


def leads(labels: Sequence[str]) -> list[Lead | None]:
    """Of one recording's signals. Contacts that are merely numbered, T1 to T8, keep their names."""
    split = [_parts(label) for label in labels]
    present = {part.upper() for parts in split for part in parts}
    aliases = {} if "03" in present else dict(_MISTYPED)
    if not any({old, new} <= present for old, new in _OLD_NAMES.items()):
        aliases |= _OLD_NAMES

    def spelt(part: str) -> str:
        name = aliases.get(part.upper(), part.upper())
        return name.replace("FP", "Fp").replace("Z", "z") if _SCALP.fullmatch(name) else part

    return [
        Lead(spelt(parts[0]), _REFERENCES.get(parts[1].upper(), spelt(parts[1]))) if parts else None
        for parts in split
    ]


def _parts(label: str) -> tuple[str, ...]:
    text = _DECORATION.sub("", " ".join(label.split()))
    if _NOT_EEG.search(text) or (not re.match(r"[^\W_]", text) and not re.search(r"[^\W\d]", text)):
        return ()
    if match := _NUMBERED_PAIR.fullmatch(text):
        text = match[1] if _SCALP.match(text.upper()) else text
    electrode, _, reference = (part.strip() for part in text.partition("-"))
    return (electrode, reference) if electrode else (text, "")
