"""What fixing barriers is to gain, and the set that gains the most of it within a budget."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.space.segments import Segments, Tree
from fishbmi.studies.connectivity.between_reaches import MOST_TRIED, best_between_reaches
from fishbmi.studies.connectivity.from_sea import best_from_sea
from fishbmi.studies.connectivity.fronts import Choice
from fishbmi.studies.connectivity.several_species import best_for_several

_DIGITS = 13  # to which costs add up exactly, so that 0.1 and 0.2 are within a budget of 0.3
_MOST_STATES = 4096  # of the barriers in braids; fewer if there are many others


@dataclass(frozen=True)
class Target:
    """The fish that pass barriers alike."""

    #: What each reach is worth to them.
    weight: Floats
    #: By (upstream or downstream, now or fixed, barrier).
    passability: Floats

    def tree(self, segments: Segments, fixed: Bools) -> Tree:
        """Return the one-way passabilities with some barriers `fixed`."""
        return segments.tree(*np.where(fixed, self.passability[:, 1], self.passability[:, 0]))


@dataclass(frozen=True)
class Objective:
    """A sum over the reaches of their weight times their access, for each of the `targets`."""

    segments: Segments
    targets: Sequence[Target]
    #: Whether access is to all other reaches, in place of from the sea.
    between_reaches: bool = False
    round_trip: bool = True

    def access(self, fixed: Bools) -> Floats:
        """Return each reach's access, by (target, reach)."""
        segments, rows = self.segments, []
        for target in self.targets:
            tree, weight = self._tree(target, fixed), segments.total(target.weight)
            rows.append(tree.reachable(weight) if self.between_reaches else tree.from_root())
        return np.array(rows)[:, segments.of_reach]

    def by_reach(self, fixed: Bools) -> Floats:
        """Return what each reach adds to the sum."""
        return np.asarray((self.access(fixed) * [t.weight for t in self.targets]).sum(axis=0))

    def value(self, fixed: Bools) -> float:
        """Return the sum, with some barriers `fixed`."""
        return float(self.by_reach(fixed).sum())

    def best(self, cost: Floats, budget: float) -> tuple[Bools, bool]:
        """Return the barriers to fix, and whether it is proven that no other set is better.

        A barrier whose `cost` is infinite stays as it is.
        """
        cost, budget = whole_costs(cost, budget)
        changes = [(t.passability[:, 0] != t.passability[:, 1]).any(axis=0) for t in self.targets]
        cost = np.where(np.any(changes, axis=0), cost, np.inf)
        # In a braid, one fix can change which way counts. So each state of those is solved afresh.
        in_braids = self.segments.in_braids[cost[self.segments.in_braids] < np.inf]
        count = int(np.count_nonzero(cost < np.inf))
        most = _MOST_STATES if count <= MOST_TRIED else max(_MOST_STATES // count, 16)

        def solved(state: Sequence[int]) -> "_Found":
            fixed = np.isin(np.arange(cost.size), state)
            others, exact = self._best_outside_braids(fixed, cost, budget - cost[fixed].sum())
            fixed[others] = True
            return _Found(float(f"{self.value(fixed):.12g}"), cost[fixed].sum(), fixed, exact)

        if (states := affordable_sets(in_braids, cost, budget, most)) is None:
            return _climbed(
                solved, in_braids[np.argsort(cost[in_braids])][:most], cost, budget
            ), False
        found = [solved(state) for state in states]
        return max(found, key=_Found.rank).fixed, all(each.exact for each in found)

    def _tree(self, target: Target, fixed: Bools) -> Tree:
        tree = target.tree(self.segments, fixed)
        return tree.round_trip() if self.round_trip else tree

    def _best_outside_braids(self, fixed: Bools, cost: Floats, budget: float) -> tuple[Ints, bool]:
        segments, choices = self.segments, []
        cost = np.append(np.where(cost <= budget, cost, np.inf), np.inf)[segments.barrier]
        all_fixed = fixed | np.isin(np.arange(fixed.size), segments.barrier)
        for target in self.targets:
            tree, opened = self._tree(target, fixed), self._tree(target, all_fixed)
            at_root = (tree.parent < 0) * (not self.between_reaches)
            weight = segments.total(target.weight)
            choices.append(Choice(tree.parent, weight, tree.away + at_root, opened.away, cost))
        if self.between_reaches:
            chosen, exact = best_between_reaches(choices[0], tree, budget)
        elif len(choices) == 1:
            chosen, exact = best_from_sea(choices[0], budget)
        else:
            chosen, exact = best_for_several(choices, budget)
        return segments.barrier[chosen], exact


def pooled(targets: Sequence[Target]) -> list[Target]:
    """Make one target of those that pass every barrier alike."""
    alike: dict[bytes, Target] = {}
    for target in targets:
        before = alike.get(key := target.passability.tobytes())
        alike[key] = replace(target, weight=target.weight + before.weight) if before else target
    return list(alike.values())


def whole_costs(cost: Floats, budget: float) -> tuple[Floats, float]:
    """Return costs and budget as whole numbers. A cost that is over the budget becomes infinite."""
    scale = min(budget, cost[cost < np.inf].sum())
    if not scale:
        return np.where(cost == 0, 0, np.inf), 0.0
    unit = 10.0 ** (np.floor(np.log10(scale)) + 1 - _DIGITS)
    whole, known = np.rint(cost / unit), cost <= 2 * scale
    # Thirds are rounded, so a set may be over by what its costs were rounded up.
    spare = np.maximum(whole[known] - cost[known] / unit, 0).sum()
    budget = float(np.ceil(scale / unit + spare))
    return np.where(whole <= budget, whole, np.inf), budget


def affordable_sets(among: Ints, cost: Floats, budget: float, most: int) -> list[list[int]] | None:
    """Return every set of barriers within the budget, or None if there are over `most`."""
    sets: list[list[int]] = [[]]
    for one in among.tolist():
        sets += [[*each, one] for each in sets if cost[each].sum() + cost[one] <= budget]
        if len(sets) > most:
            return None
    return sets


@dataclass(frozen=True)
class _Found:
    value: float
    cost: float
    fixed: Bools
    exact: bool

    def rank(self) -> tuple[float, float]:
        return self.value, -self.cost


def _climbed(
    solved: Callable[[Sequence[int]], _Found], among: Ints, cost: Floats, budget: float
) -> Bools:
    """Try each barrier in a braid once, and keep it if the whole set is the better for it."""
    state: list[int] = []
    best = solved(state)
    for one in among.tolist():
        if (
            cost[[*state, one]].sum() <= budget
            and (new := solved([*state, one])).rank() > best.rank()
        ):
            state, best = [*state, one], new
    return best.fixed
