"""Roshan Zamir (2016): least-squares sine fits, and twelve of Weka's classifiers."""

from collections.abc import Iterator

import numpy as np

from analysis.data.dataset import Dataset
from analysis.evaluation.folds import Fold, Protocol, require_class_size
from analysis.evaluation.tasks import Task
from analysis.features.llsp import FREQUENCY_COLUMNS, frequency_title
from analysis.methods.method import Method
from analysis.methods.preset import Preset
from analysis.papers.claims import Claim, cell, score
from analysis.papers.paper import Paper

TEST_SHARE = 0.1

EXTRACTORS = {
    "raw": ("Raw samples", "The samples themselves"),
    "llsp1": ("LLSP1", "The best-fitting sine wave with a polynomial amplitude"),
    "llsp2": ("LLSP2", "The best-fitting sine wave with a polynomial amplitude and offset"),
    "llsp3": ("LLSP3", "The best-fitting sine wave with a spline amplitude"),
    "llsp4": ("LLSP4", "The best-fitting sine wave with a spline amplitude and offset"),
}
CLASSIFIERS = {
    "libsvm": ("LibSVM", "an unscaled RBF support vector machine"),
    "logistic": ("Logistic", "ridge logistic regression"),
    "rbf-network": ("RBF network", "a radial basis function network"),
    "smo": ("SMO", "a linear support vector machine"),
    "ib1": ("IB1", "the nearest neighbour"),
    "ib5": ("IB5", "the five nearest neighbours"),
    "kstar": ("K*", "an entropic vote of the training rows"),
    "lwl": ("LWL", "a locally weighted decision stump"),
    "oner": ("OneR", "a rule on one feature"),
    "j48": ("J48", "a C4.5 tree"),
    "j48graft": ("J48graft", "a grafted C4.5 tree"),
    "lmt": ("LMT", "a logistic model tree"),
}


def _preset(extractor: str, classifier: str) -> Preset:
    (features, what), (learner, how) = EXTRACTORS[extractor], CLASSIFIERS[classifier]
    return Preset(
        f"zamir-{extractor}-{classifier}",
        f"{features}, {learner}",
        f"{what}, classified by {how}.",
        Method.of(extractors=[extractor], classifier=classifier),
    )


def balanced_split(dataset: Dataset, task: Task, seed: int) -> list[Fold]:
    """§3.1 and §3.3: groups cut down to the smallest one's size, and then split 90/10.

    A group draws on its classes in turn, so that they contribute equally while they last.
    """
    codes = task.encode(dataset.labels)
    require_class_size(codes, task, 4, "a split into training and test segments")
    size, random = np.bincount(codes[codes >= 0]).min(), np.random.default_rng(seed)
    tested, train, test = max(1, round(TEST_SHARE * size)), [], []
    for group in task.groups:
        drawn = [random.permutation(np.flatnonzero(dataset.labels == label)) for label in group]
        turns = np.concatenate([np.arange(len(rows)) for rows in drawn])
        rows = np.concatenate(drawn)[turns.argsort(kind="stable")]
        test.append(rows[:tested])
        train.append(rows[tested:size])
    return [Fold(1, 1, np.sort(np.concatenate(train)), np.sort(np.concatenate(test)))]


MEAN_FREQUENCIES = {
    1: "0.75 6.58 0.98 1.68 5.11",
    2: "1.99 6.96 1.43 1.79 5.06",
    3: "0.54 5.25 0.80 1.33 4.85",
    4: "1.95 9.66 1.18 1.97 4.91",
}
"""Table 4, for the sets A to E."""

EXPERIMENT_1 = {
    "raw": "45 - 54 - 64 68 54 68 54 45 45 -",
    "llsp3": "45 100 68 100 100 91 100 100 55 100 100 100",
}
"""Two columns of Table 5, in the order of `CLASSIFIERS`. A dash is a run that did not finish."""

