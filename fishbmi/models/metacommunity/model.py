"""The metacommunity model's state, and the order in which its equations apply."""

from collections.abc import Mapping
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from fishbmi.basics.arrays import HECTARE, Floats, Ints, State, distinct_rows
from fishbmi.basics.clock import Step
from fishbmi.basics.kernels.backend import use_kernels
from fishbmi.basics.kernels.memory import Recycler
from fishbmi.basics.schema import under
from fishbmi.habitat.exposure import Exposure
from fishbmi.models.metacommunity import demography
from fishbmi.models.metacommunity.settings import AgedSpecies, MetacommunitySettings
from fishbmi.population.body_size import BIOMASS, GrowthCurve
from fishbmi.population.counts import ADULTS, CountedModel
from fishbmi.population.limits import check_array_size
from fishbmi.population.model import Output, Setting, Spread
from fishbmi.population.movement import Movement
from fishbmi.population.places import StartingPlaces
from fishbmi_adapters.errors import some, warn

_BUDGET = ("recruits", "immigrants", "deaths")
_HABITAT_READ = ("suitability", "wetted_area", "wet", "stranded")
_UNINHABITABLE = 0.01
_MOST_NUMBERS = 500_000_000  # 4 GB, of which a step holds two


class Metacommunity(CountedModel[MetacommunitySettings, AgedSpecies]):
    """Age classes that thin with the habitat, move between patches, and recruit once a year."""

    settings_schema = MetacommunitySettings
    species_schema = AgedSpecies
    changes_in_place, takes_any_order = False, True
    sized_by, classes_are = ("age",), "age classes"
    outputs: Mapping[str, Output] = {
        **{name: Output(("species",), "count", f"{name} since the start") for name in _BUDGET},
        "adults": ADULTS,
        "abundance_by_age": Output(
            ("species", "age", "patch"), "count", "number of fish in each age class", default=False
        ),
    }

    def __init__(self, setting: Setting[MetacommunitySettings, AgedSpecies]) -> None:
        super().__init__(setting)
        self._species = list(self.species.values())
        ages = sum(len(species.growth) for species in self._species)
        check_array_size(ages, "age classes", self.patches.held, _MOST_NUMBERS)
        self._places = StartingPlaces(self.species, self.patches)
        self._alpha = self.settings.competition(list(self.species))
        ranges = {name: one.range for name, one in self.species.items()}
        self._movement = Movement(self.patches, ranges, self.settings.movers == "by_area")
        self.habitat_read = {*_HABITAT_READ, self.settings.capacity_per}
        self._outlet = 0, 0.0
        self._equations = _equations(self.patches.count)
        self._memory = {name: Recycler() for name in ("fish", "hectares", "spawning")}
        self._no_space = np.zeros((1, self.patches.count))
        self._persisting: set[int] = set()
        self._lay_out([one.stage_of_ages(len(one.growth)) for one in self._species])
        for name, species in self.species.items():
            if any(species.immigration):
                with under(f"species.{name}.immigration"):
                    self._outlet = self.patches.outlet()
            for label, life_stage in (species.stages or {}).items():
                if not life_stage.ages:
                    warn(f"species.{name}.stages.{label}: it has no 'ages', so no fish live in it.")
        self._curves = self._growth_curves()
        if self._curves:
            self.outputs = {**self.outputs, "biomass": BIOMASS}

    def start(self, habitat: Exposure, random: np.random.Generator) -> None:
        """Stock the wetted area at the initial densities."""
        places = self._places.with_water(habitat)
        shape = len(self._species), self.patches.count
        self._fish = self._memory["fish"].empty(self._rows[-1].stop, shape[1])
        for species, rows, wetted in zip(
            self._species, self._rows, habitat.wetted_area * places, strict=True
        ):
            np.outer(
                species.by_age(species.initial_density), wetted / HECTARE, out=self._fish[rows]
            )
        # What this year's recruitment rests on, by (species, patch). Species that have the same
        # living space share one row of hectares.
        self._eggs = self._adults = self._hectares = np.zeros(shape)
        self._budget = np.zeros((len(_BUDGET), shape[0]))
        #: How much of the model year has passed, and so of each age class.
        self._season = np.zeros(1)

    def end_spin_up(self) -> None:
        """Start the budget."""
        self._budget = np.zeros_like(self._budget)

    def advance(self, step: Step, habitat: Exposure, random: np.random.Generator) -> None:
        """Thin and move the fish, and at the end of a year age and recruit them."""
        if step.starts_year:
            self._start_year()
        self._budget = self._budget.copy()
        self._add_living_space(step, habitat)
        self._thin_and_move(step, habitat)
        self._season = np.zeros(1) if step.ends_year else self._season + step.years
        if step.ends_year:
            for number in range(len(self._species)):
                self._end_year(number, habitat)

    def report(self, name: str, spread: Spread) -> Floats:
        """Return adults, biomass, a line of the budget, or age classes (0 beyond the oldest)."""
        if name == "adults":
            return self._from_class([species.maturity_age - 1 for species in self._species])
        if name == "biomass":
            grams = [
                curve.weight_at(np.arange(len(species.growth)) + self._season)
                for curve, species in zip(self._curves, self._species, strict=True)
            ]
            return spread(self._by_stage(self._fish * np.concatenate(grams)[:, None] / 1000))
        if name in _BUDGET:
            return np.array(self._budget[_BUDGET.index(name)])
        by_age = np.zeros((len(self._species), self._most_ages, self.patches.count))
        for classes, rows in zip(by_age, self._rows, strict=True):
            classes[: rows.stop - rows.start] = self._fish[rows]
        return by_age

    def coordinates(self) -> Mapping[str, ArrayLike]:
        """Return the age classes."""
        return {"age": np.arange(1, self._most_ages + 1)}

    def state(self) -> State:
        """Return the fish, what recruitment will rest on, and the budget."""
        return {
            "fish": self._fish,
            "eggs": self._eggs,
            "adults": self._adults,
            "hectares": self._hectares,
            "budget": self._budget,
            "season": self._season,
        }

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        self._fish, self._eggs, self._adults = state["fish"], state["eggs"], state["adults"]
        self._hectares, self._budget = state["hectares"], state["budget"]
        self._season = state["season"]

    @property
    def _most_ages(self) -> int:
        return max(len(species.growth) for species in self._species)

    def _growth_curves(self) -> list[GrowthCurve]:
        """Return every species' growth curve, or none if any species lacks one."""
        curves = {name: one.growth_curve for name, one in self.species.items() if one.growth_curve}
        for name, curve in curves.items():
            curve.warn_if_implausible(name)
        if curves and (lacking := [name for name in self.species if name not in curves]):
            warn(f"there is no biomass output without a growth_curve for {some(lacking)}.")
            return []
        return list(curves.values())

    def _start_year(self) -> None:
        shape = len(self._species), self.patches.count
        self._eggs = self._adults = self._hectares = self._no_space  # lets go of last year's
        self._eggs, self._adults = self._memory["spawning"].empty(2, *shape)
        for number, (species, rows) in enumerate(zip(self._species, self._rows, strict=True)):
            spawned = self._eggs[number], self._adults[number]
            self._equations.spawn(species, self._fish[rows], *spawned)

    def _add_living_space(self, step: Step, habitat: Exposure) -> None:
        before, spaces = self._hectares, self._living_spaces(habitat)
        rows = max(len(before), len(spaces))
        self._hectares = self._memory["hectares"].empty(rows, self.patches.count)
        for row, hectares in enumerate(self._hectares):
            so_far, space = before[row % len(before)], spaces[row % len(spaces)]
            self._equations.add_space(so_far, space, step.years / HECTARE, hectares)

    def _living_spaces(self, habitat: Exposure) -> Floats | list[Floats]:
        """Return the area (m2) that each species' capacity is reckoned on, or one for all."""
        if self.settings.capacity_per == "wetted_area":
            return distinct_rows(habitat.wetted_area)
        species = zip(self._species, self._stages, strict=True)
        return [habitat.usable_area[stages[one.maturity_age - 1]] for one, stages in species]

    def _thin_and_move(self, step: Step, habitat: Exposure) -> None:
        before, self._fish = self._fish, self._memory["fish"].empty(*self._fish.shape)
        passages = [
            demography.Passage(
                species,
                before[rows],
                self._stages[number],
                self._movement.dispersal(number, habitat),
                habitat.wet[number],
                habitat.stranded[number],
                self._fish[rows],
            )
            for number, (species, rows) in enumerate(zip(self._species, self._rows, strict=True))
        ]
        self._budget[_BUDGET.index("deaths")] += self._equations.thin_and_move(
            passages, habitat.suitability, step, self.settings.moving_fraction
        )

    def _end_year(self, number: int, habitat: Exposure) -> None:
        species, fish = self._species[number], self._fish[self._rows[number]]
        lifeless = habitat.stranded[number] & ~habitat.wet[number]
        emptied = self._emptied(number)
        young, deaths = self._equations.recruit(
            species,
            self._eggs[number],
            self._adults,
            self._alpha[:, number],
            self._hectares[number % len(self._hectares)],
            self.settings.compensation,
            lifeless,
            fish[0],
        )
        if fish[0, emptied].sum() >= 1:
            warn(
                f"species.{list(self.species)[number]}: young appear where every fish has dried "
                "out, died or been caught, because this model takes its recruits from the adults "
                "at the start of the year. That recovery is not real. Use model.kind: life_cycle."
            )
        outlet, passability = self._outlet
        immigrants = species.by_age(species.immigration) * passability * ~lifeless[outlet]
        fish[:, outlet] += immigrants
        self._budget[:, number] += young, immigrants.sum(), deaths
        self._warn_of_persistence(number, habitat)

    def _emptied(self, number: int) -> Ints:
        """Return the patches that began the year with eggs, and have no adults left."""
        # The classes have moved up, and the oldest are in the first row.
        fish, first = self._fish_of(number), self._species[number].maturity_age
        empty = np.flatnonzero(fish[0] == 0)  # one class spares a pass over the others
        return empty.compress((self._eggs[number, empty] > 0) & ~fish[first:, empty].any(axis=0))

    def _warn_of_persistence(self, number: int, habitat: Exposure) -> None:
        if self.settings.capacity_per == "usable_area" or number in self._persisting:
            return
        poor = habitat.wet[number]
        for stage in np.unique(self._stages[number]):
            poor = poor & (habitat.suitability[stage] < _UNINHABITABLE)
        fish = self._fish[self._rows[number]].take(np.flatnonzero(poor), axis=1)
        if (fish.sum(axis=0) >= 1).any():
            self._persisting.add(number)
            warn(
                f"species.{list(self.species)[number]}: fish persist where suitability is below "
                f"{_UNINHABITABLE}, because habitat only moves survival within 'thinning'. To let "
                "it limit them, set model.capacity_per: usable_area, or give 'lethal' limits."
            )


def _equations(patches: int) -> ModuleType:
    if not use_kernels(patches):
        return demography
    from fishbmi.models.metacommunity import compiled

    return compiled
