import uuid

import numpy as np
import pytest

from analysis.evaluation.experiment import Result
from analysis.evaluation.predictions import Predictions
from analysis.evaluation.report import score
from analysis.methods.method import Method
from eegportal.jobs import storage
from eegportal.runs.models import Report, Run, result_fields

CLASSES = ["healthy", "ictal"]
NAMES = [f"synthetic-{label}-{i:02}" for label in CLASSES for i in range(1, 11)]


@pytest.fixture
def stored_run(user, dataset):
    """Stores a run on ten segments a class. Each argument is a repeat: the rows that it misses."""

    def store(*missed, names=NAMES, classes=CLASSES, method=None, **fields):
        rows = np.tile(np.arange(20), len(missed))
        wrong = np.concatenate([np.isin(np.arange(20), each) for each in missed])
        predicted = (rows // 10) ^ wrong
        votes = np.eye(2, dtype=int)[predicted]
        predictions = Predictions(
            segment=np.array(names)[rows],
            repeat=np.repeat(np.arange(len(missed)), 20) + 1,
            fold=rows % 2 + 1,
            true=rows // 10,
            predicted=predicted,
            scores=0.5 + (2 * votes - 1) * (0.1 + rows[:, None] / 100),
            votes=votes,
            group=rows,
        )
        file = f"predictions/{uuid.uuid4()}.npz"
        with storage.writing(file) as target:
            predictions.save(target)
        report = score(predictions, classes) | {"timings": {}, "cost": 1.0}
        method = Method.of(**{"extractors": ["band-power"], "classifier": "lda"} | (method or {}))
        defaults = {
            "dataset": dataset,
            "task": "healthy vs ictal",
            "protocol": "grouped",
            "seed": 0,
            "status": "succeeded",
            "method_name": "A method",
            "definition": method.model_dump(mode="json"),
            "method_digest": method.digest,
        }
        run = Run.objects.create(
            created_by=user,
            classes=classes,
            predictions_file=file,
            **defaults | result_fields(Result(predictions, report)) | fields,
        )
        return Report.objects.create(run=run, content=report).run

    return store
