import json
from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError
from sklearn.model_selection import GridSearchCV

from analysis.components.fitting import inner_folds
from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation.experiment import Board, evaluate
from analysis.methods import model
from analysis.methods.method import Method
from analysis.methods.model import FeatureModel, MethodClassifier

PLAIN = Method.of(extractors=["band-power"], classifier="lda")
TUNED = PLAIN.tuned({"band-power.bands": [2, 5], "window": [None, 128]})


def noise(seed, count=40):
    signals = np.random.default_rng(seed).normal(size=(count, 256))
    labels, names = np.resize(["a", "b"], count), [f"s{i}" for i in range(count)]
    return Dataset.of(signals, labels, names, 173.61)


def board_of(dataset, folds):
    board = Board.plan(dataset, None, "kfold")
    return replace(board, folds=board.folds[:folds])


def test_a_tuned_method_survives_storage_and_a_plain_one_stores_no_tuning():
    assert "tuning" not in PLAIN.definition
    again = Method.stored(json.loads(json.dumps(TUNED.definition, sort_keys=True)))
    assert (again.digest, again.settings()) == (TUNED.digest, TUNED.settings())
    assert TUNED.digest not in {each.digest for each in TUNED.candidates()}
    overruled = PLAIN.fixed({"band-power.bands": 9})
    assert (
        overruled.tuned({"band-power.bands": [2, 5], "window": [None, 128]}).digest == again.digest
    )


@pytest.mark.parametrize(
    "grid", [{"pca.variance": [0.5, 0.9]}, {"band-power.bands": [0, 1]}, {"window": [1, 64]}]
)
def test_a_parameter_that_it_lacks_or_a_value_out_of_range_is_refused(grid):
    with pytest.raises(ValidationError):
        PLAIN.tuned(grid)


def test_a_candidate_that_cannot_run_is_named_before_anything_is_computed():
    with pytest.raises(InputError, match="With window=512: The segments have 256"):
        PLAIN.tuned({"window": [128, 512]}).check(256, 173.61)


def test_test_labels_change_no_choice_and_training_labels_do():
    board = board_of(noise(0), 1)

    def choices(flipped):
        labels = board.dataset.labels.copy()
        labels[flipped] = np.where(labels[flipped] == "a", "b", "a")
        dataset = replace(board.dataset, labels=labels, audited=board.dataset.audit)
        return evaluate(TUNED, replace(board, dataset=dataset)).report["choices"]

    assert choices(board.folds[0].test) == choices([])
    assert choices(board.folds[0].train[::3]) != choices([])


def test_each_candidates_features_are_asked_for_once_under_their_plain_keys():
    board, asked = board_of(noise(0), 2), []
    evaluate(TUNED, board, lambda key, compute: asked.append(key) or compute())
    assert asked == [evaluate(each, board).report["feature_keys"][0] for each in TUNED.candidates()]


def test_the_classifier_chooses_and_predicts_as_a_grid_search_does():
    data, groups = noise(1), np.arange(40) // 4
    folds = inner_folds(data.labels, groups, 5, 0)
    search = GridSearchCV(MethodClassifier(PLAIN, 173.61), {"method": TUNED.candidates()}, cv=folds)
    search.fit(data.signals, data.labels)
    ours = MethodClassifier(TUNED, 173.61).fit(data.signals, data.labels, groups)
    assert ours.choice_.method == search.best_params_["method"]
    unseen = noise(2).signals
    np.testing.assert_allclose(ours.predict_proba(unseen), search.predict_proba(unseen))


def test_inner_folds_keep_groups_whole(rng):
    """Twins share a random label, so a nearest neighbour is always right if they are parted."""
    features, y = rng.normal(size=(100, 1, 5)).repeat(2, axis=0), np.arange(200) // 2 % 2
    method = Method.of(extractors=["raw"], classifier="rbf-svm").tuned({"rbf-svm.c": [100, 1000]})
    assert FeatureModel(method, features, y, np.arange(200) // 2, 0).choice.inner_accuracy < 0.65
    assert FeatureModel(method, features, y, None, 0).choice.inner_accuracy > 0.7


def test_one_table_cannot_serve_candidates_with_different_features(rng):
    with pytest.raises(InputError, match="tunes its window or an extractor"):
        FeatureModel(TUNED, rng.normal(size=(20, 1, 2)), np.arange(20) % 2, None, 0)


def test_on_random_labels_tuning_stays_at_chance_and_the_plain_winner_does_not(rng):
    method = PLAIN.tuned({"band-power.bands": list(range(1, 9))})
    y, train, test = np.arange(40) % 2, slice(20), slice(20, None)
    nested, winners = [], []
    for _ in range(10):
        tables = {each.digest: rng.normal(size=(40, 1, 2)) for each in method.candidates()}
        scores = {}
        for each in method.candidates():
            table = tables[each.digest]
            decided = FeatureModel(each, table[train], y[train], None, 0).decide(table[test])
            scores[each.digest] = np.mean(decided.predicted == y[test])
        seen = {digest: table[train] for digest, table in tables.items()}
        choice = model.choose(method, lambda each, seen=seen: seen[each.digest], y[train], None, 0)
        nested.append(scores[choice.method.digest])
        winners.append(max(scores.values()))
    error = 0.5 / np.sqrt(200)
    assert abs(np.mean(nested) - 0.5) < 3 * error < np.mean(winners) - 0.5


def test_folds_that_chose_different_windows_give_no_score_by_window():
    result = evaluate(PLAIN.tuned({"window": [None, 128]}), board_of(noise(0), 6))
    assert {each["setting"]["window"] for each in result.report["choices"]} == {None, 128}
    assert "windows" not in result.report
