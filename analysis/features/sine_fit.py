"""Least-squares fits of a sine with a varying amplitude, over a grid of frequencies and phases."""

from dataclasses import dataclass

import numpy as np
from sklearn.utils import gen_batches

from analysis.arrays import Array, Floats, Ints
from analysis.features.sine_screen import Screens, SpanScreen, WaveScreen, bounds

PHASES = np.arange(4) * np.pi / 4
"""A phase of π only changes the sign of the amplitude that 0 gives."""
MIN_EIGENVALUE = 1e-5
"""Of a Gram matrix with eigenvalues in [0, 1]. Below it, normal equations lose too many digits."""
TIE = 1e-12
"""Objectives that differ by less than this share of a segment's energy count as equal."""
MAX_KEPT_BYTES = 2**26
WAVE_VALUES = 2**22
"""Frequencies × curves × samples in a batch. A wide matrix product is quicker than many narrow."""


@dataclass(frozen=True)
class Factors:
    """The truncated SVD of one design matrix: coefficients = y @ span @ solve."""

    candidate: int
    span: Floats
    solve: Floats
    of_curves: Floats | None = None
    """``curves @ span``, if the fit has an offset."""


class SineFit:
    """Minimises ‖y − a(t)·sin(2πft + τ) − b(t)‖² over curves a and b, f and τ.

    ``basis``, (samples, curves), spans a and b; reversing time must leave its span unchanged.
    Without ``offset``, b is 0. Time is 0 at the first sample.

    A candidate is one pair of f and τ. Its design matrix does not depend on y, so it is factored
    here, once. Most are solved by normal equations in an orthonormal basis, whose terms all
    follow from `_moments`. The ill-conditioned ones get an SVD with the cut-off of
    `numpy.linalg.lstsq`. A row is solved only for the candidates that `sine_screen` leaves.
    """

    def __init__(self, basis: Floats, cycles: Floats, offset: bool) -> None:
        """``cycles`` are the frequencies, in cycles a sample."""
        self.basis, self.offset, self.omega = basis, offset, 2 * np.pi * cycles
        samples, size = basis.shape
        q, r = np.linalg.qr(basis)
        parity, rotation = np.linalg.eigh(q.T @ q[::-1])
        self.odd = int((parity < 0).sum())
        self.curves = np.ascontiguousarray((q @ rotation).T)
        """(curves, samples), orthonormal: first those that are odd about the centre, then even."""
        self.to_basis = np.linalg.solve(r, rotation).T
        self.time = np.arange((samples + 1) // 2) - (samples - 1) / 2
        self.shift = self.omega[:, None] * (samples - 1) / 2 + PHASES
        """Each candidate's phase at the centre."""

        # sin²x = (1 − sin(2x + π/2)) / 2
        doubled = self._moments(self.curves, 2 * self.omega, 2 * self.shift + np.pi / 2)
        gram = (np.eye(size) - doubled) / 2
        if offset:
            self.overlap = self._moments(self.curves, self.omega, self.shift)
            gram -= self.overlap @ self.overlap
        values, vectors = np.linalg.eigh(gram)
        self.whiten = vectors / np.sqrt(values.clip(MIN_EIGENVALUE))[:, None, :]
        self.unstable = np.flatnonzero(values[:, 0] < MIN_EIGENVALUE)
        small = len(self.unstable) * basis.nbytes * (1 + offset) <= MAX_KEPT_BYTES
        self.kept = {each: self._factor(each) for each in self.unstable.tolist() if small}
        small = len(cycles) * basis.size * np.float32().nbytes <= MAX_KEPT_BYTES
        self.screens = list(self._screens()) if small else None

    def best(self, signals: Floats) -> tuple[Floats, Ints, Floats, Floats]:
        """Each row's objective, position in ``cycles``, phase, and coefficients of a and then b.

        Of equally good fits, that of the lowest frequency and then the lowest phase is taken.
        """
        rest, level = signals, np.empty((len(signals), 0))
        if self.offset:
            level = signals @ self.curves.T
            rest = level @ self.curves
            np.subtract(signals, rest, out=rest)
        energies = np.einsum("rn,rn->r", rest, rest)
        margin = TIE * (energies + np.einsum("rk,rk->r", level, level))
        contends = self._contenders(rest, energies, margin)
        explained, solved = np.full(contends.shape, -np.inf), {}
        for candidate in np.flatnonzero(contends.any(axis=1)).tolist():
            rows = np.flatnonzero(contends[candidate])
            solve = self._by_svd if candidate in self.unstable else self._by_normal_equations
            explained[candidate, rows], solved[candidate] = solve(
                candidate, rest[rows], level[rows]
            )

        chosen = (explained >= explained.max(axis=0) - margin).argmax(axis=0)
        coefficients = np.full((len(signals), len(self.curves) + level.shape[1]), np.nan)
        for candidate, each in solved.items():
            won = chosen == candidate
            coefficients[won] = each[won[contends[candidate]]]
        objective = energies - explained[chosen, np.arange(len(signals))]
        frequency, phase = np.divmod(chosen, len(PHASES))
        return objective.clip(0), frequency, PHASES[phase], coefficients

    def _contenders(self, rest: Floats, energies: Floats, margin: Floats) -> Array:
        """(candidates, rows): whether a fit may be within ``margin`` of the best."""
        least, most = bounds(self.screens or self._screens(), self.shift.size, rest, energies)
        if not self.kept:
            least[self.unstable], most[self.unstable] = 0, np.inf
        contends = ~(most < least.max(axis=0) - margin)
        contends[1:, energies <= margin] = False  # With nothing to explain, all fits are equal.
        return contends

    def _by_normal_equations(
        self, candidate: int, rest: Floats, level: Floats
    ) -> tuple[Floats, Floats]:
        """The energy that a candidate explains in each row, and the coefficients."""
        time = np.arange(len(self.basis)) - (len(self.basis) - 1) / 2
        wave = np.sin(self.omega[candidate // len(PHASES)] * time + self.shift.flat[candidate])
        weights = (rest * wave) @ self.curves.T @ self.whiten[candidate]
        amplitude = weights @ self.whiten[candidate].T
        curves = [amplitude]
        if self.offset:
            curves.append(level - amplitude @ self.overlap[candidate].T)
        return np.square(weights).sum(axis=1), np.hstack([each @ self.to_basis for each in curves])

    def _by_svd(self, candidate: int, rest: Floats, level: Floats) -> tuple[Floats, Floats]:
        factors = self.kept.get(candidate) or self._factor(candidate)
        along = rest @ factors.span
        explained = np.square(along).sum(axis=1)
        if factors.of_curves is not None:
            along += level @ factors.of_curves
        return explained, along @ factors.solve

    def _screens(self) -> Screens:
        candidates = np.arange(self.shift.size).reshape(self.shift.shape)
        stable = np.flatnonzero(~np.isin(candidates, self.unstable).all(axis=1))
        size = max(1, WAVE_VALUES // self.curves.size)
        for some in (stable[start : start + size] for start in range(0, len(stable), size)):
            own = candidates[some].ravel()
            waves = self.omega[some], self.shift[some], self.whiten[own]
            yield own, WaveScreen(self.basis, self.to_basis, self.odd, *waves)
        if self.kept:
            offsets = self.curves if self.offset else self.curves[:0]
            yield self.unstable, SpanScreen([each.span for each in self.kept.values()], offsets)

    def _moments(self, rows: Floats, omega: Floats, shift: Floats) -> Floats:
        """Σ row · curve · sin(ωt + shift), with t from the centre: (candidates, rows, curves).

        Each curve times a sine or a cosine is odd or even, so half of the samples suffice.
        """
        half = len(self.time)
        first, mirrored = rows[:, :half], rows[:, ::-1][:, :half]
        sums, differences = first + mirrored, first - mirrored
        if rows.shape[1] % 2:
            sums[:, -1] /= 2
        odd, even = slice(self.odd), slice(self.odd, None)
        parts = np.empty((len(omega), 2, len(rows), len(self.curves)))
        for batch in gen_batches(len(omega), max(1, WAVE_VALUES // self.curves.size)):
            angles = np.outer(omega[batch], self.time)
            sines, cosines = np.sin(angles), np.cos(angles)
            by_sine, by_cosine = parts[batch, 0], parts[batch, 1]
            by_sine[..., odd] = _triple_products(sines, sums, self.curves[odd, :half])
            by_sine[..., even] = _triple_products(sines, differences, self.curves[even, :half])
            by_cosine[..., odd] = _triple_products(cosines, differences, self.curves[odd, :half])
            by_cosine[..., even] = _triple_products(cosines, sums, self.curves[even, :half])
        moments = np.dstack([np.cos(shift), np.sin(shift)]) @ parts.reshape(len(omega), 2, -1)
        return moments.reshape(-1, len(rows), len(self.curves))

    def _factor(self, candidate: int) -> Factors:
        frequency, phase = divmod(candidate, len(PHASES))
        time = np.arange(len(self.basis))
        design = self.basis * np.sin(self.omega[frequency] * time + PHASES[phase])[:, None]
        if self.offset:
            design = np.hstack([design, self.basis])
        u, s, vt = np.linalg.svd(design, full_matrices=False)
        rank = (s > s[0] * np.finfo(float).eps * max(design.shape)).sum()
        span, solve = u[:, :rank], vt[:rank] / s[:rank, None]
        return Factors(candidate, span, solve, self.curves @ span if self.offset else None)


def _triple_products(waves: Floats, rows: Floats, curves: Floats) -> Floats:
    """Σ wave · row · curve over the samples, as one matrix product: (waves, rows, curves)."""
    products = rows @ (waves[:, None] * curves).reshape(-1, rows.shape[1]).T
    return products.reshape(len(rows), len(waves), len(curves)).swapaxes(0, 1)
