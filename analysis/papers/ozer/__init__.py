"""Özer and Kocadağlı (2019): wavelet statistics of 512-sample windows."""

from pathlib import Path

from analysis.papers.claims import Estimate, Measure, Report, load
from analysis.papers.ozer.methods import CONFIGURATIONS, OFFERED
from analysis.papers.ozer.protocol import PROTOCOL
from analysis.papers.paper import Paper


def _variance(first: int, last: int) -> Measure:
    """The share of the training rows' variance in the components ``first`` to ``last``."""

    def read(report: Report) -> Estimate | None:
        for insight in report["insights"]:
            if insight["title"] == "Explained variance":
                curve = insight["curves"][0]
                totals = {0: 0} | dict(zip(curve["x"], curve["lines"][0][1], strict=True))
                share = totals[last] - totals[first - 1]
                return Estimate(share, share, share)
        return None

    return Measure("Variance explained", "%", read)


MEASURES = {"variance": _variance(1, 20)} | {f"variance:{n}": _variance(n, n) for n in range(1, 7)}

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
    presets=OFFERED,
    protocols=(PROTOCOL,),
    readings=(
        "The nine statistics are those of the text; Table 1 omits kurtosis. Entropy is not "
        "defined, and we take −Σ c² ln c² of the coefficients. Windows are mirrored at their ends.",
        "No scaling is mentioned, but without any, 20 components hold all the variance, against "
        "the paper's 91.42%. We standardise the features before PCA, and the network's inputs. "
        "Both scalings and the components are learnt from training rows alone.",
        "The split's proportions are not given. The test accuracies move in steps of 0.25%, as "
        "400 of the 4,000 windows would give, so we test a tenth. The paper splits its table of "
        "windows, so windows of one segment fall on both sides.",
        "A network validates on about another tenth of the windows. As the Discussion says, it "
        "stops as soon as their error rises. It keeps the epoch before, and trains for 1,000 at "
        "most.",
        "Eq. 15 prints the reciprocal of tanh. We use tanh, as the text says.",
        "The trainers are named without equations, so we use their textbook forms. Learning rate, "
        "momentum and μ are not given; we use 2, 0.9 and 1. No result is published for momentum, "
        "so its preset has the sizes of gradient descent.",
        "We test the ten models of Table 12 and the smallest of Table 11, at the published sizes. "
        "The headings of Table 12 do not line up with its columns, so the test accuracies are "
        "those of Tables 3 to 11. Of the three that score 100%, the regression has the lowest "
        "AIC, and is the headline.",
        "The criteria have no formula. Ours count every weight, and use the regression's "
        "likelihood. The published AICs match 4,000 ln(MSE) with 7 parameters a hidden unit plus "
        "1, or with one a component, so the two cannot be compared.",
    ),
    findings=(
        "No accuracy is reproduced, by the regression or by any trainer. Another entropy, "
        "unscaled components and a later stop do not close the gap.",
        "The printed stopping rule is costly: on some splits a chance rise ends the training after "
        "a few epochs. Waiting six epochs helps SCG and BFGS, and is shown beside their claims.",
        "Our components share the variance differently from the paper's, above all the second. "
        "So its feature table differs from ours in some way that we did not find.",
        "The paper chose its best models by their test accuracies as well as by the criteria, "
        "which flatters them. But its other models score over 90% too.",
        "One change that we tried gives the published level: scaling each feature to [0, 1] within "
        "each class, before the split. That needs the test rows' labels, so no method here offers "
        "it. The paper describes no such step, and we cannot tell whether it took one.",
        "The published networks have an MSE near 0.2 even at 100% accuracy. By the paper's "
        "formula, five equal outputs give 0.16 and a perfect fit gives 0, so we do not compare "
        "MSEs.",
    ),
    claims=load(Path(__file__).with_name("claims.csv"), CONFIGURATIONS.__getitem__, MEASURES),
)
