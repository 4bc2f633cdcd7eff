"""Liang, Wang and Chang (2010): approximate entropy and band powers."""

from functools import partial

from analysis.evaluation.folds import Protocol, stratified_holdout
from analysis.papers.liang.claims import CLAIMS, PROTOCOL, TEST_SHARE
from analysis.papers.liang.methods import configuration
from analysis.papers.paper import Paper

PAPER = Paper(
    key="liang",
    label="Liang 2010",
    citation=(
        "S.-F. Liang, H.-C. Wang and W.-L. Chang, “Combination of EEG Complexity and Spectral "
        "Analysis for Epilepsy Diagnosis and Seizure Detection”, EURASIP Journal on Advances in "
        "Signal Processing, 2010."
    ),
    summary=(
        "Approximate entropy is joined with fifteen band powers, or with the weights of an "
        "autoregressive model. Five classifiers are compared, with and without PCA or a genetic "
        "algorithm, on whole segments and on windows of one to three seconds."
    ),
    presets=(
        configuration("rbfsvm", "pca"),
        configuration("lda"),
        configuration("bp"),
        configuration("lisvm", "ga"),
        configuration("lls", "ar"),
        configuration("rbfsvm", window=512),
    ),
    protocols=(
        Protocol(
            PROTOCOL,
            "Liang: 60/40, ten times",
            "Ten random splits by segment, each training on 60% of every class and testing on the "
            "rest.",
            partial(stratified_holdout, test_share=TEST_SHARE, repeats=10),
        ),
        Protocol(
            f"{PROTOCOL}-short",
            "Liang: 60/40, twice",
            "The first two of Liang's ten splits, for methods that are slow to train.",
            partial(stratified_holdout, test_share=TEST_SHARE, repeats=2),
        ),
    ),
    readings=(
        "Approximate entropy has m = 1 and r = 0, as printed, so only equal samples match.",
        "The paper names no taper. Each 128-sample sub-window loses its mean and is tapered by a "
        "Hann window. A window of 173 samples holds one sub-window, and its rest is unused.",
        "The autoregressive weights are one least-squares fit to the whole segment or window, less "
        "its mean. The paper states the median over sub-windows only for the other features.",
        "The paper names no scaling. The SVMs and the network scale their inputs to [-1, 1] by the "
        "training rows, and PCA standardises its own. σ = 0.5 is read as γ = 1 / (2σ²) = 2.",
        "The number of principal components is the one at which the classifier does best in 3-fold "
        "cross-validation of the training rows. Only for the network on windows, where that search "
        "is too slow, we depart from the paper and keep 99% of the variance.",
        "The paper does not say whose errors the genetic algorithm counts. We count a linear "
        "discriminant's, in 3-fold cross-validation of the training rows, whichever classifier "
        "follows. Parents are drawn in proportion to fitness, crossover is uniform, and a mutation "
        "flips each gene with a chance of 0.1.",
        "The network's 2000 iterations are epochs, with a step after each row.",
        "The knee is the point of the training ROC curve nearest to (0, 1). It applies to two "
        "classes and, as in §4.2, not to the network.",
        "The split is by segment, so a segment's windows are all on one side. This gives the "
        "counts of Table 3. The slower methods get two splits a seed, in place of ten.",
        "The probabilistic neural network's width is not given. Ours is σ = 0.1, on the entropy "
        "scaled to [-1, 1].",
        "The abstract gives no figure. The headline is the best three-class accuracy.",
    ),
    findings=(
        "Tables 5 and 6 seem not to use the knee that §4.2 describes. With two classes, least "
        "squares and LDA rank the rows alike, so at a knee they make the same decisions. The paper "
        "has them differ wherever the classes are unequal in size, as they do without one.",
        "Where seizures are the smaller class, the knee gives up specificity for sensitivity, more "
        "than the published rows do. The claims keep it, because the paper prints it. Our figures "
        "without it stand beside them.",
        "The RBF SVM is less accurate than published on the autoregressive features of whole "
        "segments. It agrees if they are unscaled medians over sub-windows, a reading that we "
        "found only by trying several.",
        "In Table 4, the two SVM rows with PCA at 512 samples have accuracies that their "
        "sensitivity and specificity give with four non-seizure windows to each seizure window, as "
        "in Table 6. Sets D and E have equally many.",
        "The three detection rates of the probabilistic neural network average 75.17%, and its "
        "accuracy is printed as 74.42%. The sets are equal in size, so the two should agree.",
        "With one step an epoch, down the mean gradient, 2000 epochs leave the back-propagation "
        "network well short of the published figures.",
    ),
    claims=CLAIMS,
)
