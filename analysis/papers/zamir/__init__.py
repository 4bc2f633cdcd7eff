"""Roshan Zamir (2016): least-squares sine fits, and twelve of Weka's classifiers."""

from functools import cache, partial
from pathlib import Path

import numpy as np

from analysis.data.dataset import Dataset
from analysis.evaluation.folds import Fold, Protocol, require_class_size
from analysis.evaluation.tasks import Task
from analysis.features.llsp import FREQUENCY_COLUMNS, frequency_title
from analysis.methods.method import Method
from analysis.methods.preset import Preset
from analysis.papers.claims import cell, load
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


def _preset(extractor: str, classifier: str, basis: str = "power") -> Preset:
    (features, what), (learner, how) = EXTRACTORS[extractor], CLASSIFIERS[classifier]
    params = {} if extractor == "raw" else {"basis": basis}
    slug, name = f"zamir-{extractor}-{classifier}", f"{features}, {learner}"
    if basis != "power":
        slug, name = f"{slug}-{basis}", f"{name}, {basis} basis"
    method = Method.of(extractors=[{"name": extractor, "params": params}], classifier=classifier)
    return Preset(slug, name, f"{what}, classified by {how}.", method)


@cache
def _preset_of(slug: str) -> Preset:
    _, extractor, classifier = slug.removesuffix("-stable").split("-", 2)
    return _preset(extractor, classifier, "stable" if slug.endswith("-stable") else "power")


def balanced_split(dataset: Dataset, task: Task, seed: int, evenly: bool = False) -> list[Fold]:
    """§3.1 and §3.3: groups cut down to the smallest one's size, and then split 90/10.

    A group draws on its classes in turn, so that they contribute equally while they last. With
    ``evenly``, its test segments are rounded up to the same number from each, but at most to half.
    """
    codes = task.encode(dataset.labels)
    require_class_size(codes, task, 4, "a split into training and test segments")
    size, random = np.bincount(codes[codes >= 0]).min(), np.random.default_rng(seed)
    tenth, train, test = max(1, round(TEST_SHARE * size)), [], []
    for group in task.groups:
        tested = min(tenth + -tenth % len(group), size // 2) if evenly else tenth
        drawn = [random.permutation(np.flatnonzero(dataset.labels == label)) for label in group]
        turns = np.concatenate([np.arange(len(rows)) for rows in drawn])
        rows = np.concatenate(drawn)[turns.argsort(kind="stable")]
        test.append(rows[:tested])
        train.append(rows[tested:size])
    return [Fold(1, 1, np.sort(np.concatenate(train)), np.sort(np.concatenate(test)))]


_, MEAN, LOW, HIGH = FREQUENCY_COLUMNS
MEASURES = {
    f"frequency:{model}:{label}": cell(
        "Mean frequency", "Hz", frequency_title(model), label, MEAN, (LOW, HIGH)
    )
    for model in range(1, 5)
    for label in "ABCDE"
}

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
        _preset("llsp3", "logistic"),
        _preset("llsp3", "j48"),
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
        Protocol(
            "zamir-22",
            "Zamir: experiment 1",
            "The balanced 90/10 split, with a group's test segments rounded up to the same number "
            "from each of its classes: 22 in all for Bonn's ABCD-E.",
            partial(balanced_split, evenly=True),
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
    claims=load(Path(__file__).with_name("claims.csv"), _preset_of, MEASURES),
)
