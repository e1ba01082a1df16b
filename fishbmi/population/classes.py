"""What the models share that count fish in a few classes, from the youngest to the oldest."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self, TypeVar

import numpy as np
from pydantic import Field, model_validator

from fishbmi.basics.arrays import HECTARE, Floats, State, ratio
from fishbmi.basics.schema import NonNegative, PerHectare, Several, error_at
from fishbmi.habitat.exposure import Exposure
from fishbmi.habitat.species import Species
from fishbmi.population.counts import CountedModel
from fishbmi.population.limits import check_array_size
from fishbmi.population.model import Setting, SettingsT
from fishbmi.population.movement import Movement
from fishbmi.population.places import PlacedSpecies, StartingPlaces
from fishbmi.space.ways import MovementRange, Range
from fishbmi_adapters.errors import some, warn

SPAWNING = "spawning"
_ASSUMED_DENSITY = 100.0  # ha-1
_YOUNGEST_FIRST = {"larval": -2, "fry": -2, "young": -2, "juvenile": -1, "adult": 1}


class ClassedSpecies(PlacedSpecies):
    """A species that is counted in classes. Each model says what its classes are."""

    #: Fish per wetted hectare, in all or by class.
    initial_density: Annotated[Several[PerHectare], Field(min_length=1)] | None = None
    #: In place of a density: the fish in all, which are shared by wetted area.
    initial_number: NonNegative | None = None
    range: MovementRange = Range(1, in_patches=True)

    @model_validator(mode="after")
    def _check_start(self) -> Self:
        if self.initial_density is not None and self.initial_number is not None:
            raise error_at("initial_number", "give either it or 'initial_density'.")
        return self

    def class_stages(self) -> list[int]:
        """Return each class's index in `habitats`."""
        raise NotImplementedError

    def by_class(self, values: Sequence[float]) -> Floats:
        """Return the fish of each class, given the initial density or number as it is written."""
        raise NotImplementedError

    def assumed(self) -> dict[str, object]:
        """Return the values that stand in for keys that are not given."""
        unstated = self.initial_density is None and self.initial_number is None
        return {"initial_density": _ASSUMED_DENSITY} if unstated else {}

    def initial_fish(self, wetted_area: Floats) -> Floats:
        """Return the fish by (class, patch), given the wetted area (m2) that they start in."""
        if self.initial_number is not None:
            share = ratio(wetted_area, wetted_area.sum())
            return np.outer(self.by_class([self.initial_number]), share)
        density = self.by_class(self.initial_density or [_ASSUMED_DENSITY])
        return np.outer(density, wetted_area / HECTARE)

    def _defaults(self, *keys: str) -> dict[str, object]:
        """Return the values of those `keys` that the config leaves out."""
        return {key: getattr(self, key) for key in keys if key not in self.model_fields_set}


def stages_by_age(species: Species) -> list[int]:
    """Return the stages that fish live in, as indices into `habitats`, the youngest first.

    Their ``ages`` decide; without those their usual names do, and then the config's order.
    """
    stages = list((species.stages or {}).values())
    if aged := [n for n, stage in enumerate(stages) if stage.ages]:
        return sorted(aged, key=lambda n: min(stages[n].ages))
    names = list(species.habitats)
    living = [n for n, name in enumerate(names) if name != SPAWNING] or [0]
    return sorted(living, key=lambda n: _YOUNGEST_FIRST.get(names[n], 0))


ClassedT = TypeVar("ClassedT", bound=ClassedSpecies)


class ClassedModel(CountedModel[SettingsT, ClassedT]):
    """Starts the fish of each class, and lets them flee a drying patch."""

    def __init__(self, setting: Setting[SettingsT, ClassedT]) -> None:
        super().__init__(setting)
        self._species = list(self.species.values())
        classes = sum(len(species.class_stages()) for species in self._species)
        check_array_size(classes, "classes of fish", self.patches.count)
        self._places = StartingPlaces(self.species, self.patches)
        ranges = {name: one.range for name, one in self.species.items()}
        self._movement = Movement(self.patches, ranges, by_area=False)
        self._lay_out([species.class_stages() for species in self._species])
        _warn_of_assumed(self.species)

    def start(self, habitat: Exposure, random: np.random.Generator) -> None:
        """Put the initial fish in the water."""
        water = habitat.wetted_area * self._places.with_water(habitat)
        self._fish = np.vstack(
            [one.initial_fish(area) for one, area in zip(self._species, water, strict=True)]
        )

    def state(self) -> State:
        """Return the fish."""
        return {"fish": self._fish}

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        self._fish = state["fish"]

    def _flee(self, species: int, habitat: Exposure) -> None:
        """Empty the stranded patches into the safe ones in range. Fish that find no way die."""
        fish = self._fish_of(species)
        self._movement.flee(species, habitat, fish)
        fish[:, habitat.stranded[species]] = 0


def _warn_of_assumed(species: Mapping[str, ClassedSpecies]) -> None:
    alike: dict[str, list[str]] = {}
    for name, one in species.items():
        if values := ", ".join(f"{key}: {value}" for key, value in one.assumed().items()):
            alike.setdefault(values, []).append(name)
    for values, names in alike.items():
        warn(f"species: assuming {values} for {some(names)}. Give your own values.")
