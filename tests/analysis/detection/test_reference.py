import io
from pathlib import PurePosixPath

import numpy as np
import pytest

from analysis.detection.source import Source
from analysis.errors import InputError
from analysis.readers.files.file import File
from tests.eegportal.scans.recordings import edf

RECORDING = edf({"Cz": np.arange(600.0)}, 10)


def file(name, data):
    return File(PurePosixPath(name), (), len(data), lambda: io.BytesIO(data))


def opened(*types, labels="", columns="eventType"):
    rows = "".join(f"{10 * i}\t5\t{each}\n" for i, each in enumerate(types))
    events = file("events.tsv", f"onset\tduration\t{columns}\n{rows}".encode())
    return Source.open(file("night.edf", RECORDING), reference=events, seizure_labels=labels)


@pytest.mark.parametrize("label", ["Anfall", "1", "", "seizure?"])
def test_a_reference_with_only_unknown_labels_is_not_taken_for_one_without_seizures(label):
    with pytest.raises(InputError, match="No annotation plainly marks a seizure") as refusal:
        opened("bckg", label)
    assert refusal.value.field == "seizure_labels"


@pytest.mark.parametrize(
    ("types", "labels", "reference"),
    [
        (["bckg"], "", []),
        (["bckg", "\uff53\uff5a"], "", [(10, 15)]),
        (["Anfall", "blink"], "anfall", [(0, 5)]),
        (["blink"], "(none)", []),
    ],
)
def test_labels_that_are_plain_or_chosen_give_no_warning(types, labels, reference):
    source = opened(*types, labels=labels)
    assert (source.reference, source.warnings) == (reference, [])


@pytest.mark.parametrize(
    ("label", "warning"), [("absence", "other labels (1)"), ("seizure?", "naming one (1)")]
)
def test_annotations_that_are_left_out_are_counted_but_not_quoted(label, warning):
    [found] = opened("sz", label).warnings
    assert warning in found
    assert label not in found


def test_a_seizures_second_label_is_not_left_out():
    assert opened("sz\tmarker", columns="eventType\ttrial_type").warnings == []


def test_a_mistyped_label_is_refused_beside_a_right_one():
    with pytest.raises(InputError, match="No annotation has the label “absense”"):
        opened("sz", "absence", labels="sz, absense")
