"""The metacommunity model's equations, for one species. Arrays are by (age, patch) or patch.

Each function writes its result into its last arguments. `compiled` has the same ones for large
domains.
"""

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, Ints, ratio
from fishbmi.models.metacommunity.settings import AgedSpecies
from fishbmi.population.movement import Dispersal


def spawn(species: AgedSpecies, fish: Floats, eggs: Floats, adults: Floats) -> None:
    """Count the `eggs` and `adults` that a year's recruitment rests on."""
    eggs[:] = np.einsum("a,ap->p", species.fecundity, fish)
    adults[:] = fish[species.maturity_age - 1 :].sum(axis=0)


def add_space(hectares: Floats, space: Floats, factor: float, result: Floats) -> None:
    """Add a step's part of the living `space` to the year's mean."""
    result[:] = hectares + space * factor


def survival(
    suitability: Floats, growth: Floats, thinning: tuple[float, float], years: float
) -> Floats:
    """Return the fraction that survive self-thinning for some `years`."""
    best, worst = thinning
    exponent = best + (1 - suitability) * (worst - best)
    return np.exp(exponent * (-years * growth[:, None]))


def thin_and_move(
    species: AgedSpecies,
    fish: Floats,
    suitability: Floats,
    stages: Ints,
    years: float,
    moving_fraction: float,
    dispersal: Dispersal,
    wet: Bools,
    stranded: Bools,
    after: Floats,
) -> float:
    """Apply survival, let some of the adults that fail it move, and count the deaths.

    `stages` gives each age class's row of `suitability`. Movers that find nowhere to go stay where
    they are if it is `wet` and they were not `stranded`, and otherwise die.
    """
    surviving = survival(suitability[stages], np.array(species.growth), species.thinning, years)
    surviving[:, stranded] = 0
    first_adult, can_stay = species.maturity_age - 1, wet & ~stranded
    failing = fish * (1 - surviving)
    movers = moving_fraction * failing[first_adult:]
    staying = movers * dispersal.staying
    np.multiply(fish, surviving, out=after)
    after[first_adult:] += dispersal.arrivals(movers) + staying * can_stay
    return float(failing.sum() - movers.sum() + staying[:, ~can_stay].sum())


def recruits(eggs: Floats, competitors: Floats, capacity: Floats, compensation: float) -> Floats:
    """Return the `eggs` that survive crowding (Hassell 1975); none where there is no capacity."""
    with np.errstate(over="ignore"):  # a capacity next to nothing gives no recruits, as it should
        crowding = (1 + ratio(competitors, capacity)) ** compensation
    return np.where(capacity > 0, eggs / crowding, 0.0)


def recruit(
    species: AgedSpecies,
    eggs: Floats,
    adults: Floats,
    alpha: Floats,
    hectares: Floats,
    compensation: float,
    lifeless: Bools,
    fish: Floats,
) -> tuple[float, float]:
    """Move each class up a year and fill the first. Count the recruits, and the oldest dead.

    `adults` are by (species, patch), and `alpha` is each species' effect on this one.
    """
    competitors = np.einsum("k,kp->p", alpha, adults)
    young = recruits(eggs, competitors, species.capacity * hectares, compensation)
    young[lifeless] = 0
    deaths = float(fish[-1].sum())
    fish[1:] = fish[:-1]
    fish[0] = young
    return float(young.sum()), deaths
