"""Everything that is shown about a run's scores, as plain JSON."""

from typing import Any

import numpy as np

from analysis.arrays import Floats, Ints
from analysis.evaluation import metrics
from analysis.evaluation.intervals import Resampled
from analysis.evaluation.predictions import Predictions


def score(predictions: Predictions, classes: list[str], intervals: bool = True) -> dict[str, Any]:
    """Without ``intervals``, which take most of the time, their parts are empty."""
    resampled = Resampled.of(predictions) if intervals else None
    matrix = metrics.confusion(predictions.true, predictions.predicted, len(classes))
    rates = metrics.class_rates(matrix) | {"auc": metrics.class_aucs(predictions)}
    mistakes = np.abs(predictions.scores - np.eye(len(classes))[predictions.true])
    report = {
        "metrics": metrics.overall(predictions),
        "intervals": resampled.overall() if resampled else {},
        "mean_absolute_error": float(mistakes.mean()),
        "confusion": matrix.tolist(),
        "per_class": _per_class(classes, matrix, rates, resampled, by_window=False),
        "folds": [
            {"repeat": repeat, "fold": fold, "segments": len(rows)} | metrics.overall(rows)
            for (repeat, fold), rows in predictions.by_fold().items()
        ],
    }
    if predictions.votes.sum() > len(predictions):
        matrix = np.eye(len(classes), dtype=int)[predictions.true].T @ predictions.votes
        scores = metrics.confusion_metrics(matrix)
        report["windows"] = {
            "count": int(matrix.sum()),
            "metrics": {name: metrics.number(value) for name, value in scores.items()},
            "intervals": resampled.overall(by_window=True) if resampled else {},
            "confusion": matrix.tolist(),
            "per_class": _per_class(
                classes, matrix, metrics.class_rates(matrix), resampled, by_window=True
            ),
        }
    return report


def _per_class(
    classes: list[str],
    matrix: Ints,
    rates: dict[str, Floats],
    draws: Resampled | None,
    by_window: bool,
) -> list[dict[str, Any]]:
    return [
        {"name": name, "support": int(matrix[i].sum())}
        | {"intervals": draws.of_class(i, by_window) if draws else {}}
        | {rate: metrics.number(values[i]) for rate, values in rates.items()}
        for i, name in enumerate(classes)
    ]
