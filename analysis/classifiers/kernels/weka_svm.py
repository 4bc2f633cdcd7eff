"""Support vector machines with the defaults of Weka's LibSVM and SMO."""

from sklearn.base import BaseEstimator
from sklearn.svm import SVC

from analysis.classifiers.kernels.svm import Penalty
from analysis.classifiers.scaled import Scaled
from analysis.components.registry import register
from analysis.components.scaling import Scaling


@register(
    "classifier",
    "libsvm",
    "LibSVM",
    "An RBF support vector machine with LibSVM's defaults. It does not scale its features, so it "
    "is near chance when they are large.",
)
def libsvm(c: Penalty = 1.0, scaling: Scaling = "none") -> BaseEstimator:
    """The kernel is exp(−‖x − x′‖² / features). Pairs of classes vote."""
    return Scaled(SVC(C=c, gamma="auto"), scaling)


@register(
    "classifier",
    "smo",
    "SMO",
    "A linear support vector machine on features scaled to [0, 1], like Weka's SMO.",
)
def smo(c: Penalty = 1.0) -> BaseEstimator:
    """Trained by sequential minimal optimisation. Pairs of classes vote."""
    return Scaled(SVC(C=c, kernel="linear"), "unit")
