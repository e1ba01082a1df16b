"""Putting the reaches of a large network in an order in which neighbours lie close in memory.

Fish move between neighbours. Where a file lists those far apart, each move is a fetch from main
memory, and a step takes several times as long.
"""

import numpy as np
import xarray as xr
from scipy import sparse

from fishbmi.basics.arrays import Floats, Ints, first_of_each
from fishbmi.basics.kernels.backend import use_kernels
from fishbmi.basics.kernels.blocks import BLOCK
from fishbmi.space.basins import basin_of_reach
from fishbmi.space.cells import Cells
from fishbmi.space.neighbours import grouped
from fishbmi.space.patches import Links, Patches, mouth_reaches

#: Neighbours that lie further apart than this are far. No smaller network is ever reordered.
FAR = BLOCK // 4
_SCATTERED = 0.1  # of the links are far


def river_order(patches: Patches) -> Ints | None:
    """Return the reaches in a better order, or None if theirs will do.

    Each basin is kept together. One whose reaches are scattered is walked upstream, a tributary at
    a time, and any other keeps its order. The order of a sum therefore depends on the basin alone,
    and is the same in a share of the network as in the whole.
    """
    cells, origin, destination = patches.cells, patches.links.origin, patches.links.destination
    if not (cells.is_network and use_kernels(patches.count)):
        return None
    if not (is_far := abs(origin - destination) > FAR).any():
        return None
    basin = basin_of_reach(cells)
    by_basin = grouped(basin)
    place = _places_in(by_basin)
    is_still_far = abs(place[origin] - place[destination]) > FAR
    links, far = (np.bincount(basin[origin], w, basin.max() + 1) for w in (None, is_still_far))
    if not (is_scattered := far > _SCATTERED * links).any():
        return by_basin if is_far.mean() > _SCATTERED else None
    is_inland = np.ones(patches.count, dtype=bool)
    is_inland[mouth_reaches(cells, None)] = False
    mouths = first_of_each(basin, is_inland)[is_scattered]
    walked = _walk(patches.links, patches.count, mouths)
    by_basin[is_scattered[basin[by_basin]]] = walked[grouped(basin[walked])]
    return by_basin


def _walk(links: Links, count: int, starts: Ints) -> Ints:
    """List the reaches that a depth-first walk from each of the `starts` comes to."""
    from scipy.sparse import csgraph

    # One walk does for all, from a further patch that leads to each start.
    to = np.append(links.destination, starts).astype(np.int32)
    first = np.append(links.first_of(count), to.size).astype(np.int32)
    graph = sparse.csr_array((np.ones(to.size), to, first), shape=(count + 1, count + 1))
    return np.array(csgraph.depth_first_order(graph, count, return_predecessors=False)[1:], int)


def _places_in(order: Ints) -> Ints:
    place = np.empty_like(order)
    place[order] = np.arange(order.size)
    return place


class OrderedReaches(Patches):
    """The reaches `in_file`, taken in another `order`."""

    def __init__(self, in_file: Patches, order: Ints) -> None:
        self.in_file, self.order = in_file, order
        #: Where each of the file's reaches is now.
        self.place = _places_in(order)
        kept = ("cell_id", "length", "from_node", "to_node")
        coordinates = {name: ("cell", in_file.cells[name][order]) for name in kept}
        cells = Cells(xr.Dataset(coords=coordinates, attrs={"grid": "network"}))
        old = in_file.links
        link = grouped(self.place[old.origin])
        ends = self.place[old.origin[link]], self.place[old.destination[link]]
        links = Links(*ends, old.distance[link], old.passability[link])
        super().__init__(cells, np.arange(order.size), links)

    def outlet(self) -> tuple[int, float]:
        """Return the outlet reach, and the passability of any barrier at its mouth."""
        reach, passability = self.in_file.outlet()
        return int(self.place[reach]), passability

    def mouths(self) -> tuple[Ints, Floats, Floats]:
        """Return the reaches that open to the sea, with the passabilities in and out."""
        reaches, upstream, downstream = self.in_file.mouths()
        return self.place[reaches], upstream, downstream
