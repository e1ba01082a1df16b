"""The bioenergetic model's keys in the config. Each process defines its own parts of them."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import Field, field_validator, model_validator

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import (
    Count,
    Fraction,
    Number,
    PerHectare,
    Section,
    Several,
    error_at,
    one_of,
)
from fishbmi.models.bioenergetic.contaminant import Contaminant
from fishbmi.models.bioenergetic.diet import DietClass, Millimetres, PreyLength
from fishbmi.models.bioenergetic.feeding import AnyFeeding, Feeding
from fishbmi.models.bioenergetic.food import (
    ASSIMILATION,
    PLANKTON,
    AnyFood,
    Efficiency,
    FoodName,
    KgPerHectare,
)
from fishbmi.models.bioenergetic.physiology import Composition, Respiration
from fishbmi.population.body_size import SELF_THINNING, Grams, GrowthCurve, LengthWeight
from fishbmi.population.model import ModelSettings
from fishbmi.population.places import PlacedSpecies
from fishbmi.space.ways import MovementRange, Range
from fishbmi_adapters.errors import suggest

_MATURE_AT = 0.3  # of the life span, where no length is given


class BioenergeticSettings(ModelSettings):
    """The config's ``model`` for ``kind: bioenergetic``."""

    food: dict[FoodName, AnyFood] = {}
    #: The fraction of eaten fish that is assimilated.
    fish_assimilation: Efficiency = ASSIMILATION["fish"]
    contaminant: Contaminant | None = None
    #: The fraction of the fish that a patch loses, other than to predators or hunger, that move.
    moving_fraction: Fraction = 0.1
    movers: Literal["equally", "by_area"] = "by_area"
    #: Mortality is divided by suitability, but by no less than this.
    min_suitability: Annotated[Number, Field(gt=0, le=1)] = 0.05

    @field_validator("food", mode="before")
    @classmethod
    def _check_names(cls, given: Any) -> Any:
        for name in given if isinstance(given, Mapping) else ():
            if name not in get_args(FoodName):
                raise error_at(name, f"is not a food. {suggest(name, get_args(FoodName))}")
        return given

    @model_validator(mode="after")
    def _check_contaminant(self) -> Self:
        if (contaminant := self.contaminant) is not None:
            for name in contaminant.in_food.keys() - self.food.keys():
                raise error_at(f"contaminant.in_food.{name}", "is not in model.food.")
            for name in self.food:
                if contaminant.diet_uptake and name not in contaminant.in_food:
                    raise error_at("contaminant.in_food", f"needs a value for {name}, if only 0.")
        return self


class Multipliers(Section):
    """What suitability acts on: true for each cohort's own, or the name of a life stage's."""

    feeding: bool | str = False
    recruitment: bool | str = False
    survival: bool | str = True


