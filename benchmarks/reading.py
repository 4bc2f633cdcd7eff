"""An hour of 18 channels, from its file to the features of `detector`, beside MNE."""

import sys
import tempfile
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import median

import mne
import numpy as np
from scipy.fft import rfft, rfftfreq
from scipy.signal import get_window
from scipy.special import entr

from analysis.arrays import Floats
from analysis.catalog.presets import preset
from analysis.data import corpus_files
from analysis.detection.features import extract
from analysis.features.rhythms import EDGES, FLOOR
from analysis.readers import corpus
from benchmarks import edf_corpus
from benchmarks.harness import against, agree, duration, header, measure_warm, row

MNE_FEATURES = Path(sys.prefix, "mne-features")
TURNS, SAMPLES = 3, 4 * edf_corpus.RATE
TAPER, HERTZ = get_window("hann", SAMPLES), rfftfreq(SAMPLES, 1 / edf_corpus.RATE)


def ours(stored: Path) -> Callable[[], Floats]:
    method = preset("detector").method

    def call() -> Floats:
        [recording] = corpus_files.load(corpus_files.Folder(stored)).recordings
        return extract(method.extractors[0], method, recording).values[:, 0]

    return call


def rhythms(data: Floats) -> Floats:
    """(…, samples) → (…, 16), in one function.

    mne-features' own have no Hann window, and would each compute the spectrum again. MNE's Welch
    and SciPy's periodogram are slower than this.
    """
    spectrum = rfft((data - data.mean(axis=-1, keepdims=True)) * TAPER)
    kept = slice(*np.searchsorted(HERTZ, [EDGES[0], EDGES[-1]]))
    hertz, power = HERTZ[kept], np.abs(spectrum[..., kept]) ** 2 * (2 / SAMPLES / (TAPER @ TAPER))
    whole = power.sum(axis=-1, keepdims=True)
    inside = [power[..., (hertz >= low) & (hertz < high)] for low, high in pairwise(EDGES)]
    bands = np.stack([each.sum(axis=-1) for each in inside], axis=-1) + FLOOR * whole
    entropies = [
        entr(each / each.sum(axis=-1, keepdims=True)).sum(axis=-1, keepdims=True)
        for each in (power, power * hertz**2)
    ]
    logs = [np.log(bands), np.log(bands / whole)]
    return np.concatenate([*logs, *(each / np.log(len(hertz)) for each in entropies)], axis=-1)


def pooled(data: Floats) -> Floats:
    """(…, channels, samples) → (…, 48)"""
    each = rhythms(data)
    pools = np.stack([each.mean(axis=-2), each.max(axis=-2), each.std(axis=-2)], axis=-1)
    return pools.reshape(*data.shape[:-2], -1)


def epochs(edf: Path) -> Floats:
    mne.set_log_level("ERROR")
    raw = mne.io.read_raw_edf(edf, preload=True)
    return mne.make_fixed_length_epochs(raw, duration=4, overlap=2).get_data(units="uV")


def with_mne_features(edf: Path) -> Callable[[], Floats]:
    sys.path.append(str(MNE_FEATURES))
    from mne_features.feature_extraction import extract_features

    features = partial(extract_features, selected_funcs=[("pooled", pooled)], separator="_")
    return lambda: features(epochs(edf), edf_corpus.RATE)


def with_numpy(edf: Path) -> Callable[[], Floats]:
    return lambda: pooled(epochs(edf))


def main() -> None:
    if not MNE_FEATURES.exists():
        sys.exit("This benchmark needs mne-features, which `make bench` installs.")
    with tempfile.TemporaryDirectory() as source, tempfile.TemporaryDirectory() as stored:
        [edf] = edf_corpus.write(edf_corpus.hourly(1, 1), Path(source)).rglob("*.edf")
        with corpus.opened(Path(source)) as parsed:
            parsed.store(lambda name: (Path(stored) / name).open("wb"))
        sides = {
            "Ours, from the stored corpus": (ours, Path(stored)),
            "MNE with mne-features": (with_mne_features, edf),
            "MNE with NumPy, all windows at once": (with_numpy, edf),
        }
        turns = [[measure_warm(*side, repeats=3) for side in sides.values()] for _ in range(TURNS)]
    header("Reading and features of 1 h × 18 channels", "Time", "Peak", "Over ours", "Aim")
    seconds = [median(each.seconds for each in side) for side in zip(*turns, strict=True)]
    for name, found, time in zip(sides, turns[0], seconds, strict=True):
        agree(np.allclose(found.answer, turns[0][0].answer, rtol=0, atol=1e-4), "the features")
        ratio = time / seconds[0]
        aim = against("10×", ratio >= 10) if name.endswith("mne-features") else ""
        row(name, duration(time), f"{found.peak_megabytes:.0f} MB", f"{ratio:.1f}×", aim)
