"""Pick out the variables that we know from those of a model's result."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters import units
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.evidence import objection
from fishbmi_adapters.lazy import derive
from fishbmi_adapters.marks import without_marks
from fishbmi_adapters.variables import VARIABLES

# Momentum over a thinner film (m) is noise. ANUGA itself stores no less by default.
_THINNEST_FLOW = 1e-3


def first_named(
    found: Mapping[str, xr.Variable], names: Sequence[str], ours: str | None = None
) -> str | None:
    """Return the variable with the earliest of `names` as its standard name or its own.

    If it is to be the variable `ours`, its attributes must not say otherwise.
    """
    known: dict[str, list[str]] = {}
    for name, variable in found.items():
        for label in (name, str(variable.attrs.get("standard_name", ""))):
            known.setdefault(folded(label), []).append(name)
    named = (name for label in names for name in known.get(folded(label), ()))
    return next((n for n in named if ours is None or not objection(ours, found[n].attrs)), None)


def passed_over(ours: str, theirs: str, why: str) -> str:
    """Say why the file's variable `theirs` was not taken as `ours`, and how to take it."""
    return (
        f"'{theirs}' {why}, so it is not taken as {ours}. If it will serve, write "
        f'`variables: {{{ours}: "{theirs}"}}`.'
    )


def folded(name: str) -> str:
    """Return a name as it is compared: in lower case, with underscores for spaces."""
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
        lambda top, bottom: np.maximum(without_marks(top) + sign * factor * bottom, 0.0),
        surface,
        bed,
        attrs={"units": unit, "source_name": origin},
    )


def over_depth(momentum: NDArray[np.float64], depth: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the velocity of a discharge per unit width (m2 s-1) in water of `depth` (m)."""
    return np.where(depth < _THINNEST_FLOW, 0.0, momentum / np.maximum(depth, _THINNEST_FLOW))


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
        if name := first_named(rest, theirs, ours):
            variables[ours] = rest.pop(name)
    hints = {
        f"hint_{ours}": passed_over(ours, name, str(objection(ours, rest[name].attrs)))
        for ours, theirs in names.items()
        if ours not in variables and (name := first_named(rest, theirs))
    }
    for name, variable in rest.items():
        taken = name in VARIABLES or name in grid.variables or name in (*grid.dims, "time")
        variables[f"file_{name}" if taken else name] = variable
    return grid.assign(variables).assign_attrs(hints)
