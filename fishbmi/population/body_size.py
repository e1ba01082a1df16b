"""Weight at age and length at weight (Rashleigh et al. 2004, appendix A)."""

from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import Count, Number, Positive, Section, error_at, in_units
from fishbmi.population.model import Output
from fishbmi_adapters.errors import warn

#: The exponent b with which the paper's biomass estimates came closest to measured ones.
SELF_THINNING = 0.8
DAYS_PER_YEAR = 365

BIOMASS = Output(
    ("species", "cell"),
    "kg ha-1",
    "wet biomass per hectare of cell area",
    "fish~{}__mass-per-area_density",
)

Grams = Annotated[float, in_units("g"), Field(gt=0)]


def log_gain(linear_gain: ArrayLike, exponent: ArrayLike) -> Floats:
    """Return ln(W / W0) by Eq. A-15, given the specific growth rate at W0 times the duration."""
    slowing = np.maximum(np.negative(exponent), 1e-12)  # the limit at 0 is exponential growth
    return np.asarray(np.log1p(slowing * np.asarray(linear_gain)) / slowing)


class GrowthCurve(Section):
    """Parker-Larkin growth: a fish of W grams gains ``coefficient * W**exponent`` of it a day."""

    coefficient: Positive
    exponent: Annotated[Number, Field(ge=-3, le=0)]
    #: The wet weight at age 0.
    first_weight: Grams
    #: The number of yearly age classes.
    cohorts: Annotated[Count, Field(le=200)]
    #: Whether the published values are known to be doubtful.
    implausible: bool = False

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if self._log_gain(self.cohorts) + np.log(self.first_weight) > np.log(1e7):
            raise error_at("coefficient", "gives fish of over 10 tonnes. It is a rate per day.")
        return self

    def weight_at(self, years: ArrayLike) -> Floats:
        """Return the wet weight (g) at an age."""
        return self.first_weight * np.exp(self._log_gain(years))

    @property
    def weights(self) -> Floats:
        """The wet weight (g) at the start of each age class."""
        return self.weight_at(np.arange(self.cohorts))

    @property
    def yearly_growth(self) -> Floats:
        """The ln of the weight gained in each age class."""
        return np.diff(self._log_gain(np.arange(self.cohorts + 1)))

    def age_structure(self, thinning: float = SELF_THINNING) -> Floats:
        """Return each age class's share of the fish, under steady recruitment (Eq. A-7)."""
        surviving = (self.weights / self.first_weight) ** -thinning
        return np.asarray(surviving / surviving.sum())

    def mean_weight(self, thinning: float = SELF_THINNING) -> float:
        """Return the biomass (g) that one counted fish stands for (Eq. A-8)."""
        return float(self.age_structure(thinning) @ self.weights)

    def warn_if_implausible(self, species: str) -> None:
        """Tell the user of a doubtful curve."""
        if self.implausible:
            warn(
                f"species.{species}.growth_curve: its weights come from an implausible "
                "length-weight relation, so its biomass may be several times off. Use a related "
                "species' preset, or give a curve of your own."
            )

    def _log_gain(self, years: ArrayLike) -> Floats:
        rate = self.coefficient * self.first_weight**self.exponent
        return log_gain(rate * DAYS_PER_YEAR * np.asarray(years), self.exponent)


class LengthWeight(Section):
    """A fish of L millimetres weighs ``coefficient * L**exponent`` grams."""

    coefficient: Positive
    exponent: Annotated[Number, Field(ge=1, le=5)]
    #: Whether the published values are known to be doubtful.
    implausible: bool = False

    @model_validator(mode="after")
    def _check_units(self) -> Self:
        if not 0.2 < (weight := self.weight(100)) < 300:
            raise error_at(
                "coefficient",
                f"gives {weight:.3g} g at 100 mm. It must be for grams and millimetres; one for "
                "centimetres is divided by 10 to the power of the exponent.",
            )
        return self

    def weight(self, length: float) -> float:
        """Return the wet weight (g) at a length (mm)."""
        return float(self.coefficient * length**self.exponent)

    def length(self, weight: ArrayLike) -> Floats:
        """Return the length (mm) at a wet weight (g)."""
        return np.asarray((np.asarray(weight) / self.coefficient) ** (1 / self.exponent))

    def warn_if_implausible(self, species: str) -> None:
        """Tell the user of a doubtful relation."""
        if self.implausible:
            warn(
                f"species.{species}.length_weight: the published relation is implausible (it gives "
                f"{self.weight(100):.3g} g at 100 mm), and decides who can eat whom. Use a related "
                "species' preset, or give a relation of your own."
            )
