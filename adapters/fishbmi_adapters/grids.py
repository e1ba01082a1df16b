"""Meshes and rasters: the coordinates of their cells, and true areas in any coordinate system."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from fishbmi_adapters import units
from fishbmi_adapters.crs import coordinate_system
from fishbmi_adapters.errors import InputError

Floats = NDArray[np.float64]

#: The attribute with the metres in a unit of the file's coordinates, which were converted.
SCALED_BY = "scaled_by"

_RADIUS = 6_378_137.0  # WGS 84
_ECCENTRICITY = 0.081_819_190_842_6
# Survey grids such as UTM are within this of true areas, and users expect their own figures.
_TOLERATED_DISTORTION = 0.02


def mesh_grid(
    node_x: ArrayLike,
    node_y: ArrayLike,
    face_nodes: ArrayLike,
    location: str,
    crs: str | None = None,
) -> xr.Dataset:
    """Return the grid of a mesh whose cells are its nodes or its faces.

    Parameters
    ----------
    face_nodes
        The corners of each face in order round it, counted from 0 and padded with -1.
    location
        "face", or "node": a node has an equal share of the area of each face that it is in.
    crs
        WKT or an authority code. Without one, coordinates are in metres.
    """
    x, y = np.asarray(node_x, dtype=np.float64), np.asarray(node_y, dtype=np.float64)
    faces = np.asarray(face_nodes, dtype=np.int64)
    _check_mesh(x, y, faces, location)
    system = _system(crs, y)
    # By (corner, face), as sums along a short last axis are several times slower.
    ring = np.ascontiguousarray(faces.T)
    used, first = ring >= 0, ring[0]
    corners = used.sum(axis=0)
    # Padding repeats the first corner, and so adds nothing to a face's area or centre.
    ring = np.where(used[1:], ring[1:], first)
    centre_x, centre_y = x[first], y[first]
    dx, dy = x[ring] - centre_x, y[ring] - centre_y
    if geographic := system is not None and system.is_geographic:
        dx = (dx + 180) % 360 - 180
    if location == "face" or system is not None:
        centre_x += dx.sum(axis=0) / corners
        centre_y += dy.sum(axis=0) / corners
    if geographic:
        northing = _equal_area_northing(y)
        area = np.abs(_signed_area(_RADIUS * np.radians(dx), northing[ring] - northing[first]))
    else:
        area = np.abs(_signed_area(dx, dy)) * _square_metres(system, centre_x, centre_y)
    if location == "node":
        shares = np.repeat(area / corners, corners)
        nodes = faces.ravel() if used.all() else faces[used.T]
        area = np.asarray(np.bincount(nodes, shares, minlength=x.size), dtype=np.float64)
        centre_x, centre_y = x, y
    return _grid(
        {"grid": "mesh", "location": location, "crs": crs},
        centre_x,
        centre_y,
        area,
        node_x=("node", x),
        node_y=("node", y),
        face_nodes=(("face", "corner"), faces),
    )


def raster_grid(row_y: ArrayLike, column_x: ArrayLike, crs: str | None = None) -> xr.Dataset:
    """Return the grid of a raster from the centres of its rows and columns, in file order."""
    rows, columns = np.asarray(row_y, dtype=np.float64), np.asarray(column_x, dtype=np.float64)
    system = _system(crs, rows)
    geographic = system is not None and system.is_geographic
    if geographic:
        columns = np.unwrap(columns, period=360)
    for name, centres in (("rows", rows), ("columns", columns)):
        steps = np.diff(centres)
        if not (np.all(steps > 0) or np.all(steps < 0)):
            raise InputError(f"The coordinates of the raster's {name} must only rise or only fall.")
    if rows.size < 2 and columns.size < 2:
        raise InputError("A raster of one cell has no size. Give at least two rows or columns.")
    y_edges, x_edges = cell_edges(rows, columns), cell_edges(columns, rows)
    x, y = np.tile(columns, rows.size), np.repeat(rows, columns.size)
    if geographic:
        y_edges = _equal_area_northing(np.clip(y_edges, -90, 90))
        x_edges = _RADIUS * np.radians(x_edges)
    area = np.abs(np.outer(np.diff(y_edges), np.diff(x_edges))).ravel()
    if not geographic:
        area *= _square_metres(system, x, y)
    attrs = {"grid": "raster", "crs": crs}
    return _grid(attrs, x, y, area, row_y=("row", rows), column_x=("column", columns))


def anticlockwise(
    node_x: Floats, node_y: Floats, face_nodes: NDArray[np.int64], crs: str | None
) -> NDArray[np.int64]:
    """Return `face_nodes` with the corners of any clockwise face in the opposite order."""
    used, first = face_nodes >= 0, face_nodes[:, :1]
    ring = np.where(used, face_nodes, first)
    dx, dy = node_x[ring] - node_x[first], node_y[ring] - node_y[first]
    if (system := coordinate_system(crs)) is not None and system.is_geographic:
        dx = (dx + 180) % 360 - 180
    corner = np.arange(face_nodes.shape[1])
    backwards = np.where(used, -corner % used.sum(axis=1, keepdims=True), corner)
    order = np.where(_signed_area(dx.T, dy.T)[:, None] < 0, backwards, corner)
    return np.take_along_axis(face_nodes, order, axis=1)


def in_metres(
    x: Floats, y: Floats, unit: object, crs: str | None
) -> tuple[Floats, Floats, dict[str, float]]:
    """Convert coordinates that have a `unit` but no system, and return attributes that say so."""
    if unit is None:
        return x, y, {}
    try:
        metres = float(units.convert(1.0, str(unit), "m"))
    except InputError as error:
        raise InputError(f"`length_units`: {error}") from None
    if (system := coordinate_system(crs)) is None:
        return x * metres, y * metres, {SCALED_BY: metres}
    if system.is_geographic or abs(system.axis_info[0].unit_conversion_factor / metres - 1) > 1e-5:
        raise InputError(f"its coordinate system is not in {unit}. Remove `length_units`.")
    return x, y, {}


def merge_nodes(
    node_x: Floats, node_y: Floats, face_nodes: NDArray[np.int64]
) -> tuple[Floats, Floats, NDArray[np.int64]]:
    """Make one node of those at the same place, so that faces that touch share their corners."""
    places, node_of = np.unique(node_x + 1j * node_y, return_inverse=True)
    if places.size == node_x.size:
        return node_x, node_y, face_nodes
    return places.real, places.imag, np.where(face_nodes >= 0, node_of[face_nodes], -1)


def _grid(attrs: dict[str, Any], x: Floats, y: Floats, area: Floats, **coords: Any) -> xr.Dataset:
    cells = {"x": ("cell", x), "y": ("cell", y), "cell_area": ("cell", area, {"units": "m2"})}
    return xr.Dataset(coords=coords | cells, attrs={k: v for k, v in attrs.items() if v})


def _check_mesh(x: Floats, y: Floats, faces: NDArray[np.int64], location: str) -> None:
    if location not in ("node", "face"):
        raise InputError(f"A mesh's cells are at 'node' or 'face', not '{location}'.")
    if x.ndim != 1 or x.shape != y.shape or faces.ndim != 2 or faces.shape[1] < 3 or not faces.size:
        raise InputError("A mesh needs an x and a y per node, and faces of three or more corners.")
    if (bad := np.flatnonzero(~((np.abs(x) < 1e12) & (np.abs(y) < 1e12)))).size:
        raise InputError(f"Node {bad[0]} (from 0) is at {x[bad[0]]}, {y[bad[0]]}. Mend the mesh.")
    if faces.min() >= 0 and faces.max() < x.size:
        return
    wrong = (faces[:, :3] < 0).any(axis=1) | ((faces >= x.size) | (faces < -1)).any(axis=1)
    if (bad := np.flatnonzero(wrong)).size:
        raise InputError(
            f"Face {bad[0]} has the corners {faces[bad[0]].tolist()}, but needs three or more of "
            f"the nodes 0 to {x.size - 1} (all counted from 0). Mend the mesh."
        )


def _system(crs: str | None, y: Floats) -> Any:
    system = coordinate_system(crs)
    if system is not None and system.is_geographic and np.any(np.abs(y) > 90.001):
        raise InputError(
            f"The grid is said to be in longitude and latitude, but y reaches {np.abs(y).max():g}. "
            "Give its projected coordinate system."
        )
    return system


def _square_metres(system: Any, x: Floats, y: Floats) -> Floats | float:
    """Return the true area of one square unit of a projected system at each place."""
    if system is None:
        return 1.0
    import pyproj

    nominal = float(system.axis_info[0].unit_conversion_factor) ** 2
    if not system.is_projected:
        return nominal
    projection = pyproj.Proj(system)

    def scale(step: int) -> Floats:
        places = projection(x[::step], y[::step], inverse=True)
        return np.asarray(projection.get_factors(*places).areal_scale)

    sample = scale(max(x.size // 100, 1))
    if not np.all(np.isfinite(sample)) or np.abs(sample - 1).max() < _TOLERATED_DISTORTION:
        return nominal
    return nominal / scale(1)


def _equal_area_northing(latitude: Floats) -> Floats:
    """Return y (m) in the cylindrical equal-area projection of the ellipsoid."""
    e, sine = _ECCENTRICITY, np.sin(np.radians(latitude))
    q = (1 - e**2) * (sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e)
    return np.asarray(_RADIUS * q / 2)


def _signed_area(x: Floats, y: Floats) -> Floats:
    """Return polygons' areas, negative if clockwise, from (corner, face) offsets from the first."""
    return np.asarray((x[:-1] * y[1:] - x[1:] * y[:-1]).sum(axis=0) / 2)


def cell_edges(centres: Floats, other: Floats) -> Floats:
    """Return edges midway between centres. A single row or column has square cells."""
    if centres.size == 1:
        return np.asarray(centres[0] + np.array([-0.5, 0.5]) * np.abs(np.diff(other)).mean())
    padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
    return (padded[:-1] + padded[1:]) / 2
