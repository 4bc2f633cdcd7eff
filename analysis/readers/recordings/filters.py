"""Zero-phase filtering and resampling of a signal that arrives in blocks."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np
from scipy import signal

from analysis.arrays import Array
from analysis.errors import InputError
from analysis.readers.recordings.rates import retimed

ORDER = 4
NOTCH_QUALITY = 30
CHUNK_SAMPLES = 2**20

_DECAY = 1e-10
_LONGEST_MARGIN = 2**22
_LARGEST_FACTOR = 100_000


class Conditioner:
    """A Butterworth band-pass and a notch, run forwards and backwards, then polyphase resampling.

    Each chunk is processed with a margin on both sides in which the filters' response dies away,
    so the result is that of processing the whole signal at once. Frequencies are in Hz. Blocks
    are (samples,), or (``signals``, samples). Where the rates are in no ratio of small numbers,
    interpolation makes up the rest, so that times do not drift.
    """

    def __init__(
        self,
        rate: Fraction,
        highpass: float | None = None,
        lowpass: float | None = None,
        notch: float | None = None,
        resample: float | None = None,
        signals: int = 1,
    ) -> None:
        self.sections = _design(float(rate), highpass, lowpass, notch)
        self._polyphase, self.ratio = _ratios(rate, resample)
        up, down = self._polyphase.as_integer_ratio()
        # SciPy's anti-aliasing filter reaches ten periods of the slower rate to each side.
        margin = 0 if self.ratio == 1 else math.ceil(10 * max(up, down) / up) + 1
        culprit = "highpass" if highpass else "lowpass" if lowpass else "notch"
        self.settling = _settling(self.sections, culprit)
        # Chunks start at multiples of `down`, where input and output samples coincide.
        self.margin = down * math.ceil((margin + self.settling) / down)
        chunk = CHUNK_SAMPLES / signals / max(up / down, 1)
        self.chunk = down * math.ceil(max(chunk, self.margin) / down)

    def length(self, samples: int) -> int:
        return math.ceil(samples * self.ratio)

    def __call__(self, blocks: Iterable[Array]) -> Iterator[Array]:
        if not self.margin:
            return iter(blocks)
        return self._chunked(blocks) if self.ratio == self._polyphase else self._retimed(blocks)

    def _retimed(self, blocks: Iterable[Array]) -> Iterator[Array]:
        taken = given = 0

        def counted() -> Iterator[Array]:
            nonlocal taken
            for block in blocks:
                taken += block.shape[-1]
                yield block

        for block in retimed(self._chunked(counted()), self.ratio / self._polyphase):
            if (kept := block[..., : self.length(taken) - given]).size:
                given += kept.shape[-1]
                yield kept

    def _chunked(self, blocks: Iterable[Array]) -> Iterator[Array]:
        up, down = self._polyphase.as_integer_ratio()
        held, lead = np.empty(0), 0
        for block in blocks:
            held = np.concatenate([held, block], axis=-1) if held.size else block
            while held.shape[-1] >= (end := lead + self.chunk) + self.margin:
                done = self._whole(held[..., : end + self.margin])
                yield done[..., lead * up // down : end * up // down]
                held, lead = held[..., end - self.margin :], self.margin
        if held.size:
            yield self._whole(held)[..., lead * up // down :]

    def _whole(self, samples: Array) -> Array:
        if len(self.sections):
            padding = min(self.settling, samples.shape[-1] - 1)
            samples = signal.sosfiltfilt(self.sections, samples, padlen=padding)
        if self._polyphase == 1:
            return samples
        # The polyphase branches' gains differ slightly, which would turn an offset into a ripple.
        taps = _anti_aliasing(*self._polyphase.as_integer_ratio())
        return signal.resample_poly(
            samples, *self._polyphase.as_integer_ratio(), axis=-1, window=taps, padtype="edge"
        )


def _anti_aliasing(up: int, down: int) -> Array:
    """SciPy's default filter, with every branch scaled to pass a constant unchanged."""
    slower = max(up, down)
    taps = signal.firwin(20 * slower + 1, 1 / slower, window=("kaiser", 5.0))
    branches = np.arange(len(taps)) % up
    return taps / (up * np.bincount(branches, taps)[branches])


def _design(
    rate: float, highpass: float | None, lowpass: float | None, notch: float | None
) -> Array:
    for field, frequency in {"highpass": highpass, "lowpass": lowpass, "notch": notch}.items():
        if frequency is not None and not 0 < frequency < rate / 2:
            raise InputError(
                f"A filter at {frequency:g} Hz must lie between 0 and {rate / 2:g} Hz, half the "
                "channel's sampling rate.",
                field,
            )
    sections = [np.empty((0, 6))]
    if highpass and lowpass:
        if highpass >= lowpass:
            raise InputError("The band's lower edge must be below its upper edge.", "highpass")
        sections.append(signal.butter(ORDER, (highpass, lowpass), "band", fs=rate, output="sos"))
    elif edge := highpass or lowpass:
        kind = "highpass" if highpass else "lowpass"
        sections.append(signal.butter(ORDER, edge, kind, fs=rate, output="sos"))
    if notch:
        sections.append(signal.tf2sos(*signal.iirnotch(notch, NOTCH_QUALITY, fs=rate)))
    return np.vstack(sections)


def _settling(sections: Array, field: str) -> int:
    """Samples until the slowest pole's response has died away."""
    if not len(sections):
        return 0
    radius = max(0.5, *(np.abs(np.roots(section[3:])).max() for section in sections))
    if radius**_LONGEST_MARGIN > _DECAY or radius >= 1:
        raise InputError("The filter is too narrow or too low for this sampling rate.", field)
    return math.ceil(math.log(_DECAY) / math.log(radius))


def _ratios(rate: Fraction, target: float | None) -> tuple[Fraction, Fraction]:
    """That of the polyphase filter, and that of the whole."""
    exact = Fraction(target) / rate if target else Fraction(1)
    if not 1 / _LARGEST_FACTOR <= exact <= 100:
        raise InputError(
            f"{float(rate):g} Hz cannot be resampled to {target:g} Hz. Choose a nearer rate.",
            "resample",
        )
    ratio = exact.limit_denominator(_LARGEST_FACTOR)
    if ratio.numerator <= _LARGEST_FACTOR and abs(ratio / exact - 1) <= 1e-9:
        return ratio, ratio
    near = max(exact, 1 / exact).limit_denominator(100)
    return near if exact > 1 else 1 / near, exact
