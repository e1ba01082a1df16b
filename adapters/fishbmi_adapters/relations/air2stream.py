"""Daily water temperature from air temperature and discharge (Toffolon and Piccolroaz 2015).

    dTw/dt = [a1 + a2 Ta - a3 Tw + q (a5 + a6 cos(2 pi (t - a7)) - a8 Tw)] / q^a4

Time is in days, t is the fraction of the year, and q is the discharge over its mean.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

#: The parameters of each version, in order. Those that it lacks are 0, and then q is 1.
VERSIONS = {3: (1, 2, 3), 5: (1, 2, 3, 6, 7), 8: (1, 2, 3, 4, 5, 6, 7, 8)}
#: The equation has no value in still water, so q is at least this.
LEAST_FLOW = 0.01


class Budget(NamedTuple):
    """The equation as ``dTw/dt = heating - exchange * Tw``, in degC/day and 1/day."""

    heating: NDArray[np.float64]
    exchange: NDArray[np.float64]


def budget(
    parameters: Sequence[float], air: ArrayLike, year_fraction: ArrayLike, flow: ArrayLike = 1.0
) -> Budget:
    """Return a day's terms, from its mean `air` temperature (degC) and its `flow` over the mean."""
    given = dict(zip(VERSIONS[len(parameters)], parameters, strict=True))
    a1, a2, a3, a4, a5, a6, a7, a8 = (given.get(number, 0.0) for number in VERSIONS[8])
    q = np.maximum(np.abs(flow), LEAST_FLOW) if len(parameters) == 8 else np.float64(1)
    season = np.cos(2 * np.pi * (np.asarray(year_fraction) - a7))
    heating = (a1 + a2 * np.asarray(air) + q * (a5 + a6 * season)) / q**a4
    return Budget(*np.broadcast_arrays(heating, (a3 + q * a8) / q**a4))


def daily_step(yesterday: Budget, today: Budget) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return `kept` and `gained` of ``Tw today = max(0, kept * Tw yesterday + gained)``.

    The step is Crank-Nicolson's, as in Piccolroaz et al. (2016). Where yesterday is NaN, the water
    starts in balance with today's air.
    """
    damping, is_start = 1 + today.exchange / 2, np.isnan(yesterday.heating)
    kept = (1 - yesterday.exchange / 2) / damping
    gained = (yesterday.heating + today.heating) / 2 / damping
    return np.where(is_start, 0, kept), np.where(is_start, today.heating / today.exchange, gained)
