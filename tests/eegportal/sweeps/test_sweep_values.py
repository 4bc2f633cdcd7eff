import pytest

from analysis.errors import InputError
from eegportal.sweeps.values import parse


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1, 2.5,null, true, db4, bior2.2,", [1, 2.5, None, True, "db4", "bior2.2"]),
        ("2..5", [2, 3, 4, 5]),
        ("2..7 step 2, 20", [2, 4, 6, 20]),
        ("0.1..0.4 step 0.1", [0.1, 0.2, 0.3, 0.4]),
        ("1e-2 .. 100 x10", [0.01, 0.1, 1, 10, 100]),
        ("[1, 2], [3]", [[1, 2], [3]]),
    ],
)
def test_lists_and_ranges_give_exactly_the_values_one_would_type(text, values):
    assert parse(text) == values


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("5..1", "from the smaller"),
        ("1..5 step 0", "step above 0"),
        ("0..8 x2", "start above 0"),
        ("1..8 x1", "factor above 1"),
        ("0.1..0.9", "needs a step"),
        ("a..b", "not a range"),
        ("1...5", "not a range"),
        ("1..1e99", "at most 1,000"),
        ("1e50..1e51 step 1e-50", "at most 1,000"),
    ],
)
def test_a_bad_range_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)
