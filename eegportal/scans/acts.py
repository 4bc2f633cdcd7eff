"""What people do to a scan. The pages, the API and the command line all come here."""

from contextlib import ExitStack, nullcontext
from dataclasses import dataclass
from fractions import Fraction
from pathlib import PurePosixPath
from typing import IO, Any, cast

from django.core.files import File as Upload
from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from analysis.detection.corpus_detector import SEIZURE, CorpusDetector, refuse_side_by_side
from analysis.detection.detector import Detector
from analysis.detection.events import MIN_DURATION, THRESHOLD, Rule
from analysis.detection.features import settings_of
from analysis.detection.signal import stretches_of, write_montage, write_signal
from analysis.detection.source import Source, open_recording, reference_of
from analysis.errors import InputError
from analysis.readers.files.file import File
from eegportal.accounts.models import User
from eegportal.jobs import storage
from eegportal.jobs.models import Status
from eegportal.jobs.queue import wake_worker
from eegportal.runs.acts import require_author
from eegportal.runs.models import NAME_LENGTH, Run
from eegportal.runs.replay import method_of
from eegportal.scans.models import Scan, detector_of
from eegportal.ui.text import clean_name

RUNS_OFFERED = 200


def offered_runs() -> QuerySet[Run]:
    """The newest that can scan. Asked by status, SQLite would sort every finished run."""
    finished = Run.objects.for_lists().exclude(predictions_file="")
    return finished.filter(external=False, archived=False)[:RUNS_OFFERED]


def usable_run(pk: int) -> Run:
    run = Run.objects.select_related("dataset").filter(pk=pk).first()
    if run is None:
        raise InputError(f"There is no run {pk}.", "run")
    if run.external:
        raise InputError(f"{run} is external, so it has no method that could be fitted.", "run")
    if run.status != Status.SUCCEEDED:
        raise InputError(f"A scan needs a run that has succeeded. {run} is {run.status}.", "run")
    if run.dataset.is_corpus:
        refuse_side_by_side(settings_of(method_of(run)))
    return run


@dataclass(frozen=True)
class Request:
    """What to scan, and by which rule. What is None is left to the detector."""

    file: File
    reference: File | None = None
    channel: str = ""
    seizure_labels: str = ""
    trust_size: bool = False
    threshold: float | None = None
    min_duration: float | None = None
    name: str = ""


def fill(
    scan: Scan, detector: Detector | CorpusDetector, asked: Request, target: IO[bytes]
) -> None:
    """Describe an unsaved scan and write its signal. `InputError` if it could not succeed."""
    scan.name = clean_name(asked.name.strip() or asked.file.path.name[:NAME_LENGTH])
    if isinstance(detector, CorpusDetector):
        _set_rule(scan, asked, None, detector.settings.min_duration)
        _fill_montage(scan, detector, asked, target)
    else:
        _set_rule(scan, asked, THRESHOLD, MIN_DURATION)
        _fill_channel(scan, detector, asked, target)


def _set_rule(scan: Scan, asked: Request, threshold: float | None, min_duration: float) -> None:
    scan.threshold = threshold if asked.threshold is None else asked.threshold
    scan.min_duration = min_duration if asked.min_duration is None else asked.min_duration
    Rule(scan.threshold or 0, scan.min_duration)  # It refuses what is out of range.


def _fill_channel(scan: Scan, detector: Detector, asked: Request, target: IO[bytes]) -> None:
    source = Source.open(
        asked.file, asked.channel, asked.reference, asked.seizure_labels, asked.trust_size
    )
    recording, channel = source.recording, source.channel
    scan.stretches = stretches_of(recording, channel)
    detector.check(channel.rate, scan.stretches)
    scan.seizure_class, scan.channel, scan.unit = detector.seizure, channel.name, channel.unit
    scan.exact_rate, scan.reference, scan.notes = (
        str(channel.rate),
        source.reference,
        source.warnings,
    )
    write_signal(recording, channel, target)


def _fill_montage(scan: Scan, detector: CorpusDetector, asked: Request, target: IO[bytes]) -> None:
    if asked.channel.strip():
        raise InputError("A detector scans its whole montage, so give no channel.", "channel")
    detector.check()
    source = open_recording(asked.file, asked.trust_size)
    scan.reference, doubts = reference_of(source, asked.reference, asked.seizure_labels)
    recording = detector.prepare(source)
    scan.seizure_class, scan.channels, scan.unit = SEIZURE, list(recording.channels), "µV"
    scan.exact_rate, scan.stretches = str(Fraction(recording.sampling_rate)), recording.stretches
    scan.notes = [*detector.cautions(recording), *doubts]
    write_montage(recording, target)


def start(
    user: User,
    run: Run,
    file: "Upload[Any]",
    reference: "Upload[Any] | None" = None,
    seizure_class: str = "",
    **options: Any,
) -> Scan:
    """Store the signal and queue its scan. The upload itself never reaches the storage.

    ``options`` are those of a `Request`.
    """
    asked = Request(_readable(file), None if reference is None else _readable(reference), **options)
    scan, detector = Scan(run=run, created_by=user), detector_of(run, seizure_class)
    with ExitStack() as on_error:
        on_error.callback(storage.delete_folder, scan.folder)
        with storage.writing(scan.signal_file) as target:
            fill(scan, detector, asked, target)
        try:
            with transaction.atomic():
                scan.save()
        except IntegrityError as error:
            raise InputError(f"{run} has just been deleted.", "run") from error
        on_error.pop_all()
    wake_worker()
    return scan


def delete(user: User, scan: Scan) -> None:
    """With its files. A worker that is busy with it stops."""
    require_author(user, scan, "delete")
    scan.delete()


def _readable(upload: "Upload[Any]") -> File:
    def rewound() -> IO[bytes]:
        upload.seek(0)
        # Readers close what they open, but the request closes its own uploads.
        return cast(IO[bytes], nullcontext(upload))

    return File(PurePosixPath(upload.name or "upload"), (), upload.size, rewound)
