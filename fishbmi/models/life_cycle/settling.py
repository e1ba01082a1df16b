"""The settled start: the fish that a river would hold if its first year came round for ever.

Living through that year until nothing changes would take centuries where fish barely replace
themselves. So each patch is first solved alone, and then the years are extrapolated. Every test
is by patch or by basin, so that a basin settles the same whatever others are run with it.
"""

from collections.abc import Callable, Sequence

import numpy as np

from fishbmi.basics.arrays import HECTARE, Bools, Floats, State, ratio
from fishbmi.basics.clock import Step
from fishbmi.habitat.exposure import Exposure
from fishbmi.models.life_cycle.mixing import Mixing
from fishbmi.models.life_cycle.population import Population
from fishbmi.models.life_cycle.settled_year import Year
from fishbmi_adapters.errors import some, warn

_UNCROWDED = 1e-30  # fish
_FIRST_GUESS = 100 / HECTARE  # fish of each class per usable m2
_MOST_TRIALS, _MOST_YEARS = 12, 300
#: A yearly change that, were it to go on for 28 years, would still be under 2%.
_STEADY = 5e-4
#: Numbers below this part of their basin's mean hardly count, and a basin that falls to this part
#: of its first guess is empty.
_FEW, _GONE = 1e-3, 1e-6


def settle(
    populations: Sequence[Population], year: Year, advance: Callable[[Step, Exposure], None]
) -> None:
    """Settle some `populations`, which `advance` takes through a step together."""
    for population in populations:
        _settle_alone(population, year)
    routes = populations[0].travel.routes
    sizes = routes.in_basin(np.ones(routes.basin.size))

    def numbers() -> Floats:
        return np.vstack([part for one in populations for part in one.living()])

    def few(row: Floats) -> Floats:
        return routes.in_basin(row) * (_FEW / sizes) + 1e-100

    # A change takes a year to pass through each class, so long lives need a long memory.
    depth = max(6, *(len(one.fish) // 2 + 2 for one in populations))
    first = [routes.in_basin(one.fish.sum(axis=0)) for one in populations]
    settled: list[State] = [{} for _ in populations]
    before, is_settled = np.empty(0), np.zeros(sizes.size, dtype=bool)
    for years in range(_MOST_YEARS):
        for step, habitat in year:
            advance(step, habitat)
        for population, at_first in zip(populations, first, strict=True):
            population.keep_only(routes.in_basin(population.fish.sum(axis=0)) >= _GONE * at_first)
        after = numbers()
        if years == 0:
            before, mixing = after, Mixing(routes.basin, np.array([*map(few, after)]), depth)
            continue
        moving = np.zeros(sizes.size)
        for was, now in zip(before, after, strict=True):
            moving += np.abs(now - was) > _STEADY * (now + few(now))
        is_steady = routes.in_basin(moving) == 0
        if years == _MOST_YEARS - 1 and not (is_steady | is_settled).all():
            is_steady[:] = True
            warn(
                f"species: {some(one.place.name for one in populations)} did not settle in "
                f"{_MOST_YEARS} years like the first, so the run starts with a trend of its own."
            )
        if (is_steady & ~is_settled).any():
            for population, state in zip(populations, settled, strict=True):
                _keep(state, population, is_settled)
            is_settled |= is_steady
        if is_settled.all():
            break
        before = mixing.next(before, after)
        parts = [part for one in populations for part in one.living()]
        for part, end in zip(parts, np.cumsum([len(part) for part in parts]), strict=True):
            part[:] = before[end - len(part) : end]
    for population, state in zip(populations, settled, strict=True):
        population.fish[:] = state["fish"]
        population.restore(state)


def _keep(kept: State, population: Population, is_kept: Bools) -> None:
    """Copy a population's state, but for the patches whose state is kept already."""
    for name, values in (population.state() | {"fish": population.fish}).items():
        is_by_patch = values.ndim and not name.startswith("books.") and name in kept
        kept[name] = np.where(is_kept, kept[name], values) if is_by_patch else values.copy()


def _settle_alone(population: Population, year: Year) -> None:
    """Settle each patch as if nothing left it, and leave the fish as they are when the run starts.

    A patch's eggs give a next generation's by a curve that is close to Beverton and Holt's. Two
    points on it give its equilibrium, however slowly the years would come near that.
    """
    fish, keys, population.travels = population.fish, population.keys, False
    birthday = population.seasons.year_at(-1).end
    first = next(n for n, (step, _) in enumerate(year) if birthday < step.end)
    eggs_per_fish = (keys.spawning_fractions() * keys.fecundity)[:, None]
    if not population.in_river.all():
        home = np.where(population.in_river[:, None], 1.0, population.travel.routes.from_sea)
        eggs_per_fish = eggs_per_fish * home

    def generation(start: Floats) -> tuple[Floats, Floats]:
        """Live a year from the birthday. Return its cohort by age, and the eggs that one gives."""
        fish[:] = start
        opening = population.surroundings(*year[first])
        population.advance(opening, birthday, opening.step.end, None)
        for step, habitat in (*year[first + 1 :], *year[:first]):
            population.advance(population.surroundings(step, habitat), step.start, step.end, None)
        population.advance(opening, opening.step.start, birthday, None)
        cohort = np.cumprod(np.vstack([fish[0], ratio(fish[1:], start[:-1])]), 0, np.float64)
        return cohort, ratio(*(sum(eggs_per_fish * numbers) for numbers in (cohort, start)))

    _remember_a_year(population, year, first)
    for _ in range(1 + bool(keys.spawning.effects)):  # those act on the next year's brood
        uncrowded = generation(np.full(fish.shape, _UNCROWDED))[1]
    seed = np.broadcast_to(
        _FIRST_GUESS * sum(population.usable) / len(population.usable), fish.shape
    )
    settled, is_close = seed * (uncrowded > 1), uncrowded <= 1
    mixing = Mixing(np.arange(fish.shape[1]), np.full(1, 1e-100), depth=3)
    for trial in range(_MOST_TRIALS):
        if is_close.all():
            break
        cohort, replacement = generation(settled)
        crowding = np.maximum(uncrowded - replacement, 1e-9 * uncrowded)
        better = cohort * ratio(uncrowded - 1, crowding) * ~is_close
        is_near = (np.abs(better - settled) <= _STEADY * settled).all(axis=0)
        better = mixing.next(settled, better) if trial else better
        settled, is_close = np.where(is_close, settled, better), is_close | is_near
    if keys.moves:
        settled = np.where(uncrowded == 0, seed / 10, settled)  # they may last there by moving
    fish[:], population.travels = settled, True
    for step, habitat in year[first:]:
        now = population.surroundings(step, habitat)
        population.advance(now, max(step.start, birthday), step.end, None)


def _remember_a_year(population: Population, year: Year, first: int) -> None:
    """Give the running mean of usable area the value that it returns to before step `first`."""
    start = population.usable
    for step, habitat in (*year[first:], *year[:first]):
        population.surroundings(step, habitat)
    if memory := population.place.memory:
        forgotten = -np.expm1(-year[-1][0].end / memory)
        population.usable = np.maximum(start + (population.usable - start) / forgotten, 0)
