"""Roshan Zamir (2016): least-squares sine fits, and twelve of Weka's classifiers."""

from functools import cache, partial
from pathlib import Path

import numpy as np

from analysis.data.dataset import Dataset
from analysis.evaluation.folds import Fold, Protocol, require_class_size
from analysis.evaluation.tasks import Task
from analysis.features.llsp import FREQUENCY_COLUMNS, frequency_title
from analysis.methods.method import Method
from analysis.methods.preset import Preset
from analysis.papers.claims import cell, load
from analysis.papers.paper import Paper

TEST_SHARE = 0.1

EXTRACTORS = {
    "raw": ("Raw samples", "The samples themselves"),
    "llsp1": ("LLSP1", "The best-fitting sine wave with a polynomial amplitude"),
    "llsp2": ("LLSP2", "The best-fitting sine wave with a polynomial amplitude and offset"),
    "llsp3": ("LLSP3", "The best-fitting sine wave with a spline amplitude"),
    "llsp4": ("LLSP4", "The best-fitting sine wave with a spline amplitude and offset"),
}
CLASSIFIERS = {
    "libsvm": ("LibSVM", "an unscaled RBF support vector machine"),
    "logistic": ("Logistic", "ridge logistic regression"),
    "rbf-network": ("RBF network", "a radial basis function network"),
    "smo": ("SMO", "a linear support vector machine"),
    "ib1": ("IB1", "the nearest neighbour"),
    "ib5": ("IB5", "the five nearest neighbours"),
    "kstar": ("K*", "an entropic vote of the training rows"),
    "lwl": ("LWL", "a locally weighted decision stump"),
    "oner": ("OneR", "a rule on one feature"),
    "j48": ("J48", "a C4.5 tree"),
    "j48graft": ("J48graft", "a grafted C4.5 tree"),
    "lmt": ("LMT", "a logistic model tree"),
}


def _preset(extractor: str, classifier: str, basis: str = "power") -> Preset:
    (features, what), (learner, how) = EXTRACTORS[extractor], CLASSIFIERS[classifier]
    params = {} if extractor == "raw" else {"basis": basis}
    slug, name = f"zamir-{extractor}-{classifier}", f"{features}, {learner}"
    if basis != "power":
        slug, name = f"{slug}-{basis}", f"{name}, {basis} basis"
    method = Method.of(extractors=[{"name": extractor, "params": params}], classifier=classifier)
    return Preset(slug, name, f"{what}, classified by {how}.", method)


@cache
def _preset_of(slug: str) -> Preset:
    _, extractor, classifier = slug.removesuffix("-stable").split("-", 2)
    return _preset(extractor, classifier, "stable" if slug.endswith("-stable") else "power")


def balanced_split(dataset: Dataset, task: Task, seed: int, evenly: bool = False) -> list[Fold]:
    """§3.1 and §3.3: groups cut down to the smallest one's size, and then split 90/10.

    A group draws on its classes in turn, so that they contribute equally while they last. With
    ``evenly``, its test segments are rounded up to the same number from each, but at most to half.
    """
    codes = task.encode(dataset.labels)
    require_class_size(codes, task, 4, "a split into training and test segments")
    size, random = np.bincount(codes[codes >= 0]).min(), np.random.default_rng(seed)
    tenth, train, test = max(1, round(TEST_SHARE * size)), [], []
    for group in task.groups:
        tested = min(tenth + -tenth % len(group), size // 2) if evenly else tenth
        drawn = [random.permutation(np.flatnonzero(dataset.labels == label)) for label in group]
        turns = np.concatenate([np.arange(len(rows)) for rows in drawn])
        rows = np.concatenate(drawn)[turns.argsort(kind="stable")]
        test.append(rows[:tested])
        train.append(rows[tested:size])
    return [Fold(1, 1, np.sort(np.concatenate(train)), np.sort(np.concatenate(test)))]


_, MEAN, LOW, HIGH = FREQUENCY_COLUMNS
MEASURES = {
    f"frequency:{model}:{label}": cell(
        "Mean frequency", "Hz", frequency_title(model), label, MEAN, (LOW, HIGH)
    )
    for model in range(1, 5)
    for label in "ABCDE"
}

PAPER = Paper(
    key="zamir",
    label="Zamir 2016",
    citation=(
        "Z. Roshan Zamir, “Detection of epileptic seizure in EEG signals using linear least "
        "squares preprocessing”, Computer Methods and Programs in Biomedicine, 2016."
    ),
    summary=(
        "Fits each segment with one sine wave whose amplitude varies slowly, and gives the fit's "
        "error, frequency, phase and coefficients to twelve of Weka's classifiers."
    ),
    presets=(
        _preset("llsp3", "logistic"),
        _preset("llsp3", "j48"),
        _preset("llsp3", "lmt"),
        _preset("llsp1", "logistic"),
        _preset("llsp2", "logistic"),
        _preset("llsp4", "logistic"),
        _preset("raw", "ib1"),
    ),
    protocols=(
        Protocol(
            "zamir",
            "Zamir: balanced 90/10",
            "Groups are cut down to the size of the smallest, and one random tenth is tested.",
            balanced_split,
        ),
        Protocol(
            "zamir-22",
            "Zamir: experiment 1",
            "The balanced 90/10 split, with a group's test segments rounded up to the same number "
            "from each of its classes: 22 in all for Bonn's ABCD-E.",
            partial(balanced_split, evenly=True),
        ),
    ),
    readings=(
        "The frequency grid, 0.53 to 39.53, is in Hz. A phase of π is left out, as it only "
        "changes the sign of the amplitude.",
        "The coefficients are those of Eqs. 1 and 3: powers and truncated powers of t, in seconds "
        "from the first sample. We give the least-squares solution that Eq. 8 defines. The paper "
        "computed it from the normal equations, which keep no correct digit at degree 48, so its "
        "own LLSP1 features cannot be recovered.",
        "Where LLSP2 or LLSP4 has no unique solution, we take the one of least norm in Legendre "
        "polynomials or B-splines, and convert it. The paper's SVD works in powers.",
        "The segments that balance an experiment, and those that are tested, are drawn at random "
        "from the seed; the paper made one fixed choice. Experiment 1 tests 22 segments, read as "
        "three from each of A to D and ten from E. The others test 20.",
        "Table 21's rates of 1 and 0 restate accuracies of 100%, so each of its methods is one "
        "claim. Table 13's column for raw samples is illegible in our copy.",
        "Under 10-fold an experiment is not balanced: it uses every segment of its sets.",
    ),
    findings=(
        "Each published accuracy is one split of 20 or 22 segments, of which one is worth about 5 "
        "points. Table 21 lists methods that made no error on that split. Over many splits most "
        "of them average well below 100%, although several reach it on some.",
        "The basis matters. With coefficients of Legendre polynomials or B-splines, which "
        "describe the same fit, logistic regression and nearest neighbours do worse, as the other "
        "readings show.",
        "The trees come close to their published figures with every LLSP. OneR does as well as "
        "they do, on one feature, whereas the paper has it at chance. K* is at chance, as its "
        "votes underflow on features this large, whereas the paper has it near 100% with LLSP1 "
        "and LLSP3. We have not found the cause of either difference.",
        "On raw samples, J48, OneR and the RBF network do far better than published, so the gain "
        "from preprocessing is smaller than the paper reports.",
        "LLSP3's mean frequencies agree closely with Table 4. The polynomial models' differ more, "
        "as expected if rounding decided the paper's fits at degree 48.",
    ),
    claims=load(Path(__file__).with_name("claims.csv"), _preset_of, MEASURES),
)
