"""Cutting a mesh or raster into connected patches that follow the water."""

import numpy as np
from scipy import sparse

from fishbmi.basics.arrays import Floats, Ints, first_of_each
from fishbmi_adapters.topology import node_groups

_WETNESS_LEVELS = 8
_SLIVER = 0.25  # a piece below this share of its neighbour's area joins that neighbour


def components(pairs: Ints, count: int) -> Ints:
    """Label the connected groups among `count` cells that `pairs` join."""
    return node_groups(pairs[:, 0], pairs[:, 1], count).astype(np.int64)


def partition(
    x: Floats, y: Floats, area: Floats, pairs: Ints, wet_fraction: Floats, length: float
) -> Ints:
    """Return each cell's patch.

    Patches are the connected pieces of water inside squares of side `length`. They are laid out
    on the cells that are wet most often, and grow outwards as the water would rise. So a patch's
    water hangs together at any stage, and a pond or a second channel is a patch of its own.

    Parameters
    ----------
    x, y
        Cell centres, in m from the corner of the domain.
    area
        Cell areas (m2).
    pairs
        The (pair, 2) cells that touch.
    wet_fraction
        The fraction of the time that each cell is wet.
    length
        The width to aim for (m).
    """
    column, row = np.floor(x / length), np.floor(y / length)
    first, second = pairs.T
    same_square = (column[first] == column[second]) & (row[first] == row[second])
    distance = np.hypot(x[first] - x[second], y[first] - y[second])
    level = np.where(wet_fraction < 1, np.ceil(wet_fraction * _WETNESS_LEVELS), np.inf)
    pair_level = np.minimum(level[first], level[second])

    patch = np.full(x.size, -1)
    for stage in np.unique(level)[::-1]:
        flooded = pair_level == stage
        inside = flooded & same_square
        _grow(patch, pairs[inside], distance[inside])
        new = (level == stage) & (patch < 0)
        known = int(patch.max()) + 1
        pieces = components(pairs[inside], x.size)[new]
        patch[new] = known + np.unique(pieces, return_inverse=True)[1]
        _absorb_slivers(patch, known, pairs[flooded], area, length)
    return numbered_in_order(patch)


def numbered_in_order(labels: Ints) -> Ints:
    """Renumber labels from 0, in the order in which they first occur."""
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]


def _grow(patch: Ints, pairs: Ints, distance: Floats) -> None:
    """Give each cell that `pairs` connect to a patch to the nearest one."""
    from scipy.sparse import csgraph

    shore = np.unique(pairs[patch[pairs] >= 0])
    if shore.size:
        *_, source = csgraph.dijkstra(
            sparse.csr_array((distance, tuple(pairs.T.astype(np.int32))), shape=(patch.size,) * 2),
            directed=False,
            indices=shore,
            min_only=True,
            return_predecessors=True,
        )
        reached = (source >= 0) & (patch < 0)
        patch[reached] = patch[source[reached]]


def _absorb_slivers(patch: Ints, first_new: int, pairs: Ints, area: Floats, length: float) -> None:
    """Join the scraps that a square's side cut off to their largest neighbour."""
    placed = patch >= 0
    size = np.bincount(patch[placed], area[placed])
    own, other = patch[np.vstack([pairs, pairs[:, ::-1]])].T
    small = (own >= first_new) & (size[own] < _SLIVER * np.minimum(size[other], length**2))
    small &= own != other
    own, other = own[small], other[small]
    best = first_of_each(own, -size[other], other)
    joined = np.arange(size.size)
    joined[own[best]] = other[best]
    while (joined != joined[joined]).any():  # a sliver may have joined another sliver
        joined = joined[joined]
    patch[placed] = joined[patch[placed]]
