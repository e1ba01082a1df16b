"""Jenks's natural breaks: the intervals with the least variance within them."""

import numpy as np

from fishbmi.basics.arrays import Floats, Ints


def natural_breaks(values: Floats, intervals: int) -> Floats:
    """Return the limits between at most `intervals` groups, each midway between two values.

    This is the exact optimum, found by dynamic programming.
    """
    distinct, weights = np.unique(values, return_counts=True)
    centred = distinct - distinct.mean()
    sums = np.cumsum([np.append(0.0, weights * centred**power) for power in range(3)], axis=1)
    cost = np.append(0.0, _squares(sums, np.zeros(1, np.int64), np.arange(1, distinct.size + 1)))
    starts = []
    for before in range(1, min(intervals, distinct.size)):
        cost, start = _add_interval(cost, sums, before)
        starts.append(start)
    cuts = [distinct.size]
    for start in reversed(starts):
        cuts.append(start[cuts[-1]])
    inner = np.array(cuts[:0:-1], dtype=np.int64)
    return np.asarray((distinct[inner - 1] + distinct[inner]) / 2)


def _squares(sums: Floats, start: Ints, end: Ints) -> Floats:
    """Return the sum of squares about their mean of the values from `start` up to `end`."""
    count, total, squares = sums[:, end] - sums[:, start]
    return np.asarray(squares - total**2 / count)


def _add_interval(cost: Floats, sums: Floats, before: int) -> tuple[Floats, Ints]:
    """For each end, find where a last interval best starts after `before` others, and the cost."""
    best, start = np.full(cost.size, np.inf), np.zeros(cost.size, dtype=np.int64)
    # The best start never falls as the end rises, so each answer halves the search for the rest.
    pending = [(before + 1, cost.size - 1, before, cost.size - 2)]
    for first, last, low, high in pending:
        if first <= last:
            end = (first + last) // 2
            tried = np.arange(low, min(high, end - 1) + 1)
            costs = cost[tried] + _squares(sums, tried, np.full(1, end))
            best[end], start[end] = costs.min(), tried[costs.argmin()]
            pending += [(first, end - 1, low, start[end]), (end + 1, last, start[end], high)]
    return best, start
