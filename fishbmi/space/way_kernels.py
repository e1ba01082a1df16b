"""The kernel of `fishbmi.space.ways`: Dijkstra's search from each origin in turn."""

from heapq import heappop, heappush
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.basics.kernels.compiler import inlined, kernel

_UNSEEN = 0


@kernel
def search(
    start: int,
    stop: int,
    links: tuple[Ints, Ints, Ints, Floats],
    usable: Bools,
    limit: int,
    spare: int,
    scratch: tuple[Ints, Floats, Ints],
    found: tuple[NDArray[np.int32], NDArray[np.int32], Floats],
) -> int:
    """List the passable ways from `start` on, and return the origin at which room ran out.

    Parameters
    ----------
    start, stop
        The origins.
    links
        Each patch's first link, and each link's destination, length and passability.
    usable
        Whether each link can be taken.
    limit, spare
        The length of the longest way, and of the longest that can go on.
    scratch
        Three arrays by patch. The first is zero, and is left so.
    found
        Filled with where each origin's ways end in the list, their destinations, and their
        passabilities.
    """
    first_link, destination, link_length, link_passability = links
    length, passability, seen = scratch
    ends, destinations, passabilities = found
    front = [(0, 0)][:0]
    listed = 0
    for origin in range(start, stop):
        length[origin], passability[origin], reached = -1, 1.0, 0  # no way back is shorter
        heappush(front, (0, origin))
        while front:
            so_far, patch = heappop(front)
            if so_far > max(length[patch], 0):
                continue  # a shorter way has been found since
            for link in range(first_link[patch], first_link[patch + 1]):
                to, further = destination[link], so_far + link_length[link]
                if not usable[link] or further > limit:
                    continue
                passing = passability[patch] * link_passability[link]
                if length[to] == _UNSEEN:
                    seen[reached] = to
                    reached += 1
                if length[to] == _UNSEEN or further < length[to]:
                    length[to], passability[to] = further, passing
                    if further <= spare:
                        heappush(front, (further, to))
                elif further == length[to]:
                    passability[to] = max(passability[to], passing)

        length[origin] = _UNSEEN
        for n in range(reached):
            length[seen[n]] = _UNSEEN
        if listed + reached > destinations.size:
            return origin
        _sort(seen, reached)
        for n in range(reached):
            if passability[seen[n]] > 0:
                destinations[listed], passabilities[listed] = seen[n], passability[seen[n]]
                listed += 1
        ends[origin - start] = listed
    return stop


@inlined
def _sort(values: NDArray[Any], count: int) -> None:
    """Shell sort, since numba's own sort takes seconds to compile and is slow on a few values."""
    gap = 1
    while 3 * gap + 1 < count:
        gap = 3 * gap + 1
    while gap:
        for n in range(gap, count):
            value, place = values[n], n
            while place >= gap and values[place - gap] > value:
                values[place] = values[place - gap]
                place -= gap
            values[place] = value
        gap //= 3
