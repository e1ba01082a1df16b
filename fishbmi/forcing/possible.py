"""Which values a variable can have, and how to say that one is impossible."""

import math

import numpy as np

from fishbmi.basics.arrays import Bools, Floats
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.variables import VARIABLES, Variable

_ANY_NUMBER = Variable("")
#: Read below 0 too: a tide's flow, sea water near freezing, and a solver's undershoot.
_NONE_AT_ZERO = ("discharge", "temperature", "depth", "salinity", "dissolved_oxygen")


def physical_limits(name: str, units: str | None) -> tuple[float, float]:
    """Return the values at which a change to a variable stops.

    They differ from the limits of what is read, which allow for noise and only catch mistakes.
    """
    if name == "substrate_class":
        return VARIABLES[name].low, VARIABLES[name].high
    if name in VARIABLES:
        return 0.0 if name in _NONE_AT_ZERO or VARIABLES[name].low == 0 else -np.inf, np.inf
    return (0.0, 100.0) if units in ("%", "percent") else (-np.inf, np.inf)


def outside(name: str, values: Floats) -> Bools | None:
    """Mark the values that are missing, infinite or impossible; None if there are none."""
    limits = VARIABLES.get(name, _ANY_NUMBER)
    low, high = (values.item(),) * 2 if values.size == 1 else (values.min(), values.max())
    if limits.low <= low and high <= limits.high and math.isfinite(low) and math.isfinite(high):
        return None
    return ~((values >= limits.low) & (values <= limits.high) & np.isfinite(values))


def impossible(name: str, value: float) -> str:
    """Finish a sentence about a value that a variable cannot have."""
    limits = VARIABLES.get(name, _ANY_NUMBER)
    if np.isinf(value):
        return f"is {value}, which is not a finite number."
    allowed = f"{limits.low:g} to {limits.high:g}"
    allowed = allowed if np.isfinite(limits.high) else f"{limits.low:g} or more"
    is_kelvin = _looks_like_kelvin(name, value)
    cause = (
        "It looks like Kelvin." if is_kelvin else "Is it in another unit, or a code for missing?"
    )
    return f"is {value:g} {limits.units}, and must be {allowed}. {cause}"


def check_possible(name: str, value: float) -> None:
    """Refuse a value in the config that a variable cannot have."""
    if outside(name, np.array([value])) is not None:
        raise InputError(f"{name} {impossible(name, value)}")


def check_not_kelvin(name: str, value: float) -> None:
    """Refuse Kelvin in a limit or on a curve, which may otherwise lie beyond possible values."""
    if _looks_like_kelvin(name, value):
        raise InputError(
            f"{value:g} degC looks like Kelvin. Write it in degC, or state the unit K."
        )


def _looks_like_kelvin(name: str, value: float) -> bool:
    return VARIABLES.get(name, _ANY_NUMBER).units == "degC" and 180 < value < 340
