"""The kernels of `fishbmi.models.life_cycle.dispersal`: Gaussian elimination along the river.

Patches are eliminated from the headwaters down. Each then has only the few neighbours at its
mouth left, so the work is linear in patches. Only braids, and a grid's patches, gain new ones.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.basics.kernels.compiler import inlined, kernel

Indices: TypeAlias = NDArray[np.int32]
#: Numba does not test these for a sign at each use.
Places: TypeAlias = NDArray[np.uint32]
#: The patch of each turn; where the turn's entries start; and each entry's patch and turn. The
#: entries are the neighbours that a patch has left at its turn, in the order of theirs.
Plan: TypeAlias = tuple[Places, Places, Places, Places]


@kernel
def headwaters_first(start: Ints, end: Ints) -> Indices:
    """Order reaches, given their two junctions, so that each follows all that flow into it.

    It keeps as near to their own order as it can, in which memory is read fastest.
    """
    count, junctions = start.size, max(start.max(), end.max()) + 1
    inflows, passed, following = (
        np.zeros(junctions, np.int32),
        np.full(junctions, -1),
        np.full(count, -1),
    )
    for junction in end:
        inflows[junction] += 1
    order, done, placed = np.empty(count, np.int32), 0, 0
    for reach in range(count - 1, -1, -1):
        if inflows[start[reach]]:  # it waits at its junction
            following[reach], passed[start[reach]] = passed[start[reach]], reach
            continue
        order[placed], placed = reach, placed + 1
        while done < placed:
            junction, done = end[order[done]], done + 1
            inflows[junction] -= 1
            waiting = passed[junction] if inflows[junction] == 0 else -1
            while waiting >= 0:
                order[placed], placed, waiting = waiting, placed + 1, following[waiting]
    for reach in range(count):  # in and below a loop, there is no such order
        if inflows[start[reach]]:
            order[placed], placed = reach, placed + 1
    return order


@kernel
def plan(
    order: Indices, turn: Indices, first_link: Ints, destination: Ints
) -> tuple[Indices, Indices]:
    """Return where each turn's entries start, and their turns, by climbing the elimination tree."""
    count = order.size
    parent, first = np.full(count, -1, np.int32), np.zeros(count + 1, np.int32)
    later, free = np.empty(0, np.int32), first
    for filling in (False, True):
        seen = np.full(count, -1, np.int32)
        for now in range(count):
            for link in range(first_link[order[now]], first_link[order[now] + 1]):
                earlier = turn[destination[link]]
                while earlier < now and seen[earlier] != now:
                    seen[earlier] = now
                    if filling:
                        later[free[earlier]] = now
                        free[earlier] += 1
                    else:
                        first[earlier + 1] += 1
                    if parent[earlier] < 0:
                        parent[earlier] = now
                    earlier = parent[earlier]
        if not filling:
            for now in range(count):
                first[now + 1] += first[now]
            later, free = np.empty(first[count], np.int32), first.copy()
    return first, later


@kernel
def entries(earlier: Indices, later: Indices, first: Indices, turns: Indices) -> Indices:
    """Return the entry of each border, given the turns of its two sides."""
    found = np.empty(earlier.size, np.int32)
    for border in range(earlier.size):
        found[border] = _entry(turns, first[earlier[border]], later[border])
    return found


@inlined
def _entry(turns: Indices | Places, entry: int, turn: int) -> int:
    while turns[entry] != turn:
        entry += 1
    return entry


@kernel
def spread(
    fish: Floats,
    water: tuple[Floats, Floats, float, Bools, Floats, Floats],
    dispersal: float,
    years: float,
    borders: tuple[Places, Places, Places, Floats, Floats, Floats, Floats],
    elimination: Plan,
    flows: Floats,
    rows: Floats,
) -> None:
    """Move `fish` by (class, patch) through a step; `flows` and `rows` are room to work in."""
    usable, wetted, least, safe, span, edge = water
    area, width, weight = rows[0], rows[1], rows[2]
    for n in range(area.size):
        area[n] = weight[n] = max(usable[n], least * wetted[n]) if safe[n] else 1.0
        width[n] = area[n] / span[n] if safe[n] else 0.0
    one, other, entry_of, p_out, p_in, d_one, d_other = borders
    for entry in range(len(flows)):
        flows[entry, 0] = flows[entry, 1] = 0.0
    for n in range(one.size):
        across = edge[n] if edge.size else 1.0
        b_i, b_j = width[one[n]] * across, width[other[n]] * across
        if b_i > 0 and b_j > 0:
            resistance = p_out[n] * d_one[n] * b_j + p_in[n] * d_other[n] * b_i
            if p_out[n] + p_in[n] < 2:
                resistance += dispersal * (2 - p_out[n] - p_in[n]) * b_i * b_j / (b_i + b_j)
            flow = dispersal**2 / 2 * years * b_i * b_j / (resistance + 1e-100)
            flows[entry_of[n], 0] += flow * p_out[n]
            flows[entry_of[n], 1] += flow * p_in[n]

    # Nothing is ever subtracted, so the shortest reach costs no digit.
    (order, first, patches, turns), classes = elimination, np.uint32(len(fish))
    for turn in range(order.size):
        patch, start, stop = order[turn], first[turn], first[turn + 1]
        own = total = weight[patch]
        for entry in range(start, stop):
            total += flows[entry, 0]
        weight[patch] = scale = 1 / total
        for entry in range(start, stop):
            neighbour, passed_on = patches[entry], flows[entry, 0] * scale
            weight[neighbour] += flows[entry, 1] * own * scale
            for age in range(classes):
                fish[age, neighbour] += passed_on * fish[age, patch]
            for earlier in range(start, entry):
                through = np.uint32(_entry(turns, first[turns[earlier]], turns[entry]))
                flows[through, 0] += flows[earlier, 1] * passed_on
                flows[through, 1] += flows[entry, 1] * flows[earlier, 0] * scale
    for turn in range(order.size - 1, -1, -1):
        patch = order[turn]
        for entry in range(first[turn], first[turn + 1]):
            neighbour, entering = patches[entry], flows[entry, 1]
            for age in range(classes):
                fish[age, patch] += entering * fish[age, neighbour]
        scale = weight[patch]
        for age in range(classes):
            fish[age, patch] *= scale
    for age in range(classes):
        per_area = fish[age]
        for n in range(area.size):
            per_area[n] *= area[n]
