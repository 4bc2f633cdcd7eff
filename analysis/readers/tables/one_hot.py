"""A label that is spread over a column a class, of which one holds a 1."""

import re
from collections.abc import Collection, Mapping, Sequence

from analysis.readers.tables.cells import as_name

FLAGS = {"0": False, "1": True, "False": False, "True": True}

_PREFIXED = re.compile(r"(?:label|class|y|target|category|state|is)[\W_]+(.+)", re.IGNORECASE)


def marked(cells: Mapping[int, str], columns: Collection[int]) -> int | None:
    """The column that holds the 1, if all the others hold 0."""
    flags = {i: FLAGS.get(as_name(cells.get(i, "").strip())) for i in columns}
    others = [i for i, flag in flags.items() if flag is not False]
    return others[0] if len(others) == 1 and flags[others[0]] else None


def classes(names: Sequence[str]) -> list[str]:
    """The columns' names, without a prefix such as that of pandas' `label_ictal`."""
    bare = [match[1] for name in names if (match := _PREFIXED.fullmatch(name))]
    return bare if len(set(bare)) == len(names) else list(names)
