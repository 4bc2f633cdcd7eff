"""What the name of a folder or a file says it is: a class, a part of one, a subject or a split."""

import re
from collections import defaultdict
from collections.abc import Collection
from itertools import pairwise
from typing import get_args

from analysis.readers.options import ClassesFrom, Options
from analysis.readers.parsed import Question, Setting

_SPLIT = re.compile(
    r"((data|eeg|x)[\W_]*)?(train(ing)?|dev(el(opment)?)?|eval(uation)?|test(ing)?"
    r"|val(id(ation)?)?|hold[\W_]?out|fold|split|part|batch)([\W_]*(set|data|split))?[\W_]*[0-9]*",
    re.IGNORECASE,
)
_SUBJECT = re.compile(
    r"(patient|subject|participant|person|animal|dog|rat|mouse|subj|sub|pat|pt|chb|pn)"
    r"([\W_]*[a-z]{0,2}[0-9]\w*|[\W_][a-z])|sub-\w+",
    re.IGNORECASE,
)
_CODE = re.compile(r"[a-z]{0,3}[\W_]?[0-9]+", re.IGNORECASE)
_STATE = re.compile(
    r"(?<![a-z])((non?|pre|post|inter|ab)[\W_]?)?(ictal|seizures?|seiz|sz|normal|healthy|focal"
    r"|background|bckg|epilep(sy|tic)|controls?|baseline)(?![a-z])",
    re.IGNORECASE,
)
_PART = re.compile(
    r"(.+?)[\W_]*(?:(?<![a-z])(?:part|vol(?:ume)?|batch|chunk)[\W_]*[0-9]+(?:[\W_]*of[\W_]*[0-9]+)?"
    r"|[0-9]+[\W_]*of[\W_]*[0-9]+|\([0-9]+)\)?",
    re.IGNORECASE,
)
_RANGE = re.compile(r"(.*?[^\W_])[\W_]*(?<![0-9])([0-9]{1,9})(?:[\W_]|_?to_?)([0-9]{1,9})")
_NUMBERED = re.compile(r"(.*?[^\W\d_])[\W\d_]*")


def is_split(name: str) -> bool:
    return bool(_SPLIT.fullmatch(name))


def is_subject(name: str) -> bool:
    return bool(_SUBJECT.fullmatch(name))


def is_code(name: str) -> bool:
    """Such as P01 or 17, which is a subject only beside what is plainly a class."""
    return bool(_CODE.fullmatch(name))


def state(name: str) -> str:
    """The one word in a name that is usual for a class, such as “preictal”. Else empty."""
    found = {match[0].lower() for match in _STATE.finditer(name)}
    return found.pop() if len(found) == 1 else ""


def ask(message: str) -> Question:
    return Question(message, "classes_from", {"classes_from": Setting(None, get_args(ClassesFrom))})


def listed(names: Collection[str]) -> str:
    return ", ".join(f"“{name}”" for name in sorted(names)[:5]) + " and so on" * (len(names) > 5)


def classes(names: Collection[str], options: Options) -> tuple[dict[str, str], list[str]]:
    """The class of each folder or table, where one class may come in parts, and notes."""
    found = {name: name for name in names}
    if options.classes_from == "folders":
        return found, []
    for kind, fits in (("splits of the data", is_split), ("subjects", is_subject)):
        if len(found) > 1 and all(map(fits, found)):
            raise ask(
                f"{listed(found)} look like {kind}, not classes. Put each class in a folder, or "
                "take the classes from the files' “names”, or from the “folders” as they are."
            )
    groups = defaultdict(list)
    for name in found:
        match = _PART.fullmatch(name) or _NUMBERED.fullmatch(name)
        groups[match[1] if match else name].append(name)
    notes = []
    for stem, parts in groups.items():
        if len(parts) == 1:
            continue
        evident = all(part == stem or _PART.fullmatch(part) for part in parts)
        if evident or options.classes_from == "parts" or (len(groups) > 1 and _run_on(parts)):
            found |= dict.fromkeys(parts, stem)
            notes.append(f"{listed(parts)} are joined as the parts of one class, “{stem}”.")
        elif state(stem) or _run_on(parts) or sum(len(x) > 1 for x in groups.values()) > 1:
            raise ask(
                f"{listed(parts)} could be classes, or parts of the class “{stem}”. Take the "
                "classes from the “folders” as they are, or from their joined “parts”."
            )
    return found, notes


def _run_on(names: Collection[str]) -> bool:
    """Whether the names end in ranges that count files, such as 1_750 and 751_1500."""
    matches = [match for name in names if (match := _RANGE.fullmatch(name))]
    ranges = sorted((int(match[2]), int(match[3])) for match in matches)
    return len(ranges) == len(names) and all(a[0] < a[1] == b[0] - 1 for a, b in pairwise(ranges))
