"""The life-cycle model as the simulation sees it: all species together."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fishbmi.basics.arrays import HECTARE, Floats, State, nest, unnest
from fishbmi.basics.clock import QUARTERS, Clock, Step
from fishbmi.basics.kernels.backend import LARGE
from fishbmi.basics.kernels.blocks import in_blocks
from fishbmi.forcing.gauges import Gauge
from fishbmi.habitat.exposure import Exposure
from fishbmi.habitat.fast_water.hazards import Hazards
from fishbmi.models.life_cycle import reporting
from fishbmi.models.life_cycle.books import CAUSES, FATES
from fishbmi.models.life_cycle.checks import check_species, rivals_of
from fishbmi.models.life_cycle.dispersal import CompiledDiffusion, Diffusion
from fishbmi.models.life_cycle.explanations import Explanations
from fishbmi.models.life_cycle.fast_water import hazards_of
from fishbmi.models.life_cycle.migration import Routes, SpawningRuns
from fishbmi.models.life_cycle.population import Population, Travel
from fishbmi.models.life_cycle.settings import LifeCycleSettings, LifeCycleSpecies, MonthlyTime
from fishbmi.models.life_cycle.settled_year import years_of
from fishbmi.models.life_cycle.settling import settle
from fishbmi.models.life_cycle.stepping import is_compiled
from fishbmi.models.life_cycle.surroundings import gauges_of, places_of
from fishbmi.population.counts import CountedModel
from fishbmi.population.limits import check_array_size
from fishbmi.population.model import FirstYear, Setting, Size, Spread
from fishbmi.population.movement import Movement
from fishbmi.population.places import StartingPlaces

_MOST_NUMBERS = 1_000_000_000  # 8 GB


class LifeCycle(CountedModel[LifeCycleSettings, LifeCycleSpecies]):
    """Stages whose capacity is their habitat, with eggs, seasons, migration and dispersal."""

    settings_schema = LifeCycleSettings
    species_schema = LifeCycleSpecies
    time_schema = MonthlyTime
    outputs = reporting.OUTPUTS
    classes_are = "age classes"
    needs_wet_borders = takes_any_order = True
    habitat_read = ("usable_area", "wetted_area", "wet", "stranded", "gauged")

    def __init__(self, setting: Setting[LifeCycleSettings, LifeCycleSpecies]) -> None:
        super().__init__(setting)
        patches, species = self.patches, self.species
        classes = [len(one.fecundity) for one in species.values()]
        check_array_size(sum(classes), "age classes", patches.held, _MOST_NUMBERS)
        self._most_classes = max(classes)
        self._lay_out([[0] * count for count in classes])
        self._places = list(places_of(species, self.clock, self.settings.habitat_memory.typical))
        for name, one in species.items():
            check_species(name, one, patches)
        self._rivals = rivals_of(self.settings, species)
        self._is_threaded = is_compiled() and patches.count >= LARGE
        self._starting_places = StartingPlaces(species, patches)
        routes, ranges = Routes(patches), {n: one.spawning_range for n, one in species.items()}
        self._travel = Travel(
            routes,
            SpawningRuns(patches, routes, ranges),
            Movement(patches, {name: one.range for name, one in species.items()}, by_area=False),
            CompiledDiffusion(patches) if is_compiled() else Diffusion(patches),
        )

    @classmethod
    def gauges(
        cls, model: LifeCycleSettings, species: Mapping[str, LifeCycleSpecies]
    ) -> Mapping[str, Gauge]:
        """Name the warmth that eggs gather, and the weather."""
        return dict(gauge for name, one in species.items() for gauge in gauges_of(name, one))

    @classmethod
    def hazards(
        cls, model: LifeCycleSettings, species: Mapping[str, LifeCycleSpecies], clock: Clock
    ) -> Hazards:
        """Name the stages that strand, and the eggs in the bed."""
        return hazards_of(model, species.values(), clock)

    def start(self, habitat: Exposure, random: np.random.Generator) -> None:
        """Put the fish of each ``initial_density`` in the water."""
        self._build(np.zeros((self._rows[-1].stop, self.patches.count)), habitat.usable_area)
        self._harvested = np.zeros(len(self.species))
        water = self._starting_places.with_water(habitat, self._settling)
        for population, wetted, chosen in zip(
            self._populations, habitat.wetted_area, water, strict=True
        ):
            if density := population.keys.initial_density:
                by_class = np.array(density) * len(density) / len(population.fish)
                population.fish[:] = by_class[:, None] * (wetted * chosen / HECTARE)
                self._explanations[population.place.number].of_a_given_start()

    @property
    def settles(self) -> bool:
        """Whether any species has no ``initial_density``."""
        return bool(self._settling)

    def settle(self, first_year: FirstYear) -> None:
        """Settle the species with no ``initial_density``, as if the others were yet to come."""
        settling = [one for one in self._populations if one.place.name in self._settling]
        rivals = [one for one in settling if self._is_rival(one.place.number)]
        groups = ([rivals] if rivals else []) + [[one] for one in settling if one not in rivals]
        years = years_of(groups, first_year)
        for group in groups:
            settle(group, year := next(years), partial(self._advance, group))
            for population in group:
                number, name = population.place.number, population.place.name
                self._explanations[number].of_a_settled_start(year, first_year.repeats())
                population.keep_only(self._starting_places.chosen[name])
            del year

    def has_eggs(self) -> bool:
        """Say whether any batch has yet to emerge."""
        return any(population.brood.batches for population in self._populations)

    def end_spin_up(self) -> None:
        """Open the books."""
        for population in self._populations:
            population.books.clear()

    def advance(self, step: Step, habitat: Exposure, random: np.random.Generator) -> None:
        """Take every species through a step, and explain what has gone wrong for any."""
        birthdays = [population.birthdays for population in self._populations]
        season = (self.clock.month_at((step.start + step.end) // 2) + 1) % 12 // 3
        for population, explanations in zip(self._populations, self._explanations, strict=True):
            population.books.season = season
            explanations.of_a_step(step, habitat)
        self._advance(self._populations, step, habitat)
        self._due.clear()
        for number, population in enumerate(self._populations):
            if population.birthdays > birthdays[number]:
                self._explanations[number].of_a_year(population.seasons.year_at(step.end - 1).start)
            self._explanations[number].of_a_loss(step.end, self._harvested[number])

    def schedule(self, species: int, time: int, act: Callable[[], None]) -> None:
        """Keep an action for its own moment, which may follow a birthday or a laying."""
        self._due.setdefault(species, []).append((time, act))

    def harvest(self, species: int, fraction: Floats, min_size: Size) -> float:
        """Remove a fraction of a class and of the older ones, with their unlaid eggs."""
        catch = super().harvest(species, fraction, min_size)
        brood = self._populations[species].brood
        if brood.ripe is not None:
            is_caught = brood.classes + 1 >= self._class_of(species, min_size)
            caught = brood.ripe * is_caught[:, None] * fraction
            brood.ripe, catch = brood.ripe - caught, catch + brood.lose_ripe(caught, "spawning")
        self._harvested[species] += catch
        return catch

    def by_class(self, species: int) -> Floats:
        """Return a species' fish by (class, patch), with those at sea."""
        return reporting.by_age(self._populations[species])

    def adjust(
        self, species: int, fish: ArrayLike, eggs: ArrayLike = 1.0, capacity: ArrayLike = 1.0
    ) -> None:
        """Move a species towards a survey, between two steps.

        Parameters
        ----------
        fish, eggs
            Factors by (class, patch), and by patch for the eggs that are laid or to be laid.
        capacity
            A factor by patch for every capacity from now on, on top of earlier ones.
        """
        population = self._populations[species]
        population.multiply(np.asarray(fish, dtype=float), np.asarray(eggs, dtype=float))
        population.capacity_factor = population.capacity_factor * np.asarray(capacity)

    def numbers(self) -> Floats:
        """Return the fish in the river by (stage, patch)."""
        return self._in_river(adults=False)

    def report(self, name: str, spread: Spread) -> Floats:
        """Return one of `outputs`."""
        if name == "adult_density":
            return spread(self._in_river(adults=True))
        if name == "adults":
            return np.add.reduceat(self._in_river(adults=True), self._first_stage)
        if name == "fates":
            return np.concatenate([population.books.fates for population in self._populations])
        sizes = {"species": len(self.species), "patch": self.patches.count, "cause": len(CAUSES)}
        values = np.zeros([sizes.get(dim, self._most_classes) for dim in self.outputs[name].dims])
        for number, population in enumerate(self._populations):
            if name == "abundance_by_age":
                values[number, : len(population.fish)] = reporting.by_age(population)
            else:
                values[number] = reporting.of_species(name, population)
        return values

    def coordinates(self) -> Mapping[str, ArrayLike]:
        """Return the age classes, the causes of loss, and the labels of the fates."""
        return {
            "age": np.arange(1, self._most_classes + 1),
            "cause": list(CAUSES),
            "life_stage": [
                f"{s}: {name}" for s, one in self.species.items() for name in one.stages
            ],
            "season": list(QUARTERS),
            "fate": list(FATES),
        }

    def state(self) -> State:
        """Return the fish, and each species' eggs, memory and books."""
        state = {"fish": self._fish, "harvested": self._harvested}
        for number, population in enumerate(self._populations):
            own = population.state() | self._explanations[number].state()
            state |= nest(f"species{number}", own)
        return state

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        self._build(state["fish"], np.zeros((self._stage_count, 1)))
        self._harvested = state["harvested"]
        for number, population in enumerate(self._populations):
            population.restore(own := unnest(f"species{number}", state))
            self._explanations[number].restore(own)

    @property
    def _settling(self) -> list[str]:
        """The species that start settled."""
        return [name for name, one in self.species.items() if one.initial_density is None]

    def _build(self, fish: Floats, usable: Floats) -> None:
        self._fish = fish
        self._due: dict[int, list[tuple[int, Callable[[], None]]]] = {}
        self._populations = [
            Population(place, self._travel, fish[rows], usable[place.all_rows].copy())
            for place, rows in zip(self._places, self._rows, strict=True)
        ]
        self._explanations = [Explanations(one, self.patches) for one in self._populations]

    def _advance(self, populations: Sequence[Population], step: Step, habitat: Exposure) -> None:
        acting = {
            one.place.number: one.fish[one.in_river].sum(axis=0)
            for one in populations
            if self._is_rival(one.place.number)
        }

        def live(number: int, *_: int) -> None:
            population = populations[number]
            alphas = self._rivals.get(population.place.number, {})
            crowds = [alpha * acting[other] for other, alpha in alphas.items() if other in acting]
            rivals = np.sum(crowds, axis=0) if crowds else None
            now, start = population.surroundings(step, habitat), step.start
            for time, act in self._due.get(now.species, ()):
                if start < time:
                    population.advance(now, start, time, rivals)
                act()
                start = time
            population.advance(now, start, step.end, rivals)

        # The maps of harm and the managed totals are shared by all species.
        if self._is_threaded and habitat.harm is None and not self._due:
            in_blocks(live, len(populations), block=1)
        else:
            for number in range(len(populations)):
                live(number)

    def _is_rival(self, species: int) -> bool:
        return species in self._rivals or any(species in of for of in self._rivals.values())

    def _in_river(self, *, adults: bool) -> Floats:
        numbers = np.zeros((self._stage_count, self.patches.count))
        for population in self._populations:
            reporting.by_stage(population, numbers, adults=adults)
        return numbers

    def _class_names(self, species: int) -> list[str]:
        return self._places[species].keys.stage_of_class
