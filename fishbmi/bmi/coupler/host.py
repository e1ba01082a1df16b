"""Reading a host model's values and grids through its BMI."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.space.shapes import raster_mesh, squares
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.grids import mesh_grid, raster_grid


def value_count(host: Any, name: str) -> int:
    """Return the number of values in a host's variable."""
    return int(host.get_var_nbytes(name) // host.get_var_itemsize(name))


def host_values(host: Any, name: str) -> Floats:
    """Return a copy of a host's variable."""
    values = _ask(host.get_value, name, value_count(host, name), host.get_var_type(name))
    return np.ma.filled(values.astype(np.float64), np.nan).ravel()


def host_places(host: Any, name: str) -> xr.Dataset:
    """Return the cells on which a host's variable lies, as the adapters would."""
    grid, location = host.get_var_grid(name), host.get_var_location(name)
    kind = host.get_grid_type(grid)
    if location not in ("node", "face"):
        raise InputError(f"it lies on each {location}, and only nodes and faces can be mapped.")
    if kind in ("uniform_rectilinear", "rectilinear", "structured_quadrilateral"):
        if (rank := host.get_grid_rank(grid)) != 2:
            raise InputError(f"its grid has rank {rank}, and only 2 can be mapped.")
        rows, columns = (int(size) for size in _ask(host.get_grid_shape, grid, 2, np.int32))
        if kind == "structured_quadrilateral":
            x, y = (_ask(get, grid, rows * columns) for get in (host.get_grid_x, host.get_grid_y))
            places = mesh_grid(x.ravel(), y.ravel(), squares(rows, columns), location)
        else:
            places = _raster(host, grid, kind, (rows, columns), location)
    else:
        places = _unstructured(host, grid, kind, location)
    if places.sizes["cell"] != (count := value_count(host, name)):
        raise InputError(f"it has {count} values, but its grid {places.sizes['cell']} {location}s.")
    return places


def as_domain(places: xr.Dataset) -> dict[str, Any]:
    """Return the config's ``domain.grid`` for these cells, in the same order."""
    kind = places.attrs["grid"]
    if kind not in ("mesh", "raster"):
        raise InputError("it is on no mesh or raster. Give the config a domain.")
    if kind == "raster":
        axes = places["row_y"].values, places["column_x"].values
        steps = [np.diff(along) for along in axes]
        if all(s.size and s[0] > 0 and np.allclose(s, s[0], rtol=1e-9, atol=0) for s in steps):
            return {
                "type": "raster",
                "shape": [along.size for along in axes],
                "spacing": [float(step.mean()) for step in steps],
                "origin": [float(along[0]) for along in axes],
            }
        x, y, faces = raster_mesh(places)
    else:
        x, y, faces = (places[name].values for name in ("node_x", "node_y", "face_nodes"))
    location = places.attrs.get("location", "face")
    return {"type": "mesh", "x": x, "y": y, "faces": faces, "location": location}


def _ask(
    function: Callable[..., Any], key: int | str, size: int, type: Any = np.float64
) -> NDArray[Any]:
    # Some hosts fill the buffer and return nothing. landlab returns its own array instead.
    buffer = np.zeros(size, type)
    returned = function(key, buffer)
    return returned if isinstance(returned, np.ndarray) else buffer


def _raster(host: Any, grid: int, kind: str, shape: tuple[int, int], location: str) -> xr.Dataset:
    if kind == "rectilinear":
        y, x = _ask(host.get_grid_y, grid, shape[0]), _ask(host.get_grid_x, grid, shape[1])
    else:
        origin, spacing = _ask(host.get_grid_origin, grid, 2), _ask(host.get_grid_spacing, grid, 2)
        y, x = (origin[axis] + spacing[axis] * np.arange(shape[axis]) for axis in (0, 1))
    if location == "node":
        return raster_grid(y, x)
    return mesh_grid(np.tile(x, y.size), np.repeat(y, x.size), squares(*shape), "face")


def _unstructured(host: Any, grid: int, kind: str, location: str) -> xr.Dataset:
    nodes = host.get_grid_size(grid) if kind == "points" else host.get_grid_node_count(grid)
    x, y = (_ask(get, grid, nodes).ravel() for get in (host.get_grid_x, host.get_grid_y))
    if kind == "points" or not (count := host.get_grid_face_count(grid)):
        return xr.Dataset(coords={"x": ("cell", x), "y": ("cell", y)}, attrs={"grid": "points"})
    return mesh_grid(x, y, _faces(host, grid, count), location)


def _faces(host: Any, grid: int, count: int) -> Ints:
    corners = _ask(host.get_grid_nodes_per_face, grid, count, np.int32)
    nodes = _ask(host.get_grid_face_nodes, grid, int(corners.sum()), np.int32)
    if nodes.ndim == 2:  # landlab's, padded already
        return nodes.astype(np.int64)
    faces = np.full((count, corners.max()), -1)
    faces[np.arange(corners.max()) < corners[:, None]] = nodes
    return faces
