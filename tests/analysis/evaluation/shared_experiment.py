import os

from analysis.evaluation.experiment import SegmentExperiment
from tests.services import wait_for


class Shared(SegmentExperiment):
    """No fold is tested until two processes have begun one."""

    def __init__(self, folder, *arguments):
        super().__init__(*arguments)
        self.folder = folder

    def test(self, fold, on_progress):
        (self.folder / str(os.getpid())).touch()
        wait_for(lambda: len(list(self.folder.iterdir())) > 1, "a second process")
        return super().test(fold, on_progress)
