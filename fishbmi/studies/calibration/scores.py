"""How far a simulated series lies from an observed one."""

import math

import numpy as np

from fishbmi.basics.arrays import Floats, ratio


def rmse(simulated: Floats, observed: Floats) -> float:
    """Return the root mean square error, in the units of the series."""
    return float(np.sqrt(np.mean((simulated - observed) ** 2))) if observed.size else math.nan


def yao_scores(simulated: Floats, observed: Floats) -> tuple[float, float, float]:
    """Return the MAE (%), RMSE and bias (%) of Yao (2020), Eqs. 8 to 10.

    Each series is first divided by its own maximum, so these judge the pattern and not the level.
    Eq. 8 is misprinted, and is read as the mean absolute difference of the divided series.
    """
    if observed.size < 2 or not observed.any():
        return math.nan, math.nan, math.nan
    scaled = observed / observed.max()
    difference = ratio(simulated, simulated.max()) - scaled
    return (
        float(100 * np.abs(difference).mean()),
        float(np.sqrt((difference**2).sum() / (observed.size - 1))),
        float(100 * difference.sum() / scaled.sum()),
    )
