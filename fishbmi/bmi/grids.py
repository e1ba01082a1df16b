"""The domain as a BMI grid."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.space.cells import Cells
from fishbmi.space.neighbours import face_sides, meeting_reaches
from fishbmi.space.shapes import squares


def _no_indices() -> Ints:
    return np.empty((0, 2), dtype=np.int64)


@dataclass
class Grid:
    """What the BMI says of a grid. The default is that of a scalar."""

    type: str = "scalar"
    #: Where variables lie on it.
    location: str = "node"
    #: Of the nodes; of the columns and rows on a raster.
    x: Floats = field(default_factory=lambda: np.zeros(1))
    y: Floats = field(default_factory=lambda: np.zeros(1))
    #: By (face, corner), padded with -1.
    face_nodes: Ints = field(default_factory=_no_indices)
    #: The (edge, 2) nodes, where the edges are not the sides of faces.
    links: Ints = field(default_factory=_no_indices)

    @property
    def is_raster(self) -> bool:
        """Whether the nodes lie in rows and columns."""
        return self.type.endswith("rectilinear")

    @property
    def node_count(self) -> int:
        """The number of nodes."""
        return self.x.size * self.y.size if self.is_raster else self.x.size

    @cached_property
    def edges(self) -> tuple[Ints, Ints]:
        """The (edge, 2) nodes, and the (face, corner) edges padded with -1."""
        return face_sides(self.faces) if self.faces.size else (self.links, self.faces)

    @cached_property
    def faces(self) -> Ints:
        """`face_nodes`; on a raster, those of the squares between its nodes."""
        return squares(self.y.size, self.x.size) if self.is_raster else self.face_nodes

    @property
    def spacing(self) -> tuple[float, float]:
        """Between rows and between columns. A single row or column has square cells."""
        steps = [float(np.diff(along).mean()) for along in (self.y, self.x) if along.size > 1]
        return steps[0], steps[-1]


def grid_of(cells: Cells) -> Grid:
    """Describe the cells. Values are always in the cells' own order.

    A network's reaches are nodes at their midpoints, with an edge to each reach that they flow
    into. A raster whose rows run from north to south, or are uneven, is ``rectilinear``.
    """
    if cells.kind == "raster":
        x, y = cells["column_x"], cells["row_y"]
        steps = [np.diff(along) for along in (x, y) if along.size > 1]
        uniform = all(
            step[0] > 0 and np.allclose(step, step[0], rtol=1e-6, atol=0) for step in steps
        )
        return Grid("uniform_rectilinear" if uniform else "rectilinear", "node", x, y)
    if cells.kind == "mesh":
        return Grid("unstructured", cells.grid.attrs["location"], *cells.nodes, cells["face_nodes"])
    if not cells.is_network:
        return _points(cells)
    origin, destination, leaves_by_mouth, enters_by_mouth = meeting_reaches(cells)
    links = np.column_stack([origin, destination])[leaves_by_mouth & ~enters_by_mouth]
    return Grid("unstructured", "node", *cells.centres, links=links)


def with_faces(grid: Grid, cells: Cells) -> Grid:
    """Give each cell a triangle if the grid has no faces, without which pymt cannot take it.

    A reach's is slender, and points downstream.
    """
    if grid.type == "scalar" or grid.faces.size:
        return grid
    if cells.is_network:
        nodes = cells.nodes[0] + 1j * cells.nodes[1]
        tail, tip = nodes[cells["from_node"]], nodes[cells["to_node"]]
        half_base = 0.1j * (tip - tail)
        corners = np.column_stack([tail + half_base, tail - half_base, tip])
    else:
        x, y = np.meshgrid(grid.x, grid.y) if grid.is_raster else (grid.x, grid.y)
        centres = np.ravel(x + 1j * y)
        radius = 0.4 * np.abs(centres - centres[0]).max() / centres.size or 1.0
        corners = centres[:, None] + radius * np.exp(2j * np.pi * np.arange(3) / 3)
    faces = np.arange(corners.size).reshape(-1, 3)
    return Grid("unstructured", "face", corners.real.ravel(), corners.imag.ravel(), faces)


def _points(cells: Cells) -> Grid:
    """Describe stations or polygons. Those with no coordinates stand in a row, a metre apart."""
    if cells.count == 1:
        return Grid()
    if "geometry" in cells.grid:
        import shapely

        x, y = shapely.get_coordinates(shapely.point_on_surface(cells["geometry"])).T
    elif cells.is_mapped:
        x, y = cells.centres
    else:
        x, y = np.arange(float(cells.count)), np.zeros(cells.count)
    return Grid("unstructured", "node", x, y)
