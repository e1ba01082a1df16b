"""Patches, which each hold one local population per species, and the links between them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fishbmi.basics.arrays import Bools, Floats, Ints, ratio
from fishbmi.basics.kernels.blocks import BLOCK, in_blocks
from fishbmi.basics.kernels.memory import Recycler
from fishbmi.space.barriers import Barrier, edge_passability, reach_passability, warn_of_ways_round
from fishbmi.space.cells import Cells
from fishbmi.space.neighbours import meeting_reaches, touching_cells
from fishbmi.space.partition import components, numbered_in_order, partition
from fishbmi_adapters.errors import InputError, some


@dataclass(frozen=True)
class Links:
    """One-way links between neighbouring patches, sorted by origin. A pair may have several."""

    origin: Ints
    destination: Ints
    #: Between the patches' centres (m).
    distance: Floats
    passability: Floats

    def first_of(self, count: int) -> Ints:
        """Return where the links of each of `count` patches start, and where the last's end."""
        return np.append(0, np.cumsum(np.bincount(self.origin, minlength=count)))


class Patches:
    """What all patches offer. Here each cell is a patch, as on a network."""

    barriers: Sequence[Barrier] = ()

    def __init__(self, cells: Cells, of_cell: Ints, links: Links) -> None:
        self.cells = cells
        #: The patch that each cell belongs to.
        self.of_cell = of_cell
        self.count = int(of_cell.max()) + 1
        self.links = links
        #: Their places in the whole network, if these are only a share of it.
        self.in_whole: Ints | None = None
        #: How many hold fish in this process: none, if the run is left to shares of them.
        self.held = self.count
        self.memory = Recycler()

    def total(self, per_cell: Floats) -> Floats:
        """Sum the last axis from cells to patches."""
        return per_cell

    def weighted_total(self, per_cell: Floats, weight: Floats, compiled: bool) -> Floats:
        """Sum (row, cell) values to patches, each times its `weight`, which may be one row."""
        if not compiled:
            return self.total(per_cell * weight)
        totals = self.memory.empty(len(per_cell), self.count)
        self._compiled_total(per_cell, weight, totals)
        return totals

    def _compiled_total(self, per_cell: Floats, weight: Floats, totals: Floats) -> None:
        from fishbmi.space.patch_kernels import product

        in_blocks(product, self.count, per_cell, weight, into=(totals,))

    def on_cells(self, per_patch: Floats) -> Floats:
        """Give each cell its patch's value, along the last axis."""
        return per_patch

    def wet_links(self, wet: Bools) -> Bools | None:
        """Say which links have a wet edge, given (row, cell) wetness. None means all of them."""
        return None

    def split_by_land(self, wetted_area: Floats) -> int:
        """Count the patches with over a tenth of their water cut off from the rest."""
        return 0

    def outlet(self) -> tuple[int, float]:
        """Return the patch where immigrants arrive, and the fraction of them that get in."""
        raise NotImplementedError

    def mouths(self) -> tuple[Ints, Floats, Floats]:
        """Return the patches that open to the sea, with the passabilities in and out."""
        return np.array([self.outlet()[0]]), np.ones(1), np.ones(1)


class ReachPatches(Patches):
    """The patches of a network: its reaches, linked wherever they share a junction."""

    def __init__(self, cells: Cells, barriers: Sequence[Barrier], outlet: int | None) -> None:
        upstream, downstream = reach_passability(cells, barriers)
        origin, destination, leaves_by_mouth, enters_by_mouth = meeting_reaches(cells)
        passability = np.where(leaves_by_mouth, downstream[origin], 1.0)
        passability *= np.where(enters_by_mouth, upstream[destination], 1.0)
        distance = (cells["length"][origin] + cells["length"][destination]) / 2
        links = Links(origin, destination, distance, passability)
        super().__init__(cells, np.arange(cells.count), links)
        self.barriers = barriers
        self._outlet, self._upstream, self._downstream = outlet, upstream, downstream

    def mouths(self) -> tuple[Ints, Floats, Floats]:
        """Return the ends of the network. ``domain.outlet`` takes the place of its basin's."""
        reaches = mouth_reaches(self.cells, self._outlet)
        return reaches, self._upstream[reaches], self._downstream[reaches]

    def outlet(self) -> tuple[int, float]:
        """Return the outlet reach, and the passability of any barrier at its mouth."""
        reach = self._outlet
        if reach is None:
            outlets = np.flatnonzero(~np.isin(self.cells["to_node"], self.cells["from_node"]))
            if outlets.size > 1:
                raise InputError(
                    f"the network has {outlets.size} outlets "
                    f"({some(self.cells['cell_id'][outlets])}). Name one in domain.outlet."
                )
            reach = int(outlets[0])
        return reach, float(self._upstream[reach])


def mouth_reaches(cells: Cells, outlet: int | None) -> Ints:
    """Return the reaches that open to the sea. An `outlet` takes the place of its basin's."""
    start, end = cells["from_node"], cells["to_node"]
    reaches = np.flatnonzero(~np.isin(end, start))
    if outlet is None:
        return reaches
    basin = components(np.column_stack([start, end]), max(start.max(), end.max()) + 1)[end]
    return np.append(reaches[basin[reaches] != basin[outlet]], outlet)


