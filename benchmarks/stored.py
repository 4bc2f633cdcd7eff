"""A portal with very many runs. They are synthetic: copies of a few real ones, scored anew.

They have no reports, which have a table of their own that no list reads.
"""

import os
from itertools import count, islice
from pathlib import Path
from typing import Any

import django
import numpy as np

from analysis.evaluation.metrics import METRICS
from benchmarks.harness import shared

ORIGINALS = ("liang-lda", "ozer-pca-mlr", "kabir-oat-lmt")
TASKS = ("A-B-C-D-E", "AB-CD-E", "ABCD-E", "A-E", "A-D-E")
PROTOCOLS = ("grouped", "kfold")
SLUGS = 201
NAMED, RARE = 10, 40
"""One run in so many has a name of its own, and so many in all are called a pilot."""
VARIED = (
    *("task", "protocol", "seed", "name", "method_slug", "method_name", "method_digest"),
    *("search_text", "predictions_file", *METRICS),
)


def open_home(home: Path, database: str = "") -> None:
    """Make this process the portal of ``home``. It can be done once."""
    for name in ("REDIS_URL", "EEGPORTAL_STORAGE"):
        os.environ.pop(name, None)
    os.environ.update(
        DJANGO_SETTINGS_MODULE="eegportal.settings",
        EEGPORTAL_HOME=str(home),
        DATABASE_URL=database,
        EEGPORTAL_BONN=str(shared("data/bonn.zip")),
    )
    django.setup()


def fill(home: Path, runs: int, boards: int, database: str = "") -> None:
    """Store ``runs`` on ``boards`` of Bonn, where each is a configuration of its own."""
    open_home(home, database)
    from django.core.files.storage import default_storage
    from django.db import connection, transaction

    from eegportal.datasets.bonn import load_bonn
    from eegportal.jobs.worker import perform_next
    from eegportal.methods.catalog import find
    from eegportal.portal.command import prepare_installation
    from eegportal.portal.installation import owner
    from eegportal.review.votes import MAX_VOTERS
    from eegportal.runs.models import Run, Tag
    from eegportal.runs.search import fold
    from eegportal.runs.submit import plan, submit, task_of

    prepare_installation()
    bonn = load_bonn(owner(), lambda text: None)
    for slug in ORIGINALS:
        submit(owner(), bonn, find(slug))
    while perform_next("benchmark"):
        pass
    originals = list(Run.objects.order_by("id"))

    tasks = [task_of(plan(bonn, task, None, 0)) for task in TASKS]
    every = ((task, each, seed) for seed in count() for task in tasks for each in PROTOCOLS)
    places, rows = list(islice(every, boards)), list[tuple[Any, ...]]()
    scores = np.random.default_rng(0).uniform(0.5, 0.9, (runs, len(METRICS)))
    for i, values in enumerate(scores.tolist()):
        method, place = divmod(i, boards)
        original = originals[method % len(originals)]
        slug, file = f"{original.method_slug}-{method % SLUGS}", original.predictions_file
        # On the front page and among voters, sharing a file would share cached work.
        if place < len(PROTOCOLS) or method >= runs // boards - MAX_VOTERS:
            file = f"predictions/copy-{i}.npz"
            os.link(default_storage.path(original.predictions_file), default_storage.path(file))
        name = "Pilot study" if i < RARE else "" if i % NAMED else f"Attempt {i}"
        title = f"{original.method_name} (setting {method})"
        digest, text = f"{method:064x}", fold(name, title, slug, places[place][0])
        rows.append((*places[place], name, slug, title, digest, text, file, *values, original.pk))

    # In SQL, because the ORM would spend minutes on it.
    kept = [each.column for each in Run._meta.fields if each.column not in ("id", *VARIED)]
    copying = (
        f"INSERT INTO runs_run ({', '.join((*VARIED, *kept))}) "
        f"SELECT {'%s, ' * len(VARIED)}{', '.join(kept)} FROM runs_run WHERE id = %s"
    )
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("PRAGMA cache_size = -1000000")
        cursor.executemany(copying, rows)
        Run.objects.filter(pk__in=[each.pk for each in originals]).delete()
        tagged = Run.objects.values_list("pk", flat=True)[::10]
        Tag.objects.bulk_create(Tag(run_id=pk, name=f"tag {pk % 7}") for pk in tagged)
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")  # As autovacuum would have, while they accumulated.
    connection.close()
