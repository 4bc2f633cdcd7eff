"""Everything that a user may choose about an import. Forms, routes and flags are made from it."""

from typing import Literal

from pydantic import ConfigDict, Field

from analysis.data.corpus import Montage
from analysis.readers.recordings.options import RecordingOptions
from analysis.readers.tables.options import TableOptions

Layout = Literal["folders", "table", "matrix", "recordings", "continuous"]
ClassesFrom = Literal["folders", "parts", "outer", "inner", "names"]

NONE = "(none)"
"""Chosen for a column or variable, it says that there is no such thing."""


class Options(RecordingOptions, TableOptions):
    """What is left at None is found out from the files, or asked for."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    sampling_rate: float | None = Field(
        None, gt=0, le=1e6, title="Sampling rate", description="In Hz, if the files do not give it."
    )
    layout: Layout | None = Field(
        None,
        title="Layout",
        description="A file a segment in class folders, a table, a matrix, recordings cut into "
        "windows of one channel, or continuous recordings kept whole.",
    )
    montage: Montage | None = Field(
        None,
        title="Montage",
        description="Of continuous recordings: the double banana, each 10–20 electrode against "
        "their mean, or each recording's own channels.",
    )
    trim: bool = Field(
        False, title="Trim", description="Cut every segment to the length of the shortest."
    )
    variable: str | None = Field(
        None, title="Signals", description="The variable of a MAT or NPZ file with the samples."
    )
    segments_in: Literal["rows", "columns"] | None = Field(
        None,
        title="Segments in",
        description="Of a square matrix, or of a table that looks like channels.",
    )
    classes_from: ClassesFrom | None = Field(
        None,
        title="Classes from",
        description="The folders as they are, their numbered parts joined, the outer or the inner "
        "of two levels, or the files' names.",
    )
