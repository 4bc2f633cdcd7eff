"""Version 7.3 MAT files, which are HDF5, as the arrays that SciPy makes of earlier versions."""

import io
import math
from typing import Any

import h5py
import numpy as np

from analysis.arrays import Array


def variables(data: bytes, max_bytes: int) -> dict[str, tuple[tuple[int, ...], str]]:
    """Raises `ValueError` if the file expands too far, or refers to other files."""
    with h5py.File(io.BytesIO(data)) as file:
        links: dict[str, Any] = {}
        file.visititems_links(links.__setitem__)
        if sum(_size(file, name, link) for name, link in links.items()) > max_bytes:
            raise ValueError("the variables expand too far")
        return {
            name: (getattr(node, "shape", (1, 1))[::-1], _kind(node))
            for name, node in file.items()
            if not name.startswith("#")
        }


def load(data: bytes, name: str) -> Array:
    with h5py.File(io.BytesIO(data)) as file:
        return _value(file[name], {}, depth=0)


def _size(file: Any, name: str, link: Any) -> int:
    if not isinstance(link, h5py.HardLink):
        raise ValueError("a variable is a link")
    if not isinstance(node := file[name], h5py.Dataset):
        return 0
    if node.external or node.is_virtual:
        raise ValueError("a variable lies in another file")
    return int(math.prod(node.shape) * node.dtype.itemsize)


def _kind(node: Any) -> str:
    kind = node.attrs.get("MATLAB_class", "")
    kind = kind.decode() if isinstance(kind, bytes) else str(kind)
    if isinstance(node, h5py.Group):
        return "struct" if kind == "struct" else "sparse matrix or object"
    return kind or ("double" if node.dtype.kind in "iuf" else "object")


def _value(node: Any, seen: dict[Any, Array], depth: int) -> Array:
    """``seen`` keeps cells that all refer to one array from each taking its memory."""
    if node.id not in seen:
        if depth > 3:
            raise ValueError("variables are nested too deep")
        seen[node.id] = _read(node, seen, depth + 1)
    return seen[node.id]


def _read(node: Any, seen: dict[Any, Array], depth: int) -> Array:
    if isinstance(node, h5py.Group):
        fields = np.empty((1, 1), [(name, object) for name in node])
        for name in node:
            fields[name][0, 0] = _value(node[name], seen, depth)
        return fields
    if node.attrs.get("MATLAB_empty"):
        return np.empty((0, 0))
    values = np.asarray(node[()]).T  # MATLAB stores columns first.
    if h5py.check_ref_dtype(node.dtype):
        cells = np.empty(values.shape, object)
        for place, reference in np.ndenumerate(values):
            cells[place] = _value(node.file[reference], seen, depth)
        return cells
    if _kind(node) == "char":
        rows = np.atleast_2d(values).astype("<u2")
        return np.array([row.tobytes().decode("utf-16-le") for row in rows])
    return values
