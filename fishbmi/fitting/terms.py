"""The terms of a logistic model, as they are typed: ``width=log10(XWIDTH)``, ``ELEVATION/1000``."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from fishbmi.basics.arrays import Bools, Floats
from fishbmi.fitting.observations import Measure, Observations, significant
from fishbmi.habitat.logistic import TRANSFORMS
from fishbmi_adapters.errors import InputError, suggest

_NUMBER = r"\d+\.?\d*(?:[eE][-+]?\d+)?"
_SUFFIXES = re.compile(rf"(.+?)\s*(?:/\s*({_NUMBER}))?\s*(?:\^\s*(-?{_NUMBER}))?")
_CALL = re.compile(r"(\w+)\((.+)\)")


@dataclass(frozen=True)
class Candidate:
    """A term that may enter the model: ``(transform(measure) / divisor) ** power``."""

    label: str
    measure: Measure
    transform: str = "none"
    divisor: float = 1.0
    power: float = 1.0

    @property
    def values(self) -> Floats:
        """The term's value in each row."""
        with np.errstate(all="ignore"):
            return (TRANSFORMS[self.transform](self.measure.values) / self.divisor) ** self.power

    def config_term(self, coefficient: float, rows: Bools) -> dict[str, Any]:
        """Return the config's term, which is valid over the range of the `rows` fitted."""
        seen = self.measure.values[rows]
        term = {"variable": self.measure.variable, **self.measure.keys()}
        term |= {} if self.transform == "none" else {"transform": self.transform}
        term |= {} if self.power == 1 else {"power": self.power}
        return term | {
            "coefficient": significant(coefficient / self.divisor**self.power),
            "valid": [significant(seen.min()), significant(seen.max())],
        }


def parse_term(text: str, observations: Observations) -> Candidate:
    """Read ``[VARIABLE=]TRANSFORM(COLUMN)[/DIVISOR][^POWER]``, whose transform is optional too."""
    formula, variable = observations.split(text)
    column, transform, divisor, power = formula, "none", None, None
    if not observations.has(formula) and (parts := _SUFFIXES.fullmatch(formula)):
        column, divisor, power = parts.groups()
        if not observations.has(column) and (call := _CALL.fullmatch(column)):
            transform, column = call.groups()
    if transform not in TRANSFORMS:
        raise InputError(f"{text}: '{transform}' is no transform. {suggest(transform, TRANSFORMS)}")
    # Columns are found whatever their punctuation, which must not swallow a formula.
    if not observations.has(column) and re.search(r"[*+^]|/\s*\d", column):
        raise InputError(f"{text}: write a term as in log10(width), elevation/1000 or depth^2.")
    if 0 in (float(divisor or 1), float(power or 1)):
        raise InputError(f"{text}: a divisor or power cannot be 0.")
    measure = observations.measure(column, variable)
    term = Candidate(formula, measure, transform, float(divisor or 1), float(power or 1))
    observations.refuse(
        measure.column,
        ~np.isfinite(term.values) & ~np.isnan(measure.values),
        f"{formula} has no value there. Correct the cell, or use another transform.",
    )
    return term
