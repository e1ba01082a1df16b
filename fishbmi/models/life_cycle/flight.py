"""Fleeing water that is dry or lethal."""

from typing import TYPE_CHECKING

import numpy as np

from fishbmi.models.life_cycle.fast_water import strand
from fishbmi.models.life_cycle.surroundings import Surroundings
from fishbmi.population.classes import SPAWNING

if TYPE_CHECKING:
    from fishbmi.models.life_cycle.population import Population


def strand_first(population: "Population", now: Surroundings, start: int, end: int) -> None:
    """Let the fall that empties a patch strand its fish before they can flee."""
    if (harm := now.habitat.harm) and now.deadly:
        until = np.where(now.stranded, np.minimum(harm.emptied(), end), start)
        for name in population.stages:
            strand(population, harm, name, start, until)


def flee(population: "Population", now: Surroundings) -> None:
    """Empty the patches that are dry or lethal. Eggs die, as do fish that find no way out."""
    if not now.deadly:
        return
    brood, prospects, harm = population.brood, population.prospects, now.habitat.harm
    _move_out(population, now)
    for cause, where in now.deadly.items():
        prospects.note(cause, where)
        for number, batch in brood.batches.items():
            if harm and cause == "drying":
                harm.dry_out(population.place.rows[SPAWNING], number, batch.eggs * where)
            if batch.spared[where].any():
                brood.spoil(batch, ~where, cause)
    for name, stage in population.stages.items():
        if not stage.at_sea:
            prospects.keep(name, ~now.stranded)


def _move_out(population: "Population", now: Surroundings) -> None:
    brood, books, stranded = population.brood, population.books, now.stranded.nonzero()[0]
    river, ripe = np.flatnonzero(population.in_river), brood.ripe
    if not (
        population.fish[:, stranded][river].any() or (ripe is not None and ripe[:, stranded].any())
    ):
        return
    fish = population.fish[river] if ripe is None else np.vstack([population.fish[river], ripe])
    if population.travels:
        population.travel.flight.flee(now.species, now.habitat, fish)
    stage_of = population.keys.stage_of_class
    for cause, where in now.deadly.items():
        for age, lost in zip(river, fish[: river.size, where].sum(axis=1), strict=True):
            books.lose(stage_of[age], cause, float(lost))
        if ripe is not None:
            books.fish[cause] += brood.lose_ripe(fish[river.size :, where], cause)
    fish[:, stranded] = 0
    population.fish[river] = fish[: river.size]
    if ripe is not None:
        brood.ripe = fish[river.size :].copy()
