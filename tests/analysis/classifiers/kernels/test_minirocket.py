import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import analysis
from analysis.classifiers.kernels.convolutions import Convolutions, dilations_for


@pytest.fixture
def aeon(monkeypatch):
    """aeon's MiniRocket, interpreted: compiling it takes far longer than these inputs do."""
    from aeon.transformations.collection.convolution_based import _minirocket as module

    for name in ("_fit_biases", "_static_transform_uni"):
        monkeypatch.setattr(module, name, getattr(module, name).py_func)
    monkeypatch.setattr(module, "_PPV", np.greater)
    for name in ("get_num_threads", "set_num_threads"):  # They would start a thread pool.
        monkeypatch.setattr(module, name, lambda *count: 1)
    return module


@pytest.mark.parametrize("features", [84, 1000, 10_000, 20_000])
def test_dilations_are_aeons(aeon, features):
    for samples in (9, 16, 178, 512, 1024, 4097):
        expected = aeon._fit_dilations(samples, features, 32)
        assert_array_equal(dilations_for(samples, features), expected)


@pytest.mark.parametrize("samples", [9, 100, 1024])
def test_equal_biases_give_aeons_features(aeon, delhi, samples):
    signals = delhi.signals[::50, :samples].astype(float)
    peer = aeon.MiniRocket(3000, random_state=0).fit(signals[:, None])
    ours = Convolutions(*dilations_for(samples, 3000), peer.parameters[-1])
    assert_allclose(ours.transform(signals), peer.transform(signals[:, None]), atol=1e-6)


def test_one_training_segment_gives_aeons_biases(aeon, delhi, rng):
    signal = delhi.signals[:1].astype(float)
    expected = aeon.MiniRocket(3000).fit(signal[:, None]).parameters[-1]
    # aeon holds the quantiles' levels in single precision.
    assert_allclose(Convolutions.learn(signal, 3000, rng).biases, expected, atol=0.02)


def test_biases_come_from_many_training_segments(rng):
    signals = np.vstack([np.zeros(64), rng.normal(size=64)])
    assert 0.3 < np.mean(Convolutions.learn(signals, 840, rng).biases == 0) < 0.7


def test_a_segments_score_depends_on_no_other_test_segment(delhi):
    model = analysis.classifier("minirocket", features=840)
    model.fit(delhi.signals[::2], delhi.labels[::2])
    test = delhi.signals[1::2]
    among_loud = model.decision_function(np.vstack([100.0 * test] * 4 + [test]))
    assert_allclose(among_loud[-len(test) :], model.decision_function(test), atol=1e-9)
