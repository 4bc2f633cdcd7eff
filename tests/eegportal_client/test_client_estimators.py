import csv
import io

import httpx
import numpy as np
import pytest
from sklearn import config_context
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import Ridge, RidgeClassifier
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.multiclass import OutputCodeClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from eegportal_client import Board, Client, Fold, PortalError, RunFailed
from eegportal_client.estimators import class_scores, predictions_csv

ROWS = np.arange(24)
BOARD = Board(
    {},
    np.column_stack([ROWS, ROWS % 3]).astype(float),
    ROWS % 3,
    ROWS.astype(str),
    ROWS // 3,
    ["a", "b", "c"],
    100,
    [Fold(1, 1, ROWS[:12], ROWS[12:]), Fold(1, 2, ROWS[12:], ROWS[:12])],
)


def predicted(estimator):
    return list(csv.DictReader(io.StringIO(predictions_csv(estimator, BOARD).decode())))


def test_each_fold_fits_a_clone_to_its_training_rows_and_groups():
    fits = []

    class Spy(DummyClassifier):
        def fit(self, X, y, groups):
            fits.append((hasattr(self, "classes_"), X[:, 0].tolist(), set(groups)))
            return super().fit(X, y)

    predicted(make_pipeline("passthrough", Spy()))
    assert fits == [(False, [*range(12)], {0, 1, 2, 3}), (False, [*range(12, 24)], {4, 5, 6, 7})]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("routing", [False, True])
@pytest.mark.parametrize("cv", [2, GroupKFold(2)])
def test_a_search_gets_groups_only_if_its_splitter_needs_them(cv, routing):
    search = GridSearchCV(RidgeClassifier(), {"alpha": [1]}, cv=cv)
    with config_context(enable_metadata_routing=routing):
        assert len(predicted(make_pipeline(StandardScaler(), search))) == 24


def test_huge_margins_keep_their_order_and_an_unseen_class_scores_nothing():
    model = RidgeClassifier().fit([[-1], [1]], [0, 2])
    scores = class_scores(model, np.array([[-500.0], [0], [500], [600]]), model.classes_, 3)
    assert (np.diff(scores[:, 2]) > 0).all()
    assert scores[1].tolist() == [0.5, 0, 0.5]


def test_a_step_that_works_in_place_changes_no_score():
    in_place, copying = (
        predicted(make_pipeline(StandardScaler(copy=copy), RidgeClassifier()))
        for copy in (False, True)
    )
    assert in_place == copying


def test_an_estimator_without_scores_sends_classes_alone():
    [first, *_] = predicted(OutputCodeClassifier(RidgeClassifier(), random_state=0))
    assert list(first) == ["segment", "repeat", "fold", "predicted"]


@pytest.mark.parametrize(
    ("estimator", "message"),
    [(SVC(decision_function_shape="ovo"), "pairs"), (Ridge(), "Use a classifier")],
)
def test_output_that_would_be_misread_is_refused(estimator, message):
    with pytest.raises(ValueError, match=message):
        predicted(estimator)


def answering(status, **content):
    transport = httpx.MockTransport(lambda request: httpx.Response(status, **content))
    return Client("http://portal.test", "token", transport=transport)


def test_waiting_ends_with_the_runs_error_or_the_timeout():
    with pytest.raises(RunFailed, match="Run 3 failed: No memory"):
        answering(200, json={"id": 3, "status": "failed", "error": "No memory"}).wait(3)
    with pytest.raises(TimeoutError, match="still queued"):
        answering(200, json={"id": 3, "status": "queued"}).wait(3, timeout=0)


def test_an_answer_without_a_detail_is_still_explained():
    with pytest.raises(PortalError, match="Bad Gateway"):
        answering(502, text="<html>").run(1)
