"""Food other than fish: steady, forced, or a stock of its own (Eqs. B-39 to B-43)."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
import yaml
from pydantic import BeforeValidator, Field, model_validator

from fishbmi.basics.arrays import HECTARE, Floats, ratio
from fishbmi.basics.schema import NonNegative, Number, Positive, Section, error_at, in_units
from fishbmi.models.bioenergetic.rates import Rate, column
from fishbmi.population.body_size import Grams
from fishbmi_adapters.errors import suggest

FoodName = Literal["benthos", "insects", "periphyton", "phytoplankton", "zooplankton"]
PLANKTON = frozenset({"phytoplankton", "zooplankton"})
#: The fraction of each kind of prey that is assimilated, unless the config says.
ASSIMILATION = dict.fromkeys(("benthos", "insects", "zooplankton"), 0.8)
ASSIMILATION |= {"periphyton": 0.4, "phytoplankton": 0.4, "fish": 0.9}

KgPerHectare = Annotated[float, in_units("kg ha-1"), Field(ge=0)]
Efficiency = Annotated[Number, Field(gt=0, le=1)]

_GRAMS_PER_M2 = 1000 / HECTARE  # in a kg ha-1


@cache
def invertebrate_weights() -> dict[str, float]:
    """Return the mean dry weight (mg) of an individual of each group."""
    text = Path(__file__).with_name("invertebrates.yaml").read_text("utf-8")
    return dict(yaml.safe_load(text)["weights"])


class Dynamics(Section):
    """A stock of individuals of one dry `weight`, whose rates are dry grams a day."""

    weight: Grams
    #: Ingestion or photosynthesis.
    production: Rate
    respiration: Rate
    #: Other deaths and drift (d-1).
    mortality: NonNegative = 0.0
    #: The biomass at which crowding has used up all growth.
    capacity: Annotated[KgPerHectare, Field(gt=0)]

    def grown(self, biomass: Floats, temperature: Floats, days: float) -> Floats:
        """Return the biomass (kg ha-1) after some `days` without fish."""
        gain, loss = (
            rate.coefficient * self.weight ** (rate.exponent - 1) * rate.factor(temperature)
            for rate in (self.production, self.respiration)
        )
        net = np.where(np.isnan(temperature), 0.0, gain - loss - self.mortality) * days
        uncrowded = np.exp(-np.maximum(net, 0))
        logistic = ratio(biomass, uncrowded + (1 - uncrowded) * biomass / self.capacity)
        return logistic * np.exp(np.minimum(net, 0))


class Food(Section):
    """A food, as dry `biomass` or `counts`; with neither, the forcing of its name gives it."""

    biomass: KgPerHectare | None = None
    #: Invertebrates per m2, by group.
    counts: dict[str, Annotated[float, in_units("m-2"), Field(ge=0)]] | None = None
    dynamics: Dynamics | None = None
    #: The part of the standing stock that fish can find in a day.
    availability: Positive = 1.0
    assimilation: Efficiency | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.biomass is not None and self.counts is not None:
            raise error_at("counts", "give either 'biomass' or 'counts'.")
        for group in self.counts or ():
            if group not in (groups := invertebrate_weights()):
                raise error_at(f"counts.{group}", f"is not a group. {suggest(group, groups)}")
        if self.dynamics is not None and self.stated is None:
            raise error_at("dynamics", "needs a 'biomass' or 'counts' beside it, to start from.")
        return self

    @property
    def stated(self) -> float | None:
        """The biomass (kg ha-1) that the config gives."""
        if self.counts is None:
            return self.biomass
        weights = invertebrate_weights()
        milligrams = sum(count * weights[group] for group, count in self.counts.items())
        return milligrams / 1000 / _GRAMS_PER_M2


def _expand(given: Any) -> Any:
    if isinstance(given, Mapping):
        return given
    return {} if given == "forcing" else {"biomass": given}


#: A quantity stands for a food's biomass, and the word ``forcing`` for a food with no keys.
AnyFood = Annotated[Food, BeforeValidator(_expand, json_schema_input_type=Food | float | str)]


class Pantry:
    """The `foods` of a run. Arrays are by (food, patch), and biomass is in kg per wetted ha."""

    def __init__(self, foods: Mapping[FoodName, Food]) -> None:
        self._foods = foods
        self._availability = column(food.availability for food in foods.values())
        self.is_stock = np.array([food.dynamics is not None for food in foods.values()], bool)

    def starting(self, water: Mapping[str, Floats], patches: int) -> Floats:
        """Return the biomass at the start."""
        biomass = np.tile(column(food.stated or 0 for food in self._foods.values()), patches)
        self.follow_forcing(biomass, water)
        return biomass

    def follow_forcing(self, biomass: Floats, water: Mapping[str, Floats]) -> None:
        """Put the forced foods' values into `biomass`."""
        for row, (name, food) in enumerate(self._foods.items()):
            if food.biomass is None and food.counts is None:
                biomass[row] = np.nan_to_num(water[name])

    def grams(self, biomass: Floats, area: Floats) -> Floats:
        """Return the standing stock on each patch's wetted `area` (m2)."""
        return biomass * (area * _GRAMS_PER_M2)

    def findable(self, days: float) -> Floats:
        """Return the part of the standing stock that can be eaten in some `days`."""
        found = self._availability * days
        return np.where(self.is_stock[:, None], -np.expm1(-found), found)

    def advance(
        self, biomass: Floats, eaten: Floats, area: Floats, temperature: Floats, days: float
    ) -> None:
        """Take what was `eaten` (g) from the stocks in `biomass`, and let them grow."""
        for row, food in enumerate(self._foods.values()):
            if food.dynamics is not None:
                left = np.maximum(biomass[row] - ratio(eaten[row], area * _GRAMS_PER_M2), 0)
                biomass[row] = food.dynamics.grown(left, temperature, days)
