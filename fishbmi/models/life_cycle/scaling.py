"""Capacities that change with the size of the stream."""

from typing import Self

import numpy as np
from pydantic import model_validator

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import Number, Positive, Section, error_at


class CapacityScaling(Section):
    """Multiplies every capacity by ``(variable / reference) ** exponent``."""

    variable: str
    #: The value at which the capacities hold as they are written.
    reference: Positive
    exponent: Number
    #: Beyond these values of the variable, the capacities change no further.
    limits: tuple[Positive, Positive]

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if self.limits[0] > self.limits[1]:
            raise error_at("limits", "give the lower one first.")
        return self

    @property
    def gauge(self) -> str:
        """The name under which a run reads `excess`."""
        return f"({self.variable} in {self.limits} / {self.reference}) ^ {self.exponent} - 1"

    def excess(self, values: Floats) -> Floats:
        """Return the factor less 1, since a gauge reads 0 while a patch is dry."""
        return np.asarray((np.clip(values, *self.limits) / self.reference) ** self.exponent - 1)
