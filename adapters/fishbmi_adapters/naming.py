"""Pick out the variables that we know from those of a model's result."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from fishbmi_adapters import units
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.lazy import derive
from fishbmi_adapters.variables import VARIABLES

# A weather file calls its air temperature "temp" and its wind "u" too, but its standard names tell.
_NOT_OF_WATER = re.compile(r"^(air|soil|sea_ice|dew_point)_|wind")


def first_named(found: Mapping[str, xr.Variable], names: Sequence[str]) -> str | None:
    """Return the variable with the earliest of `names` as its standard name or its own."""
    known: dict[str, str] = {}
    for name, variable in found.items():
        standard = str(variable.attrs.get("standard_name", ""))
        if not _NOT_OF_WATER.search(standard):
            known.setdefault(_folded(name), name)
        known.setdefault(_folded(standard), name)
    return next((known[_folded(name)] for name in names if _folded(name) in known), None)


def _folded(name: str) -> str:
    return name.casefold().replace(" ", "_")


def column_depth(surface: xr.Variable, bed: xr.Variable, *, bed_is_down: bool) -> xr.Variable:
    """Return the water depth between two levels: 0 where the surface is under the bed."""
    unit = surface.attrs.get("units") or bed.attrs.get("units") or "m"
    try:
        factor = float(units.convert(1.0, bed.attrs.get("units") or unit, unit))
    except InputError as error:
        raise InputError(f"The unit of '{bed.attrs['source_name']}': {error}") from None
    sign, word = (1, "plus") if bed_is_down else (-1, "minus")
    origin = f"{surface.attrs['source_name']} {word} {bed.attrs['source_name']}"
    return derive(
        lambda top, bottom: np.maximum(top + sign * factor * bottom, 0.0),
        surface,
        bed,
        attrs={"units": unit, "source_name": origin},
    )


def named_dataset(
    grid: xr.Dataset,
    found: Mapping[str, xr.Variable],
    names: Mapping[str, Sequence[str]],
    derived: Mapping[str, xr.Variable] | None = None,
) -> xr.Dataset:
    """Put the variables `found` in a file on `grid`, under our names where they have one.

    Parameters
    ----------
    names
        For each of our names, the file's names that may stand for it, best first.
    derived
        Variables worked out from others. Each serves unless the file has it outright.
    """
    rest = dict(found)
    variables = dict(derived or {})
    for ours, theirs in names.items():
        if name := first_named(rest, theirs):
            variables[ours] = rest.pop(name)
    for name, variable in rest.items():
        taken = name in VARIABLES or name in grid.variables or name in (*grid.dims, "time")
        variables[f"file_{name}" if taken else name] = variable
    return grid.assign(variables)
