"""The BMI's grid functions."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fishbmi.bmi.grids import Grid
from fishbmi_adapters.errors import InputError

Buffer: TypeAlias = NDArray[Any]


def fill(buffer: Buffer, values: ArrayLike, what: str) -> Buffer:
    """Copy `values` into the caller's `buffer`, and return that."""
    flat = np.ravel(values)
    if not isinstance(buffer, np.ndarray) or buffer.size != flat.size:
        given = f"one of {buffer.size}" if isinstance(buffer, np.ndarray) else type(buffer).__name__
        raise InputError(f"{what} has {flat.size} values. Pass an array of that size, not {given}.")
    if flat.dtype.kind == "f" and buffer.dtype.kind != "f":
        raise InputError(f"{what} is float64, and an array of {buffer.dtype} would cut it short.")
    buffer[...] = flat.reshape(buffer.shape)
    return buffer


class GridFunctions:
    """Answers the BMI's questions about the grids that `_grids` lists."""

    def _grids(self) -> Sequence[Grid]:
        raise NotImplementedError

    def _grid(self, grid: int) -> Grid:
        grids = self._grids()
        if grid not in range(len(grids)):
            raise InputError(f"There is no grid {grid}: 0 is the cells, and 1 is for scalars.")
        return grids[int(grid)]

    def _raster(self, grid: int, wanted: str, *, uniform: bool = True) -> Grid:
        found = self._grid(grid)
        if not found.is_raster or (uniform and found.type != "uniform_rectilinear"):
            raise NotImplementedError(
                f"Grid {grid} is {found.type} and has no {wanted}. Use get_grid_x and get_grid_y."
            )
        return found

    def get_grid_type(self, grid: int) -> str:
        """Return unstructured, uniform_rectilinear, rectilinear or scalar."""
        return self._grid(grid).type

    def get_grid_rank(self, grid: int) -> int:
        """Return the number of dimensions."""
        return 0 if self._grid(grid).type == "scalar" else 2

    def get_grid_size(self, grid: int) -> int:
        """Return the number of nodes. A variable on faces has `get_grid_face_count` values."""
        return self._grid(grid).node_count

    def get_grid_shape(self, grid: int, shape: Buffer) -> Buffer:
        """Fill `shape` with a raster's numbers of rows and columns."""
        if self.get_grid_rank(grid) == 0:
            return shape
        raster = self._raster(grid, "shape", uniform=False)
        return fill(shape, [raster.y.size, raster.x.size], "The shape")

    def get_grid_spacing(self, grid: int, spacing: Buffer) -> Buffer:
        """Fill `spacing` with the distance between rows and between columns."""
        return fill(spacing, self._raster(grid, "spacing").spacing, "The spacing")

    def get_grid_origin(self, grid: int, origin: Buffer) -> Buffer:
        """Fill `origin` with the y and x of the first cell's centre."""
        raster = self._raster(grid, "origin")
        return fill(origin, [raster.y[0], raster.x[0]], "The origin")

    def get_grid_x(self, grid: int, x: Buffer) -> Buffer:
        """Fill `x` for each node, or for each column of a raster if that is its size."""
        found = self._grid(grid)
        by_node = found.is_raster and np.size(x) == found.node_count
        return fill(x, np.tile(found.x, found.y.size) if by_node else found.x, "x")

    def get_grid_y(self, grid: int, y: Buffer) -> Buffer:
        """Fill `y` for each node, or for each row of a raster if that is its size."""
        found = self._grid(grid)
        by_node = found.is_raster and np.size(y) == found.node_count
        return fill(y, np.repeat(found.y, found.x.size) if by_node else found.y, "y")

    def get_grid_z(self, grid: int, z: Buffer) -> Buffer:
        """Raise `NotImplementedError`, as the BMI does for a coordinate that a grid lacks."""
        raise NotImplementedError(f"Grid {grid} has rank {self.get_grid_rank(grid)}, and no z.")

    def get_grid_node_count(self, grid: int) -> int:
        """Return the number of nodes."""
        return self._grid(grid).node_count

    def get_grid_edge_count(self, grid: int) -> int:
        """Return the number of edges."""
        return len(self._grid(grid).edges[0])

    def get_grid_face_count(self, grid: int) -> int:
        """Return the number of faces; a network has none."""
        return len(self._grid(grid).faces)

    def get_grid_edge_nodes(self, grid: int, edge_nodes: Buffer) -> Buffer:
        """Fill `edge_nodes` with each edge's two nodes; on a network, the upstream one first."""
        return fill(edge_nodes, self._grid(grid).edges[0], "edge_nodes")

    def get_grid_face_edges(self, grid: int, face_edges: Buffer) -> Buffer:
        """Fill `face_edges` with the edges around each face in turn."""
        edges = self._grid(grid).edges[1]
        return fill(face_edges, edges[edges >= 0], "face_edges")

    def get_grid_face_nodes(self, grid: int, face_nodes: Buffer) -> Buffer:
        """Fill `face_nodes` with the nodes around each face in turn."""
        faces = self._grid(grid).faces
        return fill(face_nodes, faces[faces >= 0], "face_nodes")

    def get_grid_nodes_per_face(self, grid: int, nodes_per_face: Buffer) -> Buffer:
        """Fill `nodes_per_face` with each face's number of corners."""
        return fill(nodes_per_face, (self._grid(grid).faces >= 0).sum(axis=1), "nodes_per_face")
