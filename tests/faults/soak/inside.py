"""What the soak does as one of a portal's own processes: FUNCTION ANSWER.json ARGUMENTS."""

import hashlib
import json
import os
import sys
import tempfile
import time
from pathlib import Path

import django
import numpy as np

django.setup()

from django.conf import settings
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile

from analysis.methods.method import Method
from eegportal.accounts.models import ApiToken, User
from eegportal.datasets import create
from eegportal.datasets.choices import Choices
from eegportal.datasets.models import Dataset
from eegportal.jobs.worker import perform_next
from eegportal.methods.catalog import Entry
from eegportal.portal import tidying
from eegportal.portal.command import prepare_installation
from eegportal.runs.models import Run
from eegportal.runs.parts import Part
from eegportal.runs.submit import submit
from tests.faults.soak.load import OPTIONS, SEEDS, method

STORAGE = Path(default_storage.path(""))


def tokens():
    prepare_installation()
    return [ApiToken.issue(User.objects.create_user(name), name="Soak") for name in "abc"]


def undisturbed(uploads):
    """Every upload and every kind of run, in one process."""
    prepare_installation()
    user = User.objects.create_user("alone")
    for path in Path(uploads).glob("*.zip"):
        choices = Choices.of(OPTIONS[path.stem.partition("-")[0]], {})
        sent = SimpleUploadedFile(path.name, path.read_bytes())
        create.upload(user, [sent], choices, name=path.stem)
        assert perform_next("alone")
    for kind in OPTIONS:
        for seed in range(SEEDS):
            entry = Entry("slow", "Slow", "", "", Method.of(**method(kind)))
            submit(user, Dataset.objects.get(name=f"{kind}-0"), entry, seed=seed)
            assert perform_next("alone")
    assert not perform_next("alone")
    return {job["what"]: job["result"] for job in _jobs() if job["status"] == "succeeded"}


def survey():
    """The jobs, and the files that no row accounts for once the portal has tidied."""
    before = _files()
    long_ago = time.time() - 2 * tidying.SETTLED_SECONDS
    for path in before | set(Path(tempfile.gettempdir()).iterdir()):
        os.utime(path, (long_ago, long_ago))
    tidying.sweep(tidying.References.now())
    kept, datasets = _files(), Dataset.objects.ready()
    named = [name for each in datasets for name in each.file_names]
    named += Run.objects.exclude(predictions_file="").values_list("predictions_file", flat=True)
    needed = {STORAGE / name for name in named}
    cached = {path for each in datasets for path in STORAGE.glob(f"{each.features_folder}/*.npz")}
    shelved = {path for folder in _left_shelves() for path in STORAGE.glob(f"{folder}/*.npz")}
    strays = (kept - needed - cached - shelved) | set(Path(tempfile.gettempdir()).iterdir())
    settings.FEATURE_CACHE_MEGABYTES = 0
    tidying.sweep(tidying.References.now())
    return {
        "jobs": list(_jobs()),
        "parts": Part.objects.count(),
        "tidied": [
            path.relative_to(STORAGE).parts[0] if path.is_relative_to(STORAGE) else "TMPDIR"
            for path in before - kept
        ],
        "shelved": len(shelved),
        "stray": sorted(map(str, strays)),
        "missing": sorted(map(str, needed - _files())),
        "beyond the cache's limit": sorted(map(str, (cached | shelved) & _files())),
    }


def _files():
    roots = STORAGE, Path(tempfile.gettempdir())
    return {path for root in roots for path in root.rglob("*") if path.is_file()}


def _left_shelves():
    """Of the cancelled runs that no equal run has finished since."""
    for run in Run.objects.filter(status="cancelled"):
        same = {name: getattr(run, name) for name in ("dataset", "seed", "method_digest")}
        if not Run.objects.filter(status="succeeded", finished_at__gt=run.finished_at, **same):
            with run.work() as work:
                yield f"{run.dataset.features_folder}/{work.shelf.key}"


def _jobs():
    for run in Run.objects.all():
        result = None
        if run.predictions_file:
            with np.load(STORAGE / run.predictions_file) as stored:
                result = [_digest(stored[name] for name in sorted(stored)), run.report["metrics"]]
        yield _job(run, f"{run.dataset.name}, seed {run.seed}", result)
    for upload in Dataset.objects.all():
        data, result = upload.same_as or upload, None
        if data.status == "ready" and data.is_corpus:
            recordings = data.corpus().recordings
            samples = (block for each in recordings for _, part in each.read() for block in part)
            result = [data.digest, _digest(samples)]
        elif data.status == "ready":
            result = [data.digest, _digest([data.load().signals, data.load().labels])]
        yield _job(upload.import_job, upload.name, result)


def _job(job, what, result):
    facts = {name: getattr(job, name) for name in ("id", "status", "error")}
    return facts | {"table": job._meta.db_table, "what": what, "result": result}


def _digest(arrays):
    return hashlib.sha256(b"".join(each.tobytes() for each in arrays)).hexdigest()


if __name__ == "__main__":
    function, answer, *arguments = sys.argv[1:]
    Path(answer).write_text(json.dumps(globals()[function](*arguments)))
