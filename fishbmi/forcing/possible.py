"""Which values a variable can have, and how to say that one is impossible."""

import numpy as np

from fishbmi.basics.arrays import Bools, Floats
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.variables import VARIABLES, Variable

_ANY_NUMBER = Variable("")


def outside(name: str, values: Floats) -> Bools | None:
    """Mark the values that are missing, infinite or impossible; None if there are none."""
    limits = VARIABLES.get(name, _ANY_NUMBER)
    low, high = values.min(), values.max()
    if limits.low <= low and high <= limits.high and np.isfinite(low) and np.isfinite(high):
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
