"""What a population model asks to have followed on the cells."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import Fraction, NonNegative, Number, Section, error_at
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.units import convert

RATE_UNITS = "cm h-1"
#: The usual fraction of the eggs in a dry cell that survive a day.
DRY_SURVIVAL = 0.9


class _Response(Section):
    """Straight lines between points, whose end values hold."""

    x: Annotated[list[Number], Field(min_length=1)]
    y: Sequence[float]

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        if len(self.y) != len(self.x):
            raise error_at("y", f"has {len(self.y)} values and x has {len(self.x)}. Pair them up.")
        if (np.diff(self.x) <= 0).any():
            raise error_at("x", "must rise from each value to the next.")
        return self


class Stranding(_Response):
    """The exponent `y` against the rate `x` at which the level falls.

    When cells go dry, a stage keeps (1 - their share of the usable area) ** y of its fish.
    """

    y: list[NonNegative]
    units: str = RATE_UNITS

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.x[0] < 0:
            raise error_at("x", "a falling level has a positive rate. Leave out the minus signs.")
        try:
            self.rates()
        except InputError as error:
            raise error_at("units", str(error)) from None
        return self

    def rates(self) -> Floats:
        """Return `x` in cm/h."""
        return convert(self.x, self.units, RATE_UNITS)


class Scour(_Response):
    """The fraction `y` of a cell's eggs that is lost, against the highest `x` since laying."""

    variable: str
    y: list[Fraction]
    #: By default the variable's own.
    units: str | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (np.diff(self.y) < 0).any():
            raise error_at("y", "is the fraction lost, not the survival, so it must never fall.")
        return self


@dataclass(frozen=True)
class Bed:
    """The redds of one batch of eggs, which are laid anew each year."""

    #: The row of the spawning stage among all stages.
    stage: int
    #: Gives the first laying at or after a time (ms).
    next_laying: Callable[[int], int]
    #: Of the eggs in a dry cell, per day.
    dry_survival: float
    scour: Scour | None = None


@dataclass(frozen=True)
class Hazards:
    """The stranding curves, by their stage's row among all stages, and the beds."""

    stranding: Mapping[int, Stranding] = field(default_factory=dict)
    #: Those of one species follow each other, by batch.
    beds: Sequence[Bed] = ()
    #: Whether eggs may outlive a dry spell of their whole patch.
    outlive_drying: bool = False

    def beds_at_risk(self, is_network: bool) -> list[Bed]:
        """Return the beds that can come to harm. A reach is one cell, which dries as a whole."""
        can_dry = self.outlive_drying or not is_network
        return [bed for bed in self.beds if bed.scour or (can_dry and bed.dry_survival < 1)]
