"""Work out which kind of grid a file has."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, some, suggest, warn
from fishbmi_adapters.formats.netcdf.clock import Clock
from fishbmi_adapters.formats.netcdf.dialects import Dialect
from fishbmi_adapters.formats.netcdf.file import Header, NetcdfFile
from fishbmi_adapters.formats.netcdf.layout import VERSIONS, Layout
from fishbmi_adapters.formats.netcdf.meshes import (
    borrowed_mesh,
    native_mesh,
    outlined_mesh,
    ugrid_mesh,
)
from fishbmi_adapters.formats.netcdf.networks import located, reach_table, ugrid_network
from fishbmi_adapters.formats.netcdf.rasters import structured_grid
from fishbmi_adapters.formats.netcdf.vertical import is_vertical
from fishbmi_adapters.topology import as_ids

_ID_NAMES = (
    *("feature_id", "station_id", "segment_id", "reach_id", "reachid", "nhm_seg", "comid", "id"),
    "station_name",
)


def find_layout(
    file: NetcdfFile, dialect: Dialect, clock: Clock | None, *, mesh: object, geometry: Path | None
) -> Layout:
    """Return the file's grid, and how its variables lie on it."""
    if geometry is not None:
        return borrowed_mesh(file, geometry)
    if dialect.outlines and mesh is None:
        return outlined_mesh(file, dialect)
    if topology := _topology(file, mesh):
        read = ugrid_mesh if _is_2d(topology) else ugrid_network
        return read(file, dialect, topology)
    if faces := file.first(dialect.faces):
        return native_mesh(file, dialect, faces)
    if network := reach_table(file, dialect):
        return network
    if dialect.mesh_file:
        raise InputError(
            f"it looks like a {dialect.name} result without its mesh. Name the run's file that "
            f"has the mesh, as in `geometry: {dialect.mesh_file}`."
        )
    return structured_grid(file) or _points(file, dialect, clock)


def _is_2d(topology: Header) -> bool:
    return "face_node_connectivity" in topology.attrs


def _topology(file: NetcdfFile, wanted: object) -> Header | None:
    meshes = {n: h for n, h in file.variables.items() if h.text("cf_role") == "mesh_topology"}
    if wanted is not None:
        if str(wanted) not in meshes:
            raise InputError(f"there is no UGRID mesh '{wanted}'. {suggest(wanted, meshes)}")
        return meshes[str(wanted)]
    # A network that only carries the branches for a 1D mesh has no values of its own.
    carriers = {header.text("coordinate_space") for header in meshes.values()}
    usable = [header for name, header in meshes.items() if name not in carriers]
    usable.sort(key=lambda header: not _is_2d(header))
    if usable[1:]:
        warn(
            f"{file.path}: the mesh '{usable[0].name}' is read, and not "
            f"{some(header.name for header in usable[1:])}. Choose with `mesh:`."
        )
    return usable[0] if usable else None


def _points(file: NetcdfFile, dialect: Dialect, clock: Clock | None) -> Layout:
    """Read values by station or segment, or one series for the whole domain."""
    time = clock.dim if clock else None
    headers = list(file.variables.values())
    bounds = {header.text(key) for header in headers for key in ("bounds", "climatology")}
    vertical = {h.dims[0] for h in headers if h.dims == (h.name,) and is_vertical(h, dialect)}
    vertical.add(VERSIONS)
    values = [h for h in headers if h.numeric and h.name not in bounds and h.dims != (h.name,)]
    shapes = [
        (time in header.dims, [dim for dim in header.dims if dim != time and dim not in vertical])
        for header in values
    ]
    changing = [dims for has_time, dims in shapes if has_time and dims]
    candidates = changing or [dims for _, dims in shapes if dims]
    counts = Counter(dims[0] for dims in candidates if len(dims) == 1)
    series = any(has_time and not dims for has_time, dims in shapes)
    if series and not changing and clock and clock.times.size > 1:
        return Layout(xr.Dataset(attrs={"grid": "none"}), ())
    if counts:
        dim = max(counts, key=lambda dim: (file.sizes[dim] > 1, counts[dim]))
        grid = xr.Dataset(coords={"cell_id": ("cell", _ids(file, dim))}, attrs={"grid": "points"})
        return Layout(located(grid, file, dim), (dim,))
    if series and not changing:
        return Layout(xr.Dataset(attrs={"grid": "none"}), ())
    held = some(f"{h.name}({', '.join(h.dims)})" for h in values) or "no numeric variable"
    groups = f" Its groups ({some(file.groups)}) are not searched." if file.groups else ""
    raise InputError(
        f"no grid was found; it has {held}.{groups} Give it x and y or lon and lat coordinates, "
        "or name its mesh with `geometry:`. For a HEC-RAS plan, write `format: hecras`."
    )


def _ids(file: NetcdfFile, dim: str) -> NDArray[np.generic]:
    along = {
        name.lower(): header
        for name, header in file.variables.items()
        if header.dims[:1] == (dim,) and (len(header.dims) == 1 or not header.numeric)
    }
    marked = [name for name, header in along.items() if header.text("cf_role") == "timeseries_id"]
    own = dim.lower()
    name = next((n for n in (*marked, own, f"{own}_id", *_ID_NAMES) if n in along), None)
    if name is None:
        warn(f"{file.path}: '{dim}' has no ids, so they are taken to be 1, 2, 3 and so on.")
        return np.arange(1, file.sizes[dim] + 1)
    ids = as_ids(file.labels(along[name]))
    if name == "feature_id" and "type" in along and not along["type"].numeric:
        # t-route numbers its reaches (wb) and its junctions (nex) alike.
        kinds = file.labels(along["type"])
        ids = (
            ids
            if np.unique(kinds).size == 1
            else np.char.add(np.char.add(kinds, "-"), ids.astype(str))
        )
    if (repeated := pd.Index(ids).duplicated()).any():
        raise InputError(
            f"'{along[name].name}' repeats the id {some(ids[repeated])}. Make each unique."
        )
    return ids
