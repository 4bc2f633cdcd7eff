"""What people do to a scan. The pages, the API and the command line all come here."""

from contextlib import ExitStack, nullcontext
from pathlib import PurePosixPath
from typing import IO, Any, cast

from django.core.files import File as Upload
from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from analysis.detection.detector import Detector
from analysis.detection.events import MIN_DURATION, THRESHOLD, Rule
from analysis.detection.signal import stretches_of, write_signal
from analysis.detection.source import Source
from analysis.errors import InputError
from analysis.readers.files.file import File
from eegportal.accounts.models import User
from eegportal.jobs import storage
from eegportal.jobs.models import Status
from eegportal.jobs.queue import wake_worker
from eegportal.runs.acts import require_author
from eegportal.runs.models import NAME_LENGTH, Run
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
    return run


def draft(detector: Detector, source: Source, rule: Rule, name: str = "") -> Scan:
    """An unsaved scan, or `InputError` if it could not succeed."""
    recording, channel = source.recording, source.channel
    stretches = stretches_of(recording, channel)
    detector.check(channel.rate, stretches)
    return Scan(
        name=clean_name(name.strip() or recording.file.path.name[:NAME_LENGTH]),
        seizure_class=detector.seizure,
        threshold=rule.threshold,
        min_duration=rule.min_duration,
        channel=channel.name,
        unit=channel.unit,
        exact_rate=str(channel.rate),
        stretches=stretches,
        reference=source.reference,
        notes=source.warnings,
    )


def start(
    user: User,
    run: Run,
    file: "Upload[Any]",
    reference: "Upload[Any] | None" = None,
    channel: str = "",
    seizure_class: str = "",
    seizure_labels: str = "",
    trust_size: bool = False,
    threshold: float = THRESHOLD,
    min_duration: float = MIN_DURATION,
    name: str = "",
) -> Scan:
    """Store the channel and queue its scan. The upload itself never reaches the storage."""
    rule, detector = Rule(threshold, min_duration), detector_of(run, seizure_class)
    side_file = None if reference is None else _readable(reference)
    source = Source.open(_readable(file), channel, side_file, seizure_labels, trust_size)
    scan = draft(detector, source, rule, name)
    scan.run, scan.created_by = run, user
    with ExitStack() as on_error:
        on_error.callback(storage.delete_folder, scan.folder)
        with storage.writing(scan.signal_file) as target:
            write_signal(source.recording, source.channel, target)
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
