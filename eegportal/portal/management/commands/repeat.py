import json
from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from analysis.evaluation.experiment import evaluate
from eegportal.portal.command import PortalCommand
from eegportal.portal.progress import progress_bar
from eegportal.runs.bundle import Agreement, Bundle

DIFFERENT = 3
"""The exit status. 1 is for a bundle that cannot be used, and 2 for wrong arguments."""


class Command(PortalCommand):
    help = "Repeat a run from its bundle, with no server. Exits with 3 if the predictions differ."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("bundle", type=Path, help="the zip from a run's page")
        parser.add_argument("--json", action="store_true", help="print JSON and nothing else")

    def handle(self, *args: Any, **options: Any) -> None:
        bundle = Bundle.read(options["bundle"])
        with progress_bar() as progress:
            result = evaluate(bundle.method, bundle.board(), progress=progress)
        agreement = Agreement.of(bundle.predictions, result.predictions)
        changed = {
            name: {"then": bundle.versions.get(name), "now": now}
            for name, now in result.report["versions"].items()
            if bundle.versions.get(name) != now
        }
        code = {"then": bundle.described.code, "now": result.report["code"]}
        if options["json"]:
            more = {"metrics": result.report["metrics"], "synthetic": bundle.described.synthetic}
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
