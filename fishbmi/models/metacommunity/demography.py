"""The metacommunity model's equations. A species' arrays are by (age, patch) or patch.

Each function writes its result into its last arguments. `compiled` has the same ones for large
domains.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, Ints, ratio
from fishbmi.basics.clock import Step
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


class Passage(NamedTuple):
    """One species' way through a step, from its `fish` to those `after` it."""

    species: AgedSpecies
    fish: Floats
    #: Each age class's row of the suitability.
    stages: Ints
    dispersal: Dispersal
    wet: Bools
    stranded: Bools
    after: Floats


def thin_and_move(
    passages: Sequence[Passage], suitability: Floats, step: Step, moving_fraction: float
) -> list[float]:
    """Apply survival, let some of the adults that fail it move, and count each species' deaths.

    Movers that find nowhere to go stay where they are if it is wet and they were not stranded,
    and otherwise die. If the step ends a year each class moves up, and the oldest go round to the
    first row, where `recruit` replaces them.
    """
    deaths = []
    for species, fish, stages, dispersal, wet, stranded, after in passages:
        growth = np.array(species.growth)
        surviving = survival(suitability.take(stages, 0), growth, species.thinning, step.years)
        np.copyto(surviving, 0.0, where=stranded)
        first_adult, failing = species.maturity_age - 1, fish * (1 - surviving)
        movers = moving_fraction * failing[first_adult:]
        arriving, dying = dispersal.arrivals(movers), failing.sum() - movers.sum()
        if not dispersal.all_leave:
            staying, can_stay = movers * dispersal.staying, wet & ~stranded
            arriving, dying = arriving + staying * can_stay, dying + staying[:, ~can_stay].sum()
        np.multiply(fish, surviving, out=after)
        after[first_adult:] += arriving
        deaths.append(float(dying))
        if step.ends_year:
            after[:] = np.roll(after, 1, axis=0)
    return deaths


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
    first_class: Floats,
) -> tuple[float, float]:
    """Put the recruits in the place of the oldest fish, which die, and count both.

    `adults` are by (species, patch), and `alpha` is each species' effect on this one.
    """
    competitors = np.einsum("k,kp->p", alpha, adults)
    young = recruits(eggs, competitors, species.capacity * hectares, compensation)
    young[lifeless] = 0
    deaths = float(first_class.sum())
    first_class[:] = young
    return float(young.sum()), deaths
