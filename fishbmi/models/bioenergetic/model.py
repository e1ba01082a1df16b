"""The bioenergetic model's state, and the order of a day's events."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from fishbmi.basics.arrays import HECTARE, Floats, State, nest, unnest
from fishbmi.basics.clock import DAY, Step
from fishbmi.habitat.exposure import Exposure
from fishbmi.models.bioenergetic import reporting
from fishbmi.models.bioenergetic.books import FLUXES, Books
from fishbmi.models.bioenergetic.cohorts import Cohorts
from fishbmi.models.bioenergetic.community import Community
from fishbmi.models.bioenergetic.dwindling import warn_of_dwindling
from fishbmi.models.bioenergetic.growth import Day, Growth
from fishbmi.models.bioenergetic.mortality import Mortality
from fishbmi.models.bioenergetic.recruitment import spawn
from fishbmi.models.bioenergetic.settings import BioenergeticSettings, BioenergeticSpecies
from fishbmi.population.limits import check_array_size
from fishbmi.population.model import PopulationModel, Setting, Size, Spread
from fishbmi.population.places import StartingPlaces
from fishbmi_adapters.errors import InputError, warn

_LONGEST_STEP = 31 * DAY
_MOST_COHORTS = 2000  # of all species; who may eat whom grows with its square
_MOST_TURNOVER = 50  # a year; more than stream invertebrates or algae are likely to keep up


class Bioenergetic(PopulationModel[BioenergeticSettings, BioenergeticSpecies]):
    """Yearly cohorts that feed, grow, die and move every day, and spawn once a year."""

    settings_schema = BioenergeticSettings
    species_schema = BioenergeticSpecies
    outputs = reporting.OUTPUTS

    def __init__(self, setting: Setting[BioenergeticSettings, BioenergeticSpecies]) -> None:
        super().__init__(setting)
        self._check_step()
        self._check_cohorts()
        _keep_freed_memory()
        self._community = Community(self.species)
        self._grow = Growth(self.settings, self.species, self._community)
        check_array_size(self._grow.most_links, "pairs of a cohort and a prey", self.patches.count)
        self._places = StartingPlaces(self.species, self.patches)
        self._thin = Mortality(self.settings, self.species, self._community, self.patches)
        self.outputs = reporting.outputs_for(self.settings)
        for name, species in self.species.items():
            species.growth_curve.warn_if_implausible(name)
            species.length_weight.warn_if_implausible(name)

    @classmethod
    def water_variables(
        cls, model: BioenergeticSettings, species: Mapping[str, BioenergeticSpecies]
    ) -> Sequence[str]:
        """Name temperature, forced foods, and what filter feeders or a contaminant need."""
        names = ["temperature", *(name for name, food in model.food.items() if food.stated is None)]
        if any(f.model == "clearance" for one in species.values() for f in one.feeding):
            names.append("depth")
        return names + ["contaminant"] * (model.contaminant is not None)

    def start(self, habitat: Exposure, random: np.random.Generator) -> None:
        """Stock the wetted area with cohorts that lie on their growth curves."""
        community = self._community
        density = np.concatenate([one.starting_densities for one in community.species])
        wet = np.concatenate([one.growth_curve.weights for one in community.species])
        water = habitat.wetted_area * self._places.with_water(habitat)
        number = density[:, None] * water[community.species_of] / HECTARE
        mass = number * community.physiology.dry_weight(wet[:, None])
        extras = ["gut", "digestible"] * self._grow.appetite.uses("holling")
        extras += ["burden"] * (self.settings.contaminant is not None)
        self._cohorts = Cohorts(
            {"number": number, "mass": mass, "condition": number.copy()}
            | {name: np.zeros(number.shape) for name in extras}
        )
        self._food = self._grow.pantry.starting(habitat.water, self.patches.count)
        self._books = self._new_books()

    def end_spin_up(self) -> None:
        """Start the books."""
        self._books = self._new_books()

    def advance(self, step: Step, habitat: Exposure, random: np.random.Generator) -> None:
        """Live through the step, in parts of at most a day."""
        self._grow.pantry.follow_forcing(self._food, habitat.water)
        length = step.end - step.start
        parts = math.ceil(length / DAY)
        for start, end in pairwise(step.start + length * n // parts for n in range(parts + 1)):
            day = Day(habitat, (end - start) / DAY, self._community.fish(self._cohorts))
            self._enter_standing_stock(day, step.years * (end - start) / length)
            dry = self._grow(day, self._cohorts, self._food, self._books)
            self._thin(day, dry, self._cohorts, self._books)
            if (month := self.clock.month_at(end)) != self.clock.month_at(start):
                self._spawn(month % 12 + 1, habitat)
        if step.ends_year:
            self._warn_of_overgrazing()
            before = self._books.last_year["annual_biomass"]
            self._books.close_year()
            warn_of_dwindling(self.settings, self.species, before, self._books.last_year)

    def check_size(self, species: int, size: Size) -> None:
        """Refuse anything but an age class, or a weight or length that the species might have."""
        size.allow("age", "weight", "length")
        curve = self._community.species[species].growth_curve
        if (size.age or 1) > curve.cohorts:
            raise InputError(f"the species has the age classes 1 to {curve.cohorts}.")
        weight, largest = self._weight_of(species, size), float(curve.weight_at(curve.cohorts))
        if weight > 10 * largest:
            raise InputError(
                f"such a fish weighs {weight:.0f} g, and the species grows to {largest:.0f} g. "
                "Check the unit: a bare length is in mm, and a bare weight in g."
            )

    def stock(self, species: int, fish: Floats, size: Size) -> None:
        """Mix fish into their age class, or into the one that is nearest in usual weight."""
        one, weight = self._community.species[species], self._weight_of(species, size)
        nearest = int(np.abs(np.log(one.growth_curve.weights / weight)).argmin())
        row, dry = self._community.rows[species].start + nearest, one.composition.dry_weight(weight)
        self._cohorts.add(row, fish, dry)
        self._books.enter("stocking", fish * dry, row)

    def harvest(self, species: int, fraction: Floats, min_size: Size) -> float:
        """Remove a fraction of each cohort whose mean fish is large or old enough."""
        rows, fish = self._community.rows[species], self._community.fish(self._cohorts)
        legal = self._community.age_of[rows, None] + 1 >= (min_size.age or 1)
        if min_size.weight or min_size.length:
            # Fish stocked at exactly this size count, whatever the rounding since.
            legal = fish.wet[rows] >= self._weight_of(species, min_size) * (1 - 1e-12)
        taken = legal * fraction
        self._books.enter("harvest", -taken * self._cohorts["mass"][rows], rows)
        self._cohorts.keep(1 - taken, rows)
        return float((taken * fish.number[rows]).sum())

    def numbers(self) -> Floats:
        """Return the number of fish by (stage, patch)."""
        return self._community.by_stage(self._cohorts["number"])

    def report(self, name: str, spread: Spread) -> Floats:
        """Return one of `outputs`."""
        if name == "food_biomass":
            return self._food.copy()
        return reporting.report(name, spread, self._community, self._cohorts, self._books)

    def coordinates(self) -> Mapping[str, ArrayLike]:
        """Return the age classes, the prey, the foods and the lines of the budget."""
        ages = np.arange(self._community.age_of.max() + 1) + 1
        foods = {"food": list(self.settings.food)} if self.settings.food else {}
        return {"age": ages, "prey": self._grow.diets.prey, "flux": FLUXES, **foods}

    def state(self) -> State:
        """Return the cohorts, the food and the books."""
        cohorts, books = nest("cohorts", self._cohorts.totals), nest("books", self._books.state())
        return cohorts | books | {"food": self._food}

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        self._cohorts, self._food = Cohorts(unnest("cohorts", state)), state["food"]
        self._books = self._new_books()
        self._books.restore(unnest("books", state))

    def _check_step(self) -> None:
        step = self.clock.settings.step
        if step.typical > _LONGEST_STEP:
            raise InputError(
                f"time.step: the bioenergetic model is daily, and a mean temperature over {step} "
                "would hide the seasons. Set 'step: 1 day', and output.every for fewer records."
            )
        if step.typical > DAY:
            warn(
                f"time.step: the bioenergetic model goes day by day on the mean water of {step}, "
                "so it misses shorter spells of heat, and stocks and harvests as a step begins. "
                "'step: 1 day' avoids that."
            )

    def _check_cohorts(self) -> None:
        cohorts = sum(one.growth_curve.cohorts for one in self.species.values())
        if cohorts > _MOST_COHORTS:
            raise InputError(
                f"species: together they have {cohorts:,} cohorts, and the limit is "
                f"{_MOST_COHORTS:,}. Leave out rare species, or lower growth_curve.cohorts."
            )

    def _new_books(self) -> Books:
        return Books(self._community.age_of.size, len(self.species), len(self._grow.diets.prey))

    def _weight_of(self, species: int, size: Size) -> float:
        one = self._community.species[species]
        if size.length is not None:
            return one.length_weight.weight(size.length)
        return size.weight or float(one.growth_curve.weights[(size.age or 1) - 1])

    def _enter_standing_stock(self, day: Day, years: float) -> None:
        community, fish = self._community, day.fish
        usable = day.habitat.usable_area.sum(axis=1)[community.stage_of]
        cohorts = np.bincount(community.species_of)
        self._books.add_water(day.wetted_area, community.by_species(usable) / cohorts, years)
        kilograms = (fish.number * fish.wet).sum(axis=1) / 1000
        self._books.add_to_year(
            annual_biomass=community.by_species(kilograms) * years,
            annual_density=community.by_species(fish.number.sum(axis=1)) * years,
            food=self._grow.pantry.grams(self._food, day.wetted_area).sum(axis=1) * years / 1000,
        )

    def _spawn(self, month: int, habitat: Exposure) -> None:
        community = self._community
        for number, (one, rows) in enumerate(zip(community.species, community.rows, strict=True)):
            if one.spawning_month == month:
                mature = community.fish(self._cohorts).length[rows] >= one.mature_length
                # The young live in the habitat of the first age class.
                success = community.multiplier("recruitment", habitat.suitability)[rows.start]
                young = one.young_weight or one.growth_curve.first_weight
                spawn(
                    self._cohorts,
                    rows,
                    np.where(mature, one.reproductive_investment, 0.0),
                    success * habitat.wet[number],
                    one.composition.dry_weight(young),
                    self._books,
                )

    def _warn_of_overgrazing(self) -> None:
        for (name, food), times in zip(
            self.settings.food.items(), self._books.turnover(), strict=True
        ):
            if food.dynamics is None and times > _MOST_TURNOVER:
                warn(
                    f"model.food.{name}: fish eat over {_MOST_TURNOVER} times its standing stock "
                    "a year, and it never runs down, so their biomass is likely too high. Give it "
                    "'dynamics', or a lower 'availability'."
                )


def _keep_freed_memory() -> None:
    """Stop glibc from returning a day's temporary arrays to the system, which doubles the time.

    It keeps up to twice the largest block, of under 32 MB, that it has seen freed.
    """
    np.empty(30_000_000, dtype=np.uint8)
