import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from analysis.readers import Options, parse
from analysis.readers.parsed import Question


def smooth(channels, samples):
    return lfilter(
        [1], [1, -0.9], np.random.default_rng(0).normal(0, 9, (channels, samples))
    ).round()


def save(path, rows):
    labels = np.repeat([0, 1], len(rows) // 2)
    if path.suffix == ".npz":
        np.savez(path, X=rows, y=labels)
    else:
        pd.DataFrame(rows).add_prefix("X").assign(y=labels).to_csv(path, index=False)
    return path


@pytest.mark.parametrize(("name", "channels"), [("x.csv", 4), ("x.csv", 128), ("x.npz", 16)])
def test_rows_that_are_moments_are_segments_only_if_one_insists(tmp_path, name, channels):
    rows = smooth(channels, 400).T + 4000
    rows[7] = 700_000
    path = save(tmp_path / name, rows)
    with pytest.raises(Question, match=f"{name}”: a row seems to be one moment.*--layout"):
        parse(path)
    assert parse(path, Options(segments_in="rows")).signals.shape == (400, channels)


def test_columns_named_as_electrodes_are_not_offered_as_samples(tmp_path):
    (tmp_path / "x.csv").write_text("Fp1,C3,T3,O1,label\n9,2,-3,4,a\n5,-6,7,9,b\n")
    with pytest.raises(Question, match="“Fp1” and “C3” are names of channels"):
        parse(tmp_path)


@pytest.mark.parametrize("kind", ["consecutive", "short", "offsets", "neighbouring channels"])
def test_segments_in_their_natural_order_are_not_taken_for_moments(tmp_path, kind):
    rows = {
        "consecutive": smooth(1, 400 * 178).reshape(400, -1),
        "short": smooth(1, 400 * 32).reshape(400, -1),
        "offsets": smooth(400, 178) + np.repeat(np.arange(8) * 500, 50)[:, None],
        "neighbouring channels": lfilter([1], [1, -0.7], smooth(400, 178), axis=0).round(),
    }[kind]
    assert np.array_equal(parse(save(tmp_path / "x.csv", rows)).signals, rows)
