"""Separate basins, between which no fish moves, and sharing them out among processes."""

import heapq
from collections.abc import Sequence

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import Ints
from fishbmi.space.barriers import Barrier
from fishbmi.space.cells import Cells, positions_of
from fishbmi.space.patches import ReachPatches
from fishbmi_adapters.topology import node_groups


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


class ShareCells(Cells):
    """Some whole basins of a network, cut out so that they take no more room than their own.

    Parameters
    ----------
    whole
        The network.
    reaches
        The share's reaches, by their rising places in it.
    """

    def __init__(self, whole: Cells, reaches: Ints) -> None:
        ends = np.stack([whole["from_node"][reaches], whole["to_node"][reaches]])
        start, end = np.unique(ends, return_inverse=True)[1].reshape(ends.shape)
        own = {name: whole[name][reaches] for name in ("cell_id", "length")}
        coordinates = {
            name: ("cell", v) for name, v in (own | {"from_node": start, "to_node": end}).items()
        }
        super().__init__(xr.Dataset(coords=coordinates, attrs={"grid": "network"}))
        self.in_whole = reaches

    def find(self, ids: Sequence[object]) -> Ints:
        """Return the positions of those of the reaches that are in this share."""
        found = positions_of(np.asarray(ids), self["cell_id"])
        return found[found >= 0]


class SharePatches(ReachPatches):
    """The patches of a share, with its own `barriers`. `outlet` is the whole network's, by id."""

    def __init__(self, cells: ShareCells, barriers: Sequence[Barrier], outlet: str | None) -> None:
        own = cells.find([outlet]).tolist() if outlet is not None else []
        super().__init__(cells, barriers, own[0] if own else None)
        self.in_whole, self._has_outlet = cells.in_whole, bool(own)

    def outlet(self) -> tuple[int, float]:
        """Return the outlet reach. If it is in another share, no immigrant gets in here."""
        return super().outlet() if self._has_outlet else (0, 0.0)
