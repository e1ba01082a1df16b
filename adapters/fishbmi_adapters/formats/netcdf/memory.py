"""An xarray Dataset, seen as the NetCDF file that it came from or could be saved as."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError
from fishbmi_adapters.formats.netcdf.file import Header, NetcdfFile
from fishbmi_adapters.lazy import derive

# Attributes that xarray moves to a variable's encoding, and that still hold for its values.
_MOVED = (
    "bounds",
    "climatology",
    "coordinates",
    "formula_terms",
    "grid_mapping",
    "node_coordinates",
)
_LIMITS = ("valid_range", "valid_min", "valid_max")
_GRID_COORDINATES = {
    "network": {"cell_id", "length", "from_node", "to_node"},
    "mesh": {"cell_area", "node_x", "node_y", "face_nodes"},
    "raster": {"cell_area", "row_y", "column_x"},
    "points": {"cell_id"},
    "none": set(),
}


class DatasetFile(NetcdfFile):
    """The variables of `data`, of which a record at a time is copied when it is asked for."""

    def __init__(self, data: xr.Dataset, source: str) -> None:
        self.path = Path(source)
        self.attrs, self.groups = dict(data.attrs), []
        self.sizes = {str(dim): size for dim, size in data.sizes.items()}
        self._stored = {str(name): _as_stored(v) for name, v in data.variables.items()}
        # Bounds count time as their coordinate does.
        for time in list(self._stored.values()):
            bounds = str(time.attrs.get("bounds") or time.attrs.get("climatology"))
            if bounds in data.variables and "units" in time.attrs:
                self._stored[bounds] = _as_stored(data.variables[bounds], time.attrs["units"])
        self.variables = {
            name: Header(name, tuple(map(str, v.dims)), v.attrs, v.dtype.kind in "iufb")
            for name, v in self._stored.items()
        }

    def close(self) -> None:
        """Leave the dataset open, as it is the user's."""

    def stored(self, header: Header, at: Mapping[str, int] | None = None) -> NDArray[Any]:
        """Return a copy of the values, with text as text."""
        values = self._stored[header.name].isel(at or {}, missing_dims="ignore").values
        if values.dtype.kind == "S" and values.dtype.itemsize > 1:
            return np.char.decode(values, "utf-8", "replace")
        return np.array(values, dtype=np.int8 if values.dtype.kind == "b" else None)


def _as_stored(variable: xr.Variable, time_units: str | None = None) -> xr.Variable:
    """Undo xarray's decoding of times, and make the attributes true of the values as they are."""
    encoding = variable.encoding
    stored = variable.to_base_variable()
    stored.attrs = {key: encoding[key] for key in _MOVED if encoding.get(key)} | variable.attrs
    for key in stored.attrs.keys() & _LIMITS:  # which a file would hold as NumPy's numbers
        stored.attrs[key] = np.asarray(stored.attrs[key])[()]
    if "scale_factor" in encoding or "add_offset" in encoding:
        scale, offset = encoding.get("scale_factor", 1), encoding.get("add_offset", 0)
        for key in stored.attrs.keys() & _LIMITS:
            if (limit := np.asarray(stored.attrs[key])).dtype.kind in "iu":
                stored.attrs[key] = (limit * scale + offset).astype(variable.dtype)[()]
    if variable.dtype.kind == "m":
        seconds = variable.values / np.timedelta64(1, "s")
        return xr.Variable(variable.dims, seconds, stored.attrs | {"units": "seconds"})
    if variable.dtype.kind not in "MO" or not variable.size:
        return stored
    dates = variable.values
    if variable.dtype.kind == "M":
        time_units = time_units or "seconds since 1970-01-01"
        seconds = (dates.astype("datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "s")
        calendar = "proleptic_gregorian"
    elif calendar := getattr(dates.flat[0], "calendar", ""):
        import cftime

        time_units = time_units or f"seconds since {dates.flat[0].year:04}-01-01"
        seconds = np.asarray(cftime.date2num(dates, time_units, calendar), dtype=np.float64)
    else:
        return stored
    attrs = stored.attrs | {"units": time_units, "calendar": calendar}
    return xr.Variable(variable.dims, seconds, attrs)


def is_opened(data: xr.Dataset) -> bool:
    """Say whether `data` came from `open_dataset`, and so has its grid and our names already."""
    needed = _GRID_COORDINATES.get(str(data.attrs.get("grid")))
    return needed is not None and "format" in data.attrs and needed <= set(data.coords)


def reopened(data: xr.Dataset, source: str) -> xr.Dataset:
    """Return a dataset from `open_dataset`, perhaps edited since, as a reader would give it."""
    sizes, grid = data.sizes, data.attrs["grid"]
    whole = {
        "mesh": sizes.get(data.attrs.get("location")),
        "raster": sizes.get("row", 0) * sizes.get("column", 0),
    }
    if whole.get(grid, sizes.get("cell")) != sizes.get("cell"):
        raise InputError(f"{source} has only some cells of its {grid}. Give them all.")
    if "time" not in sizes:
        data = data.drop_vars("time", errors="ignore")
    variables = {}
    for name in data.data_vars:
        variable = data.variables[name]
        if other := set(variable.dims) - {"time", "month", "cell"}:
            raise InputError(f"{source}: '{name}' also runs along {other.pop()}. Select one.")
        if variable.dims == ("cell", "time"):
            variable = variable.transpose()
        variables[name] = derive(np.array, variable, attrs=variable.attrs)
    grid_only = data.drop_vars(list(variables)).copy(deep=True)
    grid_only.set_close(None)
    return grid_only.assign(variables)
