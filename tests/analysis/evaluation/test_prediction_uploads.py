import io

import numpy as np
import pytest
from sklearn.metrics import accuracy_score, roc_auc_score

from analysis.data.dataset import Dataset
from analysis.errors import InputError
from analysis.evaluation.experiment import Board
from analysis.evaluation.external import evaluate_file

HEADER = ["segment", "fold", "true", "predicted", "score_calm", "score_ictal"]


@pytest.fixture(scope="module")
def data():
    labels = ["calm"] * 10 + ["ictal"] * 10 + ["other"] * 10
    names = [f"Zürich {i}" for i in range(30)]
    return Dataset.of(np.random.default_rng(0).normal(size=(30, 64)), labels, names, 100)


@pytest.fixture(scope="module")
def board(data):
    return Board.plan(data, "calm vs ictal", "kfold")


@pytest.fixture
def rows(board):
    random, data, rows = np.random.default_rng(1), board.dataset, [list(HEADER)]
    for fold in board.folds:
        for row in fold.test:
            p = round(random.random(), 3)
            called = "ictal" if p > 0.5 else "calm"
            rows.append([data.names[row], fold.number, data.labels[row], called, f"{1 - p:.3f}", p])
    return [list(map(str, row)) for row in rows]


def text(rows, separator=","):
    return "".join(separator.join(row) + "\r\n" for row in rows)


def scored(content, board):
    content = text(content) if isinstance(content, list) else content
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    return evaluate_file(stream, board).report


def without(rows, *names):
    return [
        [cell for name, cell in zip(HEADER, row, strict=True) if name not in names] for row in rows
    ]


SAVED = {
    "plain": text,
    "reversed": lambda rows: text([rows[0], *rows[:0:-1]]),
    "bom": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows, "\t").encode("utf-16"),
    "windows": lambda rows: text(rows).encode("cp1252"),
    "decimal commas": lambda rows: text(rows, ";").replace(".", ","),
    "pandas": lambda rows: text([[str(i - 1) if i else "", *row] for i, row in enumerate(rows)]),
    "r": lambda rows: text(
        [[f'"{cell}"' for cell in ([i] if i else []) + row] for i, row in enumerate(rows)], " "
    ),
    "numpy": lambda rows: "# " + text(rows),
    "title": lambda rows: "sep=;\nMy model\n\n" + text(rows, ";"),
    "joined": lambda rows: text([*rows[:5], rows[0], *rows[5:]]),
    "capitals": lambda rows: text(rows).upper(),
    "words": lambda rows: text(rows).replace("score_", "Score "),
    "one score": lambda rows: text(without(rows, "true", "predicted", "score_calm")),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_a_file_is_scored_as_scikit_learn_would_however_it_was_saved(rows, board, save):
    _, _, true, predicted, _, ictal = zip(*rows[1:], strict=True)
    metrics = scored(save(rows), board)["metrics"]
    assert metrics["accuracy"] == pytest.approx(accuracy_score(true, predicted))
    assert metrics["auc"] == pytest.approx(roc_auc_score(true, list(map(float, ictal))))


def test_scores_that_contradict_the_predictions_are_pointed_out(rows, board):
    assert scored(rows, board)["notes"] == []
    rows[0][4:] = ["score_ictal", "score_calm"]
    assert scored(rows, board)["notes"][0].startswith("In 20 of 20 rows the predicted class")


def test_classes_alone_give_the_auc_of_one_threshold_and_say_so(rows, board):
    rows[0][2] = "truth"
    report = scored(without(rows, "score_calm", "score_ictal"), board)
    assert report["metrics"]["auc"] == pytest.approx(report["metrics"]["balanced_accuracy"])
    assert report["notes"][0] == "These columns were not read: “truth”."
    assert "one threshold" in report["notes"][1]


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        (0, "Bern", "Unknown segments: row 4 has “Bern”. Missing segments: “Zürich"),
        (0, "Zürich 25", "does not test: row 4 has “Zürich 25”"),
        (1, "9", "Wrong folds.*: row 4 has “9”, but fold 2 tests"),
        (2, "other", "Wrong true classes: row 4 has “other”"),
        (3, "1", "none of calm, ictal: row 4 has “1”"),
        (4, "nan", "not numbers: row 4 has “nan” for “calm”"),
        (5, "", "not numbers: row 4 has a blank for “ictal”"),
        (5, "-0.2", "outside 0 to 1: row 4"),
        (5, "1e999", "outside 0 to 1: row 4"),
        (5, "0,5", "Too many cells: row 4 has 7 for 6 columns"),
    ],
)
def test_a_faulty_cell_is_refused_by_its_row(rows, board, column, cell, message):
    rows[3][column] = cell
    with pytest.raises(InputError, match=message):
        scored(rows, board)


def test_every_kind_of_fault_is_named_at_once(rows, board):
    rows[1][4:] = ["0.9", "0.9"]
    with pytest.raises(InputError) as refusal:
        scored([*rows[:14], rows[2]], board)
    message = str(refusal.value)
    assert "Scores that do not sum to 1: row 2 sums to 1.8." in message
    assert f"Repeated segments: row 15 repeats “{rows[2][0]}” of row 3." in message
    assert message.endswith("”; and 2 more.")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        (b"PK\x03\x04", "Save the table as CSV"),
        ("segment,predicted\n", "no header with the columns"),
        ("segment,fold\n", "needs the column “predicted”"),
        ("segment,fold,predicted,prob_ictal\n", "“prob_ictal” looks like a score"),
        ("segment,fold,predicted,y_score\n", "“y_score” looks like a score"),
        ("segment,fold,predicted,.pred_ictal\n", "“.pred_ictal” looks like a score"),
        ("segment,fold,predicted,ictal\n", "“ictal” looks like a score"),
        ("segment,fold,score_other\n", "names no class"),
        ("segment,fold,predicted,Predicted\n", "“predicted” twice"),
        pytest.param("segment,fold,predicted\n" + "a,1,b\n" * 2000, "far more rows", id="long"),
    ],
)
def test_a_file_of_another_shape_is_refused(board, content, message):
    with pytest.raises(InputError, match=message):
        scored(content, board)


def test_repeats_and_all_of_three_scores_are_needed_where_the_board_has_them(data):
    with pytest.raises(InputError, match="no column “repeat” and no “score_other”"):
        scored([HEADER], Board.plan(data, None, "holdout"))
