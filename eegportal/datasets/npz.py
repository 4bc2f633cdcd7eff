"""A dataset as one NPZ file, written while it is sent."""

import io
from collections.abc import Iterator
from typing import Any
from zipfile import ZipFile

import numpy as np
from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from analysis.data import dataset as arrays
from eegportal.datasets.files import COLUMNS
from eegportal.datasets.models import Dataset

BLOCK_BYTES = 2**20


def response(dataset: Dataset) -> StreamingHttpResponse:
    name = f"{slugify(dataset.name, allow_unicode=True)[:60] or 'dataset'}.npz"
    headers = {"Content-Disposition": str(content_disposition_header(True, name))}
    return StreamingHttpResponse(
        chunks(dataset.load()), content_type="application/octet-stream", headers=headers
    )


def chunks(data: arrays.Dataset) -> Iterator[bytes]:
    """Rows come by class and then by name."""
    pipe, order = _Pipe(), data.reading_order
    with ZipFile(pipe, "w") as archive:
        for name in ("signals", *COLUMNS):
            array = getattr(data, name)
            header = np.lib.format.header_data_from_array_1_0(array) | {"fortran_order": False}
            step = max(1, BLOCK_BYTES // max(1, array[:1].nbytes))
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array_header_1_0(member, header)
                for start in range(0, len(order), step):
                    member.write(array[order[start : start + step]].tobytes())
                    yield pipe.drain()
        with archive.open("sampling_rate.npy", "w") as member:
            np.save(member, data.sampling_rate)
    yield pipe.drain()


class _Pipe(io.RawIOBase):
    """It cannot seek, so `ZipFile` never goes back to what has been sent."""

    def __init__(self) -> None:
        self._held = bytearray()

    def write(self, data: Any) -> int:
        self._held += data
        return len(data)

    def drain(self) -> bytes:
        data, self._held = bytes(self._held), bytearray()
        return data
