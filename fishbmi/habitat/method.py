"""What every habitat method offers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import model_validator

from fishbmi.basics.arrays import Bools, Floats
from fishbmi.basics.kernels.blocks import read_only
from fishbmi.basics.schema import Months, Number, Quantity, Section, error_at, magnitude, under
from fishbmi.forcing.statistics import Reading, StatisticName
from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.units import convert

#: Returns the unit of a forcing variable, or raises `InputError` if nothing gives the variable.
UnitsOf = Callable[[str], str | None]
#: One value per cell, or one for all, of each thing that a habitat model reads.
Values = Mapping[Reading, Floats]
#: Scores the cells from a start to a stop, with 0 for the dry ones, and returns their sum.
BlockScorer = Callable[[int, int], float]

_FILLER = read_only(np.zeros(1))


class Timing(Section):
    """Whether a variable is read as it is at each moment, or as a yearly `statistic`."""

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


class Predictor(Timing):
    """How a term or curve takes its variable."""

    units: str | None = None
    #: The [low, high] that the model was fitted on, in `units`. A run warns outside it.
    valid: tuple[Number, Number] | None = None

    @model_validator(mode="after")
    def _check_valid(self) -> Self:
        if self.valid is not None and self.valid[0] > self.valid[1]:
            raise error_at("valid", "needs [low, high], with the lower first.")
        return self

    def conversion(self, variable: str, units: str | None) -> tuple[float, float]:
        """Return the factor and offset that turn a value in `units` into one in this one's."""
        if self.units is None or (units is None and self.units == "percent"):
            return 1.0, 0.0
        if units is None:
            raise InputError(
                f"it takes {variable} in {self.units}, but the forcing does not say what its unit "
                f"is. Write a constant as in '1 {self.units}', or give a file's entry "
                f"'variables: {{{variable}: {{units: ...}}}}'."
            )
        zero, one = convert([0.0, 1.0], units, self.units)
        return float(one - zero), float(zero)


def padded(arrays: Sequence[Floats]) -> tuple[Floats, ...]:
    """Fill up a kernel's arrays to a multiple of 16, since each length is compiled anew."""
    return (*arrays, *[_FILLER] * (16 - len(arrays) % 16))


class HabitatMethod(Section):
    """A ``habitat`` in the config. Each method is a subclass, with a key of its own name."""

    #: How to read some variables, in place of what their terms or curves say.
    read: dict[str, Timing] = {}
    #: Whether it was fitted to means over whole reaches, and so does not suit a mesh or raster.
    reach_means: bool = False

    def scorer(self, units_of: UnitsOf) -> "Scorer":
        """Tie the method to the forcing."""
        raise NotImplementedError


@dataclass(frozen=True)
class ValidRange:
    """The values of ``reading * factor + offset``, in `units`, that a model was fitted on."""

    reading: Reading
    factor: float
    offset: float
    low: float
    high: float
    units: str


class Scorer:
    """A `habitat` that is ready to score cells.

    `predictors` holds the variable of each term or curve, and the term or curve, by config key.
    """

    #: A name for each of the factors that can limit it.
    factors: Sequence[str] = ()
    #: The cells that the method said nothing of when it last scored, which were given 0.
    undefined: Bools | None = None

    def __init__(
        self,
        habitat: HabitatMethod,
        predictors: Mapping[str, tuple[str, Predictor]],
        units_of: UnitsOf,
    ) -> None:
        #: What it reads, and the ranges of that which it was fitted on.
        self.readings: list[Reading] = []
        self.ranges: list[ValidRange] = []
        self._conversions = []
        for variable in habitat.read:  # a misspelt name would otherwise do nothing
            with under(f".read.{variable}"):
                units_of(variable)
            if variable not in {name for name, _ in predictors.values()}:
                warn(f"habitat.read.{variable} has no effect: no term or curve is of {variable}.")
        for key, (variable, predictor) in predictors.items():
            with under(key):
                units = units_of(variable)
                reading = habitat.read.get(variable, predictor).reading(variable, units)
                conversion = predictor.conversion(variable, units)
            self.readings.append(reading)
            self._conversions.append(conversion)
            if predictor.valid is not None:
                shown = predictor.units or units or ""
                self.ranges.append(ValidRange(reading, *conversion, *predictor.valid, shown))

    def predictors(self, values: Values) -> Iterator[Floats]:
        """Yield the values of the predictors, each in its own unit."""
        for reading, (factor, offset) in zip(self.readings, self._conversions, strict=True):
            yield values[reading] * factor + offset

    def score(self, values: Values) -> Floats:
        """Return the suitability, 0 to 1. It may be NaN where a value is."""
        raise NotImplementedError

    def kernel(self, values: Values, wetted: Floats, suitability: Floats) -> BlockScorer | None:
        """Return a compiled function that fills `suitability`, if the method has one."""
        return None

    def factor_scores(self, values: Values) -> Floats:
        """Return the separate scores by (factor, cell), if the method has `factors`."""
        raise NotImplementedError
