"""A network as a tree of segments, over which sums for all pairs of reaches take linear time.

A *segment* is a piece of river with no barrier inside. Every way into a braid passes one of its
junctions, so only a braid that has a barrier on a channel needs its own table of ways.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from fishbmi.basics.arrays import Bools, Floats, Ints, first_of_each
from fishbmi.space.cells import Cells
from fishbmi.space.partition import components
from fishbmi.space.patches import Links
from fishbmi.space.ways import Range, passable_pairs
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.topology import node_groups

# Lengths are whole micrometres, so that equally long ways are exactly equal.
_PER_METRE = 1e6
_LARGEST_BRAID = 5000  # junctions and reaches


@dataclass(frozen=True)
class Tree:
    """The passabilities between segments. A segment comes after its `parent`; a root has -1."""

    parent: Ints
    #: From the parent to the segment, and back. Both are 0 at a root.
    away: Floats
    back: Floats
    #: Segments of one braid share a `group`, and `within` has the passabilities between them.
    group: Ints
    within: sparse.csr_array

    def round_trip(self) -> "Tree":
        """Return the tree of the passabilities there and back."""
        both = self.away * self.back
        within = sparse.csr_array(self.within.multiply(self.within.T))
        return Tree(self.parent, both, both, self.group, within)

    def from_root(self) -> Floats:
        """Return the passability from its root to each segment."""
        return down_from_root(self.parent, self.away)

    def reachable(self, weight: Floats) -> Floats:
        """Add up the `weight` that can be reached from each segment, in any direction."""
        beyond = beyond_each(self.parent, self.away, weight)
        # The parent's sum has the segment's own group in it, as if it were reached by a detour.
        detour = self.back * np.bincount(self.group, self.away * beyond)[self.group]
        own = beyond + self.within @ beyond - detour
        return np.asarray(_descent(self.parent, self.back).solve(own))


def down_from_root(parent: Ints, passability: Floats) -> Floats:
    """Multiply the passabilities on the way from the root of a tree to each segment."""
    return np.asarray(_descent(parent, passability).solve(1.0 * (parent < 0)))


def beyond_each(parent: Ints, passability: Floats, weight: Floats) -> Floats:
    """Add up the `weight` that can be reached from each segment, going away from the root."""
    return np.asarray(_descent(parent, passability).solve(weight, "T"))


def _descent(parent: Ints, factor: Floats) -> Any:
    """Factorise ``x = given + factor * x[parent]``. It is triangular, so nothing fills in."""
    own, child = np.arange(parent.size), np.flatnonzero(parent >= 0)
    entries = np.append(np.ones(own.size), -factor[child])
    matrix = sparse.csc_matrix((entries, (np.append(own, child), np.append(own, parent[child]))))
    return splu(matrix, "NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)


class _Edges(NamedTuple):
    """Half reaches and barriers. Nodes count the reaches' middles first."""

    upper: Ints
    lower: Ints
    length: Floats
    #: The barrier that the edge is, or -1.
    barrier: Ints

    def take(self, which: Bools) -> "_Edges":
        return _Edges._make(np.asarray(column)[which] for column in self)


