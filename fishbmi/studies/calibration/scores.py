"""How far a simulated series lies from an observed one."""

import math

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Bools, Floats, Ints, ratio

#: A site's mean is a fair baseline only with this many fitted years.
FEWEST_YEARS = 3
_SMOOTHER_WEIGHTS = np.arange(0.05, 1, 0.05)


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


def against_baselines(
    predicted: Floats, observed: Floats, held: Bools, series: Ints, years: Ints
) -> pd.DataFrame:
    """Return squared errors by series and year: the ``model``'s, ``mean``'s and ``smoother``'s.

    The mean is the series' own over the fitted years. The smoother predicts each year from a
    running mean of the earlier ones, held out or not, with the weight that suits the fitted years
    best. ``row`` is one of that year's observations.
    """
    columns = {"model": predicted, "observed": observed, "held": held, "row": range(held.size)}
    grouped = pd.DataFrame(columns).groupby([series, years])
    table = grouped.agg({"model": "mean", "observed": "mean", "held": "first", "row": "first"})
    known = table["observed"].where(~table["held"]).groupby(level=0)

    def smoothed(weight: float) -> pd.Series:
        running = table["observed"].groupby(level=0).ewm(alpha=weight).mean().droplevel(0)
        return running.groupby(level=0).shift()

    table["mean"] = known.transform("mean")
    table["smoother"] = min(
        map(smoothed, _SMOOTHER_WEIGHTS),
        key=lambda one: ((one - table["observed"])[~table["held"]] ** 2).sum(),
    ).fillna(table["mean"])
    table = table[known.transform("count") >= FEWEST_YEARS]
    errors = table[["model", "mean", "smoother"]].sub(table["observed"], axis=0) ** 2
    return errors.assign(row=table["row"])


def skill(errors: pd.DataFrame, of: str) -> float:
    """Return the part of the mean's squared error that is saved: 1 is perfect, and 0 no better."""
    total = errors["mean"].sum()
    return float(1 - errors[of].sum() / total) if total > 0 else math.nan
