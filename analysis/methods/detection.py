"""The settings with which a method becomes a detector of seizures in whole recordings."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator


class Detection(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    window: float = Field(
        4.0, ge=0.25, le=300, title="Window", description="Seconds that are scored at a time."
    )
    step: float = Field(
        2.0, ge=0.25, le=300, title="Step", description="Seconds from one window to the next."
    )
    channels: Literal["pooled", "side-by-side"] = Field(
        "pooled",
        title="Channels",
        description="Each feature's mean, maximum and standard deviation over the channels; or, "
        "within one patient, every channel's own features.",
    )
    context: float = Field(
        0.0,
        ge=0,
        le=600,
        title="Context",
        description="The classifier also sees each feature's mean over so many seconds to "
        "either side.",
    )
    background: int = Field(
        10_000,
        ge=10,
        le=1_000_000,
        title="Background windows",
        description="Training takes at most so many, at random.",
    )
    smoothing: float = Field(
        10.0, ge=0, le=600, title="Smoothing", description="Seconds over which scores are averaged."
    )
    min_duration: float = Field(
        5.0, ge=0, le=3600, title="Shortest event", description="In seconds."
    )
    threshold: float | None = Field(
        None,
        ge=0,
        le=1,
        title="Threshold",
        description="If none is given, it is chosen on held-out training subjects.",
    )
    false_alarms_per_day: float | None = Field(
        None,
        ge=0,
        title="False alarms a day",
        description="Choose the threshold for at most this rate, and not for event F1.",
    )

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.step > self.window:
            raise ValueError("The step must not be longer than the window.")
        if None not in (self.threshold, self.false_alarms_per_day):
            raise ValueError("Give a threshold or a rate of false alarms, not both.")
        return self
