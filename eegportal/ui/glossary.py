"""Jargon, each term explained in one line. ``{% term "auc" %}`` shows one in place."""

from analysis.detection.report import METRICS as EVENT_METRICS
from analysis.evaluation.metrics import METRICS

EXPLANATIONS = {
    "accuracy": "The share of segments that were given their true class.",
    "balanced_accuracy": "The mean of the classes' sensitivities, so a large class counts no more.",
    "macro_f1": "The mean of the classes' F1 scores.",
    "kappa": "Cohen's agreement beyond chance: 0 is guessing and 1 is perfect.",
    "auc": "The area under the ROC curve: 0.5 is guessing and 1 is perfect.",
    "sensitivity": "Of this class's segments, the share that was found.",
    "specificity": "Of the other segments, the share that was not taken for this class.",
    "precision": "Of the segments taken for this class, the share that belongs to it.",
    "f1": "The harmonic mean of sensitivity and precision.",
    "event_f1": "2 × found / (2 × found + missed + false alarms), counting whole seizures.",
    "event_sensitivity": "The share of seizures that were found.",
    "event_precision": "The share of alarms that were seizures.",
    "false_alarms_per_day": "Alarms away from any seizure, for every 24 hours. Lower is better.",
    "median_delay": "From a found seizure's onset to its alarm: the median. Lower is better.",
    "sample_f1": "F1 over seconds, so it also asks that an alarm lasts as long as its seizure.",
    "time": "Extracting features and fitting all folds. Cached features take almost none.",
    "segment": "One stretch of EEG with one label.",
    "sibling": "Segments that rise and fall together, as channels recorded at one moment do.",
    "window": "A piece of a segment. A segment's score is the mean of its windows' scores.",
    "fold": "A part of the data, scored by a model that was trained without it.",
    "task": "Which classes are told apart, and which count as one.",
    "protocol": "How segments are divided into training and test folds.",
    "seed": "Fixes the shuffle, so that the same seed gives the same folds.",
    "extractor": "An extractor turns a signal into a row of features. Several are joined.",
    "reducer": "A reducer selects or combines features, learning from the training fold only.",
    "classifier": "A classifier learns from the training fold to tell the class from the features.",
    "slug": "The method's name in the API and on the command line. It never changes.",
    "digest": "A fingerprint of the content: equal digests mean equal content.",
}


def label(key: str) -> str:
    return (EVENT_METRICS | METRICS).get(key, key.capitalize())
