"""The functions of `demography`, run by compiled kernels."""

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.basics.kernels.blocks import in_blocks
from fishbmi.models.metacommunity import kernels
from fishbmi.models.metacommunity.settings import AgedSpecies
from fishbmi.population.movement import Dispersal


def spawn(species: AgedSpecies, fish: Floats, eggs: Floats, adults: Floats) -> None:
    """See `demography.spawn`."""
    parents = fish, np.array(species.fecundity, dtype=float), species.maturity_age - 1
    in_blocks(kernels.spawn, eggs.size, *parents, into=(eggs, adults))


def add_space(hectares: Floats, space: Floats, factor: float, result: Floats) -> None:
    """See `demography.add_space`."""
    in_blocks(kernels.add_space, space.size, hectares, space, factor, into=(result,))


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
    """See `demography.thin_and_move`."""
    best, worst = species.thinning
    rates = np.outer(-years * np.array(species.growth), [best, worst - best])
    thinning = fish, suitability, stages, rates
    shares = dispersal.ways.inflows, dispersal.scale, dispersal.size, dispersal.staying
    moving = species.maturity_age - 1, float(moving_fraction), shares, wet, stranded
    return sum(in_blocks(kernels.thin_and_move, wet.size, *thinning, *moving, into=(after,)))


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
    """See `demography.recruit`."""
    crowding = adults, alpha, hectares, float(species.capacity), float(compensation)
    counts = in_blocks(kernels.recruit, eggs.size, eggs, *crowding, lifeless, into=(fish,))
    young, deaths = np.sum(counts, axis=0)
    return young, deaths
