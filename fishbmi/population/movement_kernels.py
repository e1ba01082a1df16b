"""The kernel of `fishbmi.population.movement`."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.basics.kernels.blocks import BLOCK, read_only
from fishbmi.basics.kernels.compiler import inlined, kernel

#: Numba does not test these for a sign at each use.
Places: TypeAlias = NDArray[np.uint32]
#: The ways into each block of patches. See `inflows`.
Inflows: TypeAlias = tuple[NDArray[np.uint16], Places, Ints, Places, Floats, Ints, Places]

_SORTED_TOGETHER = 512  # destinations, whose fish stay in the fastest cache
_MOST_TOLD_APART = 31  # ways


def inflows(ways: Any) -> Inflows:
    """Sort a sparse matrix of `ways` by the patch that they lead into.

    A block works out for itself the movers of the few patches outside it that it draws on, its
    fringe. So it waits for no other block, and the fish pass through memory only once.

    Returns
    -------
    destination, ways_in
        Each patch, counted from its block's start, and its number of ways. Patches with equally
        many follow one another, so that the processor can foresee where each one's end.
    first_way
        Each block's first way.
    source, passability
        For each way. A source counts from the block's start, and beyond the block's end it counts
        on through the fringe.
    first_fringe, fringe
        Where each block's fringe starts, and the patches in them.
    """
    matrix = ways.indptr.astype(np.int64), ways.indices.astype(np.int32, copy=False), ways.data
    return _inflows(*read_only(matrix))


@kernel
def _inflows(first: Ints, to: NDArray[np.int32], passabilities: Floats) -> Inflows:
    count = first.size - 1
    blocks = (count + BLOCK - 1) // BLOCK
    first_way, first_fringe = np.zeros(blocks + 1, np.int64), np.zeros(blocks + 1, np.int64)
    last_origin, ways_of = np.full(blocks, -1), np.zeros(count, np.int64)
    for origin in range(count):
        for way in range(first[origin], first[origin + 1]):
            block = to[way] // BLOCK
            ways_of[to[way]] += 1
            if block != origin // BLOCK and last_origin[block] != origin:
                last_origin[block] = origin
                first_fringe[block + 1] += 1
    for block in range(blocks):
        first_fringe[block + 1] += first_fringe[block]
        last_origin[block] = -1

    destination, ways_in = _by_number_of_ways(ways_of), np.empty(count, np.uint32)
    next_way, listed = np.empty(count, np.int64), 0
    for turn in range(count):
        patch = turn - turn % BLOCK + destination[turn]
        ways_in[turn], next_way[patch] = ways_of[patch], listed
        listed += ways_of[patch]
        first_way[turn // BLOCK + 1] = listed

    source, passability = np.empty(to.size, np.uint32), np.empty(to.size)
    fringe, in_fringe = np.empty(first_fringe[-1], np.uint32), np.zeros(blocks, np.int64)
    for origin in range(count):
        for way in range(first[origin], first[origin + 1]):
            block, place = to[way] // BLOCK, origin % BLOCK
            if block != origin // BLOCK:
                if last_origin[block] != origin:
                    last_origin[block] = origin
                    fringe[first_fringe[block] + in_fringe[block]] = origin
                    in_fringe[block] += 1
                place = BLOCK + in_fringe[block] - 1
            source[next_way[to[way]]], passability[next_way[to[way]]] = place, passabilities[way]
            next_way[to[way]] += 1
    return destination, ways_in, first_way, source, passability, first_fringe, fringe


@inlined
def _by_number_of_ways(ways_of: Ints) -> NDArray[np.uint16]:
    """Sort each few patches by counting, and number them from the start of their block."""
    order = np.empty(ways_of.size, np.uint16)
    for start in range(0, ways_of.size, _SORTED_TOGETHER):
        stop = min(start + _SORTED_TOGETHER, ways_of.size)
        place = np.zeros(_MOST_TOLD_APART + 2, np.int64)
        for patch in range(start, stop):
            place[min(ways_of[patch], _MOST_TOLD_APART) + 1] += 1
        for ways in range(_MOST_TOLD_APART):
            place[ways + 1] += place[ways]
        for patch in range(start, stop):
            ways = min(ways_of[patch], _MOST_TOLD_APART)
            order[start + place[ways]] = patch % BLOCK
            place[ways] += 1
    return order
