"""Places for the junctions of a network that does not give them, so that it can be drawn."""

import numpy as np
from scipy import sparse

from fishbmi.basics.arrays import Floats, Ints, first_of_each


def schematic_nodes(from_node: Ints, to_node: Ints, length: Floats) -> tuple[Floats, Floats]:
    """Place junctions as a tree: y is the distance (m) above the outlet, x spreads the sources."""
    from scipy.sparse import csgraph

    count = int(max(from_node.max(), to_node.max())) + 1
    # Of a braid's channels one is enough, and an extra node joins all the outlets into one tree.
    reach = first_of_each(from_node, length)
    parent, rise = np.full(count, count), np.zeros(count)
    parent[from_node[reach]], rise[from_node[reach]] = to_node[reach], length[reach]
    edges = parent.astype(np.int32), np.arange(count, dtype=np.int32)
    tree = sparse.csr_array((rise, edges), shape=(count + 1, count + 1))

    height = csgraph.dijkstra(tree, indices=count)[:count]
    order = csgraph.depth_first_order(tree, count, return_predecessors=False)[1:]
    is_source = np.bincount(parent, minlength=count + 1)[order] == 0
    column = np.empty(count)
    column[order] = np.cumsum(is_source) - is_source
    return column * length.mean(), height


def junctions_between(from_node: Ints, to_node: Ints, middle: Floats) -> Floats:
    """Return one coordinate of the junctions: the mean of the `middle` of the reaches that meet."""
    ends, opposite = np.append(from_node, to_node), np.append(to_node, from_node)
    middles, meeting = np.tile(middle, 2), np.bincount(ends)
    junction = np.bincount(ends, middles) / meeting
    loose = meeting[ends] == 1  # a source or a mouth mirrors its reach's other end
    junction[ends[loose]] = 2 * middles[loose] - junction[opposite[loose]]
    return np.asarray(junction)
