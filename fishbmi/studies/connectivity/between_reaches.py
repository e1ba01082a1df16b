"""The set of barriers that joins the most pairs of reaches: all sets tried, or a good one."""

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.space.segments import Tree
from fishbmi.studies.connectivity.fronts import (
    Choice,
    Front,
    affordable,
    steps_of,
    thinned,
    unbeaten,
)

#: Every set is tried of up to this many barriers.
MOST_TRIED = 22
_SETS_KEPT = 100
#: What a part's fish may come to reach outside it, as fractions of the whole river.
_OUTSIDE = (0.0, 0.02, 0.15, 0.6)


def best_between_reaches(choice: Choice, tree: Tree, budget: float) -> tuple[list[int], bool]:
    """Return the segments to open, and whether no other set can be better."""
    open_to = np.flatnonzero(choice.cost < np.inf)
    if open_to.size > MOST_TRIED:
        return _searched(choice, budget), False
    value, cost = _terms(choice, tree), np.zeros(1)
    for n, segment in enumerate(open_to):  # set number s has barrier n fixed if its bit n is 1
        value = value.reshape(-1, 2, 2**n)
        value = value[:, :1] + value[:, 1:] * [[choice.now[segment]], [choice.fixed[segment]]]
        cost = np.append(cost, cost + choice.cost[segment])
    value = np.where(cost <= budget, value.ravel(), -1)
    best = np.where(value >= value.max() * (1 - 1e-13), cost, np.inf).argmin()
    return open_to[best >> np.arange(open_to.size) & 1 > 0].tolist(), True


def _terms(choice: Choice, tree: Tree) -> Floats:
    """Return the weight of the pairs whose way passes just the barriers in each set's bits.

    Those barriers' own passabilities are left out, so the sum for any state is a polynomial.
    """
    can_open = choice.cost < np.inf
    passing, above = np.where(can_open, 0, choice.now), np.flatnonzero(can_open)
    closed = Tree(tree.parent, passing, passing, tree.group, tree.within)
    sides, count = np.append(above, tree.parent[above]), above.size
    reached = closed.reachable(choice.weight)
    between = [closed.reachable(1.0 * (np.arange(passing.size) == side))[sides] for side in sides]
    terms = np.zeros(2**count)
    terms[0] = choice.weight @ reached
    ways = [(side, 0, reached[sides[side]]) for side in range(2 * count)]
    for side, passed, weight in ways:  # each has come to one side of a barrier, and now passes it
        far, bits = (side + count) % (2 * count), passed | 1 << side % count
        terms[bits] += weight * reached[sides[far]]
        ways += [
            (onward, bits, weight * between[far][onward])
            for onward in np.flatnonzero(between[far]).tolist()
            if onward != far
        ]
    return terms


def _searched(choice: Choice, budget: float) -> list[int]:
    """Keep a limited number of sets for each part. A braid counts as a fork at its entry."""
    fronts: list[Front] = []
    outside = np.multiply(_OUTSIDE, choice.weight.sum())
    for step in steps_of(choice, with_pairs=True):
        if isinstance(step, Front):
            fronts.append(step)
            continue
        front = affordable(fronts[step.first], fronts[step.second], step.behind, budget)
        if front.cost.size > len(_OUTSIDE):
            front = front.take(np.argsort(front.cost, kind="stable"))
            values = (2 * weight * front.weight + np.asarray(front.pairs) for weight in outside)
            kept = [thinned(front.cost, unbeaten(front.cost, v), _SETS_KEPT) for v in values]
            front = front.take(np.unique(np.concatenate(kept)))
        fronts.append(front)
    whole = fronts[-1]
    return whole.members(unbeaten(whole.cost, np.asarray(whole.pairs))[-1])
