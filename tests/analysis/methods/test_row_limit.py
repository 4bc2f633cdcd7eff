import numpy as np
import pytest

from analysis.errors import InputError
from analysis.evaluation.experiment import Board
from analysis.methods import model
from analysis.methods.method import Method


@pytest.mark.parametrize(
    ("classifier", "limit"),
    [("minirocket", 12_000), ("ensemble", 12_000), ("mean-ensemble", 12_000), ("lda", None)],
)
def test_a_method_has_its_classifiers_limit(classifier, limit):
    assert Method.of(extractors=["raw"], reducer="pca", classifier=classifier).max_rows == limit


def test_a_board_counts_the_windows_of_its_largest_training_fold(bonn):
    board = Board.plan(bonn, None, "kfold")
    # 450 of the 500 segments train: 26 windows of each are within the limit, and 27 are not.
    board.check(Method.of(window=157, extractors=["raw"], classifier="minirocket"))
    with pytest.raises(InputError, match=r"at most 12,000 .* 12,150 windows") as refusal:
        board.check(Method.of(window=151, extractors=["raw"], classifier="minirocket"))
    assert refusal.value.field == "method"


def test_an_estimator_refuses_before_it_extracts(monkeypatch):
    monkeypatch.setattr(model, "extract", lambda *_: pytest.fail("It extracted features."))
    method = Method.of(extractors=["raw"], classifier="minirocket")
    method.check_rows(12_000, 16)
    with pytest.raises(InputError, match="12,001 segments"):
        model.MethodClassifier(method, 200).fit(np.zeros((12_001, 16)), np.arange(12_001) % 2)
