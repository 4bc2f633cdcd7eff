"""Kabir, Siuly and Zhang (2016): optimum allocation and logistic model trees."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from analysis.evaluation.folds import Protocol, stratified_folds
from analysis.features.oat import ALLOCATION_TITLE
from analysis.methods.method import Method
from analysis.methods.preset import Preset
from analysis.papers.claims import Claim, cell, score
from analysis.papers.kabir.pooling import pooled_rows
from analysis.papers.paper import Paper

TASK = "AB-CD-E"
CLASSIFIERS = {
    "lmt": ("LMT", "a logistic model tree"),
    "logistic": ("Logistic", "ridge logistic regression"),
    "libsvm": ("LibSVM", "an unscaled RBF support vector machine"),
}
FEATURES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "oat": ("Optimum allocation", "Eleven statistics of a sample drawn by optimum allocation", {}),
    "whole": ("Eleven statistics", "Eleven statistics of all the samples", {"margin": 0}),
    "parts": (
        "Optimum allocation and parts",
        "Eleven statistics of a sample, and the length and SD of each part",
        {"with_parts": True},
    ),
}


def _preset(features: str, classifier: str) -> Preset:
    (title, what, params), (learner, how) = FEATURES[features], CLASSIFIERS[classifier]
    return Preset(
        f"kabir-{features}-{classifier}",
        f"{title}, {learner}",
        f"{what}, classified by {how}.",
        Method.of(extractors=[{"name": "oat", "params": params}], classifier=classifier),
    )


ALLOCATIONS = {
    "A": "797 822 837 832",
    "B": "815 840 805 828",
    "C": "839 841 780 828",
    "D": "828 833 788 839",
    "E": "833 844 815 796",
}
"""Table 1."""

ACCURACIES = {"lmt": "95.33", "logistic": "82.67", "libsvm": "36.0"}
RATES = ("sensitivity", "specificity", "precision", "f1", "auc")
BY_CLASS = {
    "lmt": {
        "AB": "95.0 97.0 94.10 94.50 0.993",
        "CD": "92.0 97.0 93.90 92.90 0.978",
        "E": "99.0 99.0 98.0 98.50 0.994",
    },
    "logistic": {
        "AB": "80.0 85.0 72.70 76.20 0.901",
        "CD": "70.0 89.0 76.10 72.90 0.894",
        "E": "98.0 100.0 100.0 99.0 0.999",
    },
    "libsvm": {
        "AB": "4.0 100 100 7.70 0.52",
        "CD": "4.0 100 100 7.70 0.52",
        "E": "100 4.0 34.2 51.0 0.52",
    },
}
"""Tables 2 to 4, in the order of `RATES`."""


def _claims() -> Iterator[Claim]:
    for number, (classifier, classes) in enumerate(BY_CLASS.items(), start=2):
        table, subject = f"Table {number}", CLASSIFIERS[classifier][0]
        each = _preset("whole", classifier)
        yield Claim(table, subject, ACCURACIES[classifier], each, TASK, "kabir")
        for name, figures in classes.items():
            for rate, figure in zip(RATES, figures.split(), strict=True):
                yield Claim(table, subject, figure, each, TASK, "kabir", score(rate, name))
    each = _preset("parts", "logistic")
    for label, figures in ALLOCATIONS.items():
        for part, figure in enumerate(figures.split(), start=1):
            measure = cell("Samples drawn", "", ALLOCATION_TITLE, label, f"Part {part}")
            yield Claim(
                "Table 1", f"Set {label}, part {part}", figure, each, TASK, "kfold", measure
            )


PAPER = Paper(
    key="kabir",
    label="Kabir 2016",
    citation=(
        "E. Kabir, Siuly and Y. Zhang, “Epileptic seizure detection from EEG signals using "
        "logistic model trees”, Brain Informatics, 2016."
    ),
    summary=(
        "Samples four parts of a segment in proportion to their variability, and classifies "
        "eleven statistics of the sample with a logistic model tree."
    ),
    presets=tuple(_preset("oat", classifier) for classifier in CLASSIFIERS),
    protocols=(
        Protocol(
            "kabir",
            "Kabir: pooled rows, 10-fold × 20",
            "Each class is sampled by optimum allocation, the nth segments of a group's classes "
            "are pooled into one row, and 10-fold cross-validation is repeated twenty times.",
            partial(stratified_folds, repeats=20),
            prepare=pooled_rows,
            leak=(
                "A row is sampled by the variances of its whole class, and pooled with segments "
                "known to be of its group. Both steps need the labels of the test rows."
            ),
        ),
    ),
    readings=(
        "The paper allocates by class, and a new segment's class is unknown. The presets therefore "
        "allocate each segment by its own variances, and pool nothing.",
        "Under the paper's protocol the rows are already drawn, so Tables 2 to 4 use variants that "
        "take every sample of a row. Under 10-fold these describe whole segments.",
        "The paper does not say which samples of a part are taken, or which segments are pooled. "
        "We draw at random without replacement, and pool segments of the same number.",
        "The twenty repeats reshuffle the folds, over one draw. A fold tests 30 of the 300 rows; "
        "the paper's 250 and 50 would be six folds.",
        "Statistics follow MATLAB's defaults: Hazen's quartiles, the smallest of several modes, "
        "and a kurtosis of 3 for a normal distribution.",
    ),
    findings=(
        "Table 1 follows exactly from Eq. 3, with variances summed over a set's 100 segments.",
        "The LMT's accuracy is not reproduced. It is level with logistic regression's, which is "
        "also below its published figure. Both find the seizures, and confuse healthy with "
        "seizure-free rows.",
        "Other readings give the LMT, in three repeats of 10-fold: 77% with the first samples of "
        "each part, 76% with all samples, 78% with segments pooled at random, 76% without pooling, "
        "and 80% with two segments' statistics averaged. One repeat with the statistics of each "
        "quarter of the sample gives 82%.",
        "Two procedures that test on segments seen in training come nearer. On its own training "
        "rows the LMT scores 78% to 94%, depending on the seed, and logistic regression 81%. With "
        "twenty draws of each row in one table, and a tenth tested, they score 99% and 83%. But "
        "LibSVM then scores 100% and 92%, so neither accounts for all three tables.",
        "LibSVM is near chance, as published: on unscaled features its kernel is almost zero "
        "between any two rows, and one class gets nearly all of them.",
    ),
    claims=tuple(_claims()),
)
