"""The life-cycle model's keys in the config."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    Field,
    SerializeAsAny,
    TypeAdapter,
    ValidationInfo,
    field_validator,
    model_validator,
)

from fishbmi.basics.arrays import Floats
from fishbmi.basics.clock import DAY, Duration, Span, TimeSettings
from fishbmi.basics.schema import Fraction, NonNegative, PerHectare, Several, error_at
from fishbmi.habitat.method import HabitatMethod
from fishbmi.models.life_cycle.scaling import CapacityScaling
from fishbmi.models.life_cycle.stages import Dispersal, FishStage, SpawningStage
from fishbmi.population.classes import SPAWNING
from fishbmi.population.model import ModelSettings
from fishbmi.population.places import PlacedSpecies
from fishbmi.space.ways import MovementRange, Range

_FISH_STAGES, _SPAWNING_STAGE = (
    TypeAdapter(dict[str, kind], config={"defer_build": True})  # type: ignore[valid-type]
    for kind in (FishStage, SpawningStage)
)


class MonthlyTime(TimeSettings):
    """The config's ``time``, with a step of at most a month."""

    step: Span = Duration(months=1)

    @model_validator(mode="after")
    def _check_step(self) -> Self:
        if self.step.typical > 31 * DAY:
            raise error_at(
                "step",
                f"the life_cycle model follows the seasons, so it takes at most 1 month, not "
                f"{self.step}. For fewer records, set output.every.",
            )
        return self


class LifeCycleSettings(ModelSettings):
    """The config's ``model`` for ``kind: life_cycle``."""

    #: The time constant of the running mean of usable area, which sets capacity.
    habitat_memory: Span = Duration(milliseconds=30 * DAY)
    #: Acting species to responding species to alpha: how many of the second one fish counts as.
    interactions: dict[str, dict[str, NonNegative]] = {}


class LifeCycleSpecies(PlacedSpecies):
    """A species with stages and a spawning season. Lists have an entry per age class, from 1."""

    #: The stage named ``spawning``, and those of the fish.
    stages: dict[str, SerializeAsAny[FishStage | SpawningStage]]  # type: ignore[assignment]
    #: Eggs per spawner, males counted.
    fecundity: Annotated[Several[NonNegative], Field(min_length=1, max_length=200)]
    #: The fraction that spawn; by default 1 wherever there is fecundity.
    maturity: Several[Fraction] | None = None
    #: The root mean square distance that a fish moves along the river in a year.
    dispersal: Dispersal = 0.0
    #: How far fish flee drying and lethal water.
    range: MovementRange = Range(1, in_patches=True)
    #: Fish per wetted hectare, with no eggs; one number is split evenly. Without it: settled.
    initial_density: Several[PerHectare] | None = None
    #: A forcing variable that multiplies the capacity of every stage, and of the eggs.
    capacity_factor: str | None = None
    #: How every capacity changes with the size of the stream.
    capacity_scaling: CapacityScaling | None = None

    @model_validator(mode="before")
    @classmethod
    def _need_stages(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            stages = given.get("stages") or {}
            if isinstance(stages, Mapping) and SPAWNING not in stages:
                raise error_at(
                    "stages",
                    f"the life_cycle model needs one named '{SPAWNING}' for the eggs, with a "
                    "habitat, season, degree_days and survival, and one or more with 'ages'.",
                )
        return given

    @field_validator("stages", mode="before")
    @classmethod
    def _read_stages(cls, given: Any, info: ValidationInfo) -> Any:
        """Check each stage as what its name says, so that no error speaks of the other kind."""
        if not isinstance(given, Mapping):
            return given
        stages: dict[str, Any] = {}
        for name, keys in given.items():
            kind = _SPAWNING_STAGE if name == SPAWNING else _FISH_STAGES
            stages |= kind.validate_python({name: keys}, context=info.context)
        return stages

    @model_validator(mode="after")
    def _check_classes(self) -> Self:
        classes = len(self.fecundity)
        ages = sorted(age for stage in self.fish_stages.values() for age in stage.ages)
        if ages != list(range(1, classes + 1)):
            raise error_at(
                "stages",
                f"their 'ages' must together list each of 1 to {classes} once, as 'fecundity' has "
                f"{classes} age classes.",
            )
        for key, lengths in (("maturity", {classes}), ("initial_density", {1, classes})):
            if (given := getattr(self, key)) is not None and len(given) not in lengths:
                raise error_at(key, f"has {len(given)} values, but fecundity has {classes}.")
        return self

    @classmethod
    def stage_keys(cls) -> set[str]:
        """Name the keys that a life stage may have."""
        return {*FishStage.model_fields, *SpawningStage.model_fields}

    @property
    def spawning(self) -> SpawningStage:
        """The stage of the eggs."""
        stage = self.stages[SPAWNING]
        assert isinstance(stage, SpawningStage)
        return stage

    @property
    def fish_stages(self) -> dict[str, FishStage]:
        """The stages of the fish, the youngest first."""
        stages = {name: one for name, one in self.stages.items() if isinstance(one, FishStage)}
        return dict(sorted(stages.items(), key=lambda item: item[1].ages))

    @property
    def stage_of_class(self) -> list[str]:
        """The name of each age class's stage."""
        return [name for name, stage in self.fish_stages.items() for _ in stage.ages]

    @property
    def habitats(self) -> dict[str, HabitatMethod]:
        """The habitat of each life stage that is not at sea."""
        return {name: one.habitat for name, one in self.stages.items() if one.habitat is not None}

    @property
    def spawning_range(self) -> Range:
        """How far adults go to spawn."""
        *_, adults = self.fish_stages.values()
        own = self.dispersal if adults.dispersal is None else adults.dispersal
        return self.spawning.range or Range(own, in_patches=False)

    @property
    def moves(self) -> bool:
        """Whether the fish disperse, or travel to spawn."""
        return bool(
            self.spawning_range.limit or any(map(self.dispersal_of, self.fish_stages.values()))
        )

    def dispersal_of(self, stage: FishStage) -> float:
        """Return a stage's dispersal (m)."""
        if stage.at_sea:
            return 0.0
        return self.dispersal if stage.dispersal is None else stage.dispersal

    def spawning_fractions(self) -> Floats:
        """Return the fraction of each class that spawns."""
        return np.array(self.maturity or np.array(self.fecundity) > 0, dtype=float)

    def adult_fractions(self) -> Floats:
        """Return the fraction of each class that has spawned, or can at its next birthday."""
        adults, have_spawned = [], 0.0
        for spawning in self.spawning_fractions():
            adults.append(max(spawning, have_spawned))
            dying = spawning * self.spawning.dies
            have_spawned = (adults[-1] - dying) / (1 - dying) if dying < 1 else 1.0
        return np.array([0.0, *adults[1:]])
