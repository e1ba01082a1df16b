"""The reaches below some sources, and passing amounts down them, in time linear in the reaches."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from fishbmi.basics.arrays import Floats, Ints, expand_ranges
from fishbmi.space.cells import Cells
from fishbmi_adapters.topology import node_groups


class Drainage:
    """The `sources` of a network and every reach below them, through braids too.

    A reach's *tier* is the most sources that any water passes on its way there. So no source lies
    above another reach of its own tier, and a tier can be worked out at once from those before it.

    Attributes
    ----------
    reaches, tier
        The reaches from upstream down, tier by tier, and the tier of each.
    place
        Where each reach of the network stands among `reaches`, or -1.
    upper, lower, distance
        The links between them: two reaches, and the distance between their middles (m).
    """

    def __init__(self, cells: Cells, sources: Ints) -> None:
        self._start, self._end = cells["from_node"], cells["to_node"]
        self._nodes = int(max(self._start.max(), self._end.max())) + 1
        upper, lower = _links(self._start, self._end, self._nodes)
        rank = _ranks(upper, lower, cells.count)
        tier = _tiers(upper, lower, rank, np.unique(sources))

        below = np.flatnonzero(tier >= 0)
        self.reaches: Ints = below[np.lexsort((rank[below], tier[below]))]
        self.tier: Ints = tier[self.reaches]
        self.tiers = int(self.tier[-1]) + 1
        self.place = np.full(cells.count, -1)
        self.place[self.reaches] = np.arange(below.size)

        links = np.flatnonzero(tier[upper] >= 0)
        links = links[np.argsort(self.place[lower[links]], kind="stable")]
        self.upper, self.lower = upper[links], lower[links]
        self.distance: Floats = (cells["length"][self.upper] + cells["length"][self.lower]) / 2
        edges = np.searchsorted(self.tier, np.arange(self.tiers + 1))
        origin, destination = self.place[self.upper], self.place[self.lower]
        self._tiers = [_Tier(first, last, origin, destination) for first, last in pairwise(edges)]

    def arriving(self, values: Floats) -> Floats:
        """Add up, for each link, the `values` of all the reaches that end at its junction."""
        return np.asarray(np.bincount(self._end, values, self._nodes)[self._end[self.upper]])

    def leaving(self, values: Floats) -> Floats:
        """Add up, for each link, the `values` of all the reaches that begin at its junction."""
        return np.asarray(np.bincount(self._start, values, self._nodes)[self._end[self.upper]])

    def descend(self, amounts: Floats, weights: Floats) -> Iterator[int]:
        """Fill in the `amounts` that arrive from above, and yield each tier when it has its own.

        The caller then adds what that tier's sources give. `amounts` is by (place, kind), and
        `weights`, the part that each link passes on, by (link, kind).
        """
        for number, tier in enumerate(self._tiers):
            for kind in range(amounts.shape[1]) if number else ():
                tier.fill(amounts[:, kind], weights[:, kind], kind)
            yield number


class _Tier:
    """The places from `first` up to `last`, and the links that lead to them."""

    def __init__(self, first: int, last: int, origin: Ints, destination: Ints) -> None:
        self._first, self._size = first, last - first
        links = np.arange(*np.searchsorted(destination, [first, last]))
        self._into, self._within = links[origin[links] < first], links[origin[links] >= first]
        self._origin, self._destination = origin, destination
        self._solvers: dict[int, tuple[Floats, Any]] = {}

    def fill(self, amounts: Floats, weights: Floats, kind: int) -> None:
        passed = weights[self._into] * amounts[self._origin[self._into]]
        own = np.bincount(self._destination[self._into] - self._first, passed, self._size)
        if self._within.size:
            own = self._solver(weights[self._within], kind).solve(own)
        amounts[self._first : self._first + self._size] = own

    def _solver(self, weights: Floats, kind: int) -> Any:
        """Factorise ``1 - weights``. It is triangular as it stands, so nothing fills in."""
        from scipy.sparse import csc_matrix
        from scipy.sparse.linalg import splu

        if kind not in self._solvers or not np.array_equal(self._solvers[kind][0], weights):
            rows, columns = (
                np.append(np.arange(self._size), ends[self._within] - self._first)
                for ends in (self._destination, self._origin)
            )
            matrix = csc_matrix((np.append(np.ones(self._size), -weights), (rows, columns)))
            factors = splu(matrix, "NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)
            self._solvers[kind] = weights, factors
        return self._solvers[kind][1]


def _links(start: Ints, end: Ints, nodes: int) -> tuple[Ints, Ints]:
    """Pair each reach with every one that begins where it ends."""
    by_start, counts = np.argsort(start, kind="stable"), np.bincount(start, minlength=nodes)
    upper, position = expand_ranges((np.cumsum(counts) - counts)[end], counts[end])
    return upper, by_start[position]


def _ranks(upper: Ints, lower: Ints, count: int) -> Ints:
    """Number the reaches so that water only runs to higher numbers."""
    # With no loops each reach is a strong component, and the search finishes the lowest first.
    rank = count - node_groups(upper, lower, count, "strong").astype(np.int64)
    assert (rank[upper] < rank[lower]).all()
    return rank


def _tiers(upper: Ints, lower: Ints, rank: Ints, sources: Ints) -> Ints:
    """Return each reach's tier, or -1 if it lies below no source."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    # The way past the most sources is the shortest if each takes 1 off its length. Twice the rise
    # in rank keeps lengths positive, and is the same by every way. One more node leads to all.
    count = rank.size
    lengths = 2 * (rank[lower] - rank[upper]) - np.isin(upper, sources)
    ends = np.append(upper, np.full(sources.size, count)), np.append(lower, sources)
    graph = csr_matrix((np.append(lengths, 2.0 * rank[sources]), ends), (count + 1, count + 1))
    shortest = dijkstra(graph, indices=count)[:count]
    return np.where(np.isfinite(shortest), 2 * rank - shortest, -1).astype(np.int64)
