"""The Siena and CHB-MIT excerpts: their values, their size when stored, and what is found."""

import numpy as np
import pyedflib
import pytest

from analysis.catalog.presets import families, preset
from analysis.detection.experiment import CorpusBoard, evaluate
from analysis.errors import InputError
from analysis.papers import KEYS
from analysis.readers import Options, corpus
from tests.analysis.readers.corpus_files import write_corpus
from tests.support import shared_path

OTHERS = "chbmit-other-montages"


def signals(path):
    with pyedflib.EdfReader(str(path)) as file:
        return {name: file.readSignal(i) for i, name in enumerate(file.getSignalLabels())}


@pytest.mark.parametrize(
    ("folder", "channel", "plus", "minus"),
    [
        ("siena", "T7-P7", "T3", "T5"),
        (OTHERS, "P7-O1", "P7", "01"),
        ("chbmit", "Fz-Cz", "FZ-CZ", ""),
    ],
)
def test_pairs_have_pyedflibs_values(folder, channel, plus, minus):
    path = max(shared_path(f"data/{folder}").rglob("*.edf"))
    theirs = signals(path)
    with corpus.read(path, Options(unmarked="background")) as (_, found):
        [ours] = found.recordings[0].samples(0, 10**9, [found.channels.index(channel)])
    np.testing.assert_allclose(ours, theirs[plus] - theirs.get(minus, 0), atol=1e-3)


def test_chb_mit_imports_with_its_other_montages_which_are_of_its_subject_12():
    with corpus.opened([shared_path(f"data/{name}") for name in ("chbmit", OTHERS)]) as found:
        assert (len(found.subjects), len(found.channels)) == (12, 18)
        assert len(found.subjects["sub-12"]) == 3
        assert all(f"“{name}”" in found.notes[0] for name in ("ECG", "VNS", "-", "T8-P8 #2"))


def test_bipolar_recordings_have_no_average_montage():
    with (
        pytest.raises(InputError, match="against one reference"),
        corpus.opened(shared_path("data/chbmit"), Options(montage="average")),
    ):
        pass


@pytest.mark.parametrize(
    ("folder", "options"),
    [
        *(("siena/sub-00", {"montage": each}) for each in ("bipolar", "average", "as-recorded")),
        ("siena/sub-00", {"montage": "average", "notch": 50}),
        ("chbmit/sub-02", {"montage": "as-recorded", "highpass": 0.5, "lowpass": 70}),
    ],
)
def test_a_corpus_takes_no_more_space_than_its_source(folder, options, tmp_path):
    source = shared_path(f"data/{folder}")
    with corpus.opened(source, Options(**options)) as found:
        found.store(lambda name: (tmp_path / name).open("wb"))
    stored = sum(each.stat().st_size for each in tmp_path.iterdir())
    assert stored < sum(each.stat().st_size for each in source.rglob("*.edf"))


def test_the_detector_finds_seizures_in_new_patients_and_on_another_amplifier():
    kept, method = {}, preset("detector").method

    def auc(board):
        result = evaluate(
            method, board, lambda key, do: kept.get(key) or kept.setdefault(key, do())
        )
        return result.report["metrics"]["auc"]

    with (
        corpus.read(shared_path("data/siena")) as (_, siena),
        corpus.read(shared_path("data/chbmit")) as (_, chbmit),
    ):
        within = auc(CorpusBoard.plan(siena, "loso"))
        across = auc(CorpusBoard.plan(chbmit, "transfer", train_on=siena))
    assert within >= 0.93
    assert across >= 0.85


@pytest.mark.parametrize("paper", KEYS)
def test_each_papers_first_preset_beats_chance_on_synthetic_files(paper, tmp_path):
    write_corpus(tmp_path, subjects=4, recordings=1, minutes=2, channels=2, sampling_rate=256)
    with corpus.read(tmp_path) as (_, found):
        result = evaluate(families()[paper].presets[0].method, CorpusBoard.plan(found, "loso"))
    assert result.report["metrics"]["auc"] > 0.5
