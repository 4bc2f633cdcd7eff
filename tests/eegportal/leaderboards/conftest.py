import numpy as np
import pytest

from analysis.evaluation import metrics
from analysis.evaluation.predictions import Predictions
from eegportal.jobs import storage
from eegportal.runs.models import Run

TASK = "healthy vs ictal"
TRUE = np.repeat([0, 1], [60, 40])


@pytest.fixture
def finish(user, dataset):
    """Stores a result on 100 segments, 60 of them healthy, that is wrong on the first ``wrong``.

    Segments 0 to 19 are ten pairs of siblings, which only ``grouped`` keeps in one fold.
    """

    def stored(slug, wrong, protocol="grouped", **fields):
        rows = np.arange(100)
        predicted = np.where(rows < wrong, 1 - TRUE, TRUE)
        group = np.where(rows < 20, rows // 2, rows) if fields.pop("siblings", False) else rows
        group = group % fields.pop("groups", 100)
        fold = (group if protocol == "grouped" else rows) % 10 + 1
        votes = np.eye(2, dtype=int)[predicted]
        predictions = Predictions(
            rows.astype(str), np.ones(100, int), fold, TRUE, predicted, votes * 1.0, votes, group
        )
        scores = metrics.overall(predictions)
        name = f"predictions/{slug}-{wrong}-{protocol}-{group.size - len(set(group))}.npz"
        with storage.writing(name) as file:
            predictions.save(file)
        defaults = {
            "created_by": user,
            "dataset": dataset,
            "task": TASK,
            "seed": 0,
            "classes": ["healthy", "ictal"],
            "method_name": slug.title(),
            "method_digest": slug,
            "definition": {},
            "status": "succeeded",
            "confusion": metrics.confusion(TRUE, predicted, 2).tolist(),
            "seconds": 1,
            "cost": 1,
            "intervals": {key: [x - 0.05, x + 0.01] for key, x in scores.items()},
            "predictions_file": name,
        }
        return Run.objects.create(method_slug=slug, protocol=protocol, **defaults | scores | fields)

    return stored


@pytest.fixture
def board(api, dataset):
    """The API's answer for the board that `finish` fills."""
    return lambda **query: api.get("/leaderboard", dataset=dataset.pk, task=TASK, **query).json()
