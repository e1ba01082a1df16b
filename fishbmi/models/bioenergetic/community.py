"""The species' parameters, laid out with a row for each cohort."""

from collections.abc import Callable, Mapping
from typing import TypeVar

import numpy as np

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.models.bioenergetic.cohorts import Cohorts, Fish
from fishbmi.models.bioenergetic.physiology import Physiology
from fishbmi.models.bioenergetic.rates import column
from fishbmi.models.bioenergetic.settings import BioenergeticSpecies

T = TypeVar("T")


class Community:
    """Which cohort is which, and what its `species` says of it."""

    def __init__(self, species: Mapping[str, BioenergeticSpecies]) -> None:
        self.species = list(species.values())
        ages = np.array([one.growth_curve.cohorts for one in self.species])
        self._first = np.cumsum(ages) - ages
        #: The cohorts of each species.
        self.rows = [slice(int(a), int(a + n)) for a, n in zip(self._first, ages, strict=True)]
        #: By cohort: its species, its age from 0, and its life stage among those of all species.
        self.species_of: Ints = np.repeat(np.arange(ages.size), ages)
        self.age_of: Ints = np.arange(ages.sum()) - self._first[self.species_of]
        self.stage_count = sum(len(one.habitats) for one in self.species)
        self.stage_of = self._stages(lambda _: True)
        self._multipliers = {
            "feeding": self._stages(lambda one: one.multipliers.feeding),
            "recruitment": self._stages(lambda one: one.multipliers.recruitment),
            "survival": self._stages(lambda one: one.multipliers.survival),
        }
        self.physiology = Physiology(
            self.each(lambda one: one.respiration), self.each(lambda one: one.composition)
        )
        self._weight_at_1mm = self.column(lambda one: one.length_weight.coefficient)
        self._length_power = self.column(lambda one: 1 / one.length_weight.exponent)

    def each(self, value: Callable[[BioenergeticSpecies], T]) -> list[T]:
        """Return a `value` of each cohort's species."""
        return [value(self.species[number]) for number in self.species_of]

    def column(self, value: Callable[[BioenergeticSpecies], float]) -> Floats:
        """Return a `value` of each cohort's species, to go with arrays by (cohort, patch)."""
        return column(self.each(value))

    def fish(self, cohorts: Cohorts) -> Fish:
        """Return the size of the fish."""
        gut = cohorts.per_fish("gut")
        dry = cohorts.per_fish("mass", empty=1.0) - gut
        wet = self.physiology.wet_weight(dry)
        length = (wet / self._weight_at_1mm) ** self._length_power
        return Fish(cohorts["number"].copy(), dry, wet, length, gut)

    def multiplier(self, process: str, suitability: Floats) -> Floats:
        """Return a habitat multiplier by (cohort, patch), given suitability by (stage, patch)."""
        with_ones = np.vstack([suitability, np.ones(suitability.shape[1])])
        return np.asarray(with_ones[self._multipliers[process]])

    def by_species(self, values: Floats) -> Floats:
        """Add up values by cohort."""
        return np.add.reduceat(values, self._first)

    def by_stage(self, values: Floats) -> Floats:
        """Add up values by (cohort, patch)."""
        totals = np.zeros((self.stage_count, values.shape[1]))
        np.add.at(totals, self.stage_of, values)
        return totals

    def by_age(self, values: Floats, beyond: float = 0.0) -> Floats:
        """Lay values by cohort out by (species, age), with `beyond` past a species' oldest."""
        table = np.full((len(self.species), self.age_of.max() + 1, *values.shape[1:]), beyond)
        table[self.species_of, self.age_of] = values
        return table

    def _stages(self, choice: Callable[[BioenergeticSpecies], bool | str]) -> Ints:
        """Return each cohort's row in arrays by stage, or the row after the last for none."""
        rows: list[int] = []
        first = 0
        for one in self.species:
            chosen, ages = choice(one), one.growth_curve.cohorts
            if isinstance(chosen, str):
                rows += [first + list(one.habitats).index(chosen)] * ages
            else:
                rows += [first + n if chosen else self.stage_count for n in one.stage_of_ages(ages)]
            first += len(one.habitats)
        return np.array(rows)