FLAWLESS = {
    "ABCD-E": "llsp3-logistic llsp3-ib1",
    "ACD-E": "llsp1-ib1 llsp1-j48 llsp3-ib5",
    "B-E": "llsp1-logistic llsp1-ib1 llsp3-logistic",
    "A-E": "llsp1-logistic llsp1-ib1 llsp3-ib1 llsp3-ib5",
}
"""Table 21: the methods that made no error in each of the four experiments."""


def _claims() -> Iterator[Claim]:
    for task, methods in FLAWLESS.items():
        for each in (_preset(*method.split("-")) for method in methods.split()):
            for rate in ("sensitivity", "specificity"):
                yield Claim("Table 21", each.name, "100", each, task, "zamir", score(rate, "E"))
    for extractor, figures in EXPERIMENT_1.items():
        for classifier, figure in zip(CLASSIFIERS, figures.split(), strict=True):
            if figure != "-":
                each = _preset(extractor, classifier)
                yield Claim("Table 5", each.name, figure, each, "ABCD-E", "zamir")
    _, mean, low, high = FREQUENCY_COLUMNS
    for model, figures in MEAN_FREQUENCIES.items():
        each = _preset(f"llsp{model}", "ib1")
        for label, figure in zip("ABCDE", figures.split(), strict=True):
            measure = cell("Mean frequency", "Hz", frequency_title(model), label, mean, (low, high))
            subject = f"LLSP{model}, set {label}"
            yield Claim("Table 4", subject, figure, each, "ABCD-E", "zamir", measure)


PAPER = Paper(
    key="zamir",
    label="Zamir 2016",
    citation=(
        "Z. Roshan Zamir, “Detection of epileptic seizure in EEG signals using linear least "
        "squares preprocessing”, Computer Methods and Programs in Biomedicine, 2016."
    ),
    summary=(
        "Fits each segment with one sine wave whose amplitude varies slowly, and gives the fit's "
        "error, frequency, phase and coefficients to twelve of Weka's classifiers."
    ),
    presets=(
        _preset("llsp3", "j48"),
        _preset("llsp3", "logistic"),
        _preset("llsp3", "lmt"),
        _preset("llsp1", "logistic"),
        _preset("llsp2", "logistic"),
        _preset("llsp4", "logistic"),
        _preset("raw", "ib1"),
    ),
    protocols=(
        Protocol(
            "zamir",
            "Zamir: balanced 90/10",
            "Groups are cut down to the size of the smallest, and one random tenth is tested.",
            balanced_split,
        ),
    ),
    readings=(
        "The frequency grid, 0.53 to 39.53, is in Hz. A phase of π is left out, as it only changes "
        "the sign of the amplitude.",
        "Powers of t up to 48 cannot be solved for in floating point, so the curves are Legendre "
        "polynomials and B-splines. They span the same functions: objective, frequency and phase "
        "are those of the paper's models, and the coefficients are in another basis.",
        "The segments that balance an experiment, and those that are tested, are drawn at random "
        "from the seed. Every experiment tests 20; the paper's first tests 22.",
        "The paper calls non-seizure positive. Here seizure is, so its TPR is our specificity and "
        "its TNR our sensitivity.",
        "Under 10-fold an experiment is not balanced: it uses every segment of its sets.",
    ),
    findings=(
        "The features agree with the paper where the fit is well conditioned: LLSP3's mean "
        "frequencies are within 0.1 Hz of Table 4. The polynomial models differ more, as expected "
        "if the paper solved for powers of t.",
        "The published 100% rests on 20 or 22 test segments, so both its interval and ours are "
        "wide. Over the seeds 0 to 99, LLSP1 with J48 makes no error in 56 splits of experiment 2. "
        "Each of Table 21's other eleven methods does so in at most 3, and averages 69 to 87%.",
        "The objective, which grows with a segment's power, is what separates seizures: OneR "
        "chooses it, and trees do about as well. The coefficients take either sign in both "
        "classes, and hold back nearest neighbours and logistic regression. The paper's "
        "coefficients are in another basis, which may explain part of the difference.",
    ),
    claims=tuple(_claims()),
)
