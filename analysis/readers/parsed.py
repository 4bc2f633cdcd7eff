"""What a reader understood, and what it could not."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from analysis.arrays import Array
from analysis.data.dataset import Dataset, Texts
from analysis.errors import InputError

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Setting:
    """An option that applies to the files: what was used, and what else could be chosen."""

    value: str | float | bool | None = None
    choices: Sequence[str] = ()


class Question(InputError):
    """The files can be read once the option ``field`` is chosen."""

    def __init__(
        self, message: str, field: str, settings: dict[str, Setting] | None = None
    ) -> None:
        super().__init__(message, field)
        self.settings = {field: Setting()} | (settings or {})


@dataclass(frozen=True, eq=False)
class Parsed:
    """Segments in the files' order. The rate may still be unknown."""

    signals: Array
    labels: Texts
    names: Texts
    subjects: Texts | None = None
    recordings: Texts | None = None
    sampling_rate: float | None = None
    ignored: list[str] = field(default_factory=list)
    """Files that hold no segment."""
    notes: list[str] = field(default_factory=list)
    """Sentences on what was dropped, trimmed or recognised."""
    settings: dict[str, Setting] = field(default_factory=dict)
    description: str = ""
    """Empty, as is the citation, unless the data is a known dataset."""
    citation: str = ""

    def dataset(self) -> Dataset:
        if self.sampling_rate is None:
            raise Question(
                "These files do not give their sampling rate. Give it in Hz.",
                "sampling_rate",
                self.settings,
            )
        sources = (self.subjects, self.recordings)
        return Dataset.of(self.signals, self.labels, self.names, self.sampling_rate, *sources)
