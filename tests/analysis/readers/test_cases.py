"""Synthetic files in the forms of public corpora and amplifiers, each with its right answer."""

import json
import os
from collections import Counter
from pathlib import Path, PurePosixPath

import numpy as np
import pytest

from analysis.detection.source import Source
from analysis.errors import InputError
from analysis.readers import Options, corpus, read
from analysis.readers.files.containers import open_files
from tests.support import shared_path

INDEX = Path(os.environ.get("EEGPORTAL_TEST_DATA", ""), "cases", "cases.json")
CASES = json.loads(INDEX.read_text()) if INDEX.exists() else []


def cases(wanted):
    return pytest.mark.parametrize(
        "case", [pytest.param(x, id=x["name"]) for x in CASES if wanted(x)]
    )


def flags(case):
    names = (flag.removeprefix("--").replace("-", "_") for flag in case["args"][::2])
    names = ("sampling_rate" if name == "rate" else name for name in names)
    return dict(zip(names, case["args"][1::2], strict=True))


def path_of(case):
    return shared_path(f"cases/{case['path']}")


def scan(case):
    paths = [path_of(case), shared_path(f"cases/{flags(case)['reference']}")]
    with open_files(paths[:1]) as [recording], open_files(paths[1:]) as [reference]:
        Source.open(recording, reference=reference)


@cases(lambda case: "classes" in case["expect"])
def test_segments_are_those_that_the_files_hold(case):
    expect = case["expect"]
    free = expect.get("names_free", [])
    dataset = read(path_of(case), options=Options(**flags(case))).dataset

    counts = Counter(dataset.labels)
    if "classes" in free:
        assert sorted(counts.values()) == sorted(expect["classes"].values())
    else:
        assert counts == expect["classes"]
    assert dataset.signals.shape[1] == expect["samples"]
    assert dataset.sampling_rate == pytest.approx(expect["fs"])
    if "subjects" in expect:
        subjects = set(dataset.subjects) - {""}
        assert len(subjects) == len(expect["subjects"])
        assert "subjects" in free or subjects == set(expect["subjects"])
    rows = {PurePosixPath(name).stem: row for row, name in enumerate(dataset.names)}
    for name, samples in expect.get("first_samples", {}).items():
        np.testing.assert_allclose(dataset.signals[rows[name], : len(samples)], samples, atol=0.2)


@cases(lambda case: "recordings" in case["expect"])
def test_whole_recordings_have_their_lengths_seizures_and_subjects(case):
    expect = case["expect"]
    options = Options(**flags(case) | {"layout": "continuous", "channel": None})
    with corpus.read(path_of(case), options) as (parsed, _):
        found = {each.name: each for each in parsed.recordings}

        assert set(found) == set(expect["recordings"])
        assert parsed.sampling_rate == pytest.approx(expect["fs"])
        for name, truth in expect["recordings"].items():
            assert found[name].seconds == pytest.approx(truth["seconds"], abs=1 / expect["fs"])
            np.testing.assert_allclose(found[name].seizures, truth["seizures"], atol=0.005)
            if "subject" in truth and "subjects" not in expect.get("names_free", []):
                assert found[name].subject == truth["subject"]
        if expect["subjects"]:
            assert len(parsed.subjects) == len(expect["subjects"])


@cases(lambda case: case["expect"].get("refuse"))
def test_ambiguous_files_are_refused_with_the_cause(case):
    with pytest.raises(InputError) as refusal:
        scan(case) if case["command"] == "scan" else read(
            path_of(case), options=Options(**flags(case))
        )

    for word in case["expect"]["message_names"]:
        assert word.lower() in str(refusal.value).lower()
