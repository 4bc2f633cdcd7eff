"""Settling the montage, channels and rate that a corpus's recordings share."""

from collections import Counter
from collections.abc import Sequence
from typing import get_args

from analysis.data.corpus import Montage, Preparation
from analysis.data.montages import Terms
from analysis.errors import InputError
from analysis.readers.corpus.signals import Prepared, derivable, signals_of
from analysis.readers.parsed import Setting
from analysis.readers.recordings.choices import Choices, listed, paths_of
from analysis.readers.recordings.edf import Recording
from analysis.readers.recordings.rates import common_rate

FEWEST_PAIRS = 8
"""With fewer, ``bipolar`` is not the default."""

Derived = dict[Recording, dict[str, Terms]]

_NEEDS = {
    "bipolar": "the electrodes of a double-banana pair",
    "average": "10–20 electrodes against one reference",
    "as-recorded": "a channel of EEG",
}


def prepare(recordings: Sequence[Recording], choices: Choices) -> dict[Recording, Prepared]:
    """Those that are kept."""
    options = choices.options
    montage = options.montage or _default(recordings)
    choices.settings["montage"] = Setting(montage, get_args(Montage))
    derived = {each: derivable(each, montage) for each in recordings}
    if not any(derived.values()):
        found = listed([each.name for each in recordings[0].channels], 8) or "no signals"
        fault = f"No recording has {_NEEDS[montage]}. “{recordings[0].file.path}” has {found}."
        raise InputError(fault, None if montage == "as-recorded" else "montage")
    derived = _own(derived, choices) if montage == "as-recorded" else _shared(derived, choices)
    rate = float(options.resample or _shared_rate(derived))
    filters = (
        hertz and float(hertz) for hertz in (options.highpass, options.lowpass, options.notch)
    )
    preparation = Preparation(montage, *filters)
    return {each: Prepared(each, terms, preparation, rate) for each, terms in derived.items()}


def _default(recordings: Sequence[Recording]) -> Montage:
    enough = sum(len(derivable(each, "bipolar")) >= FEWEST_PAIRS for each in recordings)
    return "bipolar" if 2 * enough >= len(recordings) else "as-recorded"


def _own(derived: Derived, choices: Choices) -> Derived:
    if empty := [each for each, channels in derived.items() if not channels]:
        if not choices.options.skip_missing_channel:
            raise InputError(
                f"There is no channel of EEG in {paths_of(empty)}. Skip such recordings.",
                "skip_missing_channel",
            )
        choices.notes.append(f"Skipped for having no channel of EEG: {paths_of(empty)}.")
    spelling: dict[str, str] = {}
    return {
        each: {spelling.setdefault(name.casefold(), name): x for name, x in channels.items()}
        for each, channels in derived.items()
        if channels
    }


def _shared(derived: Derived, choices: Choices) -> Derived:
    options = choices.options
    least = 1 if options.montage else FEWEST_PAIRS
    sets = Counter(tuple(channels) for channels in derived.values() if len(channels) >= least)
    usual = max(sets, key=lambda names: (sets[names], len(names)))
    odd = [each for each, channels in derived.items() if not set(usual) <= set(channels)]
    if odd and options.skip_missing_channel:
        choices.notes.append(f"Skipped for lacking channels that the others have: {paths_of(odd)}.")
        derived = {each: channels for each, channels in derived.items() if each not in odd}
        usual = max(map(tuple, derived.values()), key=len)
    kept = tuple(name for name in usual if all(name in each for each in derived.values()))
    if odd and not options.skip_missing_channel:
        lost = listed([name for name in usual if name not in kept])
        cost = (
            f"Keeping {paths_of(odd)} leaves every recording {len(kept)} of the usual "
            f"{len(usual)} channels, without {lost}."
        )
        if len(kept) < min(FEWEST_PAIRS, len(usual) / 2 if options.montage else FEWEST_PAIRS):
            raise InputError(
                f"{cost} Skip recordings that lack channels, or choose the montage “as-recorded”.",
                "skip_missing_channel",
            )
        choices.notes.append(f"{cost} To keep them all, skip recordings that lack channels.")
    return {each: {name: channels[name] for name in kept} for each, channels in derived.items()}


def _shared_rate(derived: Derived) -> float:
    rates: dict[float, str] = {}
    for each, channels in derived.items():
        for signal in signals_of(each, list(channels.values())):
            rates.setdefault(float(signal.rate), f"“{signal.name}” of “{each.file.path}”")
    if (shared := common_rate(rates)) is None:
        found = ", ".join(f"{rate:g} Hz in {place}" for rate, place in sorted(rates.items())[:5])
        raise InputError(
            f"The rates differ: {found}. Resample to one, such as {min(rates):g} Hz.", "resample"
        )
    return shared
