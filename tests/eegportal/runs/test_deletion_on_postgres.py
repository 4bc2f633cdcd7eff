"""Deleting locks rows and sets a sequence, neither of which SQLite would check."""

import os
import subprocess
import sys

SCRIPT = """
import django
django.setup()
from django.core.management import call_command
from django.db import connection
call_command("migrate", verbosity=0)

from eegportal.accounts.models import User
from eegportal.datasets import acts, create
from eegportal.leaderboards.deletions import tally
from eegportal.methods import catalog
from eegportal.runs.acts import start
from eegportal.runs.deletion import Deletion
from eegportal.runs.models import DeletedRun, Run
from eegportal.sweeps.models import Sweep
from eegportal.sweeps.submit import Plan
from analysis.data.synthetic import synthetic_dataset

user = User.objects.create_user("member")
dataset = create.store(user, "Synthetic", synthetic_dataset())
Plan.of(dataset, ["liang-lda", "ozer-pca-mlr"]).submit(user)
print(Deletion.of(user, Run.objects.all()).perform(), Sweep.objects.count())
print(len(tally(DeletedRun.objects.all())))
connection.cursor().execute("ALTER TABLE runs_run ALTER COLUMN id RESTART")  # As a restore does.
for _ in range(2):
    call_command("migrate", verbosity=0)
    print(start(user, dataset, catalog.find("liang-lda")).pk)
acts.delete(user, dataset, with_runs=True)
print(DeletedRun.objects.count())
"""


def test_runs_are_deleted_on_postgresql_and_their_ids_stay_unused(postgres, tmp_path):
    environment = {
        "DATABASE_URL": postgres.new_database(),
        "EEGPORTAL_HOME": str(tmp_path),
        "DJANGO_SETTINGS_MODULE": "eegportal.settings",
    }
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.stdout.split() == ["2", "0", "2", "3", "4", "0"], done.stderr
