"""Dynamic programming on the tree: for each part of the river, the sets that no other beats."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fishbmi.basics.arrays import Floats, Ints

_LEAST_GAIN = 1e-100  # keeps a cost per gain finite


class Choice(NamedTuple):
    """What there is to choose, by segment. A segment comes after its `parent`; a root has -1."""

    parent: Ints
    weight: Floats
    #: The passability from the parent, as it is and if the barrier between them is fixed.
    now: Floats
    fixed: Floats
    #: Infinite where there is nothing to fix.
    cost: Floats


@dataclass(frozen=True)
class Front:
    """Sets of barriers, with the `cost` of each and the `weight` that it lets fish reach."""

    cost: Floats
    weight: Floats
    #: The weight of all connected pairs, where that is wanted.
    pairs: Floats | None = None
    #: The fronts that this is made of, and which of their sets went into each of its own.
    parts: tuple[tuple["Front", Ints], ...] = ()
    #: The segment that the second set opens, if this is the choice at one barrier.
    opens: int = -1

    def take(self, rows: Ints) -> "Front":
        """Return some of the sets."""
        pairs = None if self.pairs is None else self.pairs[rows]
        parts = tuple((front, own[rows]) for front, own in self.parts)
        return replace(
            self, cost=self.cost[rows], weight=self.weight[rows], pairs=pairs, parts=parts
        )

    def members(self, row: int) -> list[int]:
        """Return the segments that one set opens."""
        found, pending = [], [(self, row)]
        for front, at in pending:
            found += [front.opens] if front.opens >= 0 and at else []
            pending += [(part, int(own[at])) for part, own in front.parts]
        return found


class Step(NamedTuple):
    """Two earlier steps side by side, or one that lies `behind` the barrier that is the `first`."""

    first: int
    second: int
    behind: bool


def steps_of(choice: Choice, *, with_pairs: bool = False) -> list[Front | Step]:
    """Return how the whole is built from single segments and barriers. The last step is the whole.

    At a barrier, a front's weight is its passability.
    """
    steps: list[Front | Step] = []

    def add(step: Front | Step) -> int:
        steps.append(step)
        return len(steps) - 1

    def side_by_side(parts: list[int]) -> int:
        for n in range(0, 2 * len(parts) - 2, 2):  # in pairs, so that large fronts seldom meet
            parts.append(add(Step(parts[n], parts[n + 1], False)))
        return parts[-1]

    branches: list[list[int]] = [[] for _ in range(choice.parent.size + 1)]
    for segment, (parent, weight, now, fixed, cost) in reversed(
        list(enumerate(zip(*choice, strict=True)))
    ):
        own = Front(np.zeros(1), np.array([weight]), np.array([weight**2]) if with_pairs else None)
        beyond, options = side_by_side([add(own), *branches[segment]]), 1 + int(cost < np.inf)
        barrier = Front(np.array([0, cost])[:options], np.array([now, fixed])[:options])
        branches[parent].append(add(Step(add(replace(barrier, opens=segment)), beyond, True)))
    side_by_side(branches[-1])
    return steps


def combined(first: Front, second: Front, behind: bool, a: Ints, b: Ints) -> Front:
    """Return the sets `a` of one front, each together with the set `b` of the other."""
    one, other, pairs = first.weight[a], second.weight[b], None
    if second.pairs is not None:
        pairs = second.pairs[b]
        pairs = pairs if first.pairs is None else pairs + first.pairs[a] + 2 * one * other
    weight = one * other if behind else one + other
    return Front(first.cost[a] + second.cost[b], weight, pairs, ((first, a), (second, b)))


def affordable(first: Front, second: Front, behind: bool, budget: float) -> Front:
    """Return every set of one front with every set of the other, as far as the budget goes."""
    return combined(first, second, behind, *np.nonzero(first.cost[:, None] + second.cost <= budget))


def unbeaten(cost: Floats, value: Floats) -> Ints:
    """Return the sets that are worth more than any that costs no more, the cheapest first."""
    order = np.argsort(cost, kind="stable")
    ordered = value[order]
    better = np.ones(order.size, dtype=bool)
    better[1:] = ordered[1:] > np.maximum.accumulate(ordered)[:-1] + _LEAST_GAIN
    order = order[better]
    last = np.ones(order.size, dtype=bool)
    last[:-1] = cost[order[1:]] > cost[order[:-1]]
    return np.asarray(order[last])


def thinned(cost: Floats, rows: Ints, most: int) -> Ints:
    """Keep the cheapest of the `unbeaten` rows, and the best in each of `most` spans of cost."""
    if rows.size <= most:
        return rows
    extra = cost[rows] - cost[rows[0]]
    span = np.ceil(extra / extra[-1] * (most - 1))
    return np.asarray(rows[np.diff(span, append=np.inf) > 0])
