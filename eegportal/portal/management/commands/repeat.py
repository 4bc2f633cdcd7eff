import json
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.core.management import CommandParser

from analysis.data.corpus import Corpus
from analysis.detection import experiment as detection
from analysis.errors import InputError
from analysis.evaluation.experiment import SegmentExperiment
from analysis.readers import corpus
from eegportal.datasets.choices import Choices
from eegportal.portal.command import PortalCommand, add_workers_argument, computed
from eegportal.portal.progress import progress_bar
from eegportal.runs.bundle import Agreement, Bundle
from eegportal.runs.corpus_bundle import CorpusBundle, EventAgreement, is_of_a_corpus

DIFFERENT = 3
"""The exit status. 1 is for a bundle that cannot be used, and 2 for wrong arguments."""


class Command(PortalCommand):
    help = "Repeat a run from its bundle, with no server. Exits with 3 if the predictions differ."
    tidies_up = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("bundle", type=Path, help="the zip from a run's page")
        parser.add_argument("--json", action="store_true", help="print JSON and nothing else")
        group = parser.add_argument_group("for a bundle that does not hold its recordings")
        paths: dict[str, Any] = {"type": Path, "nargs": "+", "metavar": "PATH"}
        group.add_argument("--data", help="the corpus's files, as they were imported", **paths)
        group.add_argument("--train-on", help="those of the corpus that it trained on", **paths)
        add_workers_argument(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        bundle: Bundle | CorpusBundle
        agreement: Agreement | EventAgreement
        if is_of_a_corpus(options["bundle"]):
            bundle = CorpusBundle.read(options["bundle"])
            detected = _detect(bundle, options)
            agreement = EventAgreement.of(bundle.detections, detected.detections)
            report, synthetic = detected.report, bundle.described.data.synthetic
        elif options["data"] or options["train_on"]:
            raise InputError("This bundle holds its segments. Leave out --data and --train-on.")
        else:
            bundle = Bundle.read(options["bundle"])
            result = computed(partial(SegmentExperiment, bundle.method, bundle.board()), options)
            agreement = Agreement.of(bundle.predictions, result.predictions)
            report, synthetic = result.report, bundle.described.synthetic
        changed = {
            name: {"then": bundle.versions.get(name), "now": now}
            for name, now in report["versions"].items()
            if bundle.versions.get(name) != now
        }
        code = {"then": bundle.described.code, "now": report["code"]}
        if options["json"]:
            more = {"metrics": report["metrics"], "synthetic": synthetic}
            found = agreement.model_dump() | more | {"changed_versions": changed, "code": code}
            self.stdout.write(json.dumps(found, indent=2))
        else:
            self.stdout.write(str(agreement))
            for name, versions in changed.items():
                self.stdout.write(f"{name} was {versions['then']}, and is {versions['now']} here.")
            if code["then"] not in (None, code["now"]):
                self.stdout.write("The code's fingerprint is not the one that the run recorded.")
        if not agreement.same:
            raise SystemExit(DIFFERENT)


def _detect(bundle: CorpusBundle, options: dict[str, Any]) -> detection.Result:
    described = bundle.described
    if options["train_on"] and not described.train_on:
        raise InputError("This run trained on no other corpus. Leave out --train-on.")
    with ExitStack() as stack:
        data = _corpus(stack, bundle, "data", options["data"])
        other = None
        if described.train_on:
            other = _corpus(stack, bundle, "train_on", options["train_on"])
        board = detection.CorpusBoard.plan(data, described.protocol, described.seed, other)
        return computed(partial(detection.CorpusExperiment, bundle.method, board), options)


def _corpus(stack: ExitStack, bundle: CorpusBundle, role: str, paths: list[Path] | None) -> Corpus:
    """Its samples can be read until ``stack`` closes."""
    described = getattr(bundle.described, role)
    if paths:
        options = Choices.of(described.options | {"layout": "continuous"}).options
        with progress_bar() as progress:
            reading = corpus.read(paths, options, lambda done: progress("Reading", done))
            _, found = stack.enter_context(reading)
    elif bundle.described.has_recordings:
        scratch = stack.enter_context(TemporaryDirectory(prefix="eegportal-bundle-"))
        found = bundle.unpack(role, Path(scratch))
    else:
        raise InputError(
            f"{bundle.path} does not hold the recordings of “{described.name}”. "
            f"Name their files with --{role.replace('_', '-')} PATH."
        )
    if found.digest != described.digest:
        where = paths[0] if paths else bundle.path
        raise InputError(
            f"The recordings and seizures in {where} are not those of “{described.name}”, "
            "which the run was made from."
        )
    return found
