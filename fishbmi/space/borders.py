"""Borders: the links between patches taken both ways at once, with how wide they are."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.space.cells import Cells
from fishbmi.space.neighbours import face_sides
from fishbmi.space.patches import GridPatches, Patches


@dataclass(frozen=True)
class Borders:
    """Where two patches meet. Each pair holds the values for a border's two sides."""

    patch: tuple[Ints, Ints]
    #: The link that leads out of that side.
    link: tuple[Ints, Ints]
    #: From that side's centre to the border (m).
    distance: tuple[Floats, Floats]


def borders_of(patches: Patches) -> Borders:
    """Pair each link with the one that leads back."""
    links = patches.links
    if isinstance(patches, GridPatches):
        there, back = _grid_borders(patches)[0]
        half = links.distance[there] / 2
        return Borders((links.origin[there], links.origin[back]), (there, back), (half, half))
    there = np.flatnonzero(links.origin < links.destination)
    back = np.flatnonzero(links.origin > links.destination)
    there = there[np.argsort(links.destination[there], kind="stable")]
    back = back[
        np.argsort(links.origin[back] * patches.count + links.destination[back], kind="stable")
    ]
    first, second = links.origin[there], links.origin[back]
    half = patches.cells["length"] / 2
    return Borders((first, second), (there, back), (half[first], half[second]))


class WetBorders:
    """Measures the wet edge that the `patches` of a mesh or raster share."""

    def __init__(self, patches: GridPatches) -> None:
        _, self._border, self._pairs = _grid_borders(patches)
        self._edges = _edges(patches.cells, self._pairs)

    def widths(self, wetted_area: NDArray[Any]) -> Floats:
        """Return each border's wet width (m), given the cells' wetted areas on the last axis.

        It is measured straight across, as the zigzag of the cells' sides lets no more fish pass.
        A border that curls round its patch counts with half its length.
        """
        rows, count = np.atleast_2d(wetted_area), self._border.max(initial=-1) + 1
        wet = np.logical_and(rows[:, self._pairs[:, 0]], rows[:, self._pairs[:, 1]])
        border = (self._border + count * np.arange(len(rows))[:, None]).ravel()
        parts = self._edges.real, self._edges.imag, np.abs(self._edges)
        east, north, length = (np.bincount(border, (part * wet).ravel()) for part in parts)
        return np.maximum(np.hypot(east, north), length / 2).reshape(*wetted_area.shape[:-1], count)


def _grid_borders(patches: GridPatches) -> tuple[Ints, Ints, Ints]:
    """Return the borders' two links, and the border and the two cells of each edge in one."""
    pairs, links = patches.edges, patches.link_of_edge
    once = np.diff(patches.of_cell[pairs])[:, 0] > 0
    both_ways = np.stack([links, np.roll(links, links.size // 2)])[:, once]
    borders, border = np.unique(both_ways, axis=1, return_inverse=True)
    return borders, border.ravel(), pairs[once]


def _edges(cells: Cells, pairs: Ints) -> NDArray[Any]:
    """Return the edge between two touching cells as x + iy (m), with the first to its left."""
    x, y = cells.to_metres(*cells.centres)
    centre = x + 1j * y
    across = centre[pairs[:, 1]] - centre[pairs[:, 0]]
    if cells.kind == "raster" or "cell_pairs" in cells.grid:  # exact for rectangles
        return np.asarray(1j * cells["cell_area"][pairs].mean(axis=1) / np.conj(across))
    x, y = cells.to_metres(*cells.nodes)
    node, faces = x + 1j * y, cells["face_nodes"]
    if cells.grid.attrs["location"] != "node":
        first, second = faces[pairs[:, 0]], faces[pairs[:, 1]]
        shared = (first[:, :, None] == second[:, None, :]).any(axis=2) & (first >= 0)
        ends = shared.argmax(axis=1), shared.shape[1] - 1 - shared[:, ::-1].argmax(axis=1)
        start, stop = (node[first[np.arange(len(first)), end]] for end in ends)
        return _turned(stop - start, across)
    # A node's cell reaches from the middles of its sides to the middles of their faces.
    sides, of_face = face_sides(faces)
    middle = (node[faces] * (faces >= 0)).sum(axis=1) / (faces >= 0).sum(axis=1)
    face, side = np.nonzero(of_face >= 0)[0], of_face[of_face >= 0]
    start, stop = node[sides[side]].T
    dual = np.zeros(len(sides), dtype=complex)
    np.add.at(dual, side, _turned(middle[face] - (start + stop) / 2, stop - start))
    key = [node.size, 1]
    return _turned(dual[np.searchsorted(sides @ key, np.sort(pairs) @ key)], across)


def _turned(edge: NDArray[Any], across: NDArray[Any]) -> NDArray[Any]:
    return np.where((np.conj(across) * edge).imag < 0, -edge, edge)
