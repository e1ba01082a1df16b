"""Cells as shapes, and how much two sets of cells overlap."""

from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy import sparse

from fishbmi.basics.arrays import Floats, Ints
from fishbmi_adapters.crs import coordinate_system
from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.grids import cell_edges

Shapes: TypeAlias = NDArray[Any]  # shapely geometries


def squares(rows: int, columns: int) -> Ints:
    """Return the corners of each square between nodes that lie in rows and columns."""
    node = np.arange(rows * columns).reshape(rows, columns)
    corners = [node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]]
    return np.stack(corners, axis=-1).reshape(-1, 4)


def raster_mesh(grid: xr.Dataset) -> tuple[Floats, Floats, Ints]:
    """Return a raster as a mesh: its corners' x and y, and each cell's four, anticlockwise."""
    y, x = grid["row_y"].values, grid["column_x"].values
    y_edges, x_edges = cell_edges(y, x), cell_edges(x, y)
    faces = squares(y_edges.size, x_edges.size)
    if (y_edges[1] > y_edges[0]) != (x_edges[1] > x_edges[0]):
        faces = np.ascontiguousarray(faces[:, ::-1])
    return np.tile(x_edges, y_edges.size), np.repeat(y_edges, x_edges.size), faces


def cell_shapes(grid: xr.Dataset) -> tuple[Shapes, Ints]:
    """Return polygons (for reaches, lines) that make up the cells, and the cell that each is of."""
    import shapely

    kind, cell = grid.attrs["grid"], np.arange(grid.sizes["cell"])
    if kind == "polygons":
        return grid["geometry"].values, cell
    if kind == "network":
        return _reach_lines(grid), cell
    if kind == "raster":
        x, y, faces = raster_mesh(grid)
    else:
        x, y, faces = (grid[name].values for name in ("node_x", "node_y", "face_nodes"))
    face, corner = np.nonzero(faces >= 0)
    points = np.column_stack([x, y])
    here = points[faces[face, corner]]
    if grid.attrs.get("location") != "node":
        return shapely.polygons(shapely.linearrings(here, indices=face)), cell

    # A node owns, of each face around it, the part between itself and the face's middle.
    corners = np.bincount(face)
    middle = np.column_stack([np.bincount(face, along) / corners for along in here.T])[face]
    after, before = (points[faces[face, (corner + turn) % corners[face]]] for turn in (1, -1))
    kites = np.stack([here, (here + after) / 2, middle, (here + before) / 2], axis=1)
    return shapely.polygons(kites), faces[face, corner]


def _reach_lines(grid: xr.Dataset) -> Shapes:
    import shapely

    if "vertex_count" in grid and grid["vertex_count"].min() > 1:
        reach = np.repeat(np.arange(grid.sizes["cell"]), grid["vertex_count"].values)
        x, y = grid["vertex_x"].values, grid["vertex_y"].values
        return np.asarray(shapely.linestrings(x, y, indices=reach))
    if "node_x" not in grid:
        raise InputError("the network has no coordinates, so it can only be matched by id.")
    ends = np.column_stack([grid["from_node"], grid["to_node"]])
    return np.asarray(shapely.linestrings(grid["node_x"].values[ends], grid["node_y"].values[ends]))


def reproject(x: Floats, y: Floats, crs: str | None, target: xr.Dataset) -> tuple[Floats, Floats]:
    """Convert coordinates in `crs` to those of the grid `target`."""
    target_crs = target.attrs.get("crs")
    if crs is None and target_crs is None:
        return x, y
    import pyproj

    if target_crs is None and coordinate_system(crs).is_geographic:
        raise InputError(
            "it is in longitude and latitude, and the domain does not say what its coordinates "
            "are. State them, as in domain.crs: EPSG:32610."
        )
    if crs is None or target_crs is None:
        unknown = "the domain" if crs else "a file laid over the domain"
        warn(f"{unknown} states no coordinate system, so both are taken to be in one. Set 'crs'.")
        return x, y
    if crs != target_crs:
        x, y = pyproj.Transformer.from_crs(crs, target_crs, always_xy=True).transform(x, y)
    if coordinate_system(
        target_crs
    ).is_geographic:  # one grid may count 0 to 360, the other from -180
        middle = float(np.nanmedian(target["x" if "x" in target else "node_x"]))
        x = x - 360 * np.round((np.nanmedian(x) - middle) / 360)
    return x, y


def reproject_shapes(shapes: Shapes, crs: str | None, target: xr.Dataset) -> Shapes:
    """Convert shapes in `crs` to the coordinates of the grid `target`."""
    import shapely

    def convert(points: Floats) -> Floats:
        return np.column_stack(reproject(points[:, 0], points[:, 1], crs, target))

    return np.asarray(shapely.transform(shapes, convert))


def overlap(source: xr.Dataset, target: xr.Dataset) -> sparse.csr_array:
    """Return the fraction of each target cell (row) that each source cell (column) covers.

    It is a fraction of the area or, for a reach, of the length.
    """
    import shapely

    theirs, their_cell = cell_shapes(source)
    ours, our_cell = cell_shapes(target)
    theirs = reproject_shapes(theirs, source.attrs.get("crs"), target)
    for shapes in (theirs, ours):
        invalid = ~shapely.is_valid(shapes)
        shapes[invalid] = shapely.make_valid(shapes[invalid])
    measure = shapely.length if target.attrs["grid"] == "network" else shapely.area
    size = measure(ours)

    their, our = shapely.STRtree(ours).query(theirs, predicate="intersects")
    shapely.prepare(theirs)
    shared = size[our]
    cut = ~shapely.contains(theirs[their], ours[our])  # only these need the costly intersection
    shared[cut] = measure(shapely.intersection(theirs[their[cut]], ours[our[cut]]))

    row = our_cell[our]
    whole = np.bincount(our_cell, size, minlength=target.sizes["cell"])[row]
    # A cell of no size, such as a collapsed triangle, lies wholly in whatever it touches.
    fraction = np.divide(shared, whole, out=np.ones(row.size), where=whole > 0)
    keep = fraction > 1e-9
    shape = target.sizes["cell"], source.sizes["cell"]
    return sparse.csr_array((fraction[keep], (row[keep], their_cell[their][keep])), shape=shape)
