"""Liang, Wang and Chang (2010): approximate entropy and band powers."""

from functools import partial

from analysis.evaluation.folds import Protocol, stratified_holdout
from analysis.papers.liang.claims import CLAIMS, PROTOCOL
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
        configuration("lda"),
        configuration("rbfsvm", "pca"),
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
            partial(stratified_holdout, test_share=0.4, repeats=10),
        ),
    ),
    readings=(
        "Approximate entropy has m = 1 and r = 0, as printed, so only equal samples match.",
        "Each 128-sample sub-window loses its mean and is tapered by a Hann window before its "
        "spectrum is taken.",
        "The autoregressive weights are one least-squares fit to the whole segment or window, less "
        "its mean. The paper states the median over sub-windows only for the other features.",
        "The paper names no scaling. The SVMs and the network scale their inputs to [-1, 1] by the "
        "training rows, and PCA standardises its own. σ = 0.5 is read as γ = 1 / (2σ²) = 2.",
        "The number of principal components is the one at which the classifier does best in 3-fold "
        "cross-validation of the training rows. For the network it is the number that holds 99% of "
        "the variance.",
        "The genetic algorithm's error is that of a linear discriminant in 3-fold cross-validation "
        "of the training rows, whichever classifier follows. Parents are drawn in proportion to "
        "fitness, crossover is uniform, and a mutation flips each gene with a chance of 0.1.",
        "The network's 2000 iterations are epochs, with a step after each row.",
        "The knee is the point of the training ROC curve nearest to (0, 1). It applies to two "
        "classes and, as in §4.2, not to the network.",
        "The split is by segment, so a segment's windows are all on one side. This gives the "
        "counts of Table 3.",
    ),
    findings=(
        "The SVMs are less accurate than published on the autoregressive features. We tried three "
        "sub-window settings and the scalings. The RBF SVM ranged from 66.5% to 94.5%, the latter "
        "with unscaled medians over 128 samples, and the linear SVM from 88.6% to 94.9%. The "
        "claims keep the reading that was chosen before these trials.",
        "In Table 4, the two SVM rows with PCA at 512 samples have accuracies that their "
        "sensitivity and specificity give with four non-seizure windows to each seizure window, as "
        "in Table 6. Sets D and E have equally many.",
        "Where seizures are the smaller class, our knee gives up specificity for sensitivity, more "
        "than the published rows do. With the threshold left at 0, the RBF SVM on ABCD-E in "
        "windows of 512 has a sensitivity of 95.6%, a specificity of 99.3% and an accuracy of "
        "98.6%, all close to Table 6.",
        "The RBF SVM needs scaled band powers: unscaled, in decibels, it scores 37.0% on A-D-E.",
        "Entropy adds little to the band powers. Without it, LDA scores 98.3% on A-D-E and 81.1% "
        "on five classes; with sample entropy in its place, 98.0% and 80.3%; with r = 0.2, 98.6% "
        "and 80.6%.",
        "With one step an epoch, down the mean gradient, 2000 epochs leave the network at 89.9% on "
        "A-D-E and about 59% on five classes.",
        "The two costlier readings gave no gain on A-D-E: 96.8% when the RBF SVM judges the "
        "genetic algorithm's subsets itself, and 97.3% when the network chooses its number of "
        "principal components.",
    ),
    claims=CLAIMS,
)
