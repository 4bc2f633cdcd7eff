import numpy as np
import pytest

from analysis.components.scaling import scaler


@pytest.mark.parametrize(
    ("scaling", "ends"), [("unit", [0, 0.25, 1]), ("symmetric", [-1, -0.5, 1])]
)
@pytest.mark.parametrize("unit", [1e-36, 1, 1e27])
def test_a_column_fills_the_range_whatever_its_unit(scaling, ends, unit):
    column = unit * np.array([[1.0], [2.0], [5.0]])
    assert scaler(scaling).fit_transform(column).ravel() == pytest.approx(ends)


def test_rounding_error_in_a_constant_column_is_not_magnified():
    table = np.array([[0.3, 0], [0.1 + 0.2, 0]])
    assert np.ptp(scaler("unit").fit_transform(table)) < 1e-15
