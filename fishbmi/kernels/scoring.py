"""The kernels of `fishbmi.habitat`: each scores a block of cells for one habitat model.

They give 0 where `wetted` is 0, and return the block's sum, which is NaN if any score is.
"""

import numpy as np

from fishbmi.arrays import Floats, Ints
from fishbmi.kernels.compiler import inlined, kernel
from fishbmi.kernels.maths import exp, power, total

_CHUNK = 512  # cells that go through all terms or curves together, in the fastest cache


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
    x = np.empty(_CHUNK)
    for first in range(start, stop, _CHUNK):
        last = min(first + _CHUNK, stop)
        log_odds, water = suitability[first:last], wetted[first:last]
        for cell in range(log_odds.size):
            log_odds[cell] = intercept
        for term in range(len(coefficients)):
            _convert(values[term], first, last, conversions[term, 0], conversions[term, 1], x)
            linear, square = coefficients[term, 0], coefficients[term, 1]
            for cell in range(log_odds.size):
                log_odds[cell] += (linear + (square * x[cell] if square else 0.0)) * x[cell]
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
    x, y, lowest = np.empty(_CHUNK), np.empty(_CHUNK), np.empty(_CHUNK)
    is_geometric, is_arithmetic = combine == 0, combine == 1
    is_minimum, is_modified = combine == 3, combine == 4
    for first in range(start, stop, _CHUNK):
        last = min(first + _CHUNK, stop)
        score, water = suitability[first:last], wetted[first:last]
        cells = score.size
        for cell in range(cells):
            score[cell], lowest[cell] = 0.0 if is_arithmetic else 1.0, 1.0
        for curve in range(count):
            _convert(values[curve], first, last, conversions[curve, 0], conversions[curve, 1], x)
            _curve_at(pieces[first_piece[curve] : first_piece[curve + 1]], x, cells, y)
            for cell in range(cells):
                score[cell] = score[cell] + y[cell] if is_arithmetic else score[cell] * y[cell]
                lowest[cell] = y[cell] if y[cell] < lowest[cell] else lowest[cell]

        if is_geometric and count > 1:
            for cell in range(cells):
                score[cell] = power(score[cell], 1 / count)
        elif is_arithmetic:
            for cell in range(cells):
                score[cell] /= count
        elif is_minimum:
            for cell in range(cells):
                score[cell] = lowest[cell] + 0 * score[cell]  # the product carries any NaN
        elif is_modified:
            for cell in range(cells):
                others = score[cell] / lowest[cell] if lowest[cell] else score[cell]
                score[cell] = lowest[cell] * power(others, 1 / max(count - 1, 1))
        for cell in range(cells):
            score[cell] = score[cell] if water[cell] != 0 else 0.0
    return total(suitability[start:stop])


@inlined
def _convert(
    values: Floats, first: int, last: int, factor: float, offset: float, x: Floats
) -> None:
    """Put some cells' `values`, of which there may be one for all, into `x` in a model's unit."""
    if values.size == 1:
        for cell in range(last - first):
            x[cell] = values[0] * factor + offset
    else:
        part = values[first:last]
        for cell in range(part.size):
            x[cell] = part[cell] * factor + offset


@inlined
def _curve_at(pieces: Floats, x: Floats, cells: int, y: Floats) -> None:
    """Lay each piece over the last. Searching for a cell's piece would cost more, in branches."""
    below = pieces[0, 1]
    for cell in range(cells):
        y[cell] = below + 0 * x[cell]  # NaN stays NaN
    for piece in range(1, len(pieces)):
        begin, height, slope = pieces[piece, 0], pieces[piece, 1], pieces[piece, 2]
        for cell in range(cells):
            on_piece = max(height + slope * (x[cell] - begin), 0.0) if slope else height
            y[cell] = on_piece if x[cell] >= begin else y[cell]
