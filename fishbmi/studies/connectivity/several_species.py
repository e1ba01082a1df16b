"""The best set for species that pass barriers differently, as a mixed-integer programme.

A segment's access is at most its parent's times the passability between them, fixed or not.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from fishbmi.basics.arrays import Bools, Floats, ratio
from fishbmi.space.segments import beyond_each, down_from_root
from fishbmi.studies.connectivity.from_sea import best_from_sea
from fishbmi.studies.connectivity.fronts import Choice

_LONGEST = 60.0  # s


def best_for_several(choices: Sequence[Choice], budget: float) -> tuple[list[int], bool]:
    """Return the segments to open, and whether it is proven that no other set is better."""
    chosen, exact = _solved(choices, budget)
    if exact:
        return chosen, True
    # A solver that was stopped may do worse than the best set for a species between them all.
    _, weight, now, fixed, _ = (np.mean(column, axis=0) for column in zip(*choices, strict=True))
    mean = choices[0]._replace(weight=weight, now=now, fixed=fixed)
    return max(chosen, best_from_sea(mean, budget)[0], key=partial(_value, choices)), False


def _value(choices: Sequence[Choice], opened: list[int]) -> float:
    chosen = np.isin(np.arange(choices[0].cost.size), opened)
    access = (down_from_root(c.parent, np.where(chosen, c.fixed, c.now)) for c in choices)
    return float(sum(c.weight @ own for c, own in zip(choices, access, strict=True)))


def _solved(choices: Sequence[Choice], budget: float) -> tuple[list[int], bool]:
    parent, cost = choices[0].parent, choices[0].cost
    can_open, count = cost < np.inf, cost.size
    own, child = sparse.eye(count, format="csr"), np.flatnonzero(parent >= 0)
    of_parent = sparse.csr_matrix((np.ones(child.size), (child, parent[child])), (count, count))
    is_root, spent = 1.0 * (parent < 0), np.where(can_open, cost, 0) / (budget or 1)
    rows = [[sparse.csr_matrix(spent), *[None] * len(choices)]]
    limits: list[Any] = [np.ones(1)]
    worth = [np.zeros(count)]
    for n, choice in enumerate(choices):
        # Access counts as a fraction of the most that it can be, which keeps the numbers near 1.
        most = np.where(can_open, choice.fixed, choice.now)
        now = np.where(most > 0, ratio(choice.now, most), 1)
        least = (1 - now) * (of_parent @ down_from_root(parent, now))
        for opening, access, limit in (
            (least, own - of_parent, is_root - least),
            (1 - now, own - sparse.diags(now) @ of_parent, is_root),
        ):
            blocks = [access if m == n else None for m in range(len(choices))]
            rows.append([sparse.diags(-opening), *blocks])
            limits.append(limit)
        worth.append(choice.weight * down_from_root(parent, most))
    gains, rest = np.concatenate(worth), np.ones(count * len(choices))
    while True:
        found = milp(
            -1e6 * ratio(gains, gains.sum()),
            constraints=LinearConstraint(sparse.bmat(rows), ub=np.concatenate(limits)),
            integrality=np.append(can_open, 0 * rest),
            bounds=Bounds(0, np.append(can_open, rest)),
            options={"mip_rel_gap": 0, "time_limit": _LONGEST},
        )
        chosen = np.zeros(count, dtype=bool) if found.x is None else found.x[:count] > 0.5
        if cost[chosen].sum() <= budget:
            return np.flatnonzero(chosen & _of_use(choices, chosen)).tolist(), found.status == 0
        # The solver's tolerance let this set over the budget.
        rows.append([sparse.csr_matrix(1.0 * chosen), *[None] * len(choices)])
        limits.append(np.array([chosen.sum() - 1.0]))


def _of_use(choices: Sequence[Choice], chosen: Bools) -> Bools:
    """Say where a fix lets more fish by. The solver is free to spend what is left on others."""
    gain: Floats = np.zeros(chosen.size)
    for parent, weight, now, fixed, _ in choices:
        passing = np.where(chosen, fixed, now)
        reached = down_from_root(parent, passing)[parent]
        gain += reached * (fixed - now) * beyond_each(parent, passing, weight)
    return gain > 0
