import sys

import pytest

from tests.faults.soak.faults import KINDS
from tests.faults.soak.soaking import soak


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_one_fault_of_each_kind_changes_no_result_and_leaves_no_file(tmp_path):
    report = soak(tmp_path, len(KINDS), seed=0, say=print)
    assert not report.problems, report
    assert report.counts["runs succeeded"] >= 2, report
    assert any(job.kind in ("features", "folds") for _, jobs in report.faults for job in jobs)