class Segments:
    """The segments of a network, whatever its barriers' passabilities.

    Attributes
    ----------
    of_reach
        The segment that each reach lies in.
    parent, barrier
        Each segment's parent, and the one barrier between the two; -1 for none, or for a braid.
    in_braids
        The barriers that lie on the channels of a braid.
    """

    def __init__(self, edges: _Edges, reaches: int, root: int = 0) -> None:
        ends = np.column_stack([edges.upper, edges.lower])
        braid = _braids(ends)
        on_braid = braid[edges.upper] == braid[edges.lower]
        on_braid &= np.isin(braid[edges.upper], braid[edges.upper[on_braid & (edges.barrier >= 0)]])
        kept = on_braid | (edges.barrier >= 0)
        segment = components(ends[~kept], braid.size)
        number, before = _outwards(segment[ends[kept]], int(segment.max()) + 1, segment[root])
        segment = number[segment]
        self.of_reach, self.count, self.parent = segment[:reaches], before.size, before
        edges = edges._replace(upper=segment[edges.upper], lower=segment[edges.lower])
        self._channels, single = edges.take(on_braid), edges.take(kept & ~on_braid)
        self.in_braids = self._channels.barrier[self._channels.barrier >= 0]

        child = np.maximum(single.upper, single.lower)
        self.barrier, self._rises = np.full(self.count, -1), np.zeros(self.count, dtype=bool)
        self.barrier[child], self._rises[child] = single.barrier, child == single.upper

        group = components(np.column_stack(self._channels[:2]), self.count)
        if np.bincount(group).max() > _LARGEST_BRAID:
            raise InputError(
                f"a barrier lies in a braid of over {_LARGEST_BRAID // 2:,} reaches, which is too "
                "large. Remove the minor channels and canals from the network."
            )
        entry = first_of_each(group)[group]
        self._inner = entry != np.arange(self.count)
        self.parent[self._inner] = entry[self._inner]
        self._group = np.where(self._inner, self.count + group, np.arange(self.count))

    @classmethod
    def between_reaches(cls, cells: Cells, below: Ints) -> Self:
        """Return the segments for ways between reaches. The barriers are `below` these reaches."""
        return cls(_edges(cells, below), cells.count)

    @classmethod
    def from_sea(cls, cells: Cells, below: Ints, mouths: Ints) -> Self:
        """Return the segments for the shortest ways from the sea, which is the one root."""
        edges, shore = _edges(cells, below), cells.count + np.unique(cells["to_node"][mouths])
        sea, ones = int(max(edges.upper.max(), edges.lower.max())) + 1, np.ones_like(shore)
        edges = _Edges._make(map(np.append, edges, (shore, sea * ones, ones, -ones)))
        graph = _graph(edges.upper, edges.lower, sea + 1, edges.length)
        distance = csgraph.dijkstra(graph, directed=False, indices=sea)
        shortest = np.abs(distance[edges.upper] - distance[edges.lower]) == edges.length
        return cls(edges.take(shortest), cells.count, sea)

    def total(self, per_reach: Floats) -> Floats:
        """Sum values from reaches to segments."""
        return np.asarray(np.bincount(self.of_reach, per_reach, self.count), dtype=np.float64)

    def tree(self, upstream: Floats, downstream: Floats) -> Tree:
        """Return the one-way passabilities, given those of each barrier."""
        up, down = (np.append(each, 0.0)[self.barrier] for each in (upstream, downstream))
        away, back = np.where(self._rises, up, down), np.where(self._rises, down, up)
        start, end, passability = self._through_braids(upstream, downstream)
        enters, leaves = ~self._inner[start], ~self._inner[end]
        away[end[enters]], back[start[leaves]] = passability[enters], passability[leaves]
        inside = ~enters & ~leaves
        within = _graph(start[inside], end[inside], self.count, passability[inside])
        return Tree(self.parent, away, back, self._group, within)

    def _through_braids(self, upstream: Floats, downstream: Floats) -> tuple[Ints, Ints, Floats]:
        """Return every passable way within a braid: its two ends, and its passability."""
        upper, lower, length, barrier = self._channels
        if not barrier.size:
            return upper, lower, length
        nodes, start = np.unique(np.append(upper, lower), return_inverse=True)
        passing = np.append(*(np.append(each, 1.0)[barrier] for each in (downstream, upstream)))
        end, metres = np.roll(start, barrier.size), np.tile(length, 2) / _PER_METRE
        order = np.argsort(start, kind="stable")
        links = Links(start[order], end[order], metres[order], passing[order])
        ways = passable_pairs(links, Range(np.inf, False), np.ones(nodes.size, dtype=bool)).tocoo()
        return nodes[ways.row], nodes[ways.col], ways.data


def _edges(cells: Cells, below: Ints) -> _Edges:
    """Lay each reach from its top to its middle, and from there past its barriers to its end."""
    middle = np.arange(cells.count)
    top, bottom = (cells.count + cells[end].astype(np.int64) for end in ("from_node", "to_node"))
    # A barrier takes one micrometre of its reach's length.
    barriers = np.bincount(below, minlength=cells.count)
    half = np.maximum(np.rint(cells["length"] * _PER_METRE / 2), barriers + 1)
    barrier = np.argsort(below, kind="stable")
    reach, above = below[barrier], max(top.max(), bottom.max()) + 1 + np.arange(below.size)
    is_first, is_last = (np.diff(reach, **{end: -1}) != 0 for end in ("prepend", "append"))
    onward = np.where(is_last, bottom[reach], above + 1)
    bottom[reach[is_first]] = above[is_first]
    return _Edges(
        np.concatenate([top, middle, above]),
        np.concatenate([middle, bottom, onward]),
        np.concatenate([half, half - barriers, np.ones(below.size)]),
        np.append(np.full(2 * cells.count, -1), barrier),
    )


def _graph(start: Ints, end: Ints, count: int, values: Floats | None = None) -> sparse.csr_array:
    values = np.ones(start.size) if values is None else values
    return sparse.csr_array((values, (start.astype(np.int32), end.astype(np.int32))), (count,) * 2)


def _braids(ends: Ints) -> Ints:
    """Give one label to nodes that stay joined whichever single edge is cut."""
    count = int(ends.max()) + 1
    firsts = first_of_each(components(ends, count))
    if len(ends) == count - firsts.size:
        return np.arange(count)
    # After Robbins' theorem: if the edges of a depth-first search lead on and all others lead
    # back, such nodes can reach each other. Separate rivers are strung together for the search.
    start, end = np.append(ends[:, 0], firsts[:-1]), np.append(ends[:, 1], firsts[1:])
    order, before = csgraph.depth_first_order(_graph(start, end, count), 0, directed=False)
    early, late = order[np.sort(np.argsort(order)[ends], axis=1)].T
    on = before[late] == early
    labels = node_groups(np.where(on, early, late), np.where(on, late, early), count, "strong")
    return labels.astype(np.int64)


def _outwards(ends: Ints, count: int, root: int) -> tuple[Ints, Ints]:
    """Number nodes outwards from a root in each river. Return that, and each number's parent."""
    roots = first_of_each(components(ends, count), np.arange(count) != root)
    start, end = np.append(ends[:, 0], np.full(roots.size, count)), np.append(ends[:, 1], roots)
    order, before = csgraph.breadth_first_order(_graph(start, end, count + 1), count, False)
    number = np.argsort(order) - 1
    return number[:count], number[before[order[1:]]]
