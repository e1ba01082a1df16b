"""Values by time and by place, from a long table, a wide one or a single series."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, some
from fishbmi_adapters.table.columns import Meaning, recognise, split_units
from fishbmi_adapters.table.numbers import cell_place, numbers
from fishbmi_adapters.table.rows import is_value
from fishbmi_adapters.table.values import Values, column_values
from fishbmi_adapters.topology import as_ids
from fishbmi_adapters.variables import VARIABLES

DUPLICATES = ("mean", "first", "last")
_MOST_VALUES = 500_000_000  # 4 GB


def arrange(
    grid: xr.Dataset,
    values: Values,
    cell: NDArray[np.intp],
    times: NDArray[Any] | None,
    lines: NDArray[np.int64],
    duplicates: str | None,
    source: str,
) -> xr.Dataset:
    """Put each row's values at its time and cell. A pair that no row has is a gap."""
    sizes = {"cell": grid.sizes["cell"]} if "cell" in grid.sizes else {}
    slot = cell
    if times is not None:
        distinct, record = np.unique(times, return_inverse=True)
        slot = record * sizes.get("cell", 1) + cell
        sizes = {"time": distinct.size, **sizes}
        grid = grid.assign_coords(time=distinct)
    count = int(np.prod(list(sizes.values())))
    if count * len(values.arrays) > _MOST_VALUES:
        raise InputError(
            f"{source} has {sizes['time']} times and {sizes['cell']} ids, which is too many to "
            "hold at once. Give the ids the same times, or keep fewer rows with `where`."
        )

    rows = pd.DataFrame(values.arrays, index=slot)
    if values.arrays and not rows.index.is_unique:
        groups = rows.groupby(level=0, sort=False)
        if duplicates is None:
            _refuse_conflicts(rows, groups.transform("first"), lines, values, source, sizes)
        rows = groups.agg(duplicates or "first")
    variables = {}
    for name in values.arrays:
        array = np.full(count, np.nan)
        array[rows.index] = rows[name].to_numpy()
        variables[name] = (tuple(sizes), array.reshape(tuple(sizes.values())), values.attrs[name])
    return grid.assign(variables).assign_attrs(values.hints)


def _refuse_conflicts(
    rows: pd.DataFrame,
    first: pd.DataFrame,
    lines: NDArray[np.int64],
    values: Values,
    source: str,
    sizes: Mapping[Any, int],
) -> None:
    differs = rows.notna().to_numpy() & (rows.to_numpy() != first.to_numpy())
    if differs.any():
        row, column = np.argwhere(differs)[0]
        same = " and ".join({"time": "time", "cell": "id"}[dim] for dim in sizes)
        raise InputError(
            f"{source}, lines {some(lines[rows.index == rows.index[row]])} have the same {same} "
            f"but different values of '{values.attrs[rows.columns[column]]['source_name']}'. "
            "Remove one, or write `duplicates: mean` (or first, or last). If a column tells the "
            "rows apart, name it in `columns: {id: NAME}`, `columns: {time: NAME}` or `where`."
        )


def times_down(frame: pd.DataFrame) -> pd.DataFrame | None:
    """Turn round a table with a row for each id and a column for each date; None if it is not."""
    dates = list(frame.columns[1:])
    if not dates or not all(is_value(name) and re.search("[-/]|[.].*[.]", name) for name in dates):
        return None
    ids = as_ids(frame.iloc[:, 0]).astype(str)
    if (unusable := pd.Index(ids).duplicated() | np.isin(ids, ["", "date"])).any():
        place = cell_place(frame, frame.columns[0], unusable)
        raise InputError(f"{place}: the id is blank or repeated. Give each row its own.")
    index = pd.RangeIndex(2, len(dates) + 2, name="field")
    turned = pd.DataFrame(frame[dates].to_numpy().T, index, ids.tolist())
    turned.insert(0, "date", pd.Series(dates, index, dtype=object))
    turned.attrs = frame.attrs
    return turned


def wide_headers(frame: pd.DataFrame, used: list[str], wide: str | None) -> list[str] | None:
    """Return the columns if each is a place: all are whole numbers, or `wide` says so."""
    headers = [str(name) for name in frame.columns if name not in used]
    numbered = all(re.fullmatch(r"X?[0-9]+(\.0)?", split_units(name)[0]) for name in headers)
    return headers if headers and (wide is not None or numbered) else None


def melt_wide(
    frame: pd.DataFrame, headers: list[str], wide: str | None
) -> tuple[xr.Dataset, Values]:
    """Return the places of a wide table, and its values one column after another."""
    source = frame.attrs["source"]
    names, stated = zip(*map(split_units, headers), strict=True)
    if len(set(stated)) > 1 or (stated[0] and len(set(names)) < len(names)):
        names, stated = tuple(headers), (None,)  # The endings are not units after all.
    # R puts an X before a number, and people put the variable's name there.
    prefix = rf"(?:X|{re.escape(split_units(wide or 'X')[0])}[ _.]?)?"
    numbered = [re.fullmatch(prefix + r"([0-9]+)(\.0)?", name, re.IGNORECASE) for name in names]
    ids = as_ids([match.group(1) for match in numbered if match] if all(numbered) else names)
    if len(set(ids)) < len(ids):
        raise InputError(f"{source}: two columns have the same id. Give each its own.")

    meanings, hints = recognise([wide or "value"], {})
    meaning = meanings[wide or "value"]
    meaning = Meaning(meaning.name, meaning.units or stated[0])
    values = Values(hints=hints)
    columns = [
        numbers(frame, header)
        if (array := column_values(frame, header, meaning, strict=True)) is None
        else array
        for header in headers
    ]
    values.add(meaning, wide or "value", np.ravel(np.array(columns)))
    if wide is None:
        values.hints = {
            f"hint_{name}": f"The table has a column for each id, but does not say what the "
            f"values are. If they are {name}, write `wide: {name} ({variable.units})`, with "
            "their true unit."
            for name, variable in VARIABLES.items()
        }
    return xr.Dataset(coords={"cell_id": ("cell", ids)}, attrs={"grid": "points"}), values
