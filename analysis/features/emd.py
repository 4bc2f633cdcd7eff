"""Empirical mode decomposition. Huang et al., Proc. R. Soc. Lond. A 454, 903 (1998)."""

import numpy as np

from analysis.arrays import Array, Floats, Ints
from analysis.components.compiled import njit
from analysis.features.spline import cubic_spline

MIRRORED = 2
"""How many extrema are reflected beyond each end, so that an envelope never extrapolates."""


def intrinsic_modes(signal: Floats, count: int, sifts: int) -> Floats:
    """(…, samples) → (…, count, samples): the first modes, fastest first, in the signal's unit.

    A sift subtracts the mean of the cubic splines through the maxima and through the minima. Each
    mode gets the same number of sifts, as Wu and Huang advise, Adv. Adapt. Data Anal. 1, 1 (2009).
    Once the residue has fewer than three extrema it is a trend, and further modes are zero.
    """
    residues = np.array(signal, dtype=np.float64, order="C").reshape(-1, signal.shape[-1])
    modes = np.empty((len(residues), count, residues.shape[1]))
    for position in range(count):
        mode, sifted = residues.copy(), np.zeros(len(residues), bool)
        _sift(mode, sifts, sifted)
        mode[~sifted] = 0
        modes[:, position] = mode
        residues -= mode
    return modes.reshape(*signal.shape[:-1], count, -1)


@njit(cache=True, nogil=True)
def _sift(signals: Floats, sifts: int, sifted: Array) -> None:
    """Turn each row into its first mode, and mark it as ``sifted`` unless it is a trend."""
    samples = signals.shape[1]
    negated = np.empty(samples)
    for row in range(len(signals)):
        signal = signals[row]
        for _ in range(sifts):
            for i in range(samples):
                negated[i] = -signal[i]
            maxima, minima = _maxima(signal), _maxima(negated)
            if len(maxima) + len(minima) < 3:
                break
            times, heights = _knots(signal, maxima)
            upper = cubic_spline(times, heights, samples)
            times, heights = _knots(negated, minima)
            negated_lower = cubic_spline(times, heights, samples)
            for i in range(samples):
                signal[i] -= (upper[i] - negated_lower[i]) / 2
            sifted[row] = True


@njit(cache=True, nogil=True)
def _maxima(signal: Floats) -> Ints:
    """The inner maxima. A flat top is one, at its middle."""
    maxima, found, top = np.empty(len(signal), np.intp), 0, 0
    for i in range(1, len(signal)):
        if signal[i] > signal[i - 1]:
            top = i
        elif signal[i] < signal[i - 1] and top:
            maxima[found] = (top + i - 1) // 2
            found, top = found + 1, 0
    return maxima[:found]


@njit(cache=True, nogil=True)
def _knots(signal: Floats, maxima: Ints) -> tuple[Ints, Floats]:
    """The upper envelope's times and heights. An end above the nearest maximum counts as one."""
    last, mirrored = len(signal) - 1, min(MIRRORED, len(maxima))
    start, end = int(signal[0] > signal[maxima[0]]), int(signal[last] > signal[maxima[-1]])
    times = np.empty(len(maxima) + 2 * mirrored + start + end, np.intp)
    times[mirrored], times[-1 - mirrored] = 0, last  # A maximum replaces an end that is not one.
    for i in range(len(maxima)):
        times[mirrored + start + i] = maxima[i]
    for i in range(mirrored):
        times[mirrored - 1 - i], times[i - mirrored] = -maxima[i], 2 * last - maxima[-1 - i]
    heights = np.empty(len(times))
    for i in range(len(times)):
        heights[i] = signal[last - abs(last - abs(times[i]))]
    return times, heights
