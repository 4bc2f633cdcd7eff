"""Tell a table whose rows are moments, and whose columns are channels, from one of segments."""

import re
from collections.abc import Sequence
from typing import get_args

import numpy as np

from analysis.arrays import Array
from analysis.data import electrodes
from analysis.data.dataset import Texts
from analysis.readers.options import Layout, Options
from analysis.readers.parsed import Question, Setting

_CHANNEL = re.compile(r"(eeg[\W_]*)?(ch|chan|channel|electrode|lead)[\W_]*[0-9]+", re.IGNORECASE)
_FEW_COLUMNS, _MOST_CHANNELS = 64, 512
_FEWEST_ROWS = 50
_MOST_VALUES = 2**16
_CORRELATED = 0.5


def check_names(names: Sequence[str], options: Options) -> None:
    """Ask if many columns are named as channels. T1, T2, T3 alone may just count samples."""
    if options.segments_in == "rows" or len(names) > _MOST_CHANNELS:
        return
    leads = zip(names, electrodes.leads(names), strict=True)
    found = [name for name, lead in leads if lead and lead.electrode in electrodes.TEN_TWENTY]
    if len({re.sub(r"[0-9]", "", name) for name in found}) < 2:
        found = list(filter(_CHANNEL.fullmatch, names))
    if len(found) >= 2 and len(found) * 4 >= len(names):
        raise _question(f"“{found[0]}” and “{found[1]}” are names of channels")


def check_values(signals: Array, labels: Texts, options: Options) -> list[str]:
    """Ask if, in any class, each row carries on from the one above. Returns notes.

    Neighbouring segments are alike too if they are channels of the same time, but less so than
    a segment's own neighbouring samples. Few columns get no such benefit of the doubt.
    """
    count, width = signals.shape
    if options.segments_in == "rows" or width > _MOST_CHANNELS or count < _FEWEST_ROWS:
        return []
    classes = np.asarray(labels)
    names, sizes = np.unique(classes, return_counts=True)
    for name in names[sizes >= max(_FEWEST_ROWS, width)]:
        rows = signals[np.flatnonzero(classes == name)[: _MOST_VALUES // width]].astype(float)
        rows -= np.median(rows, axis=0)
        down = _correlation(rows)
        if down > _CORRELATED and (width <= _FEW_COLUMNS or _smoother_downwards(rows)):
            raise _question(f"the values carry on from row to row (correlation {down:.2f})")
    if width > _FEW_COLUMNS // 2:
        return []
    return [
        f"Each row is read as a segment of only {width} samples. If the columns are channels or "
        "features, no score will mean anything."
    ]


def _smoother_downwards(rows: Array) -> bool:
    rows = rows - np.median(rows, axis=1, keepdims=True)  # A subject's segments share an offset.
    return _correlation(rows) > max(_CORRELATED, _correlation(rows.T))


def _correlation(rows: Array) -> float:
    """Of each centred row with the next. It is taken from the signs, which no artefact sways."""
    agreement = np.sign(rows[1:]) * np.sign(rows[:-1])
    return float(np.sin(np.pi / 2 * agreement.mean()))


def _question(evidence: str) -> Question:
    return Question(
        f"a row seems to be one moment and a column one channel, as {evidence}. To read it so, "
        "choose a layout: whole recordings (--layout continuous), or recordings cut into segments "
        "(--layout recordings). If each row is a segment after all, choose segments in “rows” "
        "(--segments-in rows).",
        "layout",
        {"layout": Setting(None, get_args(Layout)), "segments_in": Setting(None, ["rows"])},
    )
