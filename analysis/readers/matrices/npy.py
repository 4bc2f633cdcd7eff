"""A segment as a NumPy array."""

import io
from tokenize import TokenError
from typing import IO

from numpy.lib.format import read_array

from analysis.arrays import Array
from analysis.errors import InputError


def parse(data: bytes) -> Array:
    return read(io.BytesIO(data))


def read(stream: IO[bytes]) -> Array:
    try:
        array = read_array(stream, allow_pickle=False)
    except (MemoryError, OverflowError, SyntaxError, TokenError, TypeError, ValueError) as error:
        raise InputError(
            "it is not a NPY array of numbers or text: it is damaged, or holds Python objects, "
            "which are never loaded. Save text with astype(str)."
        ) from error
    if stream.read(1):
        raise InputError("more data follows its array. Save one array a file.")
    return array
