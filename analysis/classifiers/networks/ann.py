"""A neural network that stops early, and whose size an information criterion may choose."""

import math
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import Array, Floats, Ints
from analysis.classifiers.networks import trainers
from analysis.classifiers.networks.network import MeanSquaredError, Network, with_bias
from analysis.classifiers.probabilistic import ProbabilisticClassifier
from analysis.components.criteria import TITLES, Criterion, criteria
from analysis.components.insights import Curves, Insight, Number
from analysis.components.registry import Added, register
from analysis.components.scaling import Scaling, scaler


@dataclass(frozen=True)
class Trained:
    network: Network
    weights: Floats
    """Those of the epoch that was kept."""
    epoch: int
    errors: Floats
    """(epochs + 1, 1 or 2): the MSE of the training rows, and of any validation rows."""
    criteria: dict[Criterion, float]


def validation_rows(codes: Ints, groups: Array, share: float, random: np.random.Generator) -> Array:
    """A mask of whole groups: ``share`` of each class's, to the nearest one.

    A group counts for the class of its first row. A class's last training group is never taken.
    """
    _, first, members = np.unique(groups, return_index=True, return_inverse=True)
    holds = np.zeros((len(first), codes.max() + 1), dtype=bool)
    holds[members, codes] = True
    left, taken = holds.sum(axis=0), np.zeros(len(first), dtype=bool)
    for code in range(len(left)):
        own = random.permutation(np.flatnonzero(codes[first] == code))
        for group in own[: round(share * len(own))]:
            if (left > holds[group]).all():
                left -= holds[group]
                taken[group] = True
    return taken[members]


