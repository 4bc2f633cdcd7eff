"""The costly computations, each beside a peer.

Each side runs in a process of its own. A peer is imported only in its own, so that it adds nothing
to our memory. Every peak but Weka's includes Python, NumPy, SciPy and scikit-learn.
"""

from analysis.readers import read
from benchmarks.harness import header, shared
from benchmarks.kernels import compiling, llsp, lmt, nonlinear
from benchmarks.kernels.comparison import COLUMNS


def main() -> None:
    bonn = read(shared("data/bonn.zip")).dataset
    header(*COLUMNS)
    llsp.compare(bonn)
    nonlinear.compare_entropy(bonn)
    nonlinear.compare_arif(bonn)
    nonlinear.compare_log_distance(bonn)
    lmt.compare(shared("reference/weka/oat-3class.csv"))
    compiling.report()
