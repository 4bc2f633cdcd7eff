"""The figures that Liang, Wang and Chang (2010) published, in percent."""

from collections.abc import Iterator

from analysis.papers.claims import Claim, score
from analysis.papers.liang.methods import configuration

PROTOCOL = "liang"

CLASSIFIER_LABELS = {"lls": "LLS", "lda": "LDA", "bp": "BP", "lisvm": "LISVM", "rbfsvm": "RBF SVM"}
FEATURE_LABELS = {
    "": "all features",
    "pca": "PCA",
    "pca99": "PCA",
    "ga": "GA",
    "ar": "ApEn + AR model",
}
NOTES = {
    "pca99": "We keep 99% of the variance, as trying every count would train 49 networks a fold.",
    "ga": "A linear discriminant judges the subsets.",
}

DIAGNOSIS = {
    ("Table 1", "A-D-E"): {
        "lls": {"": "96.83", "ga": "96.17", "ar": "96.50"},
        "lda": {"": "96.75", "ga": "96.33", "ar": "96.41"},
        "bp": {"": "97.42", "pca99": "98.25", "ga": "95.83", "ar": "93.92"},
        "lisvm": {"": "98.25", "pca": "98.33", "ga": "96.75", "ar": "96.17"},
        "rbfsvm": {"": "98.42", "pca": "98.67", "ga": "97.00", "ar": "94.58"},
    },
    ("Table 2", "A-B-C-D-E"): {
        "lls": {"": "77.95"},
        "lda": {"": "78.30"},
        "bp": {"": "80.85", "pca99": "82.80"},
        "lisvm": {"": "81.20", "pca": "81.25"},
        "rbfsvm": {"": "85.55", "pca": "85.90"},
    },
}
"""Every row's accuracy, by classifier and features."""

DETECTION = {
    ("Table 4", "D-E"): (
        (173, "rbfsvm", "", "96.04", "95.29", "95.67"),
        (256, "rbfsvm", "", "96.34", "96.53", "96.44"),
        (512, "lda", "", "96.30", "96.56", "96.30"),
        (512, "rbfsvm", "", "97.22", "96.63", "96.92"),
        (512, "rbfsvm", "pca", "97.00", "99.18", "98.74"),
    ),
    ("Table 5", "AD-E"): (
        (173, "rbfsvm", "", "95.22", "97.98", "97.06"),
        (256, "rbfsvm", "", "96.88", "98.41", "97.90"),
        (512, "lda", "", "97.03", "98.13", "97.76"),
        (512, "rbfsvm", "", "97.53", "98.73", "98.33"),
    ),
    ("Table 6", "ABCD-E"): (
        (173, "rbfsvm", "", "93.09", "98.61", "97.50"),
        (256, "rbfsvm", "", "94.69", "99.10", "98.21"),
        (512, "lda", "", "94.25", "99.04", "98.08"),
        (512, "rbfsvm", "", "95.78", "99.19", "98.51"),
    ),
}
"""The most accurate row for each window, and at 512 samples LDA and the RBF SVM on all features:
window, classifier, features, and then `DETECTION_MEASURES`."""

DETECTION_MEASURES = (
    score("sensitivity", "E", by_window=True),
    score("specificity", "E", by_window=True),
    score("accuracy", by_window=True),
)


def _subject(classifier: str, features: str) -> str:
    return f"{CLASSIFIER_LABELS[classifier]}, {FEATURE_LABELS[features]}"


def _diagnosis() -> Iterator[Claim]:
    for (table, task), classifiers in DIAGNOSIS.items():
        for classifier, rows in classifiers.items():
            for features, accuracy in rows.items():
                subject, preset = (
                    _subject(classifier, features),
                    configuration(classifier, features),
                )
                note = NOTES.get(features, "")
                yield Claim(table, subject, accuracy, preset, task, PROTOCOL, note=note)


def _detection() -> Iterator[Claim]:
    for (table, task), rows in DETECTION.items():
        for window, classifier, features, *figures in rows:
            subject = f"{_subject(classifier, features)}, windows of {window}"
            preset = configuration(classifier, features, window)
            for measure, figure in zip(DETECTION_MEASURES, figures, strict=True):
                yield Claim(table, subject, figure, preset, task, PROTOCOL, measure)


CLAIMS = (*_diagnosis(), *_detection())