class BioenergeticSpecies(PlacedSpecies):
    """A species whose yearly cohorts grow by what they eat."""

    growth_curve: GrowthCurve
    length_weight: LengthWeight
    composition: Composition = Field(default_factory=Composition)
    respiration: Respiration
    feeding: Annotated[Several[AnyFeeding], Field(min_length=1)] = Field(
        default_factory=lambda: [Feeding(model="growth")]
    )
    diet: Annotated[Several[DietClass], Field(min_length=1)]
    prey_length: PreyLength = Field(default_factory=PreyLength)
    #: The exponent b of self-thinning, and the part delta of it that is not predation.
    self_thinning: Annotated[Number, Field(ge=0, le=5)] = SELF_THINNING
    non_predatory_fraction: Fraction = 0.75
    #: The fractions of their former weight at which the first and the last fish starve.
    starvation: tuple[Fraction, Fraction] = (0.7, 0.4)
    #: Fish spawn, and every cohort ages, as this month begins.
    spawning_month: Annotated[Count, Field(le=12)] = 5
    maturity_length: Millimetres | None = None
    #: The fraction of its weight that a mature fish spawns.
    reproductive_investment: Annotated[Number, Field(ge=0, le=0.9)] = 0.15
    #: The wet weight of a recruit; by default the growth curve's first.
    young_weight: Grams | None = None
    multipliers: Multipliers = Field(default_factory=Multipliers)
    #: Per wetted hectare. A single number is split over the ages by self-thinning.
    initial_density: Several[PerHectare] | None = None
    initial_biomass: KgPerHectare | None = None
    range: MovementRange = Range(1, in_patches=True)

    @model_validator(mode="after")
    def _check_classes(self) -> Self:
        one_of(self, "initial_density", "initial_biomass")
        ages = self.growth_curve.cohorts
        if self.initial_density is not None and len(self.initial_density) not in (1, ages):
            raise error_at("initial_density", f"needs one value, or one for each of {ages} ages.")
        if not _rises_from(1, [feeding.from_age for feeding in self.feeding]):
            raise error_at("feeding", "the first 'from_age' must be 1, and each next one higher.")
        if self.feeding[-1].from_age > ages:
            raise error_at("feeding", f"'from_age' must be at most {ages}, the number of cohorts.")
        if not _rises_from(0, [diet.from_length for diet in self.diet]):
            raise error_at("diet", "the first 'from_length' must be 0, and each next one higher.")
        for process, stage in self.multipliers:
            if isinstance(stage, str) and stage not in self.habitats:
                hint = suggest(stage, self.stages or ())
                raise error_at(f"multipliers.{process}", f"'{stage}' is not a life stage. {hint}")
        self.stage_of_ages(ages)
        return self

    @model_validator(mode="after")
    def _check_biology(self) -> Self:
        lethal, weights = self.respiration.limit, self.growth_curve.weights
        for number, feeding in enumerate(self.feeding):
            if lethal is not None and feeding.optimum is not None and feeding.optimum >= lethal:
                raise error_at(
                    f"feeding[{number}].optimum",
                    f"{feeding.optimum:g} degC must be below the lethal temperature, which is "
                    f"respiration.limit, {lethal:g} degC.",
                )
            if feeding.model == "clearance" and not any(PLANKTON & {*d.prey} for d in self.diet):
                raise error_at(f"feeding[{number}].model", "clearance needs plankton in the diet.")
        if self.starvation[0] <= self.starvation[1] or not self.starvation[1]:
            raise error_at("starvation", "needs two fractions above 0, the higher first.")
        if self.composition.dry_weight(weights[-1]) >= weights[-1]:
            raise error_at("composition", f"leaves no water in a fish of {weights[-1]:.0f} g.")
        lengths = self.length_weight.length(weights)
        if (self.prey_length.mode(lengths) >= self.prey_length.max(lengths)).any():
            raise error_at("prey_length", "the mode must be below the max at every length.")
        return self

    @property
    def feeding_by_age(self) -> list[Feeding]:
        """The feeding of each age class."""
        ages = np.arange(1, self.growth_curve.cohorts + 1)
        entry = np.searchsorted([feeding.from_age for feeding in self.feeding], ages, "right") - 1
        return [self.feeding[number] for number in entry]

    @property
    def mature_length(self) -> float:
        """The length (mm) from which a fish spawns."""
        if self.maturity_length is not None:
            return self.maturity_length
        curve = self.growth_curve
        return float(self.length_weight.length(curve.weight_at(_MATURE_AT * curve.cohorts)))

    @property
    def starting_densities(self) -> Floats:
        """The fish per wetted hectare in each age class."""
        curve, given = self.growth_curve, self.initial_density
        if given is None:
            given = [1000 * (self.initial_biomass or 0) / curve.mean_weight(self.self_thinning)]
        if len(given) > 1:
            return np.array(given)
        return given[0] * curve.age_structure(self.self_thinning)


def _rises_from(first: float, values: Sequence[float]) -> bool:
    return values[0] == first and all(a < b for a, b in pairwise(values))
