from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from django.core.management import CommandError, CommandParser

from analysis.components import scratch
from analysis.data.corpus import Preparation
from analysis.detection import NOTICE
from analysis.detection.corpus_detector import SEIZURE, CorpusDetector
from analysis.detection.detector import Detector, seizure_class
from analysis.detection.events import MIN_DURATION, THRESHOLD
from analysis.detection.source import open_recording
from analysis.errors import InputError
from analysis.evaluation.experiment import MAX_SEED
from analysis.evaluation.tasks import Task
from analysis.methods.extraction import Cache, no_cache
from analysis.readers.corpus import read
from analysis.readers.files.file import File
from eegportal.api.scans import ScanOut, with_result
from eegportal.datasets.choices import Choices, described_options
from eegportal.jobs.models import Status
from eegportal.methods import catalog
from eegportal.portal.command import FLAGS, TYPES, PortalCommand, open_installation
from eegportal.portal.output import check_target, write_new
from eegportal.portal.progress import progress_bar
from eegportal.runs.feature_cache import FeatureCache
from eegportal.scans import acts
from eegportal.scans.models import Findings, Scan, detector_of
from eegportal.scans.templatetags.scans import clock
from eegportal.ui.templatetags.ui import score

IMPORT_OPTIONS = ("layout", "montage", "highpass", "lowpass", "notch", "resample")
FOR_A_DATASET = ("method", "task", "rate", "seed", *IMPORT_OPTIONS)


class Command(PortalCommand):
    help = f"Look for seizures in a recording. No scan is stored. {NOTICE}"

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("recording", type=Path, help="an EDF file or another recording, or a zip of one")
        training = parser.add_mutually_exclusive_group(required=True)
        training.add_argument("--run", type=int, metavar="ID", help="a finished run of the portal")
        training.add_argument("--dataset", type=Path, metavar="PATH", help="train on these files")
        add("--method", metavar="SLUG", help="with --dataset, such as liang-rbfsvm-512")
        add("--task", help="with --dataset, such as ABCD-E; default: every class on its own")
        add("--rate", type=float, metavar="HZ", help="with --dataset, if its files do not give it")
        add("--seed", type=int, help="with --dataset; default: 0")
        add("--channel", default="", help="for training on segments, if the recording has several")
        add("--seizure-class", default="", help="default: one named like a seizure, or the last")
        add("--reference", type=Path, metavar="PATH", help="its seizure list, such as events.tsv")
        add("--seizure-labels", default="", help="the annotations that count, if they are unusual")
        add("--trust-size", action="store_true", help="read a recording that is cut short")
        add("--threshold", type=float, help=f"default: a corpus's detector's, or {THRESHOLD}")
        add(
            "--min-duration",
            type=float,
            help=f"default: a corpus's detector's, or {MIN_DURATION:g} s",
        )
        add("--events", type=Path, metavar="PATH", help="write a BIDS events.tsv to this new file")
        add("--json", action="store_true", help="print JSON and nothing else")
        group = parser.add_argument_group("how --dataset is read; the recording is prepared alike")
        for name in IMPORT_OPTIONS:
            option = described_options()[name]
            how: dict[str, Any] = {"type": TYPES[option.type], "choices": option.choices or None}
            group.add_argument(FLAGS[name], help=option.description.replace("%", "%%"), **how)

    def handle(self, *args: Any, **options: Any) -> None:
        if target := options["events"]:
            check_target(target)  # Not even events are replaced: they may be someone's reference.
        scan = self._scan(options)
        findings = scan.findings()
        if target:
            write_new(target, scan.events_tsv(findings).encode())
        for warning in filter(None, [*scan.warnings, scan.caution(findings)]):
            self.note(f"Warning: {warning}")
        if options["json"]:
            self.stdout.write(
                ScanOut.from_orm(with_result(scan, findings)).model_dump_json(indent=2)
            )
        else:
            self.stdout.write(_as_text(scan, findings))

    def _scan(self, options: dict[str, Any]) -> Scan:
        passed = ("channel", "seizure_labels", "trust_size", "threshold", "min_duration")
        asked = acts.Request(
            _file(options["recording"]),
            options["reference"] and _file(options["reference"]),
            **{name: options[name] for name in passed},
        )
        open_recording(asked.file, asked.trust_size)  # A wrong file need not wait for a dataset.
        scan = Scan(run_id=options["run"], status=Status.SUCCEEDED, progress=1)
        with ExitStack() as stack:
            detector, cache = (
                (self._from_files(options, stack), no_cache)
                if options["dataset"]
                else _from_run(options)
            )
            scan.signal_path = stack.enter_context(scratch.folder()) / "signal"
            progress = stack.enter_context(progress_bar())
            progress("Reading", 0)
            with scan.signal_path.open("w+b") as file:
                acts.fill(scan, detector, asked, file)
            scanned = scan.compute(detector, cache, progress)
        scan.scores, scan.report = scanned.scores, scanned.report
        return scan

    def _from_files(self, options: dict[str, Any], stack: ExitStack) -> Detector | CorpusDetector:
        if not options["method"]:
            raise CommandError("--dataset needs --method, such as liang-rbfsvm-512.")
        if not 0 <= (seed := options["seed"] or 0) <= MAX_SEED:
            raise CommandError(f"The seed must be between 0 and {MAX_SEED}.")
        method = catalog.find(options["method"]).method
        chosen = {name: options[name] for name in IMPORT_OPTIONS}
        choices = Choices.of(chosen | {"sampling_rate": options["rate"]})
        if options["layout"] == "continuous":
            if options["task"] or options["seizure_class"] not in ("", SEIZURE):
                raise CommandError("A corpus has one task: background against seizure.")
            with _importable():
                parsed, corpus = stack.enter_context(read([options["dataset"]], choices.options))
            for note in parsed.notes:
                self.note(note)
            return CorpusDetector(method, corpus, corpus.channels, seed)
        with _importable():
            found = choices.parse([options["dataset"]])
            data = found.dataset()
        for note in found.notes:
            self.note(note)
        task = Task.parse(options["task"], data.classes)
        seizure = seizure_class(task, options["seizure_class"])
        filters = choices.preparation(found)
        if not filters and (given := [name for name in IMPORT_OPTIONS[1:] if options[name]]):
            raise CommandError(f"--{given[0]} needs a dataset of recordings.")
        return Detector(method, data, task, seizure, seed, Preparation(**filters))


