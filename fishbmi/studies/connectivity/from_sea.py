"""The set of barriers that opens the most weight to fish from the sea, for one passability.

Fronts alone are exact, but with thousands of barriers they grow too large. So cost is given a
price (a Lagrangian relaxation), at which the best set is read off convex hulls. A set within a
small gap of the bound that this gives is made of parts within that gap too, and all others are
dropped. The gap is widened until a set is found inside it, which proves that set the best.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import isotonic_regression

from fishbmi.basics.arrays import Floats
from fishbmi.studies.connectivity.fronts import (
    Choice,
    Front,
    Step,
    affordable,
    combined,
    steps_of,
    thinned,
    unbeaten,
)

_SMALL = 64  # sets of a front that is worked out in full
_MOST_SETS = 20_000
_PAIRS_AT_ONCE = 1_000_000
_ROUNDING = 1e-11


class Hull(NamedTuple):
    """The corners of an upper convex hull, and the cost per value from each to the next."""

    cost: Floats
    value: Floats
    rate: Floats

    @classmethod
    def of(cls, cost: Floats, value: Floats) -> Self:
        """Return the hull of some points."""
        rows = unbeaten(cost, value)
        cost, value = cost[rows], value[rows]
        rate = np.diff(cost) / (gain := np.diff(value))
        if rate.size < 2:
            return cls(cost, value, rate)
        pooled = isotonic_regression(rate, weights=gain)
        return cls(cost[pooled.blocks], value[pooled.blocks], pooled.x[pooled.blocks[:-1]])

    def beside(self, other: "Hull") -> "Hull":
        """Return the hull of the sums of two hulls' points."""
        rate = np.append(self.rate, other.rate)
        order = np.argsort(rate, kind="stable")
        a = np.append(0, np.cumsum(order < self.rate.size))
        b = np.arange(a.size) - a
        return Hull(self.cost[a] + other.cost[b], self.value[a] + other.value[b], rate[order])

    def best(self, factor: Floats, price: float = 1.0) -> Floats:
        """Return the largest ``factor * value - price * cost``, for each factor."""
        corner = np.searchsorted(price * self.rate, factor)
        return np.asarray(factor * self.value[corner] - price * self.cost[corner])


def best_from_sea(choice: Choice, budget: float) -> tuple[list[int], bool]:
    """Return the segments to open, and whether no other set can be better."""
    steps = _with_small_fronts(steps_of(choice), budget)
    if isinstance(whole := steps[max(steps)], Front):
        return whole.members(whole.cost.size - 1), True
    hulls = _hulls(steps)
    hull = hulls[max(steps)]
    corner = int(np.searchsorted(hull.cost, budget, "right")) - 1
    price = 1 / hull.rate[corner] if corner < hull.rate.size else 0.0
    bound = hull.value[corner] + price * (budget - hull.cost[corner])
    rounding, gap = _ROUNDING * bound, (bound - hull.value[corner]) / 256
    while True:
        search = _Search(steps, hulls, budget, price, bound - price * budget - gap - rounding)
        whole = search.whole()
        short = bound - whole.weight[-1] - rounding
        if short <= gap or search.was_thinned:
            return whole.members(whole.cost.size - 1), bool(short <= 0 or not search.was_thinned)
        gap = min(3 * gap + rounding, short + rounding)


def _with_small_fronts(listed: list[Front | Step], budget: float) -> dict[int, Front | Step]:
    """Carry out the steps whose fronts are small. Most are, and no search need repeat them."""
    steps = dict(enumerate(listed))
    for n, step in enumerate(listed):
        if isinstance(step, Step):
            first, second = steps[step.first], steps[step.second]
            if isinstance(first, Step) or isinstance(second, Step):
                continue
            if max(first.cost.size, second.cost.size) <= _SMALL:
                front = affordable(first, second, step.behind, budget)
                steps[n] = front.take(unbeaten(front.cost, front.weight))
                del steps[step.first], steps[step.second]
    return steps


def _hulls(steps: dict[int, Front | Step]) -> dict[int, Hull]:
    hulls: dict[int, Hull] = {}
    for n, step in steps.items():
        if isinstance(step, Front):
            hulls[n] = Hull.of(step.cost, step.weight)
            continue
        a, b = hulls[step.first], hulls[step.second]
        if step.behind:
            cost, value = np.add.outer(a.cost, b.cost), np.outer(a.value, b.value)
            hulls[n] = Hull.of(cost.ravel(), value.ravel())
        else:
            hulls[n] = a.beside(b)
    return hulls


@dataclass
class _Search:
    """Finds the sets whose value, less their cost at `price`, is at least `least`."""

    steps: dict[int, Front | Step]
    hulls: dict[int, Hull]
    budget: float
    price: float
    least: float
    was_thinned: bool = False

    def whole(self) -> Front:
        fronts: dict[int, Front] = {}
        rest = self._rest()
        for n, step in self.steps.items():
            if isinstance(step, Step):
                first, second = fronts[step.first], fronts[step.second]
                fronts[n] = self._joined(first, second, step.behind, rest[n])
            else:
                fronts[n] = self._promising(step, rest[n]) if n in rest else step
        return fronts[max(self.steps)]

    def _rest(self) -> dict[int, Hull]:
        """Return what the rest of the river can offer each step.

        A point's value is the passability from the sea, and its cost is what the rest loses.
        """
        rest = {max(self.steps): Hull.of(np.zeros(1), np.ones(1))}
        for n, step in reversed(self.steps.items()):
            if isinstance(step, Front):
                continue
            loss, access, _ = rest[n]
            if step.behind:
                cost, passing, _ = self.hulls[step.first]
                loss = np.add.outer(self.price * cost, loss).ravel()
                rest[step.second] = self._offer(
                    step.second, loss, np.outer(passing, access).ravel()
                )
                continue
            for own, other in (step[:2], step[1::-1]):
                gained = self.hulls[other].best(access, self.price)
                rest[own] = self._offer(own, loss - gained, access)
        return rest

    def _offer(self, step: int, loss: Floats, access: Floats) -> Hull:
        total = self.hulls[step].best(access, self.price) - loss
        useful = total >= min(self.least, total.max())
        return Hull.of(loss[useful], access[useful])

    def _promising(self, front: Front, rest: Hull) -> Front:
        total = rest.best(front.weight) - self.price * front.cost
        rows = np.flatnonzero(total >= self.least)
        return front.take(rows[unbeaten(front.cost[rows], front.weight[rows])])

    def _joined(self, first: Front, second: Front, behind: bool, rest: Hull) -> Front:
        found, rows = [], max(_PAIRS_AT_ONCE // second.cost.size, 1)
        for start in range(0, first.cost.size, rows):
            a, b = np.nonzero(first.cost[start : start + rows, None] + second.cost <= self.budget)
            some = self._promising(combined(first, second, behind, start + a, b), rest)
            found.append([own for _, own in some.parts])
        front = combined(first, second, behind, *np.hstack(found))
        best = unbeaten(front.cost, front.weight)
        self.was_thinned |= best.size > _MOST_SETS
        return front.take(thinned(front.cost, best, _MOST_SETS))
