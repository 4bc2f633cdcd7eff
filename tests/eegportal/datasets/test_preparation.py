from importlib import import_module

import edfio
import numpy as np
import pytest
from django.apps import apps
from django.core.management import call_command

from eegportal.datasets.models import Dataset

MIGRATION = import_module("eegportal.datasets.migrations.0004_folders_and_filters")


@pytest.fixture
def recording(tmp_path):
    noise = np.random.default_rng(0).normal(size=128 * 40)
    signal = edfio.EdfSignal(noise, 128, label="C; notch at 9 Hz")
    edfio.Edf([signal], annotations=[edfio.EdfAnnotation(8, 8, "seizure")]).write(
        path := tmp_path / "ward.edf"
    )
    return path


def test_segments_record_their_filters_and_earlier_ones_are_given_theirs(
    api, work, recording, dataset
):
    with recording.open("rb") as file:
        api.upload("/datasets", file=file, highpass=0.123456789, notch=50)
    work()
    call_command("import", recording, "--lowpass", "30")
    plain = {"montage": "as-recorded", "highpass": None, "lowpass": None, "notch": None}
    expected = [{}, plain | {"highpass": 0.123456789, "notch": 50}, plain | {"lowpass": 30}]
    recorded = Dataset.objects.order_by("pk").values_list("preparation", flat=True)
    assert list(recorded.all()) == expected

    Dataset.objects.update(preparation={})
    MIGRATION.record_filters(apps, None)
    assert list(recorded.all()) == expected
