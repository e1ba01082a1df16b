"""The metacommunity model's equations, for one species. Arrays are by (age, patch) or patch."""

import numpy as np

from fishbmi.arrays import Bools, Floats, ratio
from fishbmi.population.movement import Dispersal


def survival(
    suitability: Floats, growth: Floats, thinning: tuple[float, float], years: float
) -> Floats:
    """Return the fraction that survive self-thinning for some `years`."""
    best, worst = thinning
    exponent = best + (1 - suitability) * (worst - best)
    return np.exp(exponent * (-years * growth[:, None]))


def thin_and_move(
    fish: Floats,
    surviving: Floats,
    first_adult: int,
    moving_fraction: float,
    dispersal: Dispersal,
    can_stay: Bools,
) -> float:
    """Apply survival in place, let some of the adults that fail it move, and count the deaths.

    Movers that find nowhere to go stay where they are if they `can_stay`, and otherwise die.
    """
    failing = fish * (1 - surviving)
    movers = moving_fraction * failing[first_adult:]
    staying = movers * dispersal.staying
    fish *= surviving
    fish[first_adult:] += dispersal.arrivals(movers) + staying * can_stay
    return float(failing.sum() - movers.sum() + staying[:, ~can_stay].sum())


def recruits(eggs: Floats, competitors: Floats, capacity: Floats, compensation: float) -> Floats:
    """Return the `eggs` that survive crowding (Hassell 1975); none where there is no capacity."""
    with np.errstate(over="ignore"):  # a capacity next to nothing gives no recruits, as it should
        crowding = (1 + ratio(competitors, capacity)) ** compensation
    return np.where(capacity > 0, eggs / crowding, 0.0)


def grow_older(fish: Floats, young: Floats) -> float:
    """Move each class up a year in place, put `young` in the first, and count the oldest dead."""
    deaths = float(fish[-1].sum())
    fish[1:] = fish[:-1]
    fish[0] = young
    return deaths
