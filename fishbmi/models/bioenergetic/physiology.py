"""What a fish is made of, and what living costs it (Eqs. B-7 to B-10, and B-22 to B-25)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishbmi.basics.arrays import Floats, ratio
from fishbmi.basics.schema import Fraction, NonNegative, Number, Positive, Section, error_at
from fishbmi.models.bioenergetic.rates import Rate, Rates, column, solve_power_sum

_CARBON_PER_OXYGEN = 12 / 32
_AMMONIA_PER_NITROGEN = 17 / 14


class Respiration(Rate):
    """Standard oxygen use (g O2 per fish and day), by wet weight. Its `limit` is lethal."""

    #: Routine over standard respiration.
    activity: Positive = 1.0
    #: Litres of carbon dioxide per litre of oxygen.
    quotient: Annotated[Number, Field(gt=0, le=2)] = 0.9
    #: Specific dynamic action, as a fraction of what is assimilated.
    sda: Annotated[Number, Field(ge=0, le=0.5)] = 0.175
    #: Grams of nitrogen per gram of carbon.
    nitrogen_ratio: Annotated[Number, Field(ge=0, le=0.5)] = 0.22


class Composition(Section):
    """Lipid is ``lipid * W**lipid_exponent`` of the wet weight W, and takes the place of water."""

    lipid: Fraction = 0.05
    lipid_exponent: Annotated[Number, Field(ge=0, le=1)] = 0.0
    #: The fraction of water in a fish without lipid, and what each part of lipid takes from it.
    water: Annotated[Number, Field(gt=0, lt=1)] = 0.8
    water_per_lipid: NonNegative = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.lipid * self.water_per_lipid >= self.water:
            raise error_at("lipid", "leaves no water in the fish. It is a fraction of wet weight.")
        return self

    def dry_weight(self, wet: float) -> float:
        """Return the dry weight (g) of a fish of some `wet` weight."""
        lipid = self.lipid * wet**self.lipid_exponent
        return float(wet * (1 - self.water + self.water_per_lipid * lipid))


@dataclass(frozen=True)
class Costs:
    """The dry mass (g) that one fish loses in a step."""

    respiration: Floats
    sda: Floats
    excretion: Floats


class Physiology:
    """The `respiration` and `composition` of each cohort."""

    def __init__(
        self, respiration: Sequence[Respiration], composition: Sequence[Composition]
    ) -> None:
        self._oxygen = Rates(respiration)
        self._carbon = column(_CARBON_PER_OXYGEN * r.quotient * r.activity for r in respiration)
        self._sda = column(r.sda for r in respiration)
        self._ammonia = column(_AMMONIA_PER_NITROGEN * r.nitrogen_ratio for r in respiration)
        self._lean = column(1 - c.water for c in composition)
        self._fat = column(c.water_per_lipid * c.lipid for c in composition)
        self._fat_power = column(1 + c.lipid_exponent for c in composition)
        self._is_linear = bool((self._fat_power == 1).all())

    def dry_weight(self, wet: Floats) -> Floats:
        """Return the dry weight of fish of some `wet` weight."""
        if self._is_linear:
            return wet * (self._lean + self._fat)
        return np.asarray(self._lean * wet + self._fat * wet**self._fat_power)

    def wet_weight(self, dry: Floats) -> Floats:
        """Return the wet weight of fish of some `dry` weight."""
        if self._is_linear:
            return dry / (self._lean + self._fat)
        return solve_power_sum(self._lean, self._fat, self._fat_power, dry)

    def respiration(self, wet: Floats, temperature: Floats) -> Floats:
        """Return routine respiration per fish and day."""
        return self._carbon * self._oxygen(wet, temperature)

    def assimilation_for(self, gain: Floats, respiration: Floats) -> Floats:
        """Return what a fish must assimilate to `gain` dry weight on top of its `respiration`."""
        burnt = 1 + self._ammonia
        return (gain + burnt * respiration) / (1 - burnt * self._sda)

    def costs(self, assimilated: Floats, respiration: Floats, dry: Floats) -> Costs:
        """Return a step's losses. No fish burns more than its `dry` weight and its meal."""
        sda = self._sda * assimilated
        affordable = ratio(dry + assimilated, 1 + self._ammonia) - sda
        respiration = np.minimum(respiration, affordable)
        return Costs(respiration, sda, self._ammonia * (respiration + sda))
