"""UGRID as MDAL, the reader behind QGIS's mesh layer, needs it.

MDAL passes over a variable with a dimension other than time and place, and tells variables apart
by ``long_name``. It looks for the coordinate system through the nodes' x, in an attribute ``wkt``.
It fails on a variable or an attribute of NetCDF's string type, so text is written as characters.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray

from fishbmi.reporting.export.selection import Selection, heading
from fishbmi.reporting.plots.labels import counted
from fishbmi.results.reading import Result
from fishbmi_adapters.errors import warn

_BLOCK_VALUES = 1_000_000
#: MDAL takes a name with one of these, in lower case, for half of a vector.
_VECTOR_WORDS = re.compile("component|eastward|northward|zonal|meridional|magnitude|direction")


def write_ugrid(selection: Selection, path: Path) -> str:
    """Write the mesh, and a variable by (time, cell) for each column."""
    result, records = selection.result, selection.records
    if result.is_diagram:
        warn("the network has no coordinates, so the mesh is a diagram of it and not a map.")
    on_cells = {"mesh": "mesh", "location": result["patch_id"].attrs["location"]}
    on_cells |= {"coordinates": "x y"} | ({"grid_mapping": "crs"} if result.crs else {})
    block = max(_BLOCK_VALUES // result.dataset.sizes["cell"], 1)
    with netCDF4.Dataset(path, "w") as file:
        attrs = dict(result.dataset.attrs)
        attrs["fishbmi_export_version"] = np.int32(1)
        del attrs["fishbmi_result_version"]  # it is no longer one that fishbmi can read
        file.setncatts(_as_characters(attrs))
        _write_grid(file, result, on_cells)
        if records:
            _write_time(file, result, records)
        for name, layer in selection.columns.items():
            in_time = "time" in layer.variable.dims
            dims = ("time", "cell") if in_time else ("cell",)
            stored = file.createVariable(name, "f8", dims, fill_value=np.nan)
            own = {
                "long_name": _VECTOR_WORDS.sub(lambda word: word[0].title(), heading(layer)),
                "comment": layer.variable.attrs.get("long_name", ""),
            }
            if "flag_values" in layer.variable.attrs:
                own["flag_values"] = np.arange(len(layer.classes), dtype=np.float64)
            stored.setncatts(_as_characters(layer.variable.attrs | on_cells | own))
            if not in_time:
                stored[:] = layer.read(0)
                continue
            for start in records[::block]:
                values = layer.read(slice(start, min(start + block, records.stop)))
                stored[start - records.start : start - records.start + len(values)] = values
    return f"{counted(len(selection.columns), 'variable')} at {counted(len(records), 'time')}"


def _write_grid(file: netCDF4.Dataset, result: Result, on_cells: dict[str, str]) -> None:
    topology = result["mesh"].attrs
    nodes = topology["node_coordinates"].split()
    _write(file, "mesh", (), np.array(0, np.int32), topology)
    if result.crs:
        _write(file, "crs", (), np.array(0, np.int32), result["crs"].attrs | {"wkt": result.crs})
    for name in dict.fromkeys([*nodes, "x", "y"]):
        mapping = {"grid_mapping": "crs"} if result.crs and name in nodes else {}
        _write(file, name, result[name].dims, result[name].values, result[name].attrs | mapping)
    links, corners = (
        result["edge_nodes" if result.grid == "network" else "face_nodes"],
        result.corners(),
    )
    fill = {} if result.grid == "network" else {"_FillValue": np.int32(-1)}
    _write(file, str(links.name), links.dims, corners.astype(np.int32), links.attrs | fill)

    if "cell_id" not in result:
        patch = result.patch_of_cell.astype(np.int32)
        _write(file, "patch_id", ("cell",), patch, {"long_name": "patch_id"} | on_cells)
    elif (ids := result["cell_id"].values).dtype.kind in "iuf":
        _write(file, "cell_id", ("cell",), ids, {"long_name": "cell_id"} | on_cells)
    else:
        letters = np.char.encode(ids.astype(str), "utf-8").view("S1").reshape(ids.size, -1)
        attrs = {"long_name": "cell_id", "_Encoding": "utf-8"}
        _write(file, "cell_id", ("cell", "letter"), letters, attrs)


def _write_time(file: netCDF4.Dataset, result: Result, records: range) -> None:
    times, calendar = result.dataset.indexes["time"], result["time"].dt.calendar
    seconds = np.asarray((times - times[0]).total_seconds())[records]
    attrs = {"standard_name": "time", "axis": "T", "calendar": calendar}
    attrs["units"] = f"seconds since {times[0].isoformat(' ')}"
    _write(file, "time", ("time",), seconds, attrs)


def _write(
    file: netCDF4.Dataset,
    name: str,
    dims: tuple[Any, ...],
    values: NDArray[Any],
    attrs: Mapping[Any, Any],
) -> None:
    for dim, size in zip(dims, values.shape, strict=True):
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    attrs = dict(attrs)
    stored = file.createVariable(name, values.dtype, dims, fill_value=attrs.pop("_FillValue", None))
    stored[...] = values
    stored.setncatts(_as_characters(attrs))


def _as_characters(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    return {key: text.encode() if isinstance(text, str) else text for key, text in attrs.items()}
