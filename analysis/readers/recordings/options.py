"""What a user may choose about continuous recordings."""

from typing import Literal

from pydantic import BaseModel, Field

SeizureSource = Literal[
    "annotations", "events", "summary", "wfdb", "tuh", "siena", "seizeit1", "helsinki"
]
Experts = Literal["majority", "all", "any", "A", "B", "C"]
Unmarked = Literal["skip", "background"]
SubjectsFrom = Literal["names", "folders", "nowhere"]


class RecordingOptions(BaseModel):
    channel: str | None = Field(None, title="Channel", description="The one that is imported.")
    window: float = Field(4.0, gt=0, le=86_400, title="Window", description="In seconds.")
    highpass: float | None = Field(
        None, gt=0, title="Band from", description="The lower edge of a band-pass, in Hz."
    )
    lowpass: float | None = Field(
        None, gt=0, title="Band to", description="The upper edge of a band-pass, in Hz."
    )
    notch: float | None = Field(
        None, gt=0, title="Notch", description="The mains frequency to remove, in Hz."
    )
    resample: float | None = Field(
        None, gt=0, le=1e6, title="Resample to", description="A new sampling rate, in Hz."
    )
    max_background: int | None = Field(
        None, ge=1, title="Background windows", description="Keep at most so many, at random."
    )
    background_seed: int = Field(
        0, ge=0, lt=2**32, title="Background seed", description="Fixes which windows are kept."
    )
    seizure_labels: str | None = Field(
        None,
        title="Seizure labels",
        description="The annotations that count as seizures, separated by commas. "
        "“A > B” pairs a start with its end.",
    )
    seizure_source: SeizureSource | None = Field(
        None,
        title="Seizure times from",
        description="Only the recordings' own annotations, or only one form of seizure list.",
    )
    experts: Experts | None = Field(
        None,
        title="Experts",
        description="Who must have marked a second as seizure, where several made lists.",
    )
    unmarked: Unmarked | None = Field(
        None,
        title="Recordings without seizure times",
        description="Skip them, or take them as background throughout.",
    )
    subjects_from: SubjectsFrom | None = Field(
        None,
        title="Subjects from",
        description="File names as public corpora have them, or folders.",
    )
    skip_missing_channel: bool = Field(
        False,
        title="Skip recordings that lack channels",
        description="Instead of stopping, or of keeping only the channels that all have.",
    )
    trust_lists: bool = Field(
        False,
        title="Read lists that contradict their recordings",
        description="Take a seizure list's times even if it gives another length or name.",
    )
    trust_size: bool = Field(
        False,
        title="Read incomplete recordings",
        description="Take the whole data records that a file holds, whatever its header says.",
    )
