import numpy as np
from scipy.signal import welch
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import cross_val_score

from analysis.data.synthetic import DESCRIPTION, NAME, synthetic_dataset


def test_it_has_three_equal_classes():
    dataset = synthetic_dataset()
    assert dataset.classes == {"healthy": 40, "ictal": 40, "interictal": 40}
    assert (dataset.samples, dataset.sampling_rate) == (1024, 173.61)


def test_it_is_called_synthetic_everywhere():
    for text in [NAME, DESCRIPTION, *synthetic_dataset().names]:
        assert text.lower().startswith("synthetic")


def test_the_seed_decides_the_signals():
    assert synthetic_dataset(1).digest == synthetic_dataset(1).digest != synthetic_dataset(2).digest


def test_the_classes_can_be_learnt_but_overlap():
    dataset = synthetic_dataset()
    _, power = welch(dataset.signals, nperseg=64)
    scores = cross_val_score(LinearDiscriminantAnalysis(), np.log(power[:, :12]), dataset.labels)
    assert 0.6 < scores.mean() < 0.95