@register(
    "classifier",
    "ann",
    "Neural network",
    "One layer of tanh units and a softmax output, trained on the squared error by one of five "
    "algorithms until the error of held-out training rows stops falling.",
)
@dataclass(repr=False, eq=False)
class NeuralNetwork(ProbabilisticClassifier):
    """Özer and Kocadağlı (2019), Eqs. 8 to 16.

    The criteria take rows · ln(MSE) of the rows that were trained on as the deviance, and count
    every weight and bias as a parameter.
    """

    trainer: Annotated[
        Literal["gd", "momentum", "bfgs", "scg", "lm"],
        Field(
            title="Trainer",
            description="Gradient descent, the same with momentum, BFGS, scaled conjugate "
            "gradient or Levenberg–Marquardt.",
        ),
    ] = "scg"
    hidden: Annotated[
        int,
        Field(ge=1, le=200, title="Hidden units", description="With a criterion, the most to try."),
    ] = 12
    choose_by: Annotated[
        Literal["fixed", "aic", "aicc", "bic"],
        Field(title="Choose size by", description="The criterion that picks the hidden size."),
    ] = "fixed"
    sizes: Annotated[
        int,
        Field(
            ge=2,
            le=50,
            title="Sizes to try",
            description="With a criterion: how many evenly spaced hidden sizes are trained.",
        ),
    ] = 6
    epochs: Annotated[
        int, Field(ge=1, le=10_000, title="Epochs", description="The most steps to train for.")
    ] = 1000
    validation: Annotated[
        float,
        Field(
            ge=0,
            le=0.5,
            title="Validation share",
            description="Of the training fold, held out to stop early. 0 never stops early.",
        ),
    ] = 0.11
    patience: Annotated[
        int,
        Field(
            ge=1,
            le=1000,
            title="Patience",
            description="Stop after this many epochs without a lower validation error.",
        ),
    ] = 6
    learning_rate: Annotated[
        float,
        Field(gt=0, le=100, title="Learning rate", description="For both gradient descents."),
    ] = 2.0
    momentum: Annotated[
        float,
        Field(ge=0, lt=1, title="Momentum", description="With momentum: the last step's share."),
    ] = 0.9
    damping: Annotated[
        float,
        Field(ge=1e-9, le=1e6, title="Damping", description="Levenberg–Marquardt's first μ."),
    ] = 1.0
    scaling: Scaling = "standard"
    random_state: int | None = 0
    hold_out: Annotated[
        Literal["groups", "rows"],
        Field(
            title="Hold out",
            description="For validation: whole groups of segments, or any rows, which may be "
            "windows of a segment that is trained on.",
        ),
        Added(),
    ] = "groups"

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        table, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        self.scaler_ = scaler(self.scaling)
        inputs = with_bias(self.scaler_.fit_transform(table).T)
        targets = np.eye(len(self.classes_))[:, codes]
        random = np.random.default_rng(self.random_state)
        if groups is None or self.hold_out == "rows":
            groups = np.arange(len(codes))
        held = validation_rows(codes, np.asarray(groups), self.validation, random)
        parts = [
            (inputs.compress(rows, axis=1), targets.compress(rows, axis=1))
            for rows in (~held, held)
            if rows.any()
        ]
        self.candidates_ = []
        for hidden in self._sizes():
            network = Network(table.shape[1], hidden, len(self.classes_))
            errors = [MeanSquaredError(network, *part) for part in parts]
            self.candidates_.append(self._train(network.initial_weights(random), *errors))
        self.chosen_ = self.candidates_[0]
        if (criterion := self.choose_by) != "fixed":
            self.chosen_ = min(self.candidates_, key=lambda each: each.criteria[criterion])
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        table = self.scaler_.transform(validate_data(self, X, dtype=np.float64, reset=False))
        return self.chosen_.network.forward(self.chosen_.weights, with_bias(table.T))[1].T

    def criteria(self) -> dict[Criterion, float]:
        check_is_fitted(self)
        return self.chosen_.criteria

    def insights(self, names: list[str]) -> list[Insight]:
        chosen = self.chosen_
        found: list[Insight] = [
            Curves(
                "Learning curves",
                "The validation rows are part of the training fold. Without any, the network "
                "does not stop early.",
                "Epoch",
                "Mean squared error",
                np.arange(len(chosen.errors)),
                dict(zip(("Training", "Validation"), chosen.errors.T, strict=False)),
            ),
            Number("Epoch kept", "The one whose weights the network uses.", chosen.epoch),
        ]
        if self.choose_by != "fixed":
            title = TITLES[self.choose_by]
            found += [
                Number("Hidden units", f"The size with the lowest {title}.", chosen.network.hidden),
                Curves(
                    "Criterion against network size",
                    "Lower is better. Every weight counts as a parameter.",
                    "Hidden units",
                    title,
                    [each.network.hidden for each in self.candidates_],
                    {title: [each.criteria[self.choose_by] for each in self.candidates_]},
                ),
            ]
        return found

    def _sizes(self) -> list[int]:
        count = 1 if self.choose_by == "fixed" else self.sizes
        return sorted({math.ceil(self.hidden * (i + 1) / count) for i in range(count)})

    def _train(
        self, weights: Floats, error: MeanSquaredError, validation: MeanSquaredError | None = None
    ) -> Trained:
        """Keep the epoch with the lowest validation error, or else the lowest training error."""

        def measured(weights: Floats, value: float) -> list[float]:
            return [value, validation(weights)] if validation else [value]

        history, best, kept = [measured(weights, error(weights))], 0, weights
        for epoch, (trial, value) in enumerate(
            islice(self._epochs(error, weights), self.epochs), 1
        ):
            history.append(measured(trial, value))
            if epoch == 1 or history[epoch][-1] < history[best][-1]:
                best, kept = epoch, trial
            elif validation and epoch - best >= self.patience:
                break
        rows = error.targets.shape[1]
        deviance = rows * math.log(max(history[best][0], np.finfo(float).eps))
        scores = criteria(deviance, error.network.size, rows)
        return Trained(error.network, kept, best, np.array(history), scores)

    def _epochs(self, error: MeanSquaredError, weights: Floats) -> trainers.Epochs:
        match self.trainer:
            case "gd":
                return trainers.gradient_descent(error, weights, self.learning_rate)
            case "momentum":
                return trainers.gradient_descent(error, weights, self.learning_rate, self.momentum)
            case "bfgs":
                return trainers.bfgs(error, weights)
            case "scg":
                return trainers.scaled_conjugate_gradient(error, weights)
            case "lm":
                return trainers.levenberg_marquardt(error, weights, self.damping)
        raise ValueError(f"There is no trainer “{self.trainer}”.")
