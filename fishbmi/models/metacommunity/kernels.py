"""The kernels of `fishbmi.models.metacommunity.demography`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.basics.kernels.blocks import BLOCK
from fishbmi.basics.kernels.compiler import inlined, kernel
from fishbmi.basics.kernels.maths import NEAR_ZERO, exp, exp_near_zero, raise_to, total
from fishbmi.population.movement_kernels import Inflows

_CHUNK = 2048  # patches that go through all age classes together, in a fast cache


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
    birthdays: int,
    after: Floats,
) -> float:
    """Take a block through a step. Survival is ``rates[age, 0] * exp(rates[age, 1] * (1 - h))``."""
    inflows, scale, size, staying = dispersal
    destination, ways_in, first_way, source, passability, first_fringe, fringes = inflows
    block, ages = start // BLOCK, len(fish)
    fringe = fringes[first_fringe[block] : first_fringe[block + 1]]
    movers = np.empty((ages - first_adult, BLOCK + fringe.size))
    dead = np.zeros(_CHUNK)
    for first in range(start, stop, _CHUNK):
        last = min(first + _CHUNK, stop)
        is_wet, is_stranded = wet[first:last], stranded[first:last]
        stays, scales, count = staying[first:last], scale[first:last], last - first
        for age in range(ages):
            at_best, slope, h = rates[age, 0], rates[age, 1], suitability[stages[age], first:last]
            before, now = fish[age, first:last], after[(age + birthdays) % ages, first:last]
            if age < first_adult:
                for n in range(count):
                    surviving = _survival(h[n], at_best, slope, is_stranded[n])
                    now[n] = before[n] * surviving
                    dead[n] += before[n] * (1 - surviving)
                continue
            leaving = movers[age - first_adult, first - start :]
            for n in range(count):
                surviving = _survival(h[n], at_best, slope, is_stranded[n])
                failing = before[n] * (1 - surviving)
                moving = moving_fraction * failing
                stuck, can_stay = moving * stays[n], is_wet[n] & ~is_stranded[n]
                now[n] = before[n] * surviving + (stuck if can_stay else 0.0)
                dead[n] += failing - moving + (0.0 if can_stay else stuck)
                leaving[n] = moving * scales[n]

    species = fish[first_adult:], stages[first_adult:], rates[first_adult:], moving_fraction
    _fringe_movers(fringe, species, suitability, stranded, scale, movers)
    ways = slice(first_way[block], first_way[block + 1])
    into = destination[start:stop], ways_in[start:stop], source[ways], passability[ways]
    _arrive(into, size[start:stop], movers, after, first_adult + birthdays, start)
    return total(dead)


@inlined
def _survival(suitability: float, at_best: float, slope: float, is_stranded: bool) -> float:
    loss = slope * (1 - suitability)
    surviving = at_best * (exp_near_zero(loss) if slope > -NEAR_ZERO else exp(loss))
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
        at_best, slope, leaving = rates[age, 0], rates[age, 1], movers[age, BLOCK:]
        _fetch(adults[age], fringe, leaving)
        for n in range(fringe.size):
            failing = leaving[n] * (1 - _survival(h[n], at_best, slope, is_stranded[n]))
            leaving[n] = moving_fraction * failing * share[n]


@inlined
def _fetch(values: NDArray[Any], places: NDArray[Any], fetched: NDArray[Any]) -> None:
    for n in range(places.size):
        fetched[n] = values[places[n]]


@inlined
def _arrive(
    ways: tuple[Any, Any, Any, Floats],
    size: Floats,
    movers: Floats,
    fish: Floats,
    first_row: int,
    start: int,
) -> None:
    """Add the arrivals, three age classes at a time so that a way is looked up less often.

    Where fewer are left the last is taken again, and given the same sum twice.
    """
    destination, ways_in, source, passability = ways
    last, rows = len(movers) - 1, len(fish)
    for first in range(0, len(movers), 3):
        second, third = min(first + 1, last), min(first + 2, last)
        from_a, a = movers[first], fish[(first_row + first) % rows, start:]
        from_b, b = movers[second], fish[(first_row + second) % rows, start:]
        from_c, c = movers[third], fish[(first_row + third) % rows, start:]
        way = np.uint64(0)
        for turn in range(destination.size):
            to_a = to_b = to_c = 0.0
            end = way + ways_in[turn]
            while way < end:
                i, passing = source[way], passability[way]
                to_a += passing * from_a[i]
                to_b += passing * from_b[i]
                to_c += passing * from_c[i]
                way += np.uint64(1)
            j = destination[turn]
            a[j], b[j], c[j] = a[j] + to_a * size[j], b[j] + to_b * size[j], c[j] + to_c * size[j]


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
    for first in range(start, stop, _CHUNK):
        last = min(first + _CHUNK, stop)
        laid, grown = eggs[first:last], adults[first:last]
        for age in range(first_adult, len(fish)):
            parents, each = fish[age, first:last], fecundity[age]
            for n in range(laid.size):
                laid[n] = (laid[n] if age > first_adult else 0.0) + each * parents[n]
                grown[n] = (grown[n] if age > first_adult else 0.0) + parents[n]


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
    first_class: Floats,
) -> tuple[float, float]:
    """Put a block's recruits in the place of its oldest fish, and count both."""
    deaths = total(first_class[start:stop])
    competitors = np.zeros(stop - start)
    for species in range(alpha.size):
        if alpha[species]:
            weight, rivals = alpha[species], adults[species, start:stop]
            for n in range(competitors.size):
                competitors[n] += weight * rivals[n]
    young, laid, space = first_class[start:stop], eggs[start:stop], hectares[start:stop]
    is_lifeless = lifeless[start:stop]
    crowding = competitors
    for n in range(young.size):
        crowding[n] = 1 + competitors[n] / (capacity * space[n]) if compensation else 1.0
    raise_to(crowding, compensation)
    for n in range(young.size):
        recruits = laid[n] / crowding[n]
        young[n] = recruits if (space[n] > 0) & ~is_lifeless[n] else 0.0
    return total(young), deaths
