"""The bookkeeping of models that count fish in classes, from the youngest to the oldest."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.population.model import Output, PopulationModel, SettingsT, Size, SpeciesT
from fishbmi_adapters.errors import InputError, suggest

ADULTS = Output(("species", "patch"), "count", "number of adult fish", default=False)


class CountedModel(PopulationModel[SettingsT, SpeciesT]):
    """Keeps, stocks and harvests the fish of each class."""

    #: The keys of a `Size` that name a class, and what the model calls its classes.
    sized_by: ClassVar[tuple[str, ...]] = ("age", "stage")
    classes_are: ClassVar[str] = "classes"
    #: By (class of each species in turn, patch).
    _fish: Floats

    def check_size(self, species: int, size: Size) -> None:
        """Refuse a size that names none of the species' classes."""
        self._class_of(species, size)

    def stock(self, species: int, fish: Floats, size: Size) -> None:
        """Add fish to a class."""
        self._fish_to_change(species)[self._class_of(species, size)] += fish

    def harvest(self, species: int, fraction: Floats, min_size: Size) -> float:
        """Remove a fraction of a class and of the older ones."""
        catchable = self._fish_to_change(species)[self._class_of(species, min_size) :]
        catch = catchable * fraction
        catchable -= catch
        return float(catch.sum())

    def numbers(self) -> Floats:
        """Return the number of fish by (stage, patch)."""
        return self._by_stage(self._fish)

    def _lay_out(self, class_stages: Sequence[Sequence[int]]) -> None:
        """Give each class a row, from its index in its species' `habitats`."""
        habitats = [len(species.habitats) for species in self.species.values()]
        classes = [len(stages) for stages in class_stages]
        self._stage_count = sum(habitats)
        #: For each species: its first habitat row, each class's, and its rows of fish.
        self._first_stage = np.cumsum(habitats) - habitats
        self._stages: list[Ints] = [
            first + np.array(stages)
            for first, stages in zip(self._first_stage, class_stages, strict=True)
        ]
        self._stage_of_class = np.concatenate(self._stages).tolist()
        self._rows = [
            slice(int(end) - count, int(end))
            for end, count in zip(np.cumsum(classes), classes, strict=True)
        ]

    def _by_stage(self, by_class: Floats) -> Floats:
        totals = np.zeros((self._stage_count, self.patches.count))
        for stage, values in zip(self._stage_of_class, by_class, strict=True):
            totals[stage] += values
        return totals

    def _from_class(self, first: Sequence[int]) -> Floats:
        """Return the fish by (species, patch), counted from each species' class `first`."""
        return np.array([self._fish_of(n)[start:].sum(axis=0) for n, start in enumerate(first)])

    def _fish_of(self, species: int) -> Floats:
        """Return a view of one species' fish, by (class, patch)."""
        return self._fish[self._rows[species]]

    def _fish_to_change(self, species: int) -> Floats:
        if not self.changes_in_place:
            self._fish = self._fish.copy()
        return self._fish_of(species)

    def _class_names(self, species: int) -> list[str]:
        names = list(list(self.species.values())[species].habitats)
        return [names[stage] for stage in self._stages[species] - self._first_stage[species]]

    def _class_of(self, species: int, size: Size) -> int:
        """Return the class of an age, or the first of a stage; with neither, the youngest."""
        size.allow(*self.sized_by)
        names = self._class_names(species)
        if size.stage is not None:
            if size.stage not in names:
                raise InputError(f"no fish are '{size.stage}'. {suggest(size.stage, names)}")
            return names.index(size.stage)
        if (size.age or 1) > len(names):
            raise InputError(f"the species has the {self.classes_are} 1 to {len(names)}.")
        return (size.age or 1) - 1
