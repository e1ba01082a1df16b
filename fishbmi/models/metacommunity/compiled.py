"""The functions of `demography`, run by compiled kernels."""

from collections.abc import Callable, Sequence

import numpy as np

from fishbmi.basics.arrays import Bools, Floats
from fishbmi.basics.clock import Step
from fishbmi.basics.kernels.blocks import bound, in_blocks
from fishbmi.models.metacommunity import kernels
from fishbmi.models.metacommunity.demography import Passage
from fishbmi.models.metacommunity.settings import AgedSpecies


def spawn(species: AgedSpecies, fish: Floats, eggs: Floats, adults: Floats) -> None:
    """See `demography.spawn`."""
    parents = fish, np.array(species.fecundity, dtype=float), species.maturity_age - 1
    in_blocks(kernels.spawn, eggs.size, *parents, into=(eggs, adults))


def add_space(hectares: Floats, space: Floats, factor: float, result: Floats) -> None:
    """See `demography.add_space`."""
    in_blocks(kernels.add_space, space.size, hectares, space, factor, into=(result,))


def thin_and_move(
    passages: Sequence[Passage], suitability: Floats, step: Step, moving_fraction: float
) -> list[float]:
    """See `demography.thin_and_move`. All species cross a block while its ways are in the cache."""

    def kernel_of(passage: Passage) -> Callable[[int, int], float]:
        species, fish, stages, dispersal, wet, stranded, after = passage
        best, worst = species.thinning
        shrinking = -step.years * np.array(species.growth)
        rates = np.column_stack([np.exp(shrinking * best), shrinking * (worst - best)])
        thinning = fish, suitability, stages, rates
        shares = dispersal.ways.inflows, dispersal.scale, dispersal.size, dispersal.staying
        moving = species.maturity_age - 1, float(moving_fraction), shares, wet, stranded
        return bound(kernels.thin_and_move, *thinning, *moving, int(step.ends_year), into=(after,))

    runs = [kernel_of(passage) for passage in passages]
    deaths = in_blocks(lambda *block: [run(*block) for run in runs], suitability.shape[1])
    return [sum(of_species) for of_species in zip(*deaths, strict=True)]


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
    """See `demography.recruit`."""
    crowding = adults, alpha, hectares, float(species.capacity), float(compensation)
    counts = in_blocks(kernels.recruit, eggs.size, eggs, *crowding, lifeless, into=(first_class,))
    young, deaths = np.sum(counts, axis=0)
    return young, deaths
