"""The settled start: the fish that a river would hold if its first year came round for ever."""

from collections.abc import Callable, Sequence

import numpy as np

from fishbmi.basics.arrays import HECTARE, Floats, ratio
from fishbmi.basics.clock import Step
from fishbmi.habitat.exposure import Exposure
from fishbmi.models.life_cycle.population import Population

Year = Sequence[tuple[Step, Exposure]]

_UNCROWDED = 1e-30  # fish
_FIRST_GUESS = 100 / HECTARE  # fish per m2 in each class
_MOST_TRIALS, _CLOSE = 12, 1e-4
_MOST_YEARS = 200


def settle(
    populations: Sequence[Population], year: Year, advance: Callable[[Step, Exposure], None]
) -> None:
    """Settle some `populations`, which `advance` takes through a step together."""
    for population in populations:
        _settle_alone(population, year)
    for _ in range(_MOST_YEARS):
        before = [population.fish.copy() for population in populations]
        for step, habitat in year:
            advance(step, habitat)
        if all(
            (np.abs(now.fish - was) <= 3e-4 * was + 1e-6).all()
            for now, was in zip(populations, before, strict=True)
        ):
            break


def _settle_alone(population: Population, year: Year) -> None:
    """Settle each patch as if nothing left it, and leave the fish as they are when the run starts.

    A patch's eggs give a next generation's by a curve that is close to Beverton and Holt's. Two
    points on it give its equilibrium, however slowly the years would come near that.
    """
    fish, population.travels = population.fish, False
    birthday = population.seasons.year_at(-1).end
    first = next(n for n, (step, _) in enumerate(year) if birthday < step.end)
    wetted = np.mean([habitat.wetted_area[population.place.number] for _, habitat in year], axis=0)
    eggs_per_fish = (population.keys.spawning_fractions() * population.keys.fecundity)[:, None]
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
        cohort = np.cumprod(
            np.vstack([fish[0], ratio(fish[1:], start[:-1])]), axis=0, dtype=np.float64
        )
        return cohort, ratio(*((eggs_per_fish * n).sum(axis=0) for n in (cohort, start)))

    _remember_a_year(population, year, first)
    for _ in range(1 + bool(population.keys.spawning.effects)):  # those act on the next brood
        uncrowded = generation(np.full(fish.shape, _UNCROWDED))[1]
    seed = np.broadcast_to(_FIRST_GUESS * wetted, fish.shape)
    settled, is_close = seed * (uncrowded > 1), uncrowded <= 1
    for _ in range(_MOST_TRIALS):
        if is_close.all():
            break
        cohort, replacement = generation(settled)
        crowding = np.maximum(uncrowded - replacement, 1e-9 * uncrowded)
        better = cohort * ratio(uncrowded - 1, crowding)
        is_near = (np.abs(better - settled) <= _CLOSE * settled).all(axis=0)
        settled, is_close = np.where(is_close, settled, better), is_close | is_near
    if population.travel.diffusion:  # where fish cannot last alone, they may by moving
        settled = np.where(uncrowded == 0, seed / 10, settled)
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
        population.usable = start + (population.usable - start) / -np.expm1(
            -year[-1][0].end / memory
        )
