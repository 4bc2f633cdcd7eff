"""Liang, Wang and Chang's grid of methods: features × classifier × window."""

import re
from functools import cache
from typing import Any, NamedTuple

from analysis.methods.method import Method
from analysis.methods.preset import Preset


class Choice(NamedTuple):
    title: str
    """In a method's name."""
    phrase: str
    """In its summary."""
    parts: dict[str, Any]
    """What it gives to `Method.of`."""


# m and r are as §3.1.1 prints them.
ENTROPY = {"name": "approximate-entropy", "params": {"m": 1, "r": 0}}
SPECTRUM = [ENTROPY, "band-power"]

FEATURES = {
    "": Choice(
        "Entropy and spectrum",
        "Approximate entropy and fifteen 4 Hz band powers",
        {"extractors": SPECTRUM},
    ),
    "pca": Choice(
        "Entropy and spectrum, PCA",
        "Principal components of approximate entropy and fifteen band powers, their number chosen "
        "within the training fold",
        {
            "extractors": SPECTRUM,
            "reducer": {"name": "pca", "params": {"choose_by": "cross-validation"}},
        },
    ),
    "pca99": Choice(
        "Entropy and spectrum, PCA to 99%",
        "The principal components that hold 99% of the variance of approximate entropy and fifteen "
        "band powers",
        {"extractors": SPECTRUM, "reducer": {"name": "pca", "params": {"variance": 0.99}}},
    ),
    "ga": Choice(
        "Entropy and spectrum, GA",
        "A genetic algorithm's choice among approximate entropy and fifteen band powers",
        {"extractors": SPECTRUM, "reducer": "genetic"},
    ),
    "ar": Choice(
        "Entropy and AR model",
        "Approximate entropy and twenty autoregressive weights",
        {"extractors": [ENTROPY, "autoregressive"]},
    ),
    "apen": Choice("Entropy alone", "Approximate entropy", {"extractors": [ENTROPY]}),
}

CLASSIFIERS = {
    "lls": Choice("least squares", "linear least squares", {"classifier": "least-squares"}),
    "lda": Choice("LDA", "linear discriminant analysis", {"classifier": "lda"}),
    "bp": Choice("BP network", "a back-propagation network", {"classifier": "backprop"}),
    "lisvm": Choice("linear SVM", "a linear support vector machine", {"classifier": "linear-svm"}),
    "rbfsvm": Choice("RBF SVM", "an RBF support vector machine", {"classifier": "rbf-svm"}),
    "pnn": Choice("PNN", "a probabilistic neural network", {"classifier": "pnn"}),
}

READINGS = {
    "noknee": Choice("no knee", "The threshold stays at 0.", {"params": {"knee_threshold": False}}),
    "untapered": Choice(
        "no taper",
        "The sub-windows are not tapered.",
        {"extractors": [ENTROPY, {"name": "band-power", "params": {"taper": "boxcar"}}]},
    ),
    "variance": Choice("γ = 1", "The kernel's variance is 0.5.", {"params": {"gamma": 1}}),
    "batch": Choice("by epoch", "It takes one step an epoch.", {"params": {"update": "epoch"}}),
    "medians": Choice(
        "unscaled medians",
        "The weights are medians over sub-windows, and are not scaled.",
        {
            "extractors": [ENTROPY, {"name": "autoregressive", "params": {"sub_window": 128}}],
            "params": {"scaling": "none"},
        },
    ),
}
"""Other ways to read the paper. Their parts replace a cell's; `params` are its classifier's."""

_SLUG = re.compile(
    rf"liang(?:-({'|'.join(FEATURES)}))?-({'|'.join(CLASSIFIERS)})(?:-(\d+))?(?:-(\w+))?"
)


def configuration(
    classifier: str, features: str = "", window: int | None = None, reading: str = ""
) -> Preset:
    """One cell of the grid, by the keys of `CLASSIFIERS`, `FEATURES` and `READINGS`."""
    first, last = FEATURES[features], CLASSIFIERS[classifier]
    slug = "-".join(str(part) for part in ("liang", features, classifier, window, reading) if part)
    name, summary = f"{first.title}, {last.title}", f"{first.phrase}, classified by {last.phrase}."
    parts = first.parts | last.parts
    if window:
        name += f", windows of {window}"
        summary += f" Each window of {window} samples is classified on its own."
    if reading:
        other = READINGS[reading]
        name, summary = f"{name}, {other.title}", f"{summary} {other.phrase}"
        parts |= other.parts
        parts["classifier"] = {"name": parts["classifier"], "params": parts.pop("params", {})}
    return Preset(slug, name, summary, Method.of(window=window, **parts))


@cache
def named(slug: str) -> Preset:
    """The `configuration` that has this slug."""
    if not (match := _SLUG.fullmatch(slug)):
        raise KeyError(slug)
    features, classifier, window, reading = match.groups("")
    return configuration(classifier, features, int(window) if window else None, reading)
