"""The named arrays of NPZ, MAT and NPY files."""

from collections.abc import Sequence

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.readers.files import limits
from analysis.readers.files.containers import open_files
from analysis.readers.files.file import File
from analysis.readers.matrices import mat, npy

FORMATS = (".npz", ".mat", ".npy")

Variables = dict[str, Array | InputError]
"""A variable that cannot be read is a fault only if it is needed."""


def variables(files: Sequence[File]) -> Variables:
    """An NPY file is one variable, named like the file."""
    found: Variables = {}
    for file in files:
        try:
            own = {".npz": _npz, ".mat": _mat, ".npy": _npy}[file.path.suffix.lower()](file)
        except InputError as error:
            raise InputError(f"“{file.path}”: {error}") from error
        if twice := sorted(own.keys() & found.keys()):
            raise InputError(
                f"“{file.path}” and another file both hold “{twice[0]}”. Give one matrix at a time."
            )
        found |= own
    return found


def _npy(file: File) -> Variables:
    with file.open() as stream:
        return {file.path.stem: npy.read(stream)}


def _npz(file: File) -> Variables:
    found: Variables = {}
    with file.local() as path, open_files([path], as_archives=True) as members:
        for member in members:
            try:
                found |= _npy(member)
            except InputError as error:
                found[member.path.stem] = error
    return found


def _mat(file: File) -> Variables:
    data, room = file.read(), limits.limits().room(file.size)
    return {
        name: mat.load(data, name)
        if mat.is_numeric(kind) or kind in ("char", "logical", "cell")
        else InputError(f"it is a MATLAB {kind}. Save it as numbers, or as text with cellstr.")
        for name, (_, kind) in mat.variables(data, room).items()
    }
