"""Kabir, Siuly and Zhang (2016): optimum allocation and logistic model trees."""

from functools import partial
from itertools import product, starmap
from pathlib import Path
from statistics import fmean
from typing import Any

from analysis.evaluation.folds import Protocol, stratified_folds
from analysis.features.oat import ALLOCATION_TITLE
from analysis.methods.method import Method
from analysis.methods.preset import Preset
from analysis.papers.claims import Estimate, Measure, Report, cell, load, score
from analysis.papers.kabir.pooling import pooled_rows
from analysis.papers.paper import Paper

CLASSIFIERS = {
    "lmt": ("LMT", "a logistic model tree"),
    "logistic": ("Logistic", "ridge logistic regression"),
    "libsvm": ("LibSVM", "an unscaled RBF support vector machine"),
}
FEATURES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "oat": ("Optimum allocation", "Eleven statistics of a sample drawn by optimum allocation", {}),
    "whole": ("Eleven statistics", "Eleven statistics of all the samples", {"margin": 0}),
    "first": (
        "Optimum allocation, first samples",
        "Eleven statistics of the first samples of each part",
        {"draw": "first"},
    ),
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


def _overall(rate: str) -> Measure:
    """The last row of Tables 2 to 4: as in Weka, the classes' mean, weighted by their sizes."""
    plain = score(rate)

    def read(report: Report) -> Estimate | None:
        classes = report["per_class"]
        if any(each[rate] is None for each in classes):
            return None
        rates, sizes = ([each[key] for each in classes] for key in (rate, "support"))
        value = fmean(rates, sizes) * (100 if plain.unit == "%" else 1)
        return Estimate(value, value, value)

    return Measure(f"{plain.name}, overall", plain.unit, read)


MEASURES = {
    f"overall:{rate}": _overall(rate) for rate in ("specificity", "precision", "f1", "auc")
} | {
    f"samples:{label}:{part}": cell("Samples drawn", "", ALLOCATION_TITLE, label, f"Part {part}")
    for label in "ABCDE"
    for part in range(1, 5)
}
CONFIGURATIONS = {each.slug: each for each in starmap(_preset, product(FEATURES, CLASSIFIERS))}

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
        "§3.2 takes statistics of each part, and §5 of the pooled sample. We follow §5, which "
        "gives the table's size: 300 rows of 11.",
        "Repeats and seeds reshuffle the folds, over one draw. A fold tests 30 of the 300 rows; "
        "the paper's 250 and 50 would be six folds.",
        "Statistics follow MATLAB's defaults: Hazen's quartiles, the smallest of several modes, "
        "and a kurtosis of 3 for a normal distribution.",
        "LibSVM's published AUCs are those of its bare decisions: the mean of sensitivity and "
        "specificity. Ours come from its margins.",
    ),
    findings=(
        "Table 1 follows exactly from Eq. 3, with variances summed over a set's 100 segments.",
        "The LMT's accuracy is not reproduced. It is level with logistic regression's, which is "
        "also below its published figure. Both find the seizures, and confuse healthy with "
        "seizure-free rows.",
        "Neither leaving the segments unpooled nor taking each part's first samples closes the "
        "gap.",
        "The paper says that the mean, minimum and maximum are almost constant over its rows "
        "(Fig. 2). Our minimum and maximum vary more than any other statistic, so its table "
        "differs from ours by some step that it does not describe.",
        "The tables are said to average twenty repeats, yet every sensitivity is a whole number "
        "of a class's 100 rows, as one cross-validation would give.",
        "LibSVM is near chance, as published: on unscaled features its kernel is almost zero "
        "between any two rows, and one class gets nearly all of them. The other two classes' "
        "precisions rest on a handful of rows.",
    ),
    claims=load(Path(__file__).with_name("claims.csv"), CONFIGURATIONS.__getitem__, MEASURES),
)
