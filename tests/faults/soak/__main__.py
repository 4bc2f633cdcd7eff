import argparse
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

from tests.faults.soak.soaking import soak

parser = argparse.ArgumentParser(prog="python -m tests.faults.soak")
parser.add_argument("faults", type=int)
parser.add_argument("seed", type=int)
arguments = parser.parse_args()
folder = Path(tempfile.mkdtemp(prefix="eegportal-soak-"))
print(f"The logs are in {folder}, which stays if there is a problem.")
print(report := soak(folder, arguments.faults, arguments.seed, partial(print, flush=True)))
if report.problems:
    sys.exit(1)
shutil.rmtree(folder)
