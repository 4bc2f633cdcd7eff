"""Özer and Kocadağlı (2019): wavelet statistics of 512-sample windows."""

from typing import Any

from analysis.methods.method import Method
from analysis.methods.preset import Preset
from analysis.papers.claims import Claim, Estimate, Measure, Report, score
from analysis.papers.ozer.protocol import PROTOCOL, WINDOW
from analysis.papers.paper import Paper

TRAINERS = {
    "gd": "gradient descent",
    "momentum": "gradient descent with momentum",
    "bfgs": "BFGS",
    "scg": "scaled conjugate gradient",
    "lm": "Levenberg–Marquardt",
}


def _method(pca: dict[str, Any] | None, classifier: str, **params: Any) -> Method:
    return Method.of(
        window=WINDOW,
        extractors=["wavelet-statistics"],
        reducer=pca and {"name": "pca", "params": pca},
        classifier={"name": classifier, "params": params},
    )


def _preset(slug: str, name: str, by: str, count: int | None, *step: str, **params: Any) -> Preset:
    """``count`` principal components, or with None the statistics themselves."""
    reduced = f"reduced to {count} principal components and " if count else ""
    return Preset(
        slug,
        f"Wavelet statistics, {'PCA, ' if count else ''}{name}",
        f"63 wavelet statistics of each {WINDOW}-sample window, {reduced}classified by {by}.",
        _method({"choose_by": "count", "count": count} if count else None, *step, **params),
    )


def _regression(slug: str, count: int | None) -> Preset:
    return _preset(slug, "logistic regression", "multinomial logistic regression", count, "mlr")


def _network(trainer: str, count: int | None, hidden: int, **params: Any) -> Preset:
    return _preset(
        f"ozer-{'pca-' if count else ''}ann-{trainer}",
        f"network by {TRAINERS[trainer]}",
        f"a network of {hidden} hidden units that {TRAINERS[trainer]} trains",
        count,
        "ann",
        trainer=trainer,
        hidden=hidden,
        **params,
    )


MLR = _regression("ozer-pca-mlr", 52)
SCG = _network("scg", 59, 12)
GD = _network("gd", 57, 7)
MOMENTUM = _network("momentum", 57, 7, patience=20)
BFGS = _network("bfgs", 56, 6)
LM = _network("lm", 55, 8)
SEARCH = Preset(
    "ozer-pca-ann-aic",
    "Wavelet statistics, PCA, network sized by AIC",
    "The network trained by scaled conjugate gradient, with the numbers of principal components "
    "and of hidden units chosen by AIC in every fold. It trains about 45 networks a fold.",
    _method({"choose_by": "aic"}, "ann", hidden=20, sizes=5, choose_by="aic"),
)
MLR_20 = _regression("ozer-pca20-mlr", 20)


def _variance_kept(report: Report) -> Estimate | None:
    for insight in report["insights"]:
        if insight["title"] == "Variance kept (%)":
            return Estimate(insight["mean"], insight["min"], insight["max"])
    return None


BY_WINDOW = score("accuracy", by_window=True)
VARIANCE = Measure("Variance explained", "%", _variance_kept)

CLAIMS = tuple(
    Claim(table, subject, published, preset, "A-B-C-D-E", PROTOCOL.name, measure)
    for table, subject, published, preset, measure in (
        ("Table 11", "DWT + PCA, 20 components", "91.42", MLR_20, VARIANCE),
        ("Table 11", "DWT + PCA, MLR, 20 components", "91.3", MLR_20, BY_WINDOW),
        ("Table 12", "DWT, GD, 15 neurons", "99.3", _network("gd", None, 15), BY_WINDOW),
        ("Table 12", "DWT, BFGS, 18 neurons", "96.3", _network("bfgs", None, 18), BY_WINDOW),
        ("Table 12", "DWT, SCG, 16 neurons", "100", _network("scg", None, 16), BY_WINDOW),
        ("Table 12", "DWT, LM, 10 neurons", "99.8", _network("lm", None, 10), BY_WINDOW),
        ("Table 12", "DWT, MLR", "99.8", _regression("ozer-mlr", None), BY_WINDOW),
        ("Table 12", "DWT + PCA, GD, 57 components, 7 neurons", "99.8", GD, BY_WINDOW),
        ("Table 12", "DWT + PCA, BFGS, 56 components, 6 neurons", "99.5", BFGS, BY_WINDOW),
        ("Table 12", "DWT + PCA, SCG, 59 components, 12 neurons", "100", SCG, BY_WINDOW),
        ("Table 12", "DWT + PCA, LM, 55 components, 8 neurons", "99.8", LM, BY_WINDOW),
        ("Table 12", "DWT + PCA, MLR, 52 components", "100", MLR, BY_WINDOW),
    )
)

