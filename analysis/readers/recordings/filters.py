"""Zero-phase filtering and resampling of a signal that arrives in blocks."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np
from scipy import signal

from analysis.arrays import Array
from analysis.errors import InputError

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
    are (samples,), or (``signals``, samples).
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
        self.ratio = Fraction(1) if resample is None else _ratio(rate, resample)
        up, down = self.ratio.as_integer_ratio()
        # SciPy's anti-aliasing filter reaches ten periods of the slower rate to each side.
        margin = 0 if up == down else math.ceil(10 * max(up, down) / up) + 1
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
            yield from blocks
            return
        held, lead = np.empty(0), 0
        for block in blocks:
            held = np.concatenate([held, block], axis=-1) if held.size else block
            while held.shape[-1] >= (end := lead + self.chunk) + self.margin:
                done = self._whole(held[..., : end + self.margin])
                yield done[..., self.length(lead) : self.length(end)]
                held, lead = held[..., end - self.margin :], self.margin
        if held.size:
            yield self._whole(held)[..., self.length(lead) :]

    def _whole(self, samples: Array) -> Array:
        if len(self.sections):
            padding = min(self.settling, samples.shape[-1] - 1)
            samples = signal.sosfiltfilt(self.sections, samples, padlen=padding)
        if self.ratio == 1:
            return samples
        # The polyphase branches' gains differ slightly, which would turn an offset into a ripple.
        taps = _anti_aliasing(*self.ratio.as_integer_ratio())
        return signal.resample_poly(
            samples, *self.ratio.as_integer_ratio(), axis=-1, window=taps, padtype="edge"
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


def _ratio(rate: Fraction, target: float) -> Fraction:
    exact = Fraction(target) / rate
    ratio = exact.limit_denominator(_LARGEST_FACTOR)
    if not 0 < ratio <= 100 or ratio.numerator > _LARGEST_FACTOR or abs(ratio / exact - 1) > 1e-9:
        raise InputError(
            f"{float(rate):g} Hz cannot be resampled to exactly {target:g} Hz. Choose a rounder "
            "or a nearer rate.",
            "resample",
        )
    return ratio