class GridPatches(Patches):
    """The patches of a mesh or raster: connected groups of cells.

    Parameters
    ----------
    cells
        The mesh or raster.
    barriers
        Lines that patches are cut along.
    outlet
        The cell where immigrants arrive.
    wet_fraction
        The fraction of the time that each cell is wet, as far as that is known.
    zones
        The width of a patch (m), or a label per cell; a label in separate pieces gives several.
    """

    def __init__(
        self,
        cells: Cells,
        barriers: Sequence[Barrier],
        outlet: int | None,
        wet_fraction: Floats,
        zones: float | Ints,
    ) -> None:
        pairs = touching_cells(cells)
        passability = edge_passability(cells, pairs, barriers)
        cut = passability.min(axis=1) < 1
        warn_of_ways_round(cells, pairs, cut, wet_fraction > 0)
        free = pairs[~cut]
        x, y = cells.to_metres(*cells.centres)
        area = cells["cell_area"]
        if isinstance(zones, np.ndarray):
            same = zones[free[:, 0]] == zones[free[:, 1]]
            of_cell = numbered_in_order(components(free[same], cells.count))
        else:
            west, south = _corner(cells, x, y)
            of_cell = partition(x - west, y - south, area, free, wet_fraction, zones)

        # Dry cells weigh next to nothing, so a centre lies in the water wherever there is some.
        weight = (area + 1e-9) * (wet_fraction + 1e-9)
        centre_x, centre_y = (
            ratio(np.bincount(of_cell, weight * along), np.bincount(of_cell, weight))
            for along in (x, y)
        )
        border = of_cell[pairs[:, 0]] != of_cell[pairs[:, 1]]
        edges = np.vstack([pairs[border], pairs[border, ::-1]])
        ways = np.column_stack([of_cell[edges], passability[border].ravel(order="F")])
        ways, link_of_edge = np.unique(ways, axis=0, return_inverse=True)
        origin, destination = ways[:, :2].T.astype(np.int64)
        distance = np.hypot(
            centre_x[origin] - centre_x[destination], centre_y[origin] - centre_y[destination]
        )
        super().__init__(cells, of_cell, Links(origin, destination, distance, ways[:, 2]))

        self.barriers, self._outlet = barriers, outlet
        self._inner_pairs = pairs[~border]
        #: The touching cells of different patches, one way and then back, and their links.
        self.edges, self.link_of_edge = edges, link_of_edge.ravel()
        self._members = sparse.csr_array((np.ones(cells.count), (of_cell, np.arange(cells.count))))
        first, members = self._members.indptr, self._members.indices
        self._cells_of = first.astype(np.int64), members.astype(np.uint32)

    def total(self, per_cell: Floats) -> Floats:
        """Sum the last axis from cells to patches."""
        rows = [self._members @ row for row in np.atleast_2d(per_cell)]
        return np.reshape(rows, (*per_cell.shape[:-1], self.count))

    def for_each(self, kernel: Callable[..., None], *inputs: Floats, into: Floats) -> None:
        """Run a kernel over the patches. It is given the cells of each, and then the `inputs`."""
        block = max(4 * BLOCK * self.count // self.cells.count, 1)
        in_blocks(kernel, self.count, self._cells_of, *inputs, into=(into,), block=block)

    def _compiled_total(self, per_cell: Floats, weight: Floats, totals: Floats) -> None:
        from fishbmi.space.patch_kernels import weighted_total

        self.for_each(weighted_total, per_cell, weight, into=totals)

    def on_cells(self, per_patch: Floats) -> Floats:
        """Give each cell its patch's value, along the last axis."""
        return np.take(per_patch, self.of_cell, axis=-1)

    def wet_links(self, wet: Bools) -> Bools:
        """Say which links have a wet edge, given (row, cell) wetness."""
        row, edge = np.nonzero(wet[:, self.edges[:, 0]] & wet[:, self.edges[:, 1]])
        links = np.zeros((len(wet), self.links.origin.size), dtype=bool)
        links[row, self.link_of_edge[edge]] = True
        return links

    def split_by_land(self, wetted_area: Floats) -> int:
        """Count the patches with over a tenth of their water cut off from the rest."""
        joined = (wetted_area[self._inner_pairs] > 0).all(axis=1)
        pool = components(self._inner_pairs[joined], self.cells.count)
        largest = np.zeros(self.count)
        np.maximum.at(largest, self.of_cell, np.bincount(pool, wetted_area)[pool])
        return int(np.count_nonzero(largest < 0.9 * self.total(wetted_area)))

    def outlet(self) -> tuple[int, float]:
        """Return the patch at ``domain.outlet``."""
        if self._outlet is None:
            raise InputError(
                f"a {self.cells.kind} does not say where its outlet is. "
                "Give the place as domain.outlet: [x, y]."
            )
        return int(self.of_cell[self._outlet]), 1.0


def _corner(cells: Cells, x: Floats, y: Floats) -> tuple[float, float]:
    """Return the domain's south-west corner (m), which refining the cells does not move."""
    if cells.kind == "mesh":
        node_x, node_y = cells.to_metres(*cells.nodes)
        return float(np.nanmin(node_x)), float(np.nanmin(node_y))
    shape = cells["row_y"].size, cells["column_x"].size
    across, down = np.diff(x.reshape(shape), axis=1), np.diff(y.reshape(shape), axis=0)
    half_x, half_y = (np.abs(gaps).min() / 2 if gaps.size else 0.0 for gaps in (across, down))
    return x.min() - half_x, y.min() - half_y
