"""The assemblage model's state, and the order in which its rules apply."""

from collections.abc import Mapping

import numpy as np

from fishbmi.basics.arrays import Floats, State, nest, unnest
from fishbmi.basics.clock import Step
from fishbmi.habitat.exposure import Exposure
from fishbmi.models.assemblage import rules
from fishbmi.models.assemblage.settings import AssemblageSettings, AssemblageSpecies
from fishbmi.population.limits import check_array_size
from fishbmi.population.model import Output, PopulationModel, Setting, Spread
from fishbmi.population.places import StartingPlaces
from fishbmi.population.yearly import YearlyExposure, warn_if_too_short
from fishbmi_adapters.errors import InputError, warn

_MOST_SPECIES = 1000  # the work in a patch grows with the cube of their number


class Assemblage(PopulationModel[AssemblageSettings, AssemblageSpecies]):
    """Which species live in each patch, given its habitat, its neighbours and each other."""

    settings_schema = AssemblageSettings
    species_schema = AssemblageSpecies
    counts_fish = False
    outputs: Mapping[str, Output] = {
        "relative_density": Output(
            ("species", "patch"),
            "1",
            "relative density: 0 if absent, and from 1 if rare to 1.5 if abundant",
            "fish~{}__relative_density",
        ),
        "richness": Output(("patch",), "count", "number of species", "fish_species__count"),
        "occupied_patches": Output(("species",), "count", "number of patches with the species"),
    }

    def __init__(self, setting: Setting[AssemblageSettings, AssemblageSpecies]) -> None:
        super().__init__(setting)
        self._species = list(self.species.values())
        if len(self._species) > _MOST_SPECIES:
            raise InputError(f"species: the assemblage model takes at most {_MOST_SPECIES:,}.")
        check_array_size(len(self._species), "species", self.patches.count)
        self._effects = self.settings.interaction_weight * self.settings.effects(self.species)
        self._stage_counts = np.array([len(species.habitats) for species in self._species])
        self._places = StartingPlaces(self.species, self.patches)
        for name, species in self.species.items():
            self._warn_of_short_range(name, species)
        warn_if_too_short(self.clock, "assemblage")

    def start(self, habitat: Exposure, random: np.random.Generator) -> None:
        """Make each species rare wherever it starts and there is water."""
        self._density = np.where(self._places.with_water(habitat), rules.RARE, 0.0)
        self._first_year, self._year = True, YearlyExposure()

    def advance(self, step: Step, habitat: Exposure, random: np.random.Generator) -> None:
        """Lose the species of dry patches, and at the end of a year migrate, eliminate and grow."""
        self._density[habitat.stranded] = 0
        if (year := self._year.add(step, habitat)) is None:
            return
        if not self._first_year:
            for species in range(len(self._species)):
                self._migrate(species, year, random)
        self._first_year = False
        self._settle(self._suitability(year, random), random)

    def report(self, name: str, spread: Spread) -> Floats:
        """Return the densities, or count the species of each patch or the patches of each."""
        if name == "relative_density":
            return self._density.copy()
        present = self._density > 0
        return np.asarray(present.sum(axis=0 if name == "richness" else 1), dtype=np.float64)

    def state(self) -> State:
        """Return the densities and the year's habitat so far."""
        own = {"density": self._density, "first_year": np.array(self._first_year)}
        return own | nest("year", self._year.state)

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        self._density, self._first_year = state["density"], bool(state["first_year"])
        self._year = YearlyExposure()
        self._year.state = unnest("year", state)

    def _warn_of_short_range(self, name: str, species: AssemblageSpecies) -> None:
        limit, distance = species.range or self.settings.max_distance, self.patches.links.distance
        if distance.size and not limit.in_patches and 0 < limit.limit < np.median(distance):
            key = f"species.{name}.range" if species.range else "model.max_distance"
            warn(
                f"{key}: {limit} falls short of most neighbouring patches, which lie "
                f"{np.median(distance):.0f} m apart, so species can hardly spread."
            )

    def _migrate(self, number: int, year: Exposure, random: np.random.Generator) -> None:
        species, density, links = self._species[number], self._density[number], self.patches.links
        limit = species.range or self.settings.max_distance
        factor = rules.random_factor(random, self.settings.movement_noise, density.size)
        # One draw for each patch, so that a barrier gets one try however many links cross into it.
        passed = random.random(density.size)[links.destination] < links.passability
        usable = passed & year.wet[number][links.destination]
        if year.open_links is not None:
            usable &= year.open_links[number]
        reach = limit.limit * species.mobility * density * factor
        reached = rules.within_reach(links, usable, reach, limit.in_patches)
        density[reached & (density == 0) & ~year.stranded[number]] = rules.RARE

    def _suitability(self, year: Exposure, random: np.random.Generator) -> Floats:
        """Return the mean over each species' stages, in a year that is good or bad for all."""
        counts = self._stage_counts
        mean = np.add.reduceat(year.suitability, np.cumsum(counts) - counts) / counts[:, None]
        factor = rules.random_factor(random, self.settings.habitat_noise, self.patches.count)
        return np.asarray(np.minimum(mean * factor, 1))

    def _settle(self, suitability: Floats, random: np.random.Generator) -> None:
        settings, threshold = self.settings, self.settings.threshold
        luck = random.normal(0, settings.occurrence_noise, suitability.shape)
        density = rules.eliminate(self._density, suitability, self._effects, luck, threshold)
        margin = (suitability + self._effects.T @ density - threshold) / (1 - threshold)
        potential = np.array([species.growth_potential for species in self._species])
        change = settings.max_growth * potential[:, None] * margin
        noise = random.normal(0, settings.growth_noise, change.shape)
        self._density = rules.grow(density, change + noise)
