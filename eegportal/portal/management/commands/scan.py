from pathlib import Path, PurePosixPath
from typing import Any

from django.core.management import CommandError, CommandParser

from analysis.components import scratch
from analysis.detection import NOTICE
from analysis.detection.detector import Detector, seizure_class
from analysis.detection.events import MIN_DURATION, THRESHOLD, Rule
from analysis.detection.signal import Signal, write_signal
from analysis.detection.source import Source
from analysis.errors import InputError
from analysis.evaluation.experiment import MAX_SEED
from analysis.evaluation.tasks import Task
from analysis.methods.extraction import Cache, no_cache
from analysis.readers.files.file import File
from eegportal.api.scans import ScanOut, with_result
from eegportal.datasets.choices import Choices
from eegportal.jobs.models import Status
from eegportal.methods import catalog
from eegportal.portal.command import PortalCommand, open_installation
from eegportal.portal.output import check_target, write_new
from eegportal.portal.progress import progress_bar
from eegportal.runs.feature_cache import FeatureCache
from eegportal.scans import acts
from eegportal.scans.models import Findings, Scan, detector_of
from eegportal.scans.templatetags.scans import clock
from eegportal.ui.templatetags.ui import score

FOR_A_DATASET = ("method", "task", "rate", "seed")


class Command(PortalCommand):
    help = f"Look for seizures in one channel of a recording. No scan is stored. {NOTICE}"

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("recording", type=Path, help="an EDF, EDF+ or BDF file")
        training = parser.add_mutually_exclusive_group(required=True)
        training.add_argument("--run", type=int, metavar="ID", help="a finished run of the portal")
        training.add_argument("--dataset", type=Path, metavar="PATH", help="train on these files")
        add("--method", metavar="SLUG", help="with --dataset, such as liang-rbfsvm-512")
        add("--task", help="with --dataset, such as ABCD-E; default: every class on its own")
        add("--rate", type=float, metavar="HZ", help="with --dataset, if its files do not give it")
        add("--seed", type=int, help="with --dataset; default: 0")
        add("--channel", default="", help="needed if the recording has several")
        add("--seizure-class", default="", help="default: one named like a seizure, or the last")
        add("--reference", type=Path, metavar="PATH", help="an events.tsv or a CHB-MIT summary")
        add("--seizure-labels", default="", help="the annotations that count, if they are unusual")
        add("--trust-size", action="store_true", help="read a recording that is cut short")
        add("--threshold", type=float, default=THRESHOLD, help="default: %(default)s")
        add("--min-duration", type=float, default=MIN_DURATION, help="default: %(default)s s")
        add("--events", type=Path, metavar="PATH", help="write a BIDS events.tsv to this new file")
        add("--json", action="store_true", help="print JSON and nothing else")

    def handle(self, *args: Any, **options: Any) -> None:
        rule, target = Rule(options["threshold"], options["min_duration"]), options["events"]
        if target:
            check_target(target)  # Not even events are replaced: they may be someone's reference.
        scan = self._scan(rule, options)
        findings = scan.findings()
        if target:
            write_new(target, scan.events_tsv(findings).encode())
        for warning in scan.warnings:
            self.note(f"Warning: {warning}")
        if options["json"]:
            self.stdout.write(
                ScanOut.from_orm(with_result(scan, findings)).model_dump_json(indent=2)
            )
        else:
            self.stdout.write(_as_text(scan, findings))

    def _scan(self, rule: Rule, options: dict[str, Any]) -> Scan:
        source = Source.open(
            _file(options["recording"]),
            options["channel"],
            options["reference"] and _file(options["reference"]),
            options["seizure_labels"],
            options["trust_size"],
        )
        detector, cache = (
            (self._from_files(options), no_cache) if options["dataset"] else _from_run(options)
        )
        scan = acts.draft(detector, source, rule)
        with scratch.folder() as folder, progress_bar() as progress:
            progress("Reading", 0)
            with (path := folder / "signal").open("w+b") as file:
                write_signal(source.recording, source.channel, file)
            signal = Signal(path, source.channel.rate, scan.stretches)
            scanned = detector.scan(signal, cache, progress)
        scan.run_id, scan.status, scan.progress = options["run"], Status.SUCCEEDED, 1
        scan.scores, scan.report = scanned.scores, scanned.report
        return scan

    def _from_files(self, options: dict[str, Any]) -> Detector:
        if not options["method"]:
            raise CommandError("--dataset needs --method, such as liang-rbfsvm-512.")
        if not 0 <= (seed := options["seed"] or 0) <= MAX_SEED:
            raise CommandError(f"The seed must be between 0 and {MAX_SEED}.")
        method = catalog.find(options["method"]).method
        try:
            found = Choices.of({"sampling_rate": options["rate"]}).parse([options["dataset"]])
            data = found.dataset()
        except InputError as error:
            if error.field in (None, "sampling_rate"):
                raise
            raise CommandError(
                f"{error} `eegportal import` has the options for that; then use --run."
            ) from error
        for note in found.notes:
            self.note(note)
        task = Task.parse(options["task"], data.classes)
        return Detector(method, data, task, seizure_class(task, options["seizure_class"]), seed)


def _from_run(options: dict[str, Any]) -> tuple[Detector, Cache]:
    if given := [name for name in FOR_A_DATASET if options[name] is not None]:
        raise CommandError(f"--{given[0]} goes with --dataset. A run has its own.")
    open_installation()
    run = acts.usable_run(options["run"])
    return detector_of(run, options["seizure_class"]), FeatureCache(run.dataset)


def _file(path: Path) -> File:
    return File(PurePosixPath(path.name), (), path.stat().st_size, lambda: path.open("rb"), path)


def _as_text(scan: Scan, findings: Findings) -> str:
    lines = [
        NOTICE,
        f"\n{scan.name}, channel {scan.channel}, {clock(scan.duration)}; "
        f"the seizure class is {scan.seizure_class}.",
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
