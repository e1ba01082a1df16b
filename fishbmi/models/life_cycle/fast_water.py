"""Stranding, dewatered redds and scour. The cells are followed in `fishbmi.habitat.fast_water`."""

from collections.abc import Iterable
from functools import partial
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from fishbmi.basics.arrays import Floats, ratio
from fishbmi.basics.clock import Clock
from fishbmi.habitat.fast_water.harm import Harm
from fishbmi.habitat.fast_water.hazards import Bed, Hazards, Stranding
from fishbmi.models.life_cycle.seasons import Seasons
from fishbmi.models.life_cycle.settings import LifeCycleSettings, LifeCycleSpecies
from fishbmi.population.classes import SPAWNING

if TYPE_CHECKING:
    from fishbmi.models.life_cycle.population import Population

#: A model time (ms), one for all patches or by patch.
Moment = float | Floats

_WORTH_TELLING = 0.99  # of a stage that is kept at one time


def hazards_of(
    model: LifeCycleSettings, species: Iterable[LifeCycleSpecies], clock: Clock
) -> Hazards:
    """Return each stage's stranding curve, and a bed for each batch of eggs."""
    stranding, beds, rows = dict[int, Stranding](), [], count()
    for one in species:
        row_of, spawning = dict(zip(one.habitats, rows, strict=False)), one.spawning
        stranding |= {row_of[n]: s.stranding for n, s in one.fish_stages.items() if s.stranding}
        laying = partial(_next_laying, Seasons(spawning, clock))
        beds += [
            Bed(row_of[SPAWNING], partial(laying, batch), spawning.dry_survival, spawning.scour)
            for batch in range(spawning.batches)
        ]
    return Hazards(stranding, beds, outlive_drying=model.dry_tolerance.typical > 0)


def _next_laying(seasons: Seasons, batch: int, time: int) -> int:
    year = seasons.year_at(time)
    return (year if time <= year.layings[batch] else seasons.year_at(year.end)).layings[batch]


def strand(population: "Population", harm: Harm | None, name: str, *times: Moment) -> None:
    """Strand a stage's fish between two times, and with its spawners their unlaid eggs."""
    if harm is None or not harm.strands(population.place.rows.get(name)):
        return
    brood, stage = population.brood, population.stages[name]
    fish = population.fish[stage.classes]
    exposed = fish.sum(axis=0)
    # Spawners have had their birthday, and the oldest count with the last class.
    is_own = np.isin(np.minimum(brood.classes + 2, len(population.fish)), stage.ages)[:, None]
    if brood.ripe is not None:
        exposed = exposed + population.keys.spawning.dies * (brood.ripe * is_own).sum(axis=0)
    kept = harm.strand(population.place.rows[name], exposed, *times)
    population.books.lose(name, "stranding", float((exposed * (1 - kept)).sum()))
    fish *= kept
    if brood.ripe is not None:
        lost = brood.ripe * is_own * (1 - kept)
        brood.lose_ripe(lost, "stranding")
        brood.ripe = brood.ripe - lost
    # Of class 1, only the batches that have emerged so far are in the water.
    population.prospects.keep(SPAWNING if 1 in stage.ages else name, kept)
    population.prospects.note("stranding", kept < _WORTH_TELLING)


def spoil(population: "Population", harm: Harm | None, warmth: Floats, *times: int) -> None:
    """Dewater and scour the eggs between two times, in which they gather some `warmth`."""
    if harm is None:
        return
    (start, end), brood, row = times, population.brood, population.place.rows[SPAWNING]
    for number, batch in brood.batches.items():
        in_bed = np.where(batch.needed < warmth, ratio(batch.needed, warmth), 1.0)
        until = start + (end - start) * np.where(np.isinf(batch.needed), 0, in_bed)
        watered, unscoured = harm.spoil(row, number, batch.eggs, start, until)
        brood.spoil(batch, watered, "drying")
        brood.spoil(batch, unscoured, "scour")
        population.prospects.note("dewatering", watered < _WORTH_TELLING)
        population.prospects.note("scour", unscoured < _WORTH_TELLING)