@contextmanager
def _importable() -> Iterator[None]:
    """Says where the options are that this command lacks."""
    try:
        yield
    except InputError as error:
        if error.field in (None, "sampling_rate", *IMPORT_OPTIONS):
            raise
        raise CommandError(
            f"{error} `eegportal import` has the options for that; then use --run."
        ) from error


def _from_run(options: dict[str, Any]) -> tuple[Detector | CorpusDetector, Cache]:
    if given := [name for name in FOR_A_DATASET if options[name] is not None]:
        raise CommandError(f"--{given[0]} goes with --dataset. A run has its own.")
    open_installation()
    run = acts.usable_run(options["run"])
    return detector_of(run, options["seizure_class"]), FeatureCache(run.dataset)


def _file(path: Path) -> File:
    return File(PurePosixPath(path.name), (), path.stat().st_size, lambda: path.open("rb"), path)


def _as_text(scan: Scan, findings: Findings) -> str:
    about = f"the seizure class is {scan.seizure_class}"
    if scan.channels:
        about = f"the detector's threshold was {scan.report['chosen']}"
    lines = [
        NOTICE,
        f"\n{scan.name}, {scan.scanned_channels}, {clock(scan.duration)}; {about}.",
        f"Events of at least {scan.min_duration:g} s at the threshold {scan.threshold:g}: "
        f"{len(findings.events):,}",
    ]
    if findings.events:
        lines.append(f"\n{'Onset':>11}{'Seconds':>10}{'Score':>8}")
    lines += [
        f"{clock(each.onset):>11}{each.duration:>10.1f}{each.score:>8.3f}"
        for each in findings.events
    ]
    if scoring := findings.scoring:
        delay = scoring.median_delay
        figures = {
            "Seizures found": f"{scoring.found} of {len(scoring.seizures)}",
            "Sensitivity": score(scoring.sensitivity),
            "Precision": score(scoring.precision),
            "F1": score(scoring.f1),
            "False alarms": f"{scoring.false_alarms} ({scoring.false_alarms_per_24h:.1f} per 24 h)",
            "Stray events": f"{scoring.stray_events} near no seizure, before joining",
            "Median delay": "–" if delay is None else f"{delay:.1f} s",
        }
        lines += ["\nAgainst the reference, by SzCORE's rules"]
        lines += [f"{title:<16}{value}" for title, value in figures.items()]
    return "\n".join(lines)
