"""The birthday, on which the mature fish turn to spawning and every class ages."""

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.models.life_cycle.books import Books
from fishbmi.models.life_cycle.migration import Routes
from fishbmi.models.life_cycle.settings import LifeCycleSpecies


def keep_birthday(
    fish: Floats, species: LifeCycleSpecies, routes: Routes, ground: Floats | None, books: Books
) -> Floats:
    """Age the `fish`, by (class, patch), and return the spawners by (spawning class, patch).

    Those that will die of spawning leave the classes. Strays seek the spawning `ground` (m2), and
    with None there are none.
    """
    maturity, spawning = species.spawning_fractions(), species.spawning
    at_sea = [stage.at_sea for stage in species.fish_stages.values() for _ in stage.ages]
    spawners = np.empty((np.count_nonzero(maturity), fish.shape[1]))

    stage_of = species.stage_of_class

    def passing(before: Floats, passability: Floats) -> Floats:
        stopped = float((before * (1 - passability)).sum())
        books.lose(stage_of[age], "barriers", stopped)
        books.survive(stage_of[age], -stopped)
        return before * passability

    for age in reversed(range(len(fish))):
        others, survivors = fish[age], None
        books.survive(stage_of[age], float(others.sum()))
        if maturity[age]:
            ripe, others = fish[age] * maturity[age], fish[age] * (1 - maturity[age])
            if at_sea[age] and spawning.straying and ground is not None:
                strays = passing(ripe * spawning.straying, routes.for_strays(ground))
                homing = passing(ripe * (1 - spawning.straying), routes.from_sea)
                ripe = homing + routes.stray(strays, ground)
            elif at_sea[age]:
                ripe = passing(ripe, routes.from_sea)
            spawners[np.count_nonzero(maturity[:age])] = ripe
            survivors = ripe * (1 - spawning.dies)
        if age + 1 == len(fish):
            books.fish["natural"] += float(
                others.sum() + (0 if survivors is None else survivors.sum())
            )
            continue
        if at_sea[age] != at_sea[age + 1]:
            others = passing(others, routes.from_sea if at_sea[age] else routes.to_sea)
        if survivors is not None and at_sea[age + 1]:
            survivors = passing(survivors, routes.to_sea)
        fish[age + 1] = others if survivors is None else others + survivors
    fish[0] = 0
    return spawners
