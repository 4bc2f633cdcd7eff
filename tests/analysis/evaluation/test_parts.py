import io
import os
import pickle
from dataclasses import asdict, replace
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_equal

from analysis.catalog.presets import preset
from analysis.components.insights import Curves, Number, Table, Tally, merge
from analysis.data.synthetic import synthetic_dataset
from analysis.data.synthetic_corpus import synthetic_corpus
from analysis.detection import features
from analysis.evaluation import cores
from analysis.evaluation.conducting import share_done
from analysis.evaluation.experiment import Board, SegmentExperiment, evaluate
from analysis.evaluation.parts import Outcome
from analysis.evaluation.protocols import protocols
from analysis.methods.extraction import cached, no_cache
from tests.analysis.evaluation.shared_experiment import Shared


def test_an_outcome_comes_back_from_a_file_with_every_digit():
    insights = [
        Number("Leaves", "", np.float64(1 / 3)),
        Tally("Chosen", "", np.array(["a", "b"])),
        Curves("Loss", "", "x", "y", range(3), {"training": np.array([1 / 7, np.nan, np.inf])}),
        Table("Rules", "", ("Name", "Weight"), [("a", np.float32(0.1))]),
    ]
    outcome, file = Outcome({"scores": np.eye(2) / 3}, 1.5, {"c": 0.1}, insights), io.BytesIO()
    outcome.save(file)
    back = Outcome.load(io.BytesIO(file.getvalue()))
    assert_equal([back.arrays, back.seconds, back.facts], [outcome.arrays, 1.5, outcome.facts])
    assert back.insights[0].value == 1 / 3
    assert merge(back.insights) == merge(insights)


@pytest.mark.parametrize("samples", [3000, 20_000, 50_000])
def test_the_blocks_of_a_recording_with_gaps_have_its_windows(monkeypatch, samples):
    made = synthetic_corpus(subjects=1, recordings=1, minutes=5, channels=3).recordings[0]
    count, method = made.stretches[0][1], preset("detector").method
    gapped = replace(made, stretches=[(0, 9001), (100, 50), (200, count - 9051)])
    whole = features.extract(method.extractors[0], method, gapped).values
    monkeypatch.setattr(features, "EXCERPT_SAMPLES", samples)
    blocks = features.recording_blocks(method.extractors[0], method, gapped)
    assert len(blocks) > 1
    assert_equal(cached(blocks, no_cache, lambda done: None).values, whole)


def test_cached_features_leave_the_bar_to_the_folds_and_slow_ones_take_most_of_it():
    assert share_done("folds", 0.5, 0) == pytest.approx(0.5, abs=0.01)
    assert share_done("features", 0.5, 300) == pytest.approx(0.375)
    assert share_done("features", 1, 600) == share_done("folds", 0, 600) == pytest.approx(0.75)


def test_a_second_core_gives_the_same_predictions(monkeypatch, tmp_path):
    monkeypatch.setattr(cores, "WORTH_SECONDS", 0)
    method, board = preset("ozer-pca-mlr").method, Board.plan(synthetic_dataset(), None, "kfold")
    shared = cores.on_cores(partial(Shared, tmp_path, method, board), 2, lambda *_: None)
    assert len({path.name for path in tmp_path.iterdir()} - {str(os.getpid())}) == 1
    alone = cores.on_cores(partial(SegmentExperiment, method, board), 1, lambda *_: None)
    assert_equal(asdict(shared.predictions), asdict(alone.predictions))
    assert shared.report["insights"] == evaluate(method, board).report["insights"]


def test_every_protocol_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(dict(protocols()))).keys() == protocols().keys()
