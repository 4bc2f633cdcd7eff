import pytest

from eegportal.methods import catalog
from eegportal.runs import acts


@pytest.fixture
def queue(user, dataset):
    def start(method="liang-lda", by=user, **fields):
        return acts.start(by, dataset, catalog.find(method), **fields)

    return start


@pytest.fixture
def finished(queue, work):
    run = queue("ozer-pca-mlr", task="healthy+interictal vs ictal")
    work()
    run.refresh_from_db()
    return run
