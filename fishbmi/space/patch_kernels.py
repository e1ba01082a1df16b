"""The kernels that link cells, and that go between cells and patches."""

import numpy as np
from numpy.typing import NDArray

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.basics.kernels.compiler import inlined, kernel

Indices = NDArray[np.uint32]


@kernel
def grouped(labels: Ints, order: Ints) -> None:
    """Sort by counting, which takes two passes however the `labels` lie."""
    place = np.zeros(labels.max() + 2, np.int64)
    for label in labels:
        place[label + 1] += 1
    for label in range(1, place.size):
        place[label] += place[label - 1]
    for index in range(labels.size):
        order[place[labels[index]]] = index
        place[labels[index]] += 1


@kernel
def meeting_reaches(
    junction: Ints, ends: Ints, first_end: Ints, pairs: Ints, by_mouth: Bools
) -> int:
    """Fill in the two reaches of each pair and the ends at which they meet, and count the pairs.

    `junction` is by end, first the upstream ones. `ends` are in order of junction, and each
    junction's start at its `first_end`.
    """
    count, listed = junction.size // 2, 0
    for origin in range(count):
        mouth_first = junction[count + origin] < junction[origin]
        for leaves_by_mouth in (mouth_first, not mouth_first):
            at = junction[origin + count * leaves_by_mouth]
            for place in range(first_end[at], first_end[at + 1]):
                enters_by_mouth = ends[place] >= count
                destination = ends[place] - count * enters_by_mouth
                if destination != origin:
                    pairs[0, listed], pairs[1, listed] = origin, destination
                    by_mouth[0, listed], by_mouth[1, listed] = leaves_by_mouth, enters_by_mouth
                    listed += 1
    return listed


@kernel
def product(start: int, stop: int, per_cell: Floats, weight: Floats, result: Floats) -> None:
    """Multiply a block of each row by its row of `weight`, or by the only one."""
    for row in range(len(per_cell)):
        values, weights = per_cell[row, start:stop], weight[row % len(weight), start:stop]
        products = result[row, start:stop]
        for cell in range(values.size):
            products[cell] = values[cell] * weights[cell]


@kernel
def weighted_total(
    start: int,
    stop: int,
    members: tuple[Ints, Indices],
    per_cell: Floats,
    weight: Floats,
    totals: Floats,
) -> None:
    """Sum each row times its row of `weight`, or the only one, over a block of patches."""
    first, cells = members
    for row in range(len(per_cell)):
        values, weights = per_cell[row], weight[row % len(weight)]
        for patch in range(start, stop):
            totals[row, patch] = _dot(values, weights, cells[first[patch] : first[patch + 1]])


@kernel
def share_out(
    start: int,
    stop: int,
    members: tuple[Ints, Indices],
    amount: Floats,
    suitability: Floats,
    wetted: Floats,
    area: Floats,
    shared: Floats,
) -> None:
    """Share the `amount` of a block of patches out to their cells."""
    first, cells = members
    for stage in range(len(amount)):
        score, water, result = suitability[stage], wetted[stage % len(wetted)], shared[stage]
        for patch in range(start, stop):
            own, fish = cells[first[patch] : first[patch + 1]], amount[stage, patch]
            usable = _dot(score, water, own)
            if usable:
                for cell in own:
                    result[cell] = fish * (score[cell] * water[cell] / usable)
                continue
            wet_area = whole_area = 0.0
            for cell in own:
                wet_area += water[cell]
                whole_area += area[cell]
            for cell in own:
                by_area = area[cell] / whole_area if whole_area else 1 / own.size
                result[cell] = fish * (water[cell] / wet_area if wet_area else by_area)


@inlined
def _dot(values: Floats, weights: Floats, cells: Indices) -> float:
    a = b = c = d = 0.0  # in four sums, none of which waits for another
    for n in range(cells.size // 4):
        i, j, k, m = cells[4 * n], cells[4 * n + 1], cells[4 * n + 2], cells[4 * n + 3]
        a, b = a + values[i] * weights[i], b + values[j] * weights[j]
        c, d = c + values[k] * weights[k], d + values[m] * weights[m]
    for n in range(cells.size // 4 * 4, cells.size):
        a += values[cells[n]] * weights[cells[n]]
    return (a + b) + (c + d)
