"""What a variable's own numbers show: marks for a gap, and a unit that is not the assumed one."""

import numpy as np
import xarray as xr

from fishbmi_adapters.errors import some, warn
from fishbmi_adapters.lazy import derive, lazy_field
from fishbmi_adapters.marks import Floats, find_marks, possible_marks
from fishbmi_adapters.variables import VARIABLES

_SAMPLE = 100_000


def screened(name: str, variable: xr.Variable, source: str) -> xr.Variable:
    """Return `variable` with gaps for its marks. What is still in the file is screened as read."""
    attrs = {key: value for key, value in variable.attrs.items() if key != "units" or value != ""}
    stated = str(attrs.get("units") or "").strip()
    theirs = attrs["source_name"]
    unit_unchecked = not stated and name in VARIABLES

    def screen(values: Floats) -> Floats:
        nonlocal unit_unchecked
        if (marks := find_marks(values, name, stated)).size:
            listed = some([f"{mark:g}" for mark in marks], 3)
            warn(f"{source}: in '{theirs}', {listed} was read as a gap.")
            values = np.where(np.isin(values, marks), np.nan, values)
        if unit_unchecked:
            sample = values.flat[:: 1 + values.size // _SAMPLE]
            if (given := sample[np.isfinite(sample) & (sample != 0)]).size:
                unit_unchecked = False
                _warn_of_unlikely_unit(name, theirs, float(np.median(given)), source)
        return values

    # Values in memory are judged all together, which tells a mark from a value best.
    if variable._in_memory:
        values = screen(variable.values)
        for mark in possible_marks(values, name) if name in VARIABLES else ():
            warn(
                f"{source}: in '{theirs}', {mark:g} stands apart from the other values, and is "
                f"read as a value. If it marks a gap, blank it, or in a table write "
                f"`missing: [{mark:g}]`."
            )
        return xr.Variable(variable.dims, values, attrs)
    if variable.dims == ("cell",):
        return lazy_field(lambda: screen(variable.values), variable.size, attrs)
    return derive(screen, variable, attrs=attrs)


def _warn_of_unlikely_unit(name: str, theirs: str, median: float, source: str) -> None:
    known = VARIABLES[name]
    if median > known.usual:
        other = "K" if known.units == "degC" and median > 200 else known.mistaken_for
        ours = "m/m" if known.units == "1" else known.units
        warn(
            f"{source} gives no unit for '{theirs}', and values around {median:.4g} are unlikely "
            f"in {ours}, as which they are read. Are they in {other}? State the unit, as in "
            f"`variables: {{{name}: {{units: {ours}}}}}`."
        )
