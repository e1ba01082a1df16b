"""Units, as UDUNITS reads them and as people spell them."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fishbmi_adapters.errors import InputError

# UDUNITS rejects these, or means something else by them: C is a coulomb, ppt a part per trillion.
_SPELLINGS = {
    "degC": ("c", "oc", "°c", "deg c", "degc", "degre c", "degrees c", "deg. c", "celsius"),
    "degF": ("f", "of", "°f", "deg f", "degf", "degrees f", "deg. f", "fahrenheit"),
    "ft3 s-1": ("cfs",),
    "m3 s-1": ("cms", "cumecs", "m3/s"),
    "ft s-1": ("fps",),
    "m s-1": ("m/s",),
    "mi2": ("sq mi", "sqmi"),
    "km2": ("sq km", "sqkm"),
    "1e-3": ("psu", "ppt", "pss"),
    "mg L-1": ("mg/l",),
    "1": ("-",),
}
_UDUNITS_NAME = {spelling: name for name, listed in _SPELLINGS.items() for spelling in listed}


@cache
def _parse(units: str) -> Any:
    import cf_units

    text = " ".join(units.split())
    try:
        with cf_units.suppress_errors():
            return cf_units.Unit(_UDUNITS_NAME.get(text.casefold(), text))
    except ValueError:
        raise InputError(
            f"'{units}' is not a known unit. Write it as in m, ft/s, m3 s-1, cfs or degF."
        ) from None


def convert(values: ArrayLike, units: str, target: str) -> NDArray[np.float64]:
    """Return `values`, given in `units`, as float64 in the unit `target`."""
    array = np.asarray(values, dtype=np.float64)
    if units == target:
        return array
    have, want = _parse(units), _parse(target)
    if not have.is_convertible(want):
        raise InputError(f"'{units}' cannot be converted to {target}. Give a unit of that kind.")
    return np.asarray(have.convert(array, want))
