from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management import CommandParser
from django.utils import timezone

from analysis.detection import experiment as detection
from analysis.detection import protocols as corpus_protocols
from analysis.detection import szcore
from analysis.detection.report import METRICS as EVENT_METRICS
from analysis.errors import InputError
from analysis.evaluation.experiment import Board, Result, SegmentExperiment
from analysis.evaluation.metrics import METRICS
from analysis.methods.method import Method
from eegportal.api.run_schemas import RunOut
from eegportal.datasets.models import Dataset
from eegportal.jobs.models import Status
from eegportal.methods import catalog
from eegportal.methods.detection import changed
from eegportal.portal import output
from eegportal.portal.command import (
    PortalCommand,
    add_dataset_arguments,
    add_workers_argument,
    choices_of,
    computed,
    read_corpus,
    read_files,
)
from eegportal.runs.models import Report, Run, result_fields
from eegportal.runs.submit import check_corpus_task, draft
from eegportal.sweeps.values import value_of
from eegportal.ui.templatetags.ui import score

CORPUS_FLAGS = ("train_on", "events", "detection")


class Command(PortalCommand):
    help = "Score one method on a dataset file, with no server. Nothing is stored."
    tidies_up = True

    def add_arguments(self, parser: CommandParser) -> None:
        add_dataset_arguments(parser)
        parser.add_argument("--method", required=True, metavar="SLUG", help="such as liang-lda")
        parser.add_argument("--task", help="such as AB-CD-E; default: every class on its own")
        parser.add_argument("--protocol")
        parser.add_argument("--seed", type=int, default=0)
        add_workers_argument(parser)
        group = parser.add_argument_group("with --layout continuous")
        group.add_argument(
            "--train-on",
            type=Path,
            action="append",
            metavar="PATH",
            help="another corpus, read with the same options; implies the protocol transfer",
        )
        group.add_argument(
            "--events",
            type=Path,
            metavar="DIR",
            help="write SzCORE's _events.tsv there for each tested recording",
        )
        group.add_argument(
            "--detection",
            action="append",
            metavar="NAME=VALUE",
            help="change one of the detector's settings, such as smoothing=20",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        entry = catalog.find(options["method"])
        if choices_of(options).continuous:
            run, as_text = self._on_corpus(entry, options), _events_as_text
        elif given := [name for name in CORPUS_FLAGS if options[name]]:
            raise InputError(f"--{given[0].replace('_', '-')} needs --layout continuous.")
        else:
            run, as_text = self._on_segments(entry, options), _as_text
        as_json = RunOut.model_validate(run).model_dump_json(indent=2)
        self.stdout.write(as_json if options["json"] else as_text(run))

    def _on_segments(self, entry: catalog.Entry, options: dict[str, Any]) -> Run:
        found = read_files(options)
        data = found.dataset()
        for note in found.notes:
            self.note(note)
        dataset = Dataset(name=options["path"][0].name)
        dataset.describe(data)
        board = Board.plan(data, options["task"], options["protocol"], options["seed"])
        run = draft(dataset, entry, board)
        run.started_at = timezone.now()
        return _finished(run, computed(partial(SegmentExperiment, entry.method, board), options))

    def _on_corpus(self, entry: catalog.Entry, options: dict[str, Any]) -> Run:
        pairs = (text.partition("=") for text in options["detection"] or ())
        changes = {name: value_of(text) for name, _, text in pairs}
        # Reading can take an hour, so first comes whatever can be refused without it.
        check_corpus_task(options["task"])
        corpus_protocols.protocol(options["protocol"], transfers=bool(options["train_on"]))
        try:
            changed(entry.method.detection, changes)
        except InputError as error:
            raise InputError(f"{error.field}: {error}") from None
        if folder := options["events"]:
            output.check_folder(folder)
        with ExitStack() as stack:
            corpora = []
            for paths in filter(None, (options["path"], options["train_on"])):
                found, read = stack.enter_context(read_corpus(options, paths))
                corpora.append(read)
                for note in found.notes:
                    self.note(note)
            data, *other = corpora
            dataset = Dataset(name=options["path"][0].name)
            dataset.describe(data)
            board = detection.CorpusBoard.plan(data, options["protocol"], options["seed"], *other)
            run = draft(dataset, entry, board, detection=changes)
            if folder:
                where = szcore.paths(data)
                output.check_folder(folder, (where[each.recording.name] for each in board.tested))
            run.started_at = timezone.now()
            method = Method.of(**run.definition)
            result = computed(partial(detection.CorpusExperiment, method, board), options)
        if folder:
            output.write_into(folder, dict(szcore.event_files(result.detections, data)))
            for caveat in szcore.caveats(result.detections, data):
                self.note(caveat)
        return _finished(run, result)


def _finished(run: Run, result: Result | detection.Result) -> Run:
    for name, value in result_fields(result).items():
        setattr(run, name, value)
    run.stored_report = Report(content=result.report)
    run.status, run.progress, run.finished_at = Status.SUCCEEDED, 1, timezone.now()
    return run


def _as_text(run: Run) -> str:
    width = max(7, *(len(name) + 2 for name in run.classes))
    rows = zip(["", *run.classes], [run.classes, *run.report["confusion"]], strict=True)
    return "\n".join(
        [
            f"{run.method_name} on {run.dataset}: {run.task}, {run.protocol}, seed {run.seed}\n",
            *(f"{title:<19}{getattr(run, name):.4f}" for name, title in METRICS.items()),
            "\nConfusion matrix (rows are true classes)",
            *("".join(f"{cell:>{width}}" for cell in (name, *row)) for name, row in rows),
        ]
    )


def _events_as_text(run: Run) -> str:
    report = run.report
    lines = [f"{run.method_name} on {run.dataset}: {run.protocol}, seed {run.seed}\n"]
    lines.append(f"{'':<19}{'Mean':>9}{'95% interval':>22}{'Always on':>11}")
    for name, title in EVENT_METRICS.items():
        limits = " to ".join(score(each, name) for each in report["intervals"].get(name, ()))
        mean, always = (score(report[part][name], name) for part in ("metrics", "baseline"))
        lines.append(f"{title:<19}{mean:>9}{limits:>22}{always:>11}")
    width = max(len("Subject"), *(len(each["name"]) for each in report["subjects"]))
    lines.append(f"\n{'Subject':<{width}}{'Hours':>8}{'Seizures':>10}{'Found':>7}  False alarms")
    lines += [
        f"{each['name']:<{width}}{each['hours']:>8.2f}{each['seizures']:>10}{each['found']:>7}"
        f"{each['false_alarms']:>14}"
        for each in report["subjects"]
    ]
    notes = [f"{each['name']} was not tested. {each['reason']}" for each in report["untested"]]
    notes += [f"This protocol leaks test labels. {run.leak}"] * bool(run.leak) + report["notes"]
    return "\n".join([*lines, "", *notes]).rstrip()
