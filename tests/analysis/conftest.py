import numpy as np
import pytest

from analysis.data.dataset import Dataset


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def tones():
    """Synthetic: classes A, B and C of 20 noisy segments, with a faint tone of 6, 14 or 22 Hz."""
    rng = np.random.default_rng(0)
    time = np.arange(512) / 128
    phases = 2 * np.pi * (np.repeat([6, 14, 22], 20)[:, None] * time + rng.random((60, 1)))
    signals = 0.5 * np.sin(phases) + rng.normal(size=phases.shape)
    return Dataset.of(signals, np.repeat(["A", "B", "C"], 20), [f"s{i}" for i in range(60)], 128)


def pytest_collection_modifyitems(items):
    """Leave out scikit-learn's check of array libraries other than NumPy, which we do not claim."""
    items[:] = [item for item in items if "check_array_api" not in item.name]
