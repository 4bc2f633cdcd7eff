"""Check a version 5 MAT file before SciPy reads it.

SciPy trusts the type codes of a numeric array, and a damaged one crashes the interpreter. It also
expands compressed variables without bound.
"""

import math
import struct
import zlib
from collections.abc import Iterator

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_NUMERIC_CLASSES = range(6, 16)
_CELL, _STRUCT, _TEXT = 1, 2, 4
_DEEPEST = 3
_TEXT_TYPES = {1, 2, 4, 16, 17, 18}
_COMPLEX = 0x800


def check(data: bytes, max_bytes: int) -> set[int]:
    """The positions of the cell, struct and text variables that are not safe to load.

    Raises `ValueError`, `struct.error` or `zlib.error` if the file as a whole is not.
    """
    unsafe = set()
    order = "<" if data[126:128] == b"IM" else ">"
    for position, (kind, body) in enumerate(_elements(data[_HEADER_BYTES:], order)):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, max_bytes + 1)
            max_bytes -= len(unpacked)
            if max_bytes < 0 or not unpacked:
                raise ValueError("a variable expands too far, or to nothing")
            kind, body = next(_elements(unpacked, order))
        if kind == _MATRIX:
            try:
                _check_matrix(body, order)
            except ValueError:
                if struct.unpack_from(order + "3I", body)[2] & 0xFF in _NUMERIC_CLASSES:
                    raise
                unsafe.add(position)
    return unsafe


def _check_matrix(body: bytes, order: str, in_cell: bool = False, depth: int = 0) -> None:
    """Other kinds of variable are never loaded, unless they lie in a cell or a struct."""
    _, flag_bytes, flags = struct.unpack_from(order + "3I", body)
    kind = flags & 0xFF
    if kind not in (_CELL, _STRUCT, _TEXT, *_NUMERIC_CLASSES) and not depth:
        return
    # Flags, shape and name come first, then the real and any imaginary part, or the cells.
    _, (_, shape), _, *parts = _elements(body, order)
    dimensions = struct.unpack_from(f"{order}{len(shape) // 4}i", shape)
    if len(dimensions) < 2 or min(dimensions) < 0:
        raise ValueError("an array has no shape")
    size = math.prod(dimensions)
    if kind == _CELL and not in_cell:
        types, expected = {_MATRIX}, size
    elif kind == _STRUCT and not in_cell and depth < _DEEPEST and size == 1:
        (_, width), (_, names), *parts = parts  # The fields' names are padded to one width.
        if len(width) != 4 or (step := struct.unpack(order + "i", width)[0]) < 1:
            raise ValueError("a struct's fields have no names")
        types, expected = {_MATRIX}, len(names) // step
    elif kind == _TEXT and size <= len(body):
        types, expected = _TEXT_TYPES, 1
    elif kind in _NUMERIC_CLASSES:
        types, expected = _NUMBER_TYPES, 2 if flags & _COMPLEX else 1
    else:
        raise ValueError("a cell holds something other than numbers or text")
    if flag_bytes != 8 or len(parts) != expected or any(each not in types for each, _ in parts):
        raise ValueError("an array is malformed")
    for _, cell in parts if kind in (_CELL, _STRUCT) else ():
        if cell:
            _check_matrix(cell, order, kind == _CELL, depth + 1)


def _elements(data: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    start = 0
    while start < len(data):
        kind, size = struct.unpack_from(order + "2I", data, start)
        if kind >> 16:  # A small element keeps type, size and data in eight bytes.
            yield kind & 0xFFFF, data[start + 4 : start + 8]
            start += 8
        else:
            yield kind, data[start + 8 : start + 8 + size]
            start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
