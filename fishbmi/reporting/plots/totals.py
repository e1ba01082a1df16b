"""Figures for the whole domain, through time."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import HECTARE
from fishbmi.reporting.plots.labels import title_of, units_of
from fishbmi.results.reading import Result
from fishbmi_adapters.errors import InputError

#: The ends of the likely range of an ensemble, and of its middle half.
RANGES = ((0.05, 0.95), (0.25, 0.75))

_BLOCK_VALUES = 4_000_000
_SUMMED = ("dried_area", "stranded_fish", "dewatered_eggs", "scoured_eggs", "eggs", "recruits")


@dataclass(frozen=True)
class Total:
    """A variable without its places. An ensemble's has `quantiles`, where they are known."""

    title: str
    units: str
    values: xr.DataArray
    quantiles: xr.DataArray | None = None


def total_of(result: Result, name: str) -> Total:
    """Return a variable as it is if it has no places, and otherwise summed or averaged over them.

    Numbers of fish are summed. Anything else is averaged over the wet area. The quantiles of a
    sum are not the sum of the quantiles, so neither has a range.
    """
    variable = result[name]
    if "time" not in variable.dims or "flag_meanings" in variable.attrs:
        raise InputError(f"{result.name}: '{name}' is not an amount that changes with time.")
    title, units = title_of(variable), units_of(variable)
    if "abundance" in name and result.is_spatial(name):
        return Total("population", "fish", _over_space(result, variable, mean=False))
    if name in _SUMMED:
        return Total(title, units, _over_space(result, variable, mean=False))
    if name in ("adults", "spawners", "fish_at_sea"):
        return Total(f"number of {title}", "fish", _over_space(result, variable, mean=False))
    if result.is_spatial(name):
        title = f"{title}, averaged by area" if title.startswith("mean") else f"mean {title}"
        return Total(title, units, _over_space(result, variable, mean=True))
    per, units = (HECTARE, "ha") if variable.attrs.get("units") == "m2" else (1, units)
    spread = f"{name}_quantile"
    quantiles = result[spread] / per if spread in result else None
    return Total(title, units, variable / per, quantiles)


def _over_space(result: Result, variable: xr.DataArray, mean: bool) -> xr.DataArray:
    places = "cell" if "cell" in variable.dims else "patch"
    records, cells = variable.sizes["time"], result.dataset.sizes["cell"]
    block = max(_BLOCK_VALUES * records // (variable.size // variable.sizes[places] * cells), 1)
    parts = []
    for start in range(0, records, block):
        at = {"time": slice(start, start + block)}
        values = variable.variable.isel(at).load()
        if not mean:
            parts.append(values.sum(places, skipna=False))
            continue
        weight = xr.Variable("cell", np.ones(cells))
        for name in {"cell_area", "wet"}.intersection(result.variables):
            weight = weight * result[name].variable.isel(at, missing_dims="ignore")
        if places == "patch":
            values = values.isel(patch=xr.Variable("cell", result.patch_of_cell))
        area = (weight * values.notnull()).sum("cell")
        parts.append((values * weight).sum("cell") / area.where(area > 0))
    whole = xr.Variable.concat(parts, "time")  # type: ignore[no-untyped-call]
    return xr.DataArray(whole, {dim: result.dataset[dim].variable for dim in whole.dims})
