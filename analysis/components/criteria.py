"""Information criteria, which weigh a model's fit against its number of parameters."""

import math
from typing import Literal

Criterion = Literal["aic", "aicc", "bic"]

TITLES: dict[Criterion, str] = {"aic": "AIC", "aicc": "AICc", "bic": "BIC"}


def criteria(deviance: float, parameters: int, rows: int) -> dict[Criterion, float]:
    """Lower is better. ``deviance`` is −2 ln L, up to a constant that the rivals share.

    AICc (Hurvich and Tsai, 1989) is infinite unless there are two more rows than parameters.
    """
    aic, spare = deviance + 2 * parameters, rows - parameters - 1
    return {
        "aic": aic,
        "aicc": aic + 2 * parameters * (parameters + 1) / spare if spare > 0 else math.inf,
        "bic": deviance + parameters * math.log(rows),
    }
