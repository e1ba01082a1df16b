"""Units, as UDUNITS reads them and as people spell them."""

import re
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fishbmi_adapters.errors import InputError

_DEGREE = ("o", "°", "° ", "º", "deg", "deg ", "deg. ", "degre ", "degres ", "degree ", "degrees ")
# UDUNITS rejects these, or means something else by them: C is a coulomb, ppt a part per trillion.
_SPELLINGS = {
    "degC": ("c", "celsius", *(f"{degree}c" for degree in _DEGREE), "degrees celsius"),
    "degF": ("f", "fahrenheit", *(f"{degree}f" for degree in _DEGREE), "degrees fahrenheit"),
    "ft3 s-1": ("cfs", "cusec", "cusecs", "cu ft/s", "cu ft/sec"),
    "1000 ft3 s-1": ("kcfs", "1000 cfs"),
    "1e6 US_liquid_gallon day-1": ("mgd",),
    "US_liquid_gallon min-1": ("gpm",),
    "mi h-1": ("mph",),
    "m3 s-1": ("cms", "cumec", "cumecs", "m3/s"),
    "ft s-1": ("fps",),
    "m s-1": ("m/s", "ms-1", "ms^-1", "ms**-1", "mps"),
    "cm s-1": ("cms-1",),
    "mi2": ("sq mi", "sqmi"),
    "km2": ("sq km", "sqkm"),
    "1e-3": ("psu", "ppt", "pss", "pss-78", "ppth", "0/00", "‰", "per mille"),
    "mg L-1": ("mg/l", "mgo2/l", "mg o2/l"),
    "1": ("-",),
}
_UDUNITS_NAME = {spelling: name for name, listed in _SPELLINGS.items() for spelling in listed}


@cache
def _parse(units: str) -> Any:
    import cf_units

    text = " ".join(units.split())
    if re.fullmatch(r"(0?\.1|1e-1) ?\*? ?deg_?C|deg_?C ?/ ?10", text, re.IGNORECASE):
        text = "decidegC"  # UDUNITS would read these as tenths of a kelvin
    # Fortran programs write units in capitals, where UDUNITS would read G/L as gauss per litre.
    spellings = [text.lower(), text] if text.isupper() else [text, text.lower()]
    for spelling in spellings:
        with suppress(ValueError), cf_units.suppress_errors():
            return cf_units.Unit(_UDUNITS_NAME.get(spelling.casefold(), spelling))
    raise InputError(f"'{units}' is not a known unit. Write it as in m, ft/s, m3 s-1, cfs or degF.")


def is_known(units: str) -> bool:
    """Tell whether `units` is a unit at all."""
    try:
        _parse(units)
    except InputError:
        return False
    return True


def is_convertible(units: str, target: str) -> bool:
    """Tell whether `convert` can go from `units` to `target`."""
    try:
        convert(1.0, units, target)
    except InputError:
        return False
    return True


def convert(values: ArrayLike, units: str, target: str) -> NDArray[np.float64]:
    """Return `values`, given in `units`, as float64 in the unit `target`."""
    array = np.asarray(values, dtype=np.float64)
    if units == target:
        return array
    have, want = _parse(units), _parse(target)
    # UDUNITS also converts to a reciprocal, and would make 3 m2 into 3333 per hectare.
    if not have.is_convertible(want) or have.convert(2.0, want) < have.convert(1.0, want):
        raise InputError(f"'{units}' cannot be converted to {target}. Give a unit of that kind.")
    return np.asarray(have.convert(array, want))
