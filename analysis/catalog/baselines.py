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
            "Stacked ensemble",
            "Extra trees on four papers' features, kernel ridge on entropies and spectra, and "
            "MiniRocket on the raw samples, weighted within the training fold.",
            # Most of Zamir's features describe when things happen in a segment, which is arbitrary.
            Method.of(extractors=[*LIANG, *STATISTICS, "raw"], classifier="ensemble"),
        ),
    )
