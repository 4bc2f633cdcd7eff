import numpy as np
import pytest

from analysis.features.log_distance import log_distance_dimension


def equation_4(signal, dimension, delay, radius):
    states = np.lib.stride_tricks.sliding_window_view(signal, (dimension - 1) * delay + 1)
    states = states[:, ::delay]
    distances = np.linalg.norm(states[:, None] - states, axis=2)
    logs = np.log(distances[distances > 0] / radius)
    return -1 / (2 / len(logs) * logs.sum())


@pytest.mark.parametrize(
    ("samples", "dimension", "delay", "radius", "unit"),
    [(1300, 5, 1, 1, 1), (300, 2, 3, 0.5, 1), (6, 5, 1, 1, 1), (300, 5, 1, 1, 1e-6)],
)
def test_it_is_the_double_sum_of_eq_4(rng, samples, dimension, delay, radius, unit):
    signals = rng.normal(scale=30 * unit, size=(2, samples))
    expected = [equation_4(signal, dimension, delay, radius) for signal in signals]
    ours = log_distance_dimension(signals, dimension, delay, radius)
    assert ours == pytest.approx(expected, rel=1e-11)


def test_states_that_coincide_are_left_out(rng):
    signal = 10.0 * rng.integers(3, size=200)
    ours = log_distance_dimension(np.array([signal, np.ones(200)]), 2, 1, 1)
    assert ours == pytest.approx([equation_4(signal, 2, 1, 1), 0])


def test_the_largest_mantissas_do_not_overflow():
    signal = np.resize([0, np.sqrt(1.999)], 3000)
    assert log_distance_dimension(signal[None], 2, 1, 1) == pytest.approx(-1 / np.log(2 * 1.999))


def test_a_single_state_is_refused():
    with pytest.raises(ValueError, match="5 samples are too few"):
        log_distance_dimension(np.ones((1, 5)), 5, 1, 1)


def test_distances_that_are_tiny_beside_one_spike_do_not_underflow(rng):
    signal = np.r_[rng.normal(size=200), 1e12]
    ours = log_distance_dimension(signal[None], 3, 2, 1)
    assert ours == pytest.approx(equation_4(signal, 3, 2, 1), rel=1e-11)
