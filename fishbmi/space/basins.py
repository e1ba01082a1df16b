"""Separate basins, between which no fish moves, and sharing them out among processes."""

import heapq
from typing import NamedTuple

import numpy as np

from fishbmi.basics.arrays import Ints
from fishbmi.space.cells import Cells
from fishbmi.space.patches import Links, Patches
from fishbmi_adapters.topology import node_groups


class Share(NamedTuple):
    """Share `number`, from 0, `out_of` those that a network's basins are divided into."""

    number: int
    out_of: int


def basin_of_reach(cells: Cells) -> Ints:
    """Number the basins from 0, and return each reach's."""
    start, end = cells["from_node"], cells["to_node"]
    nodes = int(max(start.max(), end.max())) + 1
    return np.unique(node_groups(start, end, nodes)[start], return_inverse=True)[1]


def shared_out(basin: Ints, shares: int) -> list[Ints]:
    """Return the reaches of each share. Each basin, largest first, joins the smallest share."""
    sizes = np.bincount(basin)
    share_of_basin, loads = np.empty_like(sizes), [(0, share) for share in range(shares)]
    for number in np.argsort(-sizes, kind="stable"):
        load, share_of_basin[number] = loads[0]
        heapq.heapreplace(loads, (load + int(sizes[number]), loads[0][1]))
    return [np.flatnonzero(share_of_basin[basin] == share) for share in range(shares)]


class BasinPatches(Patches):
    """The patches of some whole basins: the `reaches` of `whole`, which are these `cells`."""

    def __init__(self, whole: Patches, reaches: Ints, cells: Cells) -> None:
        self._place = np.full(whole.count, -1)
        self._place[reaches] = np.arange(reaches.size)
        links, kept = whole.links, self._place[whole.links.origin] >= 0
        ends = self._place[links.origin[kept]], self._place[links.destination[kept]]
        own = Links(*ends, links.distance[kept], links.passability[kept])
        super().__init__(cells, np.arange(reaches.size), own)
        self.whole, self.in_whole, self._outlet = whole, reaches, whole.outlet

    def outlet(self) -> tuple[int, float]:
        """Return the outlet reach. If it is in another share, no immigrant gets in here."""
        reach, passability = self._outlet()
        return (int(self._place[reach]), passability) if self._place[reach] >= 0 else (0, 0.0)
