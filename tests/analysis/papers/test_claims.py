import pytest

from analysis.methods.method import Method
from analysis.methods.preset import Preset
from analysis.papers.claims import COLUMNS, Claim, Estimate, cell, load, score

PRESETS = {
    name: Preset(name, "", "", Method.of(extractors=["oat"], classifier=name))
    for name in ("ib1", "ib5")
}
HEADLINE = "Table 1,Best,A-E,kfold,ib1,accuracy,99.0,result,headline,"


def claim(published, measure="accuracy"):
    return Claim("", "", published, None, "", "", score(measure))


@pytest.fixture
def loaded(tmp_path):
    def read(*rows):
        path = tmp_path / "claims.csv"
        path.write_text("\n".join([COLUMNS, *rows]), encoding="utf-8")
        return load(path, PRESETS.__getitem__, {"mean": cell("Mean", "Hz", "T", "A", "f")})

    return read


@pytest.mark.parametrize(
    ("published", "values", "verdict"),
    [
        ("98.3", [95.3] * 3, "Reproduced"),
        ("92.3", [95.3] * 3, "Reproduced"),
        ("98.4", [95.3] * 3, "Ours is lower"),
        ("92.2", [95.3] * 3, "Ours is higher"),
        ("54", [50, 75, 100] * 10, "Inconclusive"),
        ("100", [90] * 28 + [100] * 2, "Inconclusive"),
        ("100", [90] * 29 + [100], "Ours is lower"),
    ],
)
def test_only_a_mean_within_three_points_reproduces_a_figure(published, values, verdict):
    assert claim(published).verdict(Estimate.over_seeds(values)) == verdict


@pytest.mark.parametrize("measure", ["auc", "kappa", "mean_absolute_error"])
def test_a_fractions_margin_is_three_hundredths(measure):
    ours = Estimate(0.5, 0.5, 0.5)
    verdicts = [claim(published, measure).verdict(ours) for published in ("0.53", "0.54")]
    assert verdicts == ["Reproduced", "Ours is lower"]


@pytest.mark.parametrize(("published", "count"), [("100", 1), ("90", 2), ("60", 1), ("50", 0)])
def test_seeds_reach_a_figure_from_the_side_of_their_mean(published, count):
    assert claim(published).reaching([60, 70, 80, 90, 100]) == count


def test_rows_become_claims(loaded):
    best, rate, mean, other = loaded(
        HEADLINE,
        "Table 1,Best,A-E,kfold,ib1,sensitivity:E@window,98,result,,",
        "Table 2,Set A,A-E,kfold,ib1,mean,0.54,descriptive,,",
        "Table 1,Best,A-E,kfold,ib5,accuracy,99.0,result,reading,Five neighbours.",
    )
    assert (best.published, best.preset, best.place) == ("99.0", PRESETS["ib1"], other.place)
    report = {"windows": {"metrics": {}, "per_class": [{"name": "E", "sensitivity": 0.5}]}}
    assert rate.measure.figure(report) == 50
    assert [each.judged for each in (best, rate, mean, other)] == [True, True, False, False]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Table 9,Again,A-E,kfold,ib1,accuracy,99,result,,", "line 3: This is the claim of line 2"),
        ("Table 1,Best,A-E,kfold,ib5,accuracy,99,result,,", "line 2 again"),
        ("Table 2,Next,A-E,kfold,ib5,accuracy,99,result,headline,", "one headline, and has 2"),
        ("Table 2,Next,A-E,kfold,ib5,accuracy,99,result,reading,Why.", "has this reading"),
        ("Table 2,Next,A-E,kfold,ib9,accuracy,99,result,,", "no method “ib9”"),
        ("Table 2,Next,A-E,kfold,ib5,sensitivity,99,result,,", "no measure"),
        ("Table 2,Next,A-E,kfold,ib5,mean,99,result,,", "descriptive"),
        ("Table 2,Next,A-E,kfold,,accuracy,99,result,,", "needs a note"),
        ("Table 2,Next,A-E,kfold,ib5,accuracy,99,result,,A, comma", "too many"),
    ],
)
def test_a_faulty_row_is_refused(loaded, row, cause):
    with pytest.raises(ValueError, match=cause):
        loaded(HEADLINE, row)


def test_a_paper_needs_a_headline(loaded):
    with pytest.raises(ValueError, match="has 0"):
        loaded(HEADLINE.replace("headline", ""))
