"""The metacommunity model's keys in the config."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import Count, Fraction, NonNegative, PerHectare, Several, error_at
from fishbmi.population.body_size import GrowthCurve
from fishbmi.population.interactions import competing_pairs
from fishbmi.population.model import ModelSettings
from fishbmi.population.places import PlacedSpecies
from fishbmi.space.ways import MovementRange, Range


class MetacommunitySettings(ModelSettings):
    """The config's ``model`` for ``kind: metacommunity``."""

    #: The fraction of the adults that do not survive in a patch that move instead of dying.
    moving_fraction: Fraction = 0.66
    #: The exponent beta of density dependence.
    compensation: NonNegative = 1.0
    #: Acting species to responding species to alpha. It is 1 within a species unless stated.
    interactions: dict[str, dict[str, NonNegative]] = {}
    movers: Literal["equally", "by_area"] = "equally"
    capacity_per: Literal["wetted_area", "usable_area"] = "wetted_area"

    def competition(self, species: Sequence[str]) -> Floats:
        """Return alpha by (acting, responding) species."""
        alpha = np.eye(len(species))
        for acting, responding, value in competing_pairs(self.interactions, species):
            alpha[acting, responding] = value
        return alpha


class AgedSpecies(PlacedSpecies):
    """A species with yearly age classes, counted from 1. Lists have an entry per class."""

    #: The ln of the weight gained in a year.
    growth: Annotated[Several[NonNegative], Field(min_length=1, max_length=200)]
    #: Gives the fish their weights, and `growth` if that is left out.
    growth_curve: GrowthCurve | None = None
    #: Recruits per fish and year, without crowding.
    fecundity: Several[NonNegative]
    maturity_age: Count
    #: The self-thinning exponent in the best habitat and in the worst.
    thinning: tuple[NonNegative, NonNegative]
    #: Adults per hectare.
    capacity: Annotated[PerHectare, Field(gt=0)]
    #: Fish per wetted hectare. A single number is split evenly over the ages.
    initial_density: Several[PerHectare]
    #: Fish that arrive at the outlet each year. A single number is split evenly over the ages.
    immigration: Several[NonNegative] = [0.0]
    range: MovementRange = Range(1, in_patches=True)

    @model_validator(mode="before")
    @classmethod
    def _take_growth_from_curve(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and given.get("growth") is None and "growth_curve" in given:
            try:
                growth = GrowthCurve.model_validate(given["growth_curve"]).yearly_growth.tolist()
            except ValidationError:
                growth = [0.0]  # so that the curve's own fault is the one reported
            return {**given, "growth": growth}
        return given

    @model_validator(mode="after")
    def _check_ages(self) -> Self:
        ages = len(self.growth)
        allowed: Mapping[str, set[int]] = {
            "fecundity": {ages},
            "initial_density": {1, ages},
            "immigration": {1, ages},
        }
        for key, lengths in allowed.items():
            if (given := len(getattr(self, key))) not in lengths:
                raise error_at(key, f"has {given} values, but growth has {ages} age classes.")
        if self.maturity_age > ages:
            raise error_at("maturity_age", f"must be at most {ages}, the number of age classes.")
        if any(self.fecundity[: self.maturity_age - 1]):
            raise error_at("fecundity", f"must be 0 below the maturity_age, {self.maturity_age}.")
        if self.thinning[0] > self.thinning[1]:
            raise error_at("thinning", "needs [b_min, b_max], the lower first.")
        self.stage_of_ages(ages)
        return self

    def by_age(self, values: Sequence[float]) -> Floats:
        """Return a value for each age class, splitting a single one evenly."""
        ages = len(self.growth)
        return np.full(ages, values[0] / ages) if len(values) == 1 else np.array(values)
