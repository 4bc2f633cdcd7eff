import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis.features import sine_fit
from analysis.features.llsp import amplitude_basis
from analysis.features.sine_fit import PHASES, SineFit
from analysis.features.sine_screen import bounds

SAMPLES, CYCLES = 161, np.r_[0.002, 0.01, 0.03, np.arange(0.05, 0.2, 0.01), 0.497]


def designs(basis, offset):
    for cycles in CYCLES:
        for phase in PHASES:
            design = basis * np.sin(2 * np.pi * cycles * np.arange(SAMPLES) + phase)[:, None]
            yield np.hstack([design, basis]) if offset else design


@pytest.fixture
def signals(rng):
    noise = rng.normal(size=(3, SAMPLES))
    return np.vstack([noise, noise.cumsum(axis=1) * 1e-30, noise + 1000, np.eye(SAMPLES)[::80]])


@pytest.mark.parametrize("offset", [False, True])
@pytest.mark.parametrize("curves", [(5, 1), (3, 4)], ids=["polynomial", "spline"])
def test_every_direct_fit_lies_within_narrow_bounds(signals, curves, offset):
    basis = amplitude_basis(SAMPLES, *curves)
    fit = SineFit(basis, CYCLES, offset)
    rest = signals.T - offset * basis @ np.linalg.lstsq(basis, signals.T)[0]
    energies = np.square(rest).sum(axis=0)
    fitted = [each @ np.linalg.lstsq(each, rest)[0] for each in designs(basis, offset)]
    explained = np.square(fitted).sum(axis=1)
    least, most = bounds(fit.screens, len(fitted), rest.T, energies)
    assert ((least <= explained) & (explained <= most)).all()
    assert np.median((most - least) / energies) < 1e-3


def test_a_fit_too_large_to_keep_gives_the_same(monkeypatch, signals):
    basis = amplitude_basis(SAMPLES, 3, 4)
    kept = SineFit(basis, CYCLES, True).best(signals[:9])
    monkeypatch.setattr(sine_fit, "MAX_KEPT_BYTES", 0)
    for ours, expected in zip(SineFit(basis, CYCLES, True).best(signals[:9]), kept, strict=True):
        assert_allclose(ours, expected, rtol=1e-6)
