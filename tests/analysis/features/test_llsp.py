import os
import platform
import subprocess
import sys
from decimal import Decimal, localcontext

import numpy as np
import pytest

import analysis
from analysis.features import sine_fit
from analysis.features.llsp import amplitude_basis

RATE = 173.61


def direct_fit(signal, basis, offset, frequencies):
    """The least objective on the paper's grid, with its frequency, by one solve a candidate."""
    time, fits = np.arange(len(signal)) / RATE, []
    for frequency in frequencies:
        for phase in np.arange(5) * np.pi / 4:
            design = basis * np.sin(2 * np.pi * frequency * time + phase)[:, None]
            design = np.hstack([design, basis]) if offset else design
            residual = signal - design @ np.linalg.lstsq(design, signal)[0]
            fits.append((residual @ residual, frequency))
    return min(fits)


def truncated_powers(samples):
    """Eq. 1 as the paper writes it: degree 4, on 12 intervals."""
    time = np.linspace(0, 12, samples)
    pieces = [(time - knot).clip(0, 1) ** power for knot in range(12) for power in range(1, 5)]
    return np.column_stack([np.ones(samples), *pieces])


@pytest.mark.parametrize("model", [1, 2, 3, 4])
def test_the_objective_is_that_of_a_direct_least_squares_fit(bonn, model):
    signals = bonn.signals[[0, 450]].astype(float)
    chebyshev = np.polynomial.chebyshev.chebvander(np.linspace(-1, 1, bonn.samples), 48)
    basis = chebyshev if model < 3 else truncated_powers(bonn.samples)
    table = analysis.extractor(f"llsp{model}", RATE, highest_frequency=6).transform(signals)
    for signal, row in zip(signals, table, strict=True):
        expected = direct_fit(signal, basis, model % 2 == 0, np.arange(0.53, 6))
        assert row[:2] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("model", "count"), [(1, 52), (2, 101), (3, 52), (4, 101)])
def test_the_features_rebuild_a_signal_that_the_model_holds(model, count):
    time = np.arange(2049) / RATE
    signal = (3 + time) * np.sin(2 * np.pi * 12.53 * time + np.pi / 4)
    signal += (model % 2 == 0) * time**2
    [row] = analysis.extractor(f"llsp{model}", RATE).transform([signal])
    assert len(row) == count
    assert row[:3] == pytest.approx([0, 12.53, np.pi / 4], abs=1e-5)
    basis = amplitude_basis(len(time), *((48, 1) if model < 3 else (4, 12)))
    np.testing.assert_allclose(basis @ row[3:52], 3 + time, atol=1e-5)


def test_llsp3_gives_the_mean_frequencies_of_table_4(bonn):
    frequency = analysis.extractor("llsp3", RATE).transform(bonn.signals)[:, 1]
    means = [frequency[bonn.labels == label].mean() for label in "ABCDE"]
    assert means == pytest.approx([0.54, 5.25, 0.80, 1.33, 4.85], abs=0.15)


@pytest.mark.parametrize(("samples", "degree"), [(200, 0), (201, 0), (200, 3)])
def test_frequencies_taken_one_at_a_time_give_the_direct_fit(monkeypatch, rng, samples, degree):
    monkeypatch.setattr(sine_fit, "WAVE_VALUES", 1)
    signal, basis = rng.normal(size=samples), np.vander(np.linspace(-1, 1, samples), degree + 1)
    [row] = analysis.extractor("llsp1", RATE, degree=degree).transform([signal])
    assert row[:2] == pytest.approx(direct_fit(signal, basis, False, np.arange(0.53, 40)))


def printed_basis(time, degree, intervals):
    """The columns of Eq. 1, which with one interval are those of Eq. 3."""
    knots = np.arange(intervals) * time[-1] / intervals
    powers = [(time - knot).clip(0) ** j for knot in knots for j in range(1, degree + 1)]
    return np.column_stack([np.ones(len(time)), *powers])


@pytest.mark.parametrize("model", [1, 2, 3, 4])
def test_power_coefficients_solve_the_printed_design_matrix(bonn, model):
    signal, time = bonn.signals[450].astype(float), np.arange(bonn.samples) / RATE
    [row] = analysis.extractor(f"llsp{model}", RATE, degree=4, basis="power").transform([signal])
    basis = printed_basis(time, 4, 1 if model < 3 else 12)
    design = basis * np.sin(2 * np.pi * row[1] * time + row[2])[:, None]
    design = design if model % 2 else np.hstack([design, basis])
    norms = np.linalg.norm(design, axis=0)
    np.testing.assert_allclose(row[3:], np.linalg.lstsq(design / norms, signal)[0] / norms, 1e-6)


def test_at_degree_48_they_are_eq_8_solved_with_150_digits(bonn):
    signal, time = bonn.signals[450, :400].astype(float), np.arange(400) / RATE
    [row] = analysis.extractor("llsp1", RATE, basis="power").transform([signal])
    wave = np.sin(2 * np.pi * row[1] * time + row[2])
    with localcontext(prec=150):
        exact = np.vectorize(Decimal)
        design = np.vander(exact(time), 49, increasing=True) * exact(wave)[:, None]
        system = design.T @ np.column_stack([design, exact(signal)])
        for i in range(49):
            pivot = system[i] / system[i, i]
            system -= np.outer(system[:, i], pivot)
            system[i] = pivot
    np.testing.assert_allclose(row[3:], system[:, -1].astype(float), rtol=1e-8)


ELSEWHERE = """
import sys
import numpy as np
from analysis.features import llsp
signals, tables = np.load(sys.argv[1]), {}
for name in ("llsp1", "llsp2", "llsp3", "llsp4"):
    extractor = getattr(llsp, name)(256, basis="power")
    tables[name] = np.vstack([extractor.transform(part) for part in np.split(signals, [1, 3])])
np.savez(sys.argv[2], **tables)
"""


def test_power_coefficients_survive_another_blas_kernel_thread_count_and_batch(bonn, tmp_path):
    signals, paths = bonn.signals[::25, :1024], [tmp_path / "in.npy", tmp_path / "out.npz"]
    np.save(paths[0], signals)
    oldest = "ARMV8" if platform.machine() in ("arm64", "aarch64") else "Nehalem"
    settings = {"OPENBLAS_CORETYPE": oldest, "OPENBLAS_NUM_THREADS": "1"}
    subprocess.run([sys.executable, "-c", ELSEWHERE, *paths], env=os.environ | settings, check=True)
    for name, limit in {"llsp1": 1e-9, "llsp2": 1e-2, "llsp3": 1e-9, "llsp4": 1e-9}.items():
        ours = analysis.extractor(name, 256, basis="power").transform(signals)
        theirs = np.load(paths[1])[name]
        assert np.isfinite(ours.astype(np.float32)).all()
        np.testing.assert_array_equal(ours[:, 1:3], theirs[:, 1:3])
        assert (np.abs(ours - theirs) <= limit * np.abs(ours).max(axis=0)).all(), name
