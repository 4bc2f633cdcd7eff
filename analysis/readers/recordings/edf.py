"""An EDF, EDF+ or BDF recording, read in blocks of bounded size."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import IO

import numpy as np

from analysis.arrays import Array
from analysis.data import electrodes
from analysis.errors import InputError
from analysis.readers.annotations.edf_plus import parse_record
from analysis.readers.annotations.labels import Annotation
from analysis.readers.files.file import File
from analysis.readers.recordings.edf_header import Channel, read_header

SUFFIXES = (".edf", ".bdf")
BLOCK_BYTES = 2**22


@dataclass(frozen=True)
class Stretch:
    """Data records with no gap between them. Only EDF+D and BDF+D files have several."""

    onset: float
    """Seconds after the recording's first sample."""
    records: range


class Recording:
    """Making one reads only the header. ``trust_size`` counts records by the file's size."""

    parts: Sequence[File] = ()
    """The other files that it is made of."""
    notes: Sequence[str] = ()
    """What had to be chosen in reading it."""

    def __init__(self, file: File, trust_size: bool = False) -> None:
        self.file = file
        self._damaged_record = 0
        with file.open() as stream:
            try:
                self.header = header = read_header(stream)
            except InputError as error:
                raise self._fault(str(error)) from None
        self.channels = header.channels
        self.records, spare = divmod(file.size - header.size, header.record_bytes)
        if header.records and (surplus := self._surplus(header.records)):
            self.records, spare = header.records, 0
            self.notes = [f"Spare bytes after the last data record of “{file.path}”: {surplus:,}."]
        self.intact = not spare and header.records in (None, self.records)
        if not self.records:
            raise self._fault("it holds no complete data record.")
        if not self.intact and not trust_size:
            promised = "" if header.records is None else f", but its header gives {header.records}"
            raise InputError(
                f"“{file.path}” is cut short or damaged: it holds {self.records} data records"
                f"{f' and {spare} bytes' if spare else ''}{promised}.",
                "trust_size",
            )

    def channel(self, name: str) -> Channel | None:
        """By its label, or else by its electrodes: ``T7`` finds ``EEG T3-REF``."""
        wanted = " ".join(name.split()).casefold()
        if exact := next((x for x in self.channels if x.name.casefold() == wanted), None):
            return exact
        if "#" in name or not (lead := electrodes.lead(name)):
            return None
        leads = zip(self.channels, electrodes.leads([x.name for x in self.channels]), strict=True)
        return next((each for each, own in leads if own and own.key == lead.key), None)

    @property
    def annotations(self) -> list[Annotation]:
        """Damage to one is an error only here, as the signals can be read without them."""
        annotations = self._timeline[1]
        if self._damaged_record:
            raise self._fault(f"an annotation in data record {self._damaged_record} is damaged.")
        return annotations

    @cached_property
    def stretches(self) -> list[Stretch]:
        return self._timeline[0] if self.header.discontinuous else [Stretch(0, range(self.records))]

    @property
    def duration(self) -> float:
        """Seconds from the first sample to the end, gaps included."""
        last = self.stretches[-1]
        return last.onset + float(len(last.records) * self.header.record_seconds)

    def length(self, channel: Channel, stretch: Stretch) -> int:
        return len(stretch.records) * len(channel.span) // self.header.sample_bytes

    def read(self, channel: Channel) -> Iterator[tuple[Stretch, Iterator[Array]]]:
        """Each stretch, with its samples in ``channel.unit`` as consecutive float64 blocks.

        The file is passed through once, so take a stretch's blocks before the next stretch.
        """
        if channel.calibration is None:
            raise self._fault(
                f"channel “{channel.name}” has no valid physical and digital range in the header."
            )
        gain, offset = channel.calibration
        with self.file.open() as stream:
            for stretch in self.stretches:
                blocks = self._bytes(stream, channel.span, stretch.records)
                yield stretch, (self._integers(block) * gain + offset for block in blocks)

    def data_records(self) -> Iterator[Iterator[Array]]:
        """Each stretch as (records, bytes) blocks, in one pass. `integers` decodes them."""
        with self.file.open() as stream:
            for stretch in self.stretches:
                yield self._bytes(stream, range(self.header.record_bytes), stretch.records)

    def integers(self, block: Array, channel: Channel) -> Array:
        return self._integers(block[:, channel.span.start : channel.span.stop].copy())

    def signal_bytes(self, block: Array) -> Array:
        """Without annotations, which may be edited while the recording stays the same."""
        if not self.header.annotation_spans:
            return block
        return np.hstack([block[:, each.span.start : each.span.stop] for each in self.channels])

    def _surplus(self, records: int) -> int:
        """The bytes after so many records, if they are harmless: filler, or less than a record."""
        header = self.header
        end = header.size + records * header.record_bytes
        if not 0 < (surplus := self.file.size - end) <= max(BLOCK_BYTES, header.record_bytes):
            return 0
        with self.file.open() as stream:
            stream.seek(header.size)
            start = stream.read(min(BLOCK_BYTES, end - header.size))
            stream.seek(end)
            filler = not stream.read(surplus).strip(b"\0\x1a\r\n ")
        # A transfer as text puts a byte before each line feed, which shifts the samples.
        shifted = start.count(b"\n") == start.count(b"\r\n") > 0
        return surplus if not shifted and (filler or surplus < header.record_bytes) else 0

    def _bytes(self, stream: IO[bytes], span: range, records: range) -> Iterator[Array]:
        """The same bytes of each record, as (records, bytes) blocks."""
        stride = self.header.record_bytes
        step = max(1, BLOCK_BYTES // stride)
        for first in records[::step]:
            count = min(step, records.stop - first)
            size = (count - 1) * stride + len(span)
            stream.seek(self.header.size + first * stride + span.start)
            if len(data := stream.read(size)) < size:
                raise self._fault("it ends early. Copy it again.")
            block = np.ndarray((count, len(span)), np.uint8, data, strides=(stride, 1))
            yield np.ascontiguousarray(block)

    def _integers(self, block: Array) -> Array:
        if self.header.sample_bytes == 2:
            return block.view("<i2").ravel()
        words = np.zeros((block.size // 3, 4), np.uint8)
        words[:, 1:] = block.reshape(-1, 3)
        return words.view("<i4").ravel() >> 8  # The shift extends the sign.

    @cached_property
    def _timeline(self) -> tuple[list[Stretch], list[Annotation]]:
        seconds = float(self.header.record_seconds)
        half_sample = 0.5 / float(max((each.rate for each in self.channels), default=1))
        origin = 0.0  # The first sample may come a fraction of a second after the file's start.
        starts, annotations = [(0, 0.0)], []
        for record, clock, found in self._annotated_records():
            if clock is None:
                if self.header.discontinuous:
                    raise self._fault(f"data record {record + 1} does not give its time.")
            elif record == 0:
                origin = clock
            else:
                first, onset = starts[-1]
                gap = clock - origin - onset - (record - first) * seconds
                if self.header.discontinuous and gap > half_sample:
                    starts.append((record, clock - origin))
                # Recorders round the times in continuous files, so those get more room.
                elif abs(gap) > (half_sample if self.header.discontinuous else seconds / 2):
                    raise self._fault(
                        f"data record {record + 1} overlaps the one before it."
                        if gap < 0
                        else f"it is marked continuous, but has a gap before record {record + 1}."
                    )
            place = f"“{self.file.path}”, data record {record + 1}" if found else ""
            annotations += [Annotation(at - origin, span, text, place) for at, span, text in found]
        ends = [first for first, _ in starts[1:]] + [self.records]
        stretches = [
            Stretch(onset, range(first, end))
            for (first, onset), end in zip(starts, ends, strict=True)
        ]
        return stretches, annotations

    def _annotated_records(
        self,
    ) -> Iterator[tuple[int, float | None, list[tuple[float, float, str]]]]:
        """Each record's number, its time, and its annotations' onsets, durations and texts."""
        if not (spans := self.header.annotation_spans):
            if self.header.discontinuous:
                raise self._fault("it is marked discontinuous, but does not say where gaps are.")
            return
        start = spans[0].start
        with self.file.open() as stream:
            blocks = self._bytes(stream, range(start, spans[-1].stop), range(self.records))
            for record, row in enumerate(row.tobytes() for block in blocks for row in block):
                data = b"\0".join(row[s.start - start : s.stop - start].strip(b"\0") for s in spans)
                notes = parse_record(data)
                if notes.damaged:
                    self._damaged_record = self._damaged_record or record + 1
                yield record, notes.clock, notes.found

    def _fault(self, clause: str) -> InputError:
        return InputError(f"“{self.file.path}”: {clause}")
