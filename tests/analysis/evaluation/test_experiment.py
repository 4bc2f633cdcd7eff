import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_equal

import analysis
from analysis.classifiers.knee import KneeThreshold
from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation.experiment import Board, evaluate
from analysis.methods.method import Method
from analysis.methods.model import MethodClassifier

WINDOWED = Method.of(window=128, extractors=["band-power"], classifier="lda")
SEARCHING = Method.of(
    window=256,
    extractors=[{"name": "band-power", "params": {"bands": 4}}],
    reducer={"name": "pca", "params": {"choose_by": "cross-validation"}},
    classifier="rbf-svm",
)


@pytest.fixture
def one_fold(tones):
    board = Board.plan(tones, "A-B", "kfold", seed=3)
    return replace(board, folds=board.folds[:1])


def test_a_model_is_fitted_to_all_windows_of_the_training_segments_alone(tones, monkeypatch):
    tables, fit = [], KneeThreshold.fit
    monkeypatch.setattr(
        KneeThreshold, "fit", lambda self, X, y: tables.append(X) or fit(self, X, y)
    )
    board = Board.plan(tones, None, "kfold")
    evaluate(WINDOWED, board)
    for fold, table in zip(board.folds, tables, strict=True):
        windows = tones.signals[fold.train].reshape(-1, 128)
        assert_allclose(table, analysis.extractor("band-power", 128).transform(windows))


def test_a_test_segment_has_no_say_in_the_scores_of_the_others(tones, one_fold, rng):
    row = one_fold.folds[0].test[0]
    signals, labels = tones.signals.copy(), tones.labels.copy()
    signals[row], labels[row] = 1e4 * rng.normal(size=512), "B"
    spoilt = replace(one_fold, dataset=replace(tones, signals=signals, labels=labels))
    before, after = (evaluate(SEARCHING, board).predictions for board in (one_fold, spoilt))
    before, after = (each[each.segment.argsort()] for each in (before, after))
    changed = (before.scores != after.scores).any(axis=1)
    assert before.segment[changed].tolist() == [tones.names[row]]


def test_the_same_seed_gives_the_same_predictions(one_fold):
    first, second = (evaluate(SEARCHING, one_fold).predictions for _ in range(2))
    assert_equal(vars(first), vars(second))


def test_a_fold_is_scored_as_the_standalone_classifier_would(tones, one_fold):
    fold, predictions = one_fold.folds[0], evaluate(SEARCHING, one_fold).predictions
    model = MethodClassifier(SEARCHING, 128, random_state=3)
    model.fit(tones.signals[fold.train], tones.labels[fold.train])
    rows = [tones.names.tolist().index(name) for name in predictions.segment]
    assert_allclose(predictions.scores, model.predict_proba(tones.signals[rows]))
    assert_array_equal(
        np.array(["A", "B"])[predictions.predicted], model.predict(tones.signals[rows])
    )


def test_a_windowed_method_is_scored_by_segment_with_its_windows_beside(tones):
    result = evaluate(WINDOWED, Board.plan(tones, None, "kfold"))
    report = json.loads(json.dumps(result.report, allow_nan=False))
    assert result.predictions.segment.tolist() == [f"s{i}" for i in range(60)]
    assert result.predictions.true.tolist() == [0] * 20 + [1] * 20 + [2] * 20
    assert np.sum(report["confusion"], axis=1).tolist() == [20, 20, 20]
    assert np.sum(report["windows"]["confusion"], axis=1).tolist() == [80, 80, 80]


def test_progress_rises_through_named_stages(tones):
    calls = []
    evaluate(WINDOWED, Board.plan(tones, None, "kfold"), progress=lambda *call: calls.append(call))
    stages, done = zip(*calls, strict=True)
    assert (stages[0], stages[-1]) == ("Extracting features", "Fold 10 of 10")
    assert list(done) == sorted(done)
    assert 0 <= done[0] < done[-1] < 1


def test_segments_that_are_all_flat_are_refused_with_the_cause(tones):
    flat = Dataset.of(np.zeros((60, 128)), tones.labels, tones.names, 128)
    with pytest.raises(InputError, match="No feature varies"):
        evaluate(WINDOWED, Board.plan(flat, None, "kfold"))
