"""CSV: a row for each cell at each time, or for each label of variables without places."""

from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd
import xarray as xr

from fishbmi.reporting.export.selection import Selection, column_values, heading
from fishbmi.reporting.plots.labels import counted
from fishbmi.results.spreadsheet import append_rows, open_csv
from fishbmi_adapters.errors import InputError

_BLOCK_VALUES = 1_000_000


def write_csv(selection: Selection, path: Path) -> str:
    """Write the selected variables, and say how many rows that took."""
    with open_csv(path) as file:
        rows = (_write_cells if selection.is_spatial else _write_labelled)(selection, file)
    return counted(rows, "row")


def _write_cells(selection: Selection, file: TextIO) -> int:
    result, records = selection.result, selection.records or range(1)
    fixed = selection.identifiers()
    if not result.is_diagram:
        fixed |= {_with_units(axis, result[axis]): result[axis].values for axis in "xy"}
    cells = result.dataset.sizes["cell"]
    block = max(_BLOCK_VALUES // (cells * len(selection.columns)), 1)
    for start in records[::block]:
        at = slice(start, min(start + block, records.stop))
        shape = (at.stop - at.start, cells)
        columns = [("time", np.array(result.dates[at])[:, None])] if result.dates else []
        columns += fixed.items()
        for layer in selection.columns.values():
            columns.append((_with_units(heading(layer), layer.variable), column_values(layer, at)))
        frame = pd.DataFrame(
            {n: np.broadcast_to(values, shape).ravel() for n, (_, values) in enumerate(columns)}
        )
        append_rows(file, frame, [name for name, _ in columns] if start == records.start else ())
    return len(records) * cells


def _write_labelled(selection: Selection, file: TextIO) -> int:
    result, records = selection.result, selection.records
    widest = max(selection.names, key=lambda name: result[name].ndim)
    dims = result[widest].dims
    if apart := [name for name in selection.names if not set(result[name].dims) <= set(dims)]:
        raise InputError(
            f"{result.name}: '{widest}' and '{apart[0]}' do not fit in one table. "
            f"Choose with --variable, from: {', '.join(selection.names)}."
        )
    table = result.dataset[selection.names]
    if "time" in dims:
        table = table.assign_coords(time=result.dates).isel(time=slice(records.start, records.stop))
    table = table if dims else table.expand_dims("row")
    frame = table.to_dataframe(dim_order=dims or None).reset_index(drop=not dims)
    append_rows(file, frame, [_with_units(name, table[name]) for name in frame.columns])
    return len(frame)


def _with_units(name: str, variable: xr.DataArray) -> str:
    units = variable.attrs.get("units", "1")
    return name if units == "1" else f"{name} ({units})"
