"""A river network from the columns of a table or a GIS layer."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters import units
from fishbmi_adapters.errors import InputError, some, warn
from fishbmi_adapters.table.columns import Meaning, find_column, plain, split_units
from fishbmi_adapters.table.dialects import listed
from fishbmi_adapters.table.frame import check_option
from fishbmi_adapters.table.numbers import cell_place, numbers
from fishbmi_adapters.table.places import position_attrs, positions
from fishbmi_adapters.table.published import bankfull_hints, defined_meanings
from fishbmi_adapters.table.values import column_values, read_values
from fishbmi_adapters.topology import NO_REACH, as_ids, network_grid, nodes_from_downstream

Nodes = tuple[NDArray[Any], NDArray[Any]]

_MONTHLY = (("discharge", "QE", "ft3 s-1", "m3 s-1"), ("velocity", "VE", "ft s-1", "m s-1"))


def find_nodes(frame: pd.DataFrame, roles: Mapping[str, str]) -> Nodes | None:
    """Return the labels of each reach's nodes, or None if no column links the reaches."""
    if "from_node" in roles:
        return frame[roles["from_node"]].to_numpy(), frame[roles["to_node"]].to_numpy()
    if "downstream_id" in roles and "id" in roles:
        return nodes_from_downstream(
            frame[roles.get("link_id", roles["id"])], frame[roles["downstream_id"]]
        )
    own, below = find_column(frame, "Hydroseq"), find_column(frame, "DnHydroseq")
    return nodes_from_downstream(frame[own], frame[below]) if own and below else None


def reach_ids(frame: pd.DataFrame, roles: Mapping[str, str]) -> NDArray[Any]:
    """Return the reaches' ids, or their numbers from 1 if they have none."""
    return np.asarray(frame[roles["id"]] if "id" in roles else np.arange(1, len(frame) + 1))


def reach_lengths(frame: pd.DataFrame, column: str, stated: str | None) -> NDArray[np.float64]:
    """Return a column of lengths in m. Its unit is the one `stated`, or the name's, or m."""
    source = frame.attrs["source"]
    check_option(source, "length_units", stated, str, "a unit such as km")
    lengths = numbers(frame, column)
    try:
        return units.convert(lengths, stated or length_units(column) or "m", "m")
    except InputError as error:
        raise InputError(f"{source}, column '{column}': {error} See `length_units`.") from None


def length_units(column: str) -> str | None:
    """Return the unit that a length column's name gives."""
    return listed("lengths").get(plain(column)) or split_units(column)[1]


def with_attributes(grid: xr.Dataset, frame: pd.DataFrame, roles: Mapping[str, str]) -> xr.Dataset:
    """Put a table's other numeric columns on `grid`, which has a cell for each row."""
    values = read_values(frame, list(roles.values()), defined_meanings(frame))
    for name, advice in bankfull_hints(frame).items():
        if name not in values.arrays:
            values.hints[f"hint_{name}"] = advice
    variables = {name: ("cell", array, values.attrs[name]) for name, array in values.arrays.items()}
    return grid.assign(variables).assign(_monthly(frame)).assign_attrs(values.hints)


def _monthly(frame: pd.DataFrame) -> dict[str, xr.DataArray]:
    """Return the NHDPlus means of each calendar month, in our units."""
    found = {}
    for name, prefix, theirs, ours in _MONTHLY:
        if find_column(frame, f"{prefix}_01") is None:
            continue
        columns = [find_column(frame, f"{prefix}_{month:02}") for month in range(1, 13)]
        months = [
            column_values(frame, c, Meaning(name, theirs), strict=True, quiet=True)
            for c in columns
            if c
        ]
        if len(months) == 12:
            found[f"monthly_{name}"] = xr.DataArray(
                units.convert(np.array(months), theirs, ours),
                dims=("month", "cell"),
                coords={"month": np.arange(1, 13)},
                attrs={"units": ours, "source_name": f"{columns[0]} to {columns[-1]}"},
            )
    return found


def table_grid(frame: pd.DataFrame, roles: Mapping[str, str], stated: str | None) -> xr.Dataset:
    """Return the network of a table with a row for each reach; `stated` is the lengths' unit."""
    source = frame.attrs["source"]
    nodes = find_nodes(frame, roles)
    if nodes is None:
        raise InputError(
            f"{source} does not link its reaches. It needs the columns id and downstream_id, or "
            "from_node and to_node."
        )
    if "length" not in roles and (drawn := find_column(frame, "Shape_Length", "Shape_Leng")):
        roles = {**roles, "length": drawn}
        _check_map_lengths(frame, drawn, stated)
    if "length" not in roles:
        raise InputError(
            f"{source} links its reaches but has no column of their lengths. Add one called "
            "length, in m, or name it in `columns: {length: NAME}`."
        )
    lengths = reach_lengths(frame, roles["length"], stated)
    grid = network_grid(reach_ids(frame, roles), lengths, *nodes, source=source)
    warn_of_unknown_links(frame, roles, grid)
    if "x" in roles and "y" in roles:
        x, y, crs = positions(frame, roles)
        grid = grid.assign_coords(x=("cell", x), y=("cell", y))
        grid.attrs |= position_attrs(roles, crs)
    return grid


def _check_map_lengths(frame: pd.DataFrame, column: str, stated: str | None) -> None:
    """ArcGIS gives lengths in the unit of the map, which a table no longer knows."""
    if stated is None:
        doubt = f"{frame.attrs['source']}: the column '{column}' is in the unit of its map"
        if not np.nanmedian(numbers(frame, column)) > 2:
            raise InputError(f"{doubt}, which seems to be degrees. Add a column of lengths in m.")
        warn(f"{doubt}, and is read as m. State the unit in `length_units`.")


def read_network(frame: pd.DataFrame, roles: Mapping[str, str], stated: str | None) -> xr.Dataset:
    """Return the network of a table, with its other columns as variables."""
    return with_attributes(table_grid(frame, roles, stated), frame, roles)


def warn_of_unknown_links(frame: pd.DataFrame, roles: Mapping[str, str], grid: xr.Dataset) -> None:
    """One outlet may name a reach outside the table. Beside other outlets, that may be a slip."""
    column = roles.get("downstream_id")
    if column is None or "from_node" in roles:
        return
    outlet = ~np.isin(grid["to_node"].values, grid["from_node"].values)
    named = np.char.lower(as_ids(frame[column].to_numpy()[outlet]).astype(str))
    unknown = outlet.copy()
    unknown[outlet] = ~np.isin(named, ["", *NO_REACH])
    if unknown.any() and np.unique(grid["to_node"].values[outlet]).size > 1:
        warn(
            f"{cell_place(frame, column, unknown)}: no reach has this id, so reach "
            f"{some(grid['cell_id'].values[unknown])} ends at an outlet of its own. If it should "
            "join the others, correct the id."
        )