PAPER = Paper(
    key="ozer",
    label="Özer 2019",
    citation=(
        "E. Özer and O. Kocadağlı, “Classification of EEG Signals for Epileptic Seizures Using "
        "Linear and Non-linear Classifiers Based Wavelet Transforms and Information Criteria”, "
        "Türkiye Klinikleri Journal of Biostatistics, 2019."
    ),
    summary=(
        "Describes each 512-sample window by nine statistics of seven wavelet bands, and tells "
        "the five Bonn sets apart by logistic regression or a small neural network. Information "
        "criteria choose the numbers of principal components and of hidden units."
    ),
    presets=(MLR, SCG, GD, MOMENTUM, BFGS, LM, SEARCH),
    protocols=(PROTOCOL,),
    readings=(
        "The nine statistics are those of the text; Table 1 omits kurtosis. Entropy is not "
        "defined, and we take −Σ c² ln c² of the coefficients. Windows are mirrored at their ends.",
        "No scaling is mentioned. We standardise the features before PCA, and the network's "
        "inputs. Both scalings and the components are learnt from training rows alone.",
        "The split's proportions are not given. The test accuracies move in steps of 0.25%, as "
        "400 of the 4,000 windows would give, so we test a tenth. The paper splits its table of "
        "windows, so windows of one segment fall on both sides.",
        "The network holds out about another tenth, in whole segments, and stops after six "
        "epochs without a lower validation error. It keeps its best epoch.",
        "Eq. 15 prints the reciprocal of tanh. We use tanh, as the text says.",
        "Learning rate, momentum and μ are not given. We use 2, 0.9 and 1. No result is published "
        "for momentum, so its preset has the sizes of gradient descent, and waits 20 epochs "
        "because its error swings.",
        "The headings of Table 12 do not line up with its columns. We take the test accuracies "
        "that Tables 3 to 11 give for the same models, and fix the sizes at the published ones.",
        "Our criteria count every weight. The published AICs match 7 parameters a hidden unit, "
        "plus 1, whatever the number of inputs, so the two cannot be compared.",
    ),
    findings=(
        "No five-class accuracy is reproduced. The trainers and the regression come within a few "
        "points of each other, and letting a segment's windows fall on both sides of the split "
        "changes little.",
        "Other readings do not close the gap. On one random tenth of the windows, with 52 "
        "components, we tried another entropy, two other extensions, db4, four levels, windows of "
        "1,024 and 4,096 samples, and features scaled to [−1, 1] or not at all. The regression and "
        "the network scored between 70% and 80% each time.",
        "The gap is there on the training rows too, where the paper reports 100%: the regression "
        "with 52 components fits about 82% of them. Without early stopping, a network of 16 units "
        "fits 98% of its training windows, and 74% of the windows of other segments.",
        "Our first 20 components explain less of the variance than the paper's, so its feature "
        "table differs from ours in some way that we did not find.",
        "One change that we tried gives the published level: scaling each feature to [0, 1] within "
        "each class, before the split. The regression with 52 components then scores 100%. That "
        "scaling needs the test rows' labels, so no method here offers it. The paper describes no "
        "such step, and we cannot tell whether it took one.",
        "The published networks have an MSE near 0.2 even at 100% accuracy. By the paper's "
        "formula, five equal outputs give 0.16 and a perfect fit gives 0, so we do not compare "
        "MSEs.",
    ),
    claims=CLAIMS,
)
