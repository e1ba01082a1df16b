"""What every habitat method offers."""

from collections.abc import Callable, Mapping, Sequence
from typing import Self

from pydantic import model_validator

from fishbmi.arrays import Floats
from fishbmi.forcing.statistics import Reading, StatisticName
from fishbmi.schema import Months, Quantity, Section, error_at, magnitude
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.units import convert

#: Returns the unit of a forcing variable, or raises `InputError` if nothing gives the variable.
UnitsOf = Callable[[str], str | None]
#: One value per cell, or one for all, of each thing that a habitat model reads.
Values = Mapping[Reading, Floats]


class Scorer:
    """A habitat model that is ready to score cells."""

    #: What it reads, and a name for each of the factors that can limit it.
    readings: Sequence[Reading]
    factors: Sequence[str] = ()

    def score(self, values: Values) -> Floats:
        """Return the suitability, 0 to 1. It may be NaN where a value is."""
        raise NotImplementedError

    def factor_scores(self, values: Values) -> Floats:
        """Return the separate scores by (factor, cell), if the method has `factors`."""
        raise NotImplementedError


class HabitatMethod(Section):
    """A ``habitat`` in the config. Each method is a subclass, with a key of its own name."""

    def scorer(self, units_of: UnitsOf) -> Scorer:
        """Tie the method to the forcing."""
        raise NotImplementedError


class Predictor(Section):
    """How a term or curve takes its variable: in which `units`, and as which yearly `statistic`."""

    units: str | None = None
    statistic: StatisticName | None = None
    months: Months | None = None
    #: The statistic until a whole year has passed. A bare number is in the variable's own unit.
    initial: Quantity | None = None

    @model_validator(mode="after")
    def _check_statistic(self) -> Self:
        for key in ("months", "initial"):
            if self.statistic is None and getattr(self, key) is not None:
                raise error_at(key, "only applies to a 'statistic', such as annual_mean.")
        return self

    def reading(self, variable: str, units: str | None) -> Reading:
        """Return what to ask the forcing for, given the `units` that the variable comes in."""
        initial = None if self.initial is None else magnitude(self.initial, units)
        months = tuple(sorted(self.months)) if self.months else None
        return Reading(variable, self.statistic, months, initial)

    def conversion(self, variable: str, units: str | None) -> tuple[float, float]:
        """Return the factor and offset that turn a value in `units` into one in this one's."""
        if self.units is None:
            return 1.0, 0.0
        if units is None:
            raise InputError(
                f"it takes {variable} in {self.units}, but the forcing does not say what its unit "
                f"is. Give the values a unit, as in 'variables: {{{variable}: {{units: ...}}}}'."
            )
        zero, one = convert([0.0, 1.0], units, self.units)
        return float(one - zero), float(zero)
