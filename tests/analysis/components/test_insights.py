import json

import numpy as np

from analysis.components.insights import Curves, Number, Table, Tally, merge


def test_folds_are_joined_by_title():
    size, chosen = merge(
        [
            *(Number("Size", "", 3), Tally("Chosen", "", ["a", "b"])),
            *(Number("Size", "", 6), Tally("Chosen", "", ["b"])),
        ]
    )
    assert (size["mean"], size["min"], size["max"]) == (4.5, 3, 6)
    assert (chosen["counts"], chosen["folds"]) == ([["b", 2], ["a", 1]], 2)


def test_a_long_curve_is_thinned_but_keeps_its_ends():
    [loss] = merge([Curves("Loss", "", "Epoch", "MSE", np.arange(5000), {"a": np.ones(5000)})])
    x = loss["curves"][0]["x"]
    assert (len(x), x[0], x[-1]) == (100, 0, 4999)


def test_the_result_is_strict_json():
    merged = merge([Table("Wald", "", ["Term", "χ²"], [["x", np.float64("inf")]])])
    assert json.loads(json.dumps(merged, allow_nan=False))[0]["rows"] == [["x", None]]
