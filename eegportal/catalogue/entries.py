"""What the catalogue offers. These are the only addresses from which the portal downloads."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from analysis.errors import InputError
from analysis.readers.folders import bonn
from eegportal.datasets import download


@dataclass(frozen=True)
class Subject:
    folders: tuple[str, ...]
    size: int | None = None
    """Estimated bytes, if the subject's files can be fetched alone."""


@dataclass(frozen=True)
class Entry:
    slug: str
    name: str
    kind: Literal["segments", "recordings"]
    description: str
    licence: str
    citation: str
    address: str
    checksums: Mapping[str, str]
    """The SHA-256 of each file under the address. `LISTING` stands for the files that it lists."""
    size: int
    """Bytes to download, roughly."""
    subjects: Mapping[str, Subject] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    """For the reader."""
    notes: Mapping[str, str] = field(default_factory=dict)
    """What a dataset should say, if it holds this subject."""

    @property
    def is_listed(self) -> bool:
        return LISTING in self.checksums

    def choose(self, names: Iterable[str]) -> list[str]:
        """Subjects in the entry's order, by any of their folders' names. Empty stands for all."""
        owners = {each: name for name, subject in self.subjects.items() for each in subject.folders}
        chosen = set()
        for name in names:
            if name not in owners:
                known = f"Choose from {', '.join(self.subjects)}." if owners else "It comes whole."
                raise InputError(f"{self.name} has no subject “{name[:60]}”. {known}", "subjects")
            chosen.add(owners[name])
        return [] if chosen == set(self.subjects) else [s for s in self.subjects if s in chosen]

    def size_of(self, subjects: list[str]) -> int:
        if subjects and self.is_listed:
            return sum(self.subjects[name].size or 0 for name in subjects)
        return self.size

    def title(self, subjects: list[str]) -> str:
        if len(subjects) > 4:
            return f"{self.name} ({len(subjects)} subjects)"
        return f"{self.name} ({', '.join(subjects)})" if subjects else self.name


LISTING = "SHA256SUMS.txt"

_PHYSIONET = (
    "Goldberger A, Amaral L, Glass L, et al. (2000). PhysioBank, PhysioToolkit, and PhysioNet. "
    "Circulation 101(23), e215–e220."
)
# Each case's hours × signals × 512 bytes a second, from its summary. chb24's gives no times, so it
# has the hours that the others leave of 983.
_CHB_MEGABYTES = (
    *(1720, 1500, 1610, 6860, 1650, 2830, 2840, 850, 3000, 2120, 1790, 1250),
    *(1470, 1340, 2790, 960, 1070, 1830, 1530, 1420, 1690, 1600, 1130, 900),
)
_CHB_CASES = {f"chb{i:02}": size * 10**6 for i, size in enumerate(_CHB_MEGABYTES, start=1)}

BONN = Entry(
    slug="bonn",
    name="Bonn",
    kind="segments",
    description=bonn.DESCRIPTION,
    licence="Unclear: sources give CC BY 4.0, or research and education only",
    citation=bonn.CITATION,
    address=download.OFFICIAL,
    checksums=download.ARCHIVES,
    size=3 * 10**6,
)
CHB_MIT = Entry(
    slug="chb-mit",
    name="CHB-MIT",
    kind="recordings",
    description=(
        "The CHB-MIT Scalp EEG Database, from Children's Hospital Boston. The whole has 23 "
        "subjects, 686 recordings, 983 hours and 198 seizures, in a bipolar montage at 256 Hz."
    ),
    licence="ODC-By 1.0",
    citation=(
        "Guttag J (2010). CHB-MIT Scalp EEG Database (version 1.0.0). PhysioNet. "
        f"doi:10.13026/C2K01R. {_PHYSIONET}"
    ),
    address="https://physionet.org/files/chbmit/1.0.0/",
    checksums={LISTING: "f1698efeb9fef887e55cedf6eda13386d9a888db663aec48b2aa194b7b753d2b"},
    size=sum(_CHB_CASES.values()),
    subjects={case: Subject((case,), size) for case, size in _CHB_CASES.items() if case != "chb21"}
    | {"chb01": Subject(("chb01", "chb21"), _CHB_CASES["chb01"] + _CHB_CASES["chb21"])},
    options={"unmarked": "background"},
    notes={
        "chb01": "chb21 is chb01 recorded again, so they are one subject.",
        "chb24": "chb24's summary leaves out ten files. The corpus marks no seizure in them, so "
        "they count as background.",
    },
)
SIENA = Entry(
    slug="siena",
    name="Siena",
    kind="recordings",
    description=(
        "The Siena Scalp EEG Database, in SzCORE's BIDS edition. The whole has 14 adults, "
        "41 recordings and 47 seizures, in 19 channels at 256 Hz."
    ),
    licence="CC BY 4.0",
    citation=(
        "Detti P (2020). Siena Scalp EEG Database (version 1.0.0). PhysioNet. "
        "doi:10.13026/5d4a-j060. Detti P, Vatti G, Zabalo Manrique de Lara G (2020). EEG "
        "synchronization analysis for seizure prediction. Processes 8(7), 846. "
        f"{_PHYSIONET} BIDS edition: doi:10.5281/zenodo.10640762."
    ),
    address="https://zenodo.org/records/10640762/files/",
    checksums={
        "BIDS_Siena.zip": "126e71e18570cf359a440ba5227494ecffca4b0b0057c733f90ec29ba5e15ff8"
    },
    size=4_490 * 10**6,
    subjects={
        f"sub-{i:02}": Subject((f"sub-{i:02}",))
        for i in (0, 1, 3, 5, 6, 7, 9, 10, 11, 12, 13, 14, 16, 17)
    },
)
ENTRIES = {entry.slug: entry for entry in (BONN, CHB_MIT, SIENA)}


def find(slug: str) -> Entry:
    if slug not in ENTRIES:
        raise InputError(f"The catalogue has {', '.join(ENTRIES)}, and no “{slug[:60]}”.", "entry")
    return ENTRIES[slug]


def amount(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:,.0f} MB"
