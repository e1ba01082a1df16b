"""The places that the rows of a table name, by id or by position."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError
from fishbmi_adapters.grids import SCALED_BY
from fishbmi_adapters.map_units import map_scale
from fishbmi_adapters.table.columns import plain, split_units
from fishbmi_adapters.table.numbers import cell_place, numbers
from fishbmi_adapters.table.spelling import is_unit_name
from fishbmi_adapters.topology import as_ids
from fishbmi_adapters.units import is_convertible


def positions(
    frame: pd.DataFrame, roles: Mapping[str, str], crs: str | None = None
) -> tuple[NDArray[np.float64], NDArray[np.float64], str | None]:
    """Return each row's x and y, and EPSG:4326 if they are named longitude and latitude.

    Those whose names give a unit are converted to that of `crs`, or else to m.
    """
    x, y = numbers(frame, roles["x"]), numbers(frame, roles["y"])
    if "lat" not in plain(roles["y"]):
        unplaced = (x == y) & np.isin(x, (-999, -9999, -99999, -999999))
        x, y = np.where(unplaced, np.nan, [x, y])
        unit = _length_unit(roles)
        own = [split_units(roles[axis])[1] for axis in "xy"]
        x_scale, y_scale = (
            map_scale(u if u and is_convertible(u, "m") else unit, crs) for u in own
        )
        return x * x_scale, y * y_scale, None
    for role, wrong in (("y", np.abs(y) > 90), ("x", np.abs(x) > 360)):
        if wrong.any():
            raise InputError(
                f"{cell_place(frame, roles[role], wrong)} is not in decimal degrees. Correct it, "
                "or name projected coordinates x and y."
            )
    return x, y, "EPSG:4326"


def _length_unit(roles: Mapping[str, str]) -> str | None:
    """Return the unit of length in the name of x or of y."""
    stated = [split_units(roles[axis])[1] for axis in "xy"]
    return next((u for u in stated if u and is_unit_name(u) and is_convertible(u, "m")), None)


def position_attrs(roles: Mapping[str, str], crs: str | None) -> dict[str, Any]:
    """Return what a dataset records of its positions: their system, or how they were scaled."""
    if crs:
        return {"crs": crs}
    unit = _length_unit(roles)
    return {SCALED_BY: map_scale(unit, None)} if unit else {}


def points_grid(
    frame: pd.DataFrame, roles: Mapping[str, str], timed: bool
) -> tuple[xr.Dataset, NDArray[np.intp]]:
    """Return the places that a table names, in file order, and the place of each row."""
    placed = "x" in roles and "y" in roles
    x, y, crs = positions(frame, roles) if placed else (np.empty(0), np.empty(0), None)
    if "id" in roles:
        if (blank := frame[roles["id"]].isna()).any():
            raise InputError(f"{cell_place(frame, roles['id'], blank)} is blank. Fill in the id.")
        cell, ids = pd.factorize(as_ids(frame[roles["id"]]))
        ids = as_ids(ids)
    elif placed:
        if (blank := np.isnan(x) | np.isnan(y)).any():
            raise InputError(f"{cell_place(frame, roles['x'], blank)} has no position. Give one.")
        cell = pd.factorize(x + 1j * y)[0] if timed else np.arange(len(frame))
        ids = np.arange(1, cell.max() + 2)
    else:
        return xr.Dataset(attrs={"grid": "none"}), np.zeros(len(frame), dtype=np.intp)
    coords: dict[str, Any] = {
        "cell_id": ("cell", ids, {"source_name": roles["id"]} if "id" in roles else {})
    }
    attrs: dict[str, Any] = {"grid": "points"}
    if not np.isnan(x).all():
        first = pd.DataFrame({"x": x, "y": y}).groupby(cell).first()
        coords |= {axis: ("cell", first[axis].to_numpy()) for axis in ("x", "y")}
        attrs |= position_attrs(roles, crs)
    return xr.Dataset(coords=coords, attrs=attrs), cell
