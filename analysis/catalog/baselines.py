"""Built-in methods that are from none of the papers, to show what newer ones achieve."""

from functools import cache

from analysis.methods.method import Method
from analysis.methods.preset import Preset

KEY = "baselines"
LABEL = "Modern baselines"
SUMMARY = (
    "General-purpose learners and an ensemble of them, on the same folds as the papers' methods."
)

LIANG = ("approximate-entropy", "sample-entropy", "band-power", "autoregressive")
STATISTICS = ("wavelet-statistics", "oat", "wavelet-emd")
ZAMIR = ("llsp1", "llsp2", "llsp3", "llsp4")
SEGMENT = (
    "waveform-shape",
    "log-spectrum",
    "autoregressive",
    "approximate-entropy",
    "sample-entropy",
)


@cache
def presets() -> tuple[Preset, ...]:
    every = [*LIANG, *STATISTICS, *ZAMIR]
    return (
        Preset(
            "extra-trees",
            "All features, extra trees",
            "The features of all five papers together, classified by extremely randomised trees.",
            Method.of(extractors=every, classifier="extra-trees"),
        ),
        Preset(
            "gradient-boosting",
            "All features, gradient boosting",
            "The features of all five papers together, classified by boosted trees.",
            Method.of(extractors=every, classifier="gradient-boosting"),
        ),
        Preset(
            "minirocket-ridge",
            "MiniRocket, ridge",
            "About 10,000 convolutional features of the raw samples, classified by ridge "
            "regression (Dempster, Schmidt and Webb 2021).",
            Method.of(extractors=["raw"], classifier="minirocket"),
        ),
        Preset(
            "ensemble",
            "Mean ensemble",
            "The mean of logistic regression and an RBF SVM on waveform shape, spectrum and "
            "entropy, extra trees on windows, and MiniRocket on the raw samples. Its design was "
            "chosen on Bonn, so its scores there may be optimistic.",
            Method.of(extractors=[*SEGMENT, "four-windows", "raw"], classifier="mean-ensemble"),
        ),
        Preset(
            "detector",
            "Rhythms in context",
            "For whole recordings: band powers and rhythmicity below 30 Hz, in each window and "
            "in its neighbours, under a strongly penalised logistic regression. A linear model "
            "of logarithms carries over to another amplifier better than trees do.",
            Method.of(
                extractors=["rhythms"],
                classifier={"name": "mlr", "params": {"ridge": 100}},
                detection={"context": 8},
            ),
        ),
    )
