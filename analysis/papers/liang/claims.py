"""The figures that Liang, Wang and Chang (2010) published."""

from pathlib import Path

from analysis.papers.claims import Estimate, Measure, Report, load
from analysis.papers.liang.methods import named

PROTOCOL = "liang"
TEST_SHARE = 0.4


def _time_a_window(report: Report) -> Estimate:
    """For a task with all of the dataset's classes.

    Each window's features are computed once, and each split then tests a share of the windows.
    """
    deciding, tested = report["timings"]["folds"], report["windows"]["count"]
    windows = tested / (TEST_SHARE * len(report["folds"]))
    milliseconds = 1000 * ((report["cost"] - deciding) / windows + deciding / tested)
    return Estimate(milliseconds, milliseconds, milliseconds)


CLAIMS = load(
    Path(__file__).with_name("claims.csv"),
    named,
    {"time": Measure("Time a window", "ms", _time_a_window)},
)
