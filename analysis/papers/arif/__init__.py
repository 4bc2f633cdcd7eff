"""Arif et al.: wavelet-EMD features, class-specific entropy selection and a DAG of SVMs."""

from functools import partial
from pathlib import Path

from analysis.evaluation.folds import Protocol, stratified_holdout
from analysis.methods.method import Method
from analysis.methods.preset import Preset
from analysis.papers.claims import load
from analysis.papers.paper import Paper

FEATURES = {"name": "wavelet-emd", "params": {"entropy": "ratio", "correlation": "log-distance"}}

HALVES = Protocol(
    "arif",
    "50/50 (Arif)",
    "One random split: half of each class's segments for training, and the other half for testing.",
    partial(stratified_holdout, test_share=0.5),
)

DAG = Preset(
    "arif-entropy-svm",
    "Wavelet-EMD, entropy selection, SVM DAG",
    "Nineteen amplitude and non-linear features. Each class chooses some by entropy, and a "
    "decision DAG of pairwise SVMs drops one class a step.",
    Method.of(extractors=[FEATURES], classifier="svm-dag"),
)
ALL_FEATURES = Preset(
    "arif-svm",
    "Wavelet-EMD, SVM DAG",
    "The decision DAG on all nineteen features, without selection.",
    Method.of(
        extractors=[FEATURES],
        classifier={"name": "svm-dag", "params": {"class_specific": False}},
    ),
)
ONE_VS_ONE = Preset(
    "arif-entropy-one-vs-one",
    "Wavelet-EMD, entropy selection, one-vs-one SVM",
    "The same pairwise SVMs as the decision DAG's, joined by a vote.",
    Method.of(extractors=[FEATURES], classifier="svm-one-vs-one"),
)
ONE_VS_REST = Preset(
    "arif-entropy-one-vs-rest",
    "Wavelet-EMD, entropy selection, one-vs-rest SVM",
    "An SVM for each class against the others, on the features that the class chose by entropy.",
    Method.of(extractors=[FEATURES], classifier="svm-one-vs-rest"),
)
NETWORK = Preset(
    "arif-entropy-ann",
    "Wavelet-EMD, entropy selection, network",
    "A back-propagation network on the features that any class chose by entropy.",
    Method.of(extractors=[FEATURES], reducer="entropy-selection", classifier="backprop"),
)

OTHER_READINGS = (
    Preset(
        "arif-entropy-svm-customary",
        "Wavelet-EMD with customary measures, entropy selection, SVM DAG",
        "Pincus's entropy and Grassberger and Procaccia's dimension in place of Eqs. 1 and 4.",
        Method.of(extractors=["wavelet-emd"], classifier="svm-dag"),
    ),
    Preset(
        "arif-one-vs-rest",
        "Wavelet-EMD, one-vs-rest SVM",
        "An SVM for each class against the others, on all nineteen features.",
        Method.of(
            extractors=[FEATURES],
            classifier={"name": "svm-one-vs-rest", "params": {"class_specific": False}},
        ),
    ),
)
PRESETS = (DAG, ALL_FEATURES, ONE_VS_ONE, ONE_VS_REST, NETWORK)
BY_SLUG = {each.slug: each for each in (*PRESETS, *OTHER_READINGS)}

PAPER = Paper(
    key="arif",
    label="Arif et al.",
    citation=(
        "M. J. Arif, S. Ramakrishnan, I. M. M. El Emary, H. A. Alsuraihi and A. S. Muthanantha "
        "Murugavel, “Classification of Epileptic EEG Signals using Wavelet-EMD-Domain Features and "
        "Improved Multi-class SVM”."
    ),
    summary=(
        "Amplitude statistics are joined by three non-linear measures of each wavelet detail band "
        "and of an empirical mode of the approximation. Each class chooses its features by "
        "entropy, and pairwise SVMs decide in a directed acyclic graph (DAG)."
    ),
    presets=PRESETS,
    protocols=(HALVES,),
    readings=(
        "There are 19 features, as §3.2 lists them; Table 4 counts 20.",
        "The paper does not say which empirical mode of A4 it measures. We take the first, after "
        "ten sifts.",
        "Approximate entropy is Eq. 1 as printed, which differs slightly from Pincus's. The paper "
        "gives no settings, so m = 2 and r = 0.2 SD.",
        "Eq. 4 takes the logarithm of a difference of states. We read that as their Euclidean "
        "distance, leave out states that coincide, and set ε to 1 in the signal's unit.",
        "States have 5 consecutive coefficients. Eq. 3 does not say which states it pairs: we "
        "follow each one's nearest neighbour, more than 4 coefficients away, for one step.",
        "Entropies are those of ten bins of equal width, over all training rows (inter-class) or "
        "one class's (intra-class). A class keeps the 2 to 10 features whose difference between "
        "the two is at least half of its largest. Table 3's subsets are not copied, as they may "
        "have been chosen with the test segments.",
        "A test segment's class is unknown, so its own class's subset cannot be used. A pairwise "
        "SVM takes the union of its two classes' subsets, and the network the union of all.",
        "The proposed classifier, a tree of n(n − 1)/2 SVMs with no unclassifiable region, is "
        "read as a decision DAG. The kernel is not given: we use an RBF with C = 1 and γ = 1 / "
        "features, on standardised features.",
        "One-vs-one and one-vs-rest have their usual 10 and 5 SVMs for five classes; Table 5 "
        "counts 20. The network of Fig. 7 is not described, so it is Liang's.",
        "The 50/50 split is random and stratified. The abstract gives no figure, so the headline "
        "is the five-class accuracy, which Tables 5 and 6 both print.",
    ),
    findings=(
        "The figures for two and three classes are reproduced, those for three from slightly "
        "below. The five-class figures are not, and no seed reaches them.",
        "Eq. 4 is not the usual correlation dimension: it depends on a band's amplitude, which "
        "Grassberger and Procaccia's slope ignores. With the customary measures, the three- and "
        "five-class accuracies are far lower, as the other readings show.",
        "The DAG and the one-vs-one vote share their SVMs and differ only where no class beats "
        "all others. They score alike, whereas the paper puts the DAG 3 points ahead.",
        "Selection helps the DAG a little. It slightly harms one-vs-rest, whose SVMs each see "
        "only one class's subset.",
        "The paper does not say how class-specific subsets are applied to a test segment. "
        "Choosing the subset by the segment's true class would reveal its label. No preset does "
        "this, and we do not know what the authors did.",
    ),
    claims=load(Path(__file__).with_name("claims.csv"), BY_SLUG.__getitem__),
)
