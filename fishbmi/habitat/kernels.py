"""The kernels of `fishbmi.habitat`: each scores a block of cells for one habitat model.

They give 0 where `wetted` is 0, and return the block's sum, which is NaN if any score is.
"""

import numpy as np

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.basics.kernels.compiler import inlined, kernel
from fishbmi.basics.kernels.maths import exp, raise_to, total

CHUNK = 1024  # cells that go through all terms or curves together, in the fastest cache
_PIECES = 5  # of a curve, which are laid in one go


@kernel
def logistic(
    start: int,
    stop: int,
    values: tuple[Floats, ...],
    conversions: Floats,
    intercept: float,
    coefficients: Floats,
    wetted: Floats,
    suitability: Floats,
) -> float:
    """Score by a regression whose `coefficients` are those of x and x squared, by predictor."""
    spare = np.empty(CHUNK)
    for first in range(start, stop, CHUNK):
        last = min(first + CHUNK, stop)
        log_odds, water = suitability[first:last], wetted[first:last]
        for cell in range(log_odds.size):
            log_odds[cell] = intercept
        for term in range(len(coefficients)):
            given = some_cells(values[term], first, last, spare)
            factor, offset = conversions[term, 0], conversions[term, 1]
            linear, square = coefficients[term, 0], coefficients[term, 1]
            for cell in range(log_odds.size):
                x = given[cell] * factor + offset
                log_odds[cell] += (linear + (square * x if square else 0.0)) * x
        for cell in range(log_odds.size):
            score = 1 / (1 + exp(-log_odds[cell]))
            log_odds[cell] = score if water[cell] != 0 else 0.0
    return total(suitability[start:stop])


@kernel
def curves(
    start: int,
    stop: int,
    values: tuple[Floats, ...],
    conversions: Floats,
    pieces: Floats,
    first_piece: Ints,
    combine: int,
    wetted: Floats,
    suitability: Floats,
) -> float:
    """Score by curves, given as `Curve.pieces`, and the rule numbered as in `COMBINATIONS`."""
    count = len(conversions)
    spare, y, lowest = np.empty(CHUNK), np.empty(CHUNK), np.empty(CHUNK)
    is_geometric, is_arithmetic = combine == 0, combine == 1
    is_minimum, is_modified = combine == 3, combine == 4
    for first in range(start, stop, CHUNK):
        last = min(first + CHUNK, stop)
        score, water = suitability[first:last], wetted[first:last]
        cells = score.size
        for curve in range(count):
            given = some_cells(values[curve], first, last, spare)
            own = pieces[first_piece[curve] : first_piece[curve + 1]]
            _curve_at(
                own, given, conversions[curve, 0], conversions[curve, 1], y if curve else score
            )
            if is_minimum or is_modified:
                for cell in range(cells):
                    lowest[cell] = min(lowest[cell], y[cell]) if curve else score[cell]
            for cell in range(cells if curve else 0):
                score[cell] = score[cell] + y[cell] if is_arithmetic else score[cell] * y[cell]

        if is_geometric:
            raise_to(score, 1 / count)
        elif is_arithmetic:
            for cell in range(cells):
                score[cell] /= count
        elif is_minimum:
            for cell in range(cells):
                score[cell] = lowest[cell] + 0 * score[cell]  # the product carries any NaN
        elif is_modified:
            for cell in range(cells):
                score[cell] /= lowest[cell] if lowest[cell] else 1.0
            raise_to(score, 1 / max(count - 1, 1))
            for cell in range(cells):
                score[cell] *= lowest[cell]
        for cell in range(cells):
            at_most_one = 1.0 if score[cell] > 1 else score[cell]  # despite rounding
            score[cell] = at_most_one if water[cell] != 0 else 0.0
    return total(suitability[start:stop])


@kernel
def table(
    start: int,
    stop: int,
    values: tuple[Floats, ...],
    conversions: Floats,
    rows: Floats,
    columns: Floats,
    scores: Floats,
    wetted: Floats,
    suitability: Floats,
) -> float:
    """Score by a table of two variables, whose values are at `rows` and `columns`."""
    down = some_cells(values[0], start, stop, np.empty(stop - start))
    across = some_cells(values[1], start, stop, np.empty(stop - start))
    score, water = suitability[start:stop], wetted[start:stop]
    for cell in range(score.size):
        score[cell] = 0.0
        if water[cell] != 0:
            i, s = _place(rows, down[cell] * conversions[0, 0] + conversions[0, 1])
            j, r = _place(columns, across[cell] * conversions[1, 0] + conversions[1, 1])
            near = (1 - r) * scores[i, j] + r * scores[i, j + 1]
            far = (1 - r) * scores[i + 1, j] + r * scores[i + 1, j + 1]
            score[cell] = (1 - s) * near + s * far
    return total(score)


@inlined
def _place(points: Floats, x: float) -> tuple[int, float]:
    """Return the point below `x`, and the fraction of the way to the next, which may be NaN."""
    below, left = 0, points.size - 1
    while left > 1:  # a bisection without branches
        half = left // 2
        below, left = (below + half if points[below + half] <= x else below), left - half
    part = (x - points[below]) / (points[below + 1] - points[below])
    return below, 0.0 if part < 0 else 1.0 if part > 1 else part


@inlined
def some_cells(values: Floats, first: int, last: int, spare: Floats) -> Floats:
    """Return some cells' `values`. If there is one for all, it is repeated in `spare`."""
    if values.size > 1:
        return values[first:last]
    for cell in range(last - first):
        spare[cell] = values[0]
    return spare[: last - first]


@inlined
def _curve_at(pieces: Floats, given: Floats, factor: float, offset: float, y: Floats) -> None:
    """Lay each piece over the last. Searching for a cell's piece would cost more, in branches."""
    for first in range(1, len(pieces), _PIECES):
        # Each count is compiled into a loop of its own, and most curves are short.
        if len(pieces) - first <= 2:
            _lay(pieces, first, 2, given, factor, offset, y)
        elif len(pieces) - first <= 4:
            _lay(pieces, first, 4, given, factor, offset, y)
        else:
            _lay(pieces, first, _PIECES, given, factor, offset, y)


@inlined
def _lay(
    pieces: Floats, first: int, count: int, given: Floats, factor: float, offset: float, y: Floats
) -> None:
    below = pieces[0, 1]
    begin, height, slope = _five(pieces, first, 0), _five(pieces, first, 1), _five(pieces, first, 2)
    for cell in range(given.size):
        x = given[cell] * factor + offset
        score = below + 0 * x if first == 1 else y[cell]  # NaN stays NaN
        for n in range(count):
            score = height[n] + slope[n] * (x - begin[n]) if x >= begin[n] else score
        y[cell] = 0.0 if score < 0 else score  # as rounding may leave it at a piece's end


@inlined
def _five(pieces: Floats, first: int, part: int) -> tuple[float, float, float, float, float]:
    """Return a `part` of five pieces, to be held in registers. The last piece fills any gap."""
    column, last = pieces[first:, part], len(pieces) - first - 1
    second, third = column[min(1, last)], column[min(2, last)]
    return column[0], second, third, column[min(3, last)], column[min(4, last)]
