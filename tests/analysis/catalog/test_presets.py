import pytest

from analysis import papers
from analysis.catalog import presets
from analysis.errors import InputError
from analysis.evaluation.experiment import Board, evaluate
from analysis.methods.method import Method

PRESETS = [(key, each) for key, paper in papers.papers().items() for each in paper.presets]


@pytest.mark.parametrize(("key", "preset"), PRESETS, ids=[each.slug for _, each in PRESETS])
def test_a_preset_is_found_by_its_slug_and_survives_storage(key, preset):
    assert presets.preset(preset.slug) is preset
    assert preset.slug.startswith(f"{key}-")
    assert Method.model_validate_json(preset.method.model_dump_json()) == preset.method


def test_an_unknown_slug_is_refused_with_the_choices():
    with pytest.raises(InputError, match=r"no method “lang”.*liang-lda"):
        presets.preset("lang")


@pytest.mark.parametrize("slug", ["liang-lda", "liang-pca-rbfsvm", "ozer-pca-mlr"])
def test_a_preset_tells_healthy_interictal_and_ictal_eeg_apart(bonn, slug):
    result = evaluate(presets.preset(slug).method, Board.plan(bonn, "A-D-E", "kfold"))
    assert result.report["metrics"]["accuracy"] >= 0.95
