"""What every population model offers to the simulation."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from fishbmi.basics.arrays import Floats, State
from fishbmi.basics.clock import Clock, Duration, Span, Step, TimeSettings
from fishbmi.basics.schema import Count, Section, in_units
from fishbmi.forcing.gauges import Gauge
from fishbmi.habitat.exposure import Exposure
from fishbmi.habitat.fast_water.hazards import Hazards
from fishbmi.habitat.species import Species
from fishbmi.space.patches import Patches
from fishbmi_adapters.errors import InputError


class ModelSettings(Section):
    """The config's ``model``. Each kind adds its own keys in a subclass."""

    kind: str = "metacommunity"
    #: How long fish survive in a patch that has no wet cell.
    dry_tolerance: Span = Duration()


@dataclass(frozen=True)
class Output:
    """A variable of the result. Its dimensions leave out time."""

    dims: tuple[str, ...]
    units: str
    long_name: str
    #: The BMI name, if it has one, with ``{}`` where the species goes.
    bmi_name: str | None = None
    #: Whether it is written although ``output.variables`` does not ask for it.
    default: bool = True
    #: What the values 0, 1, 2 ... stand for, if they are codes.
    meanings: tuple[str, ...] = ()


class Size(Section):
    """How large stocked or harvested fish are, in the terms that the model knows them by."""

    #: The age class, from 1.
    age: Count | None = None
    stage: str | None = None
    weight: Annotated[float, in_units("g"), Field(gt=0)] | None = None
    length: Annotated[float, in_units("mm"), Field(gt=0)] | None = None

    def allow(self, *keys: str) -> None:
        """Refuse a size that is given in other terms than one of `keys`."""
        given = self.model_dump(exclude_none=True)
        if len(given) > 1 or not given.keys() <= set(keys):
            known = f"by one of: {', '.join(keys)}" if keys else "by no size. Remove it"
            raise InputError(f"this model knows its fish {known}.")


SettingsT = TypeVar("SettingsT", bound=ModelSettings)
SpeciesT = TypeVar("SpeciesT", bound=Species)

#: Shares an amount by (stage, patch) out to the cells, giving it per hectare by (species, cell).
Spread = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Setting(Generic[SettingsT, SpeciesT]):
    """All that a population model is built from."""

    model: SettingsT
    species: Mapping[str, SpeciesT]
    patches: Patches
    clock: Clock


class FirstYear(Protocol):
    """The water of the run's first year, as far as it is known at the start."""

    def months(self) -> Iterator[tuple[Step, Exposure]]:
        """Yield the twelve months, and the habitat in each."""

    def repeats(self) -> bool:
        """Say whether every year's forcing is bound to be like the first's."""

    def is_known(self, variable: str) -> bool:
        """Say whether a variable's whole year is known, or its first value stands for some."""


class PopulationModel(Generic[SettingsT, SpeciesT]):
    """The local populations of all species in all patches.

    A model reads no file and keeps no time. It is given each step's habitat, and is asked for its
    numbers. Arrays by stage have a row per life stage of each species, in the config's order.
    The constructor refuses, with `InputError`, whatever `advance` could not work with.
    """

    #: The schemas of the config's ``time``, its ``model`` and each of its ``species``.
    time_schema: ClassVar[type[TimeSettings]] = TimeSettings
    settings_schema: ClassVar[type[ModelSettings]] = ModelSettings
    species_schema: ClassVar[type[Species]] = Species
    #: The model's own result variables, which `report` gives. They may depend on the config.
    outputs: Mapping[str, Output] = {}
    #: Whether `numbers` has an answer, so that the result has density and abundance.
    counts_fish: ClassVar[bool] = True
    #: Whether it writes into the arrays of an earlier `state`, so that keeping one takes a copy.
    changes_in_place: bool = True
    #: Whether it reads `Exposure.wet_borders`.
    needs_wet_borders: ClassVar[bool] = False
    #: Whether a network's reaches may be put in river order for it. It then draws no random
    #: numbers, has the patch as the last axis of its arrays, and names the fields of `Exposure`
    #: that it reads.
    takes_any_order: ClassVar[bool] = False
    habitat_read: Collection[str] = ()

    def __init__(self, setting: Setting[SettingsT, SpeciesT]) -> None:
        self.settings, self.species = setting.model, setting.species
        self.patches, self.clock = setting.patches, setting.clock

    @classmethod
    def water_variables(cls, model: SettingsT, species: Mapping[str, SpeciesT]) -> Sequence[str]:
        """Name the forcing variables that the model needs in `Exposure.water`."""
        return ()

    @classmethod
    def hazards(cls, model: SettingsT, species: Mapping[str, SpeciesT], clock: Clock) -> Hazards:
        """Say what has to be followed on the cells, for `Exposure.harm`."""
        return Hazards()

    @classmethod
    def gauges(cls, model: SettingsT, species: Mapping[str, SpeciesT]) -> Mapping[str, Gauge]:
        """Name what the model needs in `Exposure.gauged`."""
        return {}

    def start(self, habitat: Exposure, random: np.random.Generator) -> None:
        """Set up the populations from scratch, given the habitat at the start."""
        raise NotImplementedError

    @property
    def settles(self) -> bool:
        """Whether `start` is to be followed by `settle`."""
        return False

    def settle(self, first_year: FirstYear) -> None:
        """Set populations by the water that is to come."""
        raise NotImplementedError

    def advance(self, step: Step, habitat: Exposure, random: np.random.Generator) -> None:
        """Take the populations through one step. All chance comes from `random`."""
        raise NotImplementedError

    def has_eggs(self) -> bool:
        """Say whether any of the beds of its `hazards` is in use."""
        return False

    def end_spin_up(self) -> None:
        """Reset whatever counts from the start of the run. Also called with no spin-up."""

    def schedule(self, species: int, time: int, act: Callable[[], None]) -> None:
        """Have a species stocked or harvested at a time in the coming step; by default, now."""
        act()

    def check_size(self, species: int, size: Size) -> None:
        """Raise `InputError` unless `stock` and `harvest` can make sense of `size`."""
        size.allow()

    def stock(self, species: int, fish: Floats, size: Size) -> None:
        """Add `fish` to each patch; with no size, as the youngest."""
        raise NotImplementedError

    def harvest(self, species: int, fraction: Floats, min_size: Size) -> float:
        """Remove each patch's `fraction` of the fish that are large enough, and count them."""
        raise NotImplementedError

    def adjust(
        self, species: int, fish: ArrayLike, eggs: ArrayLike = 1.0, capacity: ArrayLike = 1.0
    ) -> None:
        """Multiply a species' fish, eggs and capacity, if the model can follow a survey."""
        raise NotImplementedError

    def numbers(self) -> Floats:
        """Return the number of fish by (stage, patch)."""
        raise NotImplementedError

    def report(self, name: str, spread: Spread) -> Floats:
        """Return one of `outputs`."""
        raise NotImplementedError

    def coordinates(self) -> Mapping[str, ArrayLike]:
        """Return the labels along any dimensions of the model's own."""
        return {}

    def state(self) -> State:
        """Return every array that changes during the run. They need not be copies."""
        raise NotImplementedError

    def restore(self, state: State) -> None:
        """Take over the arrays of a `state`, in place of `start`."""
        raise NotImplementedError

    def for_file(self, state: State) -> State:
        """Return a `state` as a checkpoint holds it."""
        return state

    def from_file(self, state: State) -> State:
        """Undo `for_file`."""
        return state


AnyModel = PopulationModel[Any, Any]
