import pytest

from analysis.readers.folders import bonn
from analysis.readers.tables import uci
from eegportal.datasets.models import Dataset


@pytest.mark.parametrize(
    "dataset", [Dataset(digest=bonn.DIGEST), Dataset(notes=[f"The table. {uci.SETS_NOTE}"])]
)
def test_bonns_letters_say_what_they_mean(dataset):
    assert dataset.class_label("E") == "E: seizure"
    assert dataset.class_label("ACD") == "ACD: no seizure"
    assert dataset.class_label("AE") == "AE"
    assert dataset.task_label("AB-CD-E") == "AB-CD-E: healthy, between seizures, seizure"
    assert dataset.task_label("A-B-C-D-E") == "A-B-C-D-E: all five sets"
    assert dataset.task_label("calm vs ictal") == "calm vs ictal"


def test_other_letters_stay_bare():
    dataset = Dataset(name="Bonn", digest="0" * 64, citation=bonn.CITATION)
    assert (dataset.class_label("E"), dataset.task_label("A-E")) == ("E", "A-E")
