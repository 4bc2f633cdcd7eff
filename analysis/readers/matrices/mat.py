"""MATLAB files: their variables, and a segment as their one numeric array, with its rate."""

import io
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np
from scipy.io.matlab import MatReadError, loadmat, matfile_version, whosmat

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.readers.files import limits
from analysis.readers.matrices import mat_structure, rates
from analysis.readers.parsed import Question, Setting

_NUMERIC = ("double", "single", "int", "uint")
_DAMAGE = (
    ArithmeticError,
    LookupError,
    MatReadError,
    MemoryError,
    OSError,
    RuntimeError,
    TypeError,
    UnboundLocalError,
    ValueError,
    struct.error,
    zlib.error,
)


_CHANNEL_NAMES = ("channels", "channel_names", "ch_names", "chan_names", "electrodes")


@dataclass(frozen=True)
class Clip:
    samples: Array
    rate: float | None
    channels: list[str]


def parse(data: bytes, variable: str | None = None) -> Array:
    return clip(data, variable).samples


def clip(data: bytes, variable: str | None) -> Clip:
    found = _contents(data)
    rate = rates.of(found)
    listed = [name for name in found if name.rpartition(".")[2].casefold() in _CHANNEL_NAMES]
    names = [
        name
        for name, value in found.items()
        if value.dtype.kind in "iufc" and value.size > 1
        if name not in (*listed, *rates.names(found))
    ]
    if not names:
        raise InputError("it holds no numeric array. Save the signal outside any cell.")
    if len(names) > 1 and variable not in names:
        raise Question(
            f"it holds several arrays ({', '.join(names)}). Choose the one that is the signal.",
            "variable",
            {"variable": Setting(None, names)},
        )
    samples = found[variable if variable in names else names[0]]
    return Clip(samples, rate, _texts(found[listed[0]]) if listed else [])


def _contents(data: bytes) -> dict[str, Array]:
    """The variables, with a struct's fields as `struct.field`, or bare if it is all there is."""
    room = max(8 * limits.SEGMENT_SAMPLES + 2**20, 8 * len(data))
    listed, found = variables(data, room), dict[str, Array]()
    for name, (_, kind) in listed.items():
        if not is_numeric(kind) and kind not in ("char", "cell", "struct"):
            continue
        value = load(data, name)
        if value.dtype.names and name.casefold() not in _CHANNEL_NAMES:
            prefix = f"{name}." if len(listed) > 1 else ""
            found |= {prefix + key: np.asarray(value[key].item()) for key in value.dtype.names}
        else:
            found[name] = value
    return found


def _texts(value: Array) -> list[str]:
    """The entries of a cell, a struct or a matrix of characters, if each is one text."""
    entries = value.item() if value.dtype.names else value.ravel()
    texts = [np.asarray(entry) for entry in entries]
    if any(text.dtype.kind != "U" or text.size != 1 for text in texts):
        return []
    return [text.item().strip() for text in texts]


def is_numeric(kind: str) -> bool:
    return kind.startswith(_NUMERIC)


def variables(data: bytes, max_bytes: int) -> dict[str, tuple[tuple[int, ...], str]]:
    """Each variable's shape and MATLAB class. Call it before `load`, as it checks the file."""
    with _explained():
        if _is_hdf5(data):
            _require_h5py()
            from analysis.readers.matrices import mat_hdf5

            return mat_hdf5.variables(data, max_bytes)
        checked = matfile_version(io.BytesIO(data))[0] == 1
        unsafe = mat_structure.check(data, max_bytes) if checked else set()
        listed = whosmat(io.BytesIO(data))
    return {
        name: (shape, f"nested or damaged {kind}" if position in unsafe else kind)
        for position, (name, shape, kind) in enumerate(listed)
        if not name.startswith("__")
    }


def _require_h5py() -> None:
    if find_spec("h5py") is None:
        raise InputError(
            "it is a version 7.3 MAT file, which needs h5py, and that has no build for this "
            "Python. Save it with -v7, or run the portal on Python 3.14 or earlier."
        )


def load(data: bytes, name: str) -> Array:
    with _explained():
        if _is_hdf5(data):
            from analysis.readers.matrices import mat_hdf5

            return mat_hdf5.load(data, name)
        return np.asarray(loadmat(io.BytesIO(data), variable_names=[name])[name])


def _is_hdf5(data: bytes) -> bool:
    return bool(matfile_version(io.BytesIO(data))[0] == 2)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError("it is not a MAT file, is damaged, or is too large.") from error
