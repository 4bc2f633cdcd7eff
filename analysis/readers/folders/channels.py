"""One channel of a segment that is saved as a matrix."""

from collections.abc import Sequence

from analysis.arrays import Array
from analysis.readers.parsed import Question, Setting


def choose(array: Array, names: Sequence[str], wanted: str | None) -> tuple[Array, Setting | None]:
    """The channel given by name or by number from 1. Channels lie along the shorter side."""
    matrix = array.squeeze()
    if matrix.ndim != 2 or not matrix.size or len(set(matrix.shape)) == 1:
        return array, None
    count = len(names) if len(names) in matrix.shape else min(matrix.shape)
    numbers = [str(number) for number in range(1, count + 1)]
    offered = list(names) if len(names) == count else numbers
    key = (wanted or "").strip().casefold()
    matches = [i for i, name in enumerate(offered) if name.casefold() == key]
    matches = matches or [i for i, number in enumerate(numbers) if number == key]
    if len(matches) != 1:
        shape = " × ".join(map(str, matrix.shape))
        fault = f"no one channel is “{wanted}”" if wanted else "not one row or column of samples"
        raise Question(
            f"it holds a {shape} array, and {fault}. If these are {count} channels, choose one: "
            f"{', '.join(offered[:40])}.",
            "channel",
            {"channel": Setting(None, offered)},
        )
    rows = matrix if len(matrix) == count else matrix.T
    return rows[matches[0]].copy(), Setting(wanted, offered)
