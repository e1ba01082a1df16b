"""The kernel of `fishbmi.population.movement`."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.basics.kernels.blocks import BLOCK, read_only
from fishbmi.basics.kernels.compiler import kernel

#: The ways into each block of patches. See `inflows`.
Inflows: TypeAlias = tuple[Ints, NDArray[np.uint16], NDArray[np.uint32], Floats, Ints, NDArray[Any]]


def inflows(ways: Any) -> Inflows:
    """Sort a sparse matrix of `ways` by the block that they lead into.

    A block works out for itself the movers of the few patches outside it that it draws on, its
    fringe. So it waits for no other block, and the fish pass through memory only once.

    Returns
    -------
    first_way
        Each block's first way.
    destination, source, passability
        For each way. A destination counts from the block's start. So does a source, and beyond
        the block's end it counts on through the fringe.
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
    last_origin = np.full(blocks, -1)
    for origin in range(count):
        for way in range(first[origin], first[origin + 1]):
            block = to[way] // BLOCK
            first_way[block + 1] += 1
            if block != origin // BLOCK and last_origin[block] != origin:
                last_origin[block] = origin
                first_fringe[block + 1] += 1
    for block in range(blocks):
        first_way[block + 1] += first_way[block]
        first_fringe[block + 1] += first_fringe[block]
        last_origin[block] = -1

    destination, source = np.empty(to.size, np.uint16), np.empty(to.size, np.uint32)
    passability, fringe = np.empty(to.size), np.empty(first_fringe[-1], np.uint32)
    next_way, in_fringe = first_way.copy(), np.zeros(blocks, np.int64)
    for origin in range(count):
        for way in range(first[origin], first[origin + 1]):
            block, place = to[way] // BLOCK, origin % BLOCK
            if block != origin // BLOCK:
                if last_origin[block] != origin:
                    last_origin[block] = origin
                    fringe[first_fringe[block] + in_fringe[block]] = origin
                    in_fringe[block] += 1
                place = BLOCK + in_fringe[block] - 1
            n = next_way[block]
            destination[n], source[n], passability[n] = to[way] % BLOCK, place, passabilities[way]
            next_way[block] += 1
    return first_way, destination, source, passability, first_fringe, fringe
