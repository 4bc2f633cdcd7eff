"""The sampling rate among a file's variables."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from analysis.arrays import Array
from analysis.data.dataset import check_sampling_rate
from analysis.errors import InputError

_RATE = re.compile(r"(i?eeg)?(fs|sfreq|srate|sr|fsamp(le)?|samp(le|ling)?(rate|freq(uency)?))(hz)?")


def names(variables: Collection[str]) -> list[str]:
    """`freq` could be any frequency, except beside `channels`, as in Kaggle's clips."""
    return [
        name
        for name in variables
        if _RATE.fullmatch(name.rpartition(".")[2].casefold().replace("_", ""))
        or (name == "freq" and "channels" in variables)
    ]


def of(found: Mapping[str, Array | InputError]) -> float | None:
    rates = set()
    for name in names(found):
        if isinstance(value := found[name], InputError):
            raise InputError(f"“{name}” cannot be read, as {value}")
        if value.dtype.kind not in "iuf" or len(np.unique(value)) != 1:
            raise InputError(f"“{name}” is not one number, as a sampling rate must be.")
        rates.add(float(str(value.ravel()[0])))  # By text, so that a single 173.61 stays that.
    if len(rates) > 1:
        raise InputError(f"it gives different sampling rates: {sorted(rates)}.")
    for rate in rates:
        check_sampling_rate(rate)
    return next(iter(rates), None)
