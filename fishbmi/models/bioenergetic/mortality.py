"""Deaths other than by predation, and dispersal (Eqs. B-35 and B-38)."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, ratio
from fishbmi.habitat.exposure import Exposure
from fishbmi.models.bioenergetic.books import Books
from fishbmi.models.bioenergetic.cohorts import Cohorts
from fishbmi.models.bioenergetic.community import Community
from fishbmi.models.bioenergetic.growth import Day
from fishbmi.models.bioenergetic.settings import BioenergeticSettings, BioenergeticSpecies
from fishbmi.population.movement import Dispersal, Movement
from fishbmi.space.patches import Patches
from fishbmi_adapters.errors import warn

_FEWEST = 1e-12  # fish of a cohort in a patch; the weight of fewer would soon be rounding error


def surviving_hunger(before: Floats, after: Floats, first: Floats, last: Floats) -> Floats:
    """Return the fraction that survive a change of condition, which is weight over former weight.

    The fish of a cohort starve at conditions that are spread evenly from `first` down to `last`.
    """
    alive_before, alive = (np.clip((c - last) / (first - last), 0, 1) for c in (before, after))
    return np.minimum(ratio(alive, alive_before), 1)


class Mortality:
    """Thins the cohorts of a `community` as they grow, and moves some of the losers."""

    def __init__(
        self,
        settings: BioenergeticSettings,
        species: Mapping[str, BioenergeticSpecies],
        community: Community,
        patches: Patches,
    ) -> None:
        self._settings, self._community, self._names = settings, community, list(species)
        self._thinning = community.column(lambda s: s.non_predatory_fraction * s.self_thinning)
        self._first_starve = community.column(lambda one: one.starvation[0])
        self._last_starve = community.column(lambda one: one.starvation[1])
        limits = (one.respiration.limit for one in community.species)
        self._lethal = np.array([[np.inf if limit is None else limit] for limit in limits])
        ranges = {name: one.range for name, one in species.items()}
        self._movement = Movement(patches, ranges, settings.movers == "by_area")

    def __call__(self, day: Day, dry: Floats, cohorts: Cohorts, books: Books) -> None:
        """Change the `cohorts` in place, whose fish have grown or shrunk to some `dry` weight."""
        community, habitat = self._community, day.habitat
        before = cohorts.per_fish("condition")
        condition = np.minimum(before * dry / day.fish.dry, 1)
        cohorts["condition"][:] = condition * cohorts["number"]
        fed = surviving_hunger(before, condition, self._first_starve, self._last_starve)
        fed *= cohorts["number"] >= _FEWEST

        gain = np.maximum(community.physiology.wet_weight(dry) / day.fish.wet, 1)
        suitability = community.multiplier("survival", habitat.suitability)
        staying = gain ** (
            -self._thinning / np.maximum(suitability, self._settings.min_suitability)
        )
        too_hot = self._too_hot(day)
        habitat = replace(habitat, wet=habitat.wet & ~too_hot)  # no fish swims into lethal heat
        bearable = ~(habitat.stranded | too_hot)
        staying *= bearable[community.species_of]
        moving = fed * (1 - staying) * self._settings.moving_fraction

        kept, dying = fed * staying, 1 - fed * staying - moving
        for group in self._travelling_together(habitat):
            rows = slice(community.rows[group[0]].start, community.rows[group[-1]].stop)
            ways = self._movement.dispersal(group[0], habitat)
            can_stay = (bearable & habitat.wet)[community.species_of[rows]]
            stuck = moving[rows] * ways.staying
            kept[rows] += stuck * can_stay
            dying[rows] += stuck * ~can_stay
            books.enter("mortality", -dying[rows] * cohorts["mass"][rows], rows)
            _move(cohorts, rows, kept[rows], moving[rows], ways)

    def _travelling_together(self, habitat: Exposure) -> list[list[int]]:
        """Group the species that follow each other in the config and have the same ways."""

        def ways(number: int) -> object:
            one = self._community.species[number]
            return one.range, one.lethal, habitat.wet[number].tobytes()

        return [list(group) for _, group in groupby(range(len(self._names)), ways)]

    def _too_hot(self, day: Day) -> Bools:
        too_hot: Bools = day.temperature >= self._lethal
        for number in np.flatnonzero(too_hot.any(axis=1)):
            if day.fish.number[self._community.rows[number], too_hot[number]].any():
                warn(
                    f"species.{self._names[number]}: fish die or flee where the water reaches "
                    f"their respiration.limit, {self._lethal[number, 0]:g} degC."
                )
        return too_hot


def _move(cohorts: Cohorts, rows: slice, kept: Floats, moving: Floats, ways: Dispersal) -> None:
    totals = [total[rows] for total in cohorts.totals.values()]
    arrivals = ways.arrivals(np.concatenate([total * moving for total in totals]))
    cohorts.keep(kept, rows)
    for total, arriving in zip(totals, np.split(arrivals, len(totals)), strict=True):
        total += arriving
