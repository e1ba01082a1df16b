"""Rates that are a power of weight times a response to temperature (Eq. B-6)."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import NonNegative, Number, Section, error_at, in_units

Celsius = Annotated[float, in_units("degC"), Field(ge=-5, le=60)]


def column(values: Iterable[float]) -> Floats:
    """Return one value per row, shaped to go with arrays by (row, patch)."""
    return np.array(list(values), dtype=np.float64).reshape(-1, 1)


class TemperatureResponse(Section):
    """A factor that is 1 at `reference`, peaks at `optimum`, and is 0 from `limit` up.

    Without an optimum and a limit it is exponential, and without a slope too it is 1.
    """

    #: The beta of Rashleigh et al. (2004), in degC-1, which is ln(Q10) / 10.
    slope: Annotated[Number, Field(ge=0, le=1)] = 0.0
    optimum: Celsius | None = None
    limit: Celsius | None = None
    reference: Celsius = 0.0

    @model_validator(mode="after")
    def _check_temperatures(self) -> Self:
        if (self.optimum is None) != (self.limit is None):
            missing = "optimum" if self.optimum is None else "limit"
            raise error_at(missing, "is missing. Give both optimum and limit, or neither.")
        for key in ("optimum", "reference"):
            if self.limit is not None and (value := getattr(self, key)) >= self.limit:
                raise error_at(key, f"{value:g} degC must be below the limit, {self.limit:g} degC.")
        if self.limit is not None and not self.slope:
            raise error_at("slope", "must be above 0 for there to be an optimum. Try 0.07.")
        return self

    def factor(self, temperature: Floats) -> Floats:
        """Return the factor; 0 where there is no water, and so no temperature."""
        factor = np.exp(self.slope * (temperature - self.reference))
        if self.optimum is not None and self.limit is not None:
            margin = np.maximum(self.limit - temperature, 0) / (self.limit - self.reference)
            factor *= margin ** (self.slope * (self.limit - self.optimum))
        return np.where(np.isnan(temperature), 0.0, factor)


class Rate(TemperatureResponse):
    """``coefficient * weight**exponent`` a day for one individual, at the reference temperature."""

    coefficient: NonNegative
    exponent: Annotated[Number, Field(ge=-3, le=3)]


class Rates:
    """One `Rate` for each of several cohorts."""

    def __init__(self, rates: Sequence[Rate]) -> None:
        self._distinct = {rate: number for number, rate in enumerate(dict.fromkeys(rates))}
        self._of_row = np.array([self._distinct[rate] for rate in rates])
        self.exponent = column(rate.exponent for rate in rates)

    def at_one_gram(self, temperature: Floats) -> Floats:
        """Return the coefficients at each patch's temperature."""
        distinct = [rate.coefficient * rate.factor(temperature) for rate in self._distinct]
        return np.asarray(np.array(distinct)[self._of_row])

    def __call__(self, weight: Floats, temperature: Floats) -> Floats:
        """Return the rates of individuals of some `weight` (g)."""
        return np.asarray(self.at_one_gram(temperature) * weight**self.exponent)


def solve_power_sum(linear: Floats, scale: Floats, power: Floats, total: Floats) -> Floats:
    """Return the x for which ``linear * x + scale * x**power == total``; none may be negative."""
    some = total > 1e-100
    total = np.where(some, total, 1.0)
    # The sum is convex in ln x, so Newton's method comes down to the root from an upper bound.
    with np.errstate(divide="ignore", over="ignore", under="ignore"):
        x = np.maximum(np.minimum(total / linear, (total / scale) ** (1 / power)), 1e-300)
    for _ in range(5):
        first, second = linear * x, scale * x**power
        both = first + second
        x *= (total / both) ** (both / (first + power * second))
    return np.where(some, x, 0.0)
