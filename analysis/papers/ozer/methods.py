"""The configurations of Özer and Kocadağlı (2019), with the sizes of their Table 12."""

from typing import Any

from analysis.methods.method import Method
from analysis.methods.preset import Preset
from analysis.papers.ozer.protocol import WINDOW

TRAINERS = {
    "gd": "gradient descent",
    "momentum": "gradient descent with momentum",
    "bfgs": "BFGS",
    "scg": "scaled conjugate gradient",
    "lm": "Levenberg–Marquardt",
}

AS_PRINTED: dict[str, Any] = {"patience": 1, "hold_out": "rows"}
"""The Discussion: the table's rows are split, and training ends at the first rise in validation."""


def _method(
    pca: dict[str, Any] | None, classifier: str, entropy: str = "unnormalised", **params: Any
) -> Method:
    return Method.of(
        window=WINDOW,
        extractors=[{"name": "wavelet-statistics", "params": {"entropy": entropy}}],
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


def _network(trainer: str, count: int | None, hidden: int, patient: bool = False) -> Preset:
    """A ``patient`` one stops as `ann` does by default, and not as the paper says."""
    return _preset(
        f"ozer-{'pca-' if count else ''}ann-{trainer}{'-patient' if patient else ''}",
        f"network by {TRAINERS[trainer]}{', stopped later' if patient else ''}",
        f"a network of {hidden} hidden units that {TRAINERS[trainer]} trains",
        count,
        "ann",
        trainer=trainer,
        hidden=hidden,
        **({} if patient else AS_PRINTED),
    )


MLR = _regression("ozer-pca-mlr", 52)
MLR_20 = _regression("ozer-pca20-mlr", 20)

OFFERED = (
    MLR,
    _network("scg", 59, 12),
    _network("gd", 57, 7),
    _network("momentum", 57, 7),
    _network("bfgs", 56, 6),
    _network("lm", 55, 8),
    Preset(
        "ozer-pca-ann-aic",
        "Wavelet statistics, PCA, network sized by AIC",
        "The network trained by scaled conjugate gradient, with the numbers of principal "
        "components and of hidden units chosen by AIC in every fold. It trains about 45 networks "
        "a fold.",
        _method({"choose_by": "aic"}, "ann", hidden=20, sizes=5, choose_by="aic", **AS_PRINTED),
    ),
)
_CLAIMED = (
    MLR_20,
    _regression("ozer-mlr", None),
    _network("gd", None, 15),
    _network("bfgs", None, 18),
    _network("scg", None, 16),
    _network("lm", None, 10),
)
_OTHER_READINGS = (
    _network("scg", 59, 12, patient=True),
    _network("scg", None, 16, patient=True),
    _network("bfgs", None, 18, patient=True),
    Preset(
        "ozer-normalised-pca-mlr",
        "Wavelet statistics with normalised entropy, PCA, logistic regression",
        "As ozer-pca-mlr, with the entropy of the coefficients' shares of the energy.",
        _method({"choose_by": "count", "count": 52}, "mlr", entropy="normalised"),
    ),
    Preset(
        "ozer-unscaled-pca20-mlr",
        "Wavelet statistics, unscaled PCA, logistic regression",
        "As ozer-pca20-mlr, with the components of the features as they are.",
        _method({"choose_by": "count", "count": 20, "scaling": "none"}, "mlr"),
    ),
)
CONFIGURATIONS = {each.slug: each for each in (*OFFERED, *_CLAIMED, *_OTHER_READINGS)}
