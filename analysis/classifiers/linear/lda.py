"""Linear discriminant analysis."""

from sklearn.base import BaseEstimator
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from analysis.classifiers.knee import KneeThreshold, UseKnee
from analysis.classifiers.scaled import Scaled
from analysis.components.registry import register


@register(
    "classifier",
    "lda",
    "Linear discriminant analysis",
    "Separates the classes by planes, taking them for Gaussians with a common covariance.",
)
def lda(knee_threshold: UseKnee = True) -> BaseEstimator:
    """Liang, Wang and Chang (2010), §3.3. The softmax of its margins is the posterior."""
    # Scaling changes no decision. It makes a constant feature exactly 0, where the solver would
    # otherwise magnify the rounding error in its class means.
    classifier = Scaled(LinearDiscriminantAnalysis(), "unit")
    return KneeThreshold(classifier) if knee_threshold else classifier
