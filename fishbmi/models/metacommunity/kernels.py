"""The kernels of `fishbmi.models.metacommunity.demography`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.basics.kernels.blocks import BLOCK
from fishbmi.basics.kernels.compiler import inlined, kernel
from fishbmi.basics.kernels.maths import exp, raise_to, total
from fishbmi.population.movement_kernels import Inflows


@kernel
def thin_and_move(
    start: int,
    stop: int,
    fish: Floats,
    suitability: Floats,
    stages: Ints,
    rates: Floats,
    first_adult: int,
    moving_fraction: float,
    dispersal: tuple[Inflows, Floats, Floats, Floats],
    wet: Bools,
    stranded: Bools,
    after: Floats,
) -> float:
    """Take a block through a step. ln survival is ``rates[age, 0] + rates[age, 1] * (1 - h)``."""
    (first_way, destination, source, passability, first_fringe, fringes), scale, size, staying = (
        dispersal
    )
    block, count = start // BLOCK, stop - start
    ways = slice(first_way[block], first_way[block + 1])
    fringe = fringes[first_fringe[block] : first_fringe[block + 1]]
    movers = np.empty((len(fish) - first_adult, BLOCK + fringe.size))
    dead = np.zeros(count)
    is_wet, is_stranded = wet[start:stop], stranded[start:stop]
    stays, scales = staying[start:stop], scale[start:stop]

    for age in range(len(fish)):
        best, slope, h = rates[age, 0], rates[age, 1], suitability[stages[age], start:stop]
        before, now = fish[age, start:stop], after[age, start:stop]
        if age < first_adult:
            for n in range(count):
                surviving = _survival(h[n], best, slope, is_stranded[n])
                now[n] = before[n] * surviving
                dead[n] += before[n] * (1 - surviving)
            continue
        leaving = movers[age - first_adult]
        for n in range(count):
            surviving = _survival(h[n], best, slope, is_stranded[n])
            failing = before[n] * (1 - surviving)
            moving = moving_fraction * failing
            stuck, can_stay = moving * stays[n], is_wet[n] & ~is_stranded[n]
            now[n] = before[n] * surviving + (stuck if can_stay else 0.0)
            dead[n] += failing - moving + (0.0 if can_stay else stuck)
            leaving[n] = moving * scales[n]

    species = fish[first_adult:], stages[first_adult:], rates[first_adult:], moving_fraction
    _fringe_movers(fringe, species, suitability, stranded, scale, movers)
    into = destination[ways], source[ways], passability[ways], size[start:stop]
    _arrive(into, movers, after[first_adult:], start)
    return total(dead)


@inlined
def _survival(suitability: float, best: float, slope: float, is_stranded: bool) -> float:
    surviving = exp(best + slope * (1 - suitability))
    return 0.0 if is_stranded else surviving


@inlined
def _fringe_movers(
    fringe: NDArray[Any],
    species: tuple[Floats, Ints, Floats, float],
    suitability: Floats,
    stranded: Bools,
    scale: Floats,
    movers: Floats,
) -> None:
    """Work out the `fringe`'s movers. Its values lie scattered, so each is fetched only once."""
    adults, stages, rates, moving_fraction = species
    h, share = np.empty(fringe.size), np.empty(fringe.size)
    is_stranded = np.empty(fringe.size, np.bool_)
    _fetch(stranded, fringe, is_stranded)
    _fetch(scale, fringe, share)
    for age in range(len(adults)):
        if age == 0 or stages[age] != stages[age - 1]:
            _fetch(suitability[stages[age]], fringe, h)
        best, slope, leaving = rates[age, 0], rates[age, 1], movers[age, BLOCK:]
        _fetch(adults[age], fringe, leaving)
        for n in range(fringe.size):
            failing = leaving[n] * (1 - _survival(h[n], best, slope, is_stranded[n]))
            leaving[n] = moving_fraction * failing * share[n]


@inlined
def _fetch(values: NDArray[Any], places: NDArray[Any], fetched: NDArray[Any]) -> None:
    for n in range(places.size):
        fetched[n] = values[places[n]]


@inlined
def _arrive(
    ways: tuple[Any, Any, Floats, Floats], movers: Floats, fish: Floats, start: int
) -> None:
    """Add the arrivals, up to four age classes at a time so that a way is looked up less often."""
    destination, source, passability, size = ways
    last = len(movers) - 1
    for age in range(0, len(movers), 4):
        second, third, fourth = min(age + 1, last), min(age + 2, last), min(age + 3, last)
        from_a, from_b, from_c, from_d = movers[age], movers[second], movers[third], movers[fourth]
        a, b = fish[age, start:], fish[second, start:]
        c, d = fish[third, start:], fish[fourth, start:]
        for way in range(destination.size):
            i, j = source[way], destination[way]
            share = passability[way] * size[j]
            a[j] += share * from_a[i]
            if second > age:
                b[j] += share * from_b[i]
            if third > second:
                c[j] += share * from_c[i]
            if fourth > third:
                d[j] += share * from_d[i]


@kernel
def add_space(
    start: int, stop: int, hectares: Floats, space: Floats, factor: float, result: Floats
) -> None:
    """Add a block's living space to the year's."""
    before, added, after = hectares[start:stop], space[start:stop], result[start:stop]
    for n in range(after.size):
        after[n] = before[n] + added[n] * factor


@kernel
def spawn(
    start: int,
    stop: int,
    fish: Floats,
    fecundity: Floats,
    first_adult: int,
    eggs: Floats,
    adults: Floats,
) -> None:
    """Count a block's eggs and adults."""
    laid, grown = eggs[start:stop], adults[start:stop]
    for n in range(laid.size):
        laid[n] = grown[n] = 0.0
    for age in range(first_adult, len(fish)):
        parents, each = fish[age, start:stop], fecundity[age]
        for n in range(laid.size):
            laid[n] += each * parents[n]
            grown[n] += parents[n]


@kernel
def recruit(
    start: int,
    stop: int,
    eggs: Floats,
    adults: Floats,
    alpha: Floats,
    hectares: Floats,
    capacity: float,
    compensation: float,
    lifeless: Bools,
    fish: Floats,
) -> tuple[float, float]:
    """Age and recruit a block in place, and count its recruits and deaths."""
    deaths = total(fish[-1, start:stop])
    for age in range(len(fish) - 1, 0, -1):
        older, younger = fish[age, start:stop], fish[age - 1, start:stop]
        for n in range(older.size):
            older[n] = younger[n]

    competitors = np.zeros(stop - start)
    for species in range(alpha.size):
        if alpha[species]:
            weight, rivals = alpha[species], adults[species, start:stop]
            for n in range(competitors.size):
                competitors[n] += weight * rivals[n]
    young, laid, space = fish[0, start:stop], eggs[start:stop], hectares[start:stop]
    is_lifeless = lifeless[start:stop]
    crowding = competitors
    for n in range(young.size):
        crowding[n] = 1 + competitors[n] / (capacity * space[n]) if compensation else 1.0
    raise_to(crowding, compensation)
    for n in range(young.size):
        recruits = laid[n] / crowding[n]
        young[n] = recruits if (space[n] > 0) & ~is_lifeless[n] else 0.0
    return total(young), deaths
