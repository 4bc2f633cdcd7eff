"""MATLAB files: their variables, and a segment as their one numeric array."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from scipy.io.matlab import MatReadError, loadmat, matfile_version, whosmat

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.readers.files import limits
from analysis.readers.matrices import mat_structure
from analysis.readers.parsed import Question, Setting

_NUMERIC = ("double", "single", "int", "uint")
_DAMAGE = (
    ArithmeticError,
    LookupError,
    MatReadError,
    MemoryError,
    OSError,
    TypeError,
    UnboundLocalError,
    ValueError,
    struct.error,
    zlib.error,
)


def parse(data: bytes, variable: str | None = None) -> Array:
    found = variables(data, 8 * limits.SEGMENT_SAMPLES + 2**20)
    names = [
        name for name, (shape, kind) in found.items() if is_numeric(kind) and math.prod(shape) > 1
    ]
    if not names:
        raise InputError("it holds no numeric array. Save the signal outside any struct or cell.")
    if len(names) > 1 and variable not in names:
        raise Question(
            f"it holds several arrays ({', '.join(names)}). Choose the one that is the signal.",
            "variable",
            {"variable": Setting(None, names)},
        )
    return load(data, variable if variable in names else names[0])


def is_numeric(kind: str) -> bool:
    return kind.startswith(_NUMERIC)


def variables(data: bytes, max_bytes: int) -> dict[str, tuple[tuple[int, ...], str]]:
    """Each variable's shape and MATLAB class. Call it before `load`, as it checks the file."""
    with _explained():
        checked = matfile_version(io.BytesIO(data))[0] == 1
        unsafe = mat_structure.check(data, max_bytes) if checked else set()
        listed = whosmat(io.BytesIO(data))
    return {
        name: (shape, f"nested or damaged {kind}" if position in unsafe else kind)
        for position, (name, shape, kind) in enumerate(listed)
        if not name.startswith("__")
    }


def load(data: bytes, name: str) -> Array:
    with _explained():
        return np.asarray(loadmat(io.BytesIO(data), variable_names=[name])[name])


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except NotImplementedError as error:
        raise InputError("it is a version 7.3 MAT file. Save it with the -v7 option.") from error
    except _DAMAGE as error:
        raise InputError("it is not a MAT file, is damaged, or is too large.") from error
