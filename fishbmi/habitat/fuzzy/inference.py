"""Mamdani inference: minimum for AND, maximum for OR and for joining, and the exact centroid."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np

from fishbmi.basics.arrays import Floats, Ints, ratio

_CHUNK = 8192  # cells at a time, so that memory does not grow with cells times sets
_STEEP = 1e300  # stands for the slope of an upright edge


@dataclass(frozen=True)
class FuzzyVariable:
    """A variable's range, and its sets as the four corners of a trapezoid, by (set, corner)."""

    name: str
    low: float
    high: float
    corners: Floats


@dataclass(frozen=True)
class RuleBase:
    """Rules that lead from some `inputs` to a suitability."""

    inputs: Sequence[FuzzyVariable]
    output: FuzzyVariable
    #: By (rule, input), a set counted from 1. A negative one means NOT, and 0 means any value.
    conditions: Ints
    #: By rule: whether one condition is enough, the output's set from 0, and the weight.
    is_or: Ints
    conclusions: Ints
    weights: Floats

    def infer(self, values: Sequence[Floats]) -> tuple[Floats, Floats]:
        """Return the centroid and the area under the joined sets, both 0 where no rule fires."""
        given = np.broadcast_arrays(*values)
        parts = [
            self._centroid(self._strengths([x[first : first + _CHUNK] for x in given]))
            for first in range(0, given[0].size, _CHUNK)
        ]
        centroid, area = np.concatenate(parts, axis=1)
        return np.where(np.isnan(sum(given)), np.nan, centroid), area

    @cached_property
    def strips(self) -> Floats:
        """The output's sets, cut into strips within which no edge bends or crosses another.

        A row has the set, whether it is its strip's highest, the y of its lower end and the way
        from there to the other, its height there and its rise. A strip's rows go highest first.
        """
        low, high, corners = self.output.low, self.output.high, self.output.corners
        bends = np.unique(np.clip([low, high, *corners.ravel()], low, high))
        cuts = set(bends)
        for left, right in pairwise(bends):
            for one, other in combinations(_heights(corners, left, right), 2):
                before, after = one - other
                if before * after < 0:
                    cuts.add(left + (right - left) * before / (before - after))
        rows = []
        for left, right in pairwise(sorted(cuts)):
            heights = _heights(corners, left, right)
            order = [n for n in np.argsort(-heights.sum(axis=1)) if heights[n].any()]
            for n in order:
                start, end = heights[n]
                foot, way = (left, right - left) if start <= end else (right, left - right)
                rows.append([n, n == order[0], foot, way, min(start, end), abs(end - start)])
        return np.reshape(np.array(rows, dtype=np.float64), (-1, 6))

    def _strengths(self, values: Sequence[Floats]) -> Floats:
        """Return the strength of the strongest rule for each set of the output, by (set, cell)."""
        degrees = [
            membership(one.corners, np.clip(x, one.low, one.high))
            for one, x in zip(self.inputs, values, strict=True)
        ]
        strengths = np.zeros((len(self.output.corners), values[0].size))
        rules = zip(self.conditions, self.is_or, self.conclusions, self.weights, strict=True)
        for conditions, is_or, conclusion, weight in rules:
            met = [
                degree[n - 1] if n > 0 else 1 - degree[-n - 1]
                for degree, n in zip(degrees, conditions, strict=True)
                if n
            ]
            strength = weight * (np.max if is_or else np.min)(met, axis=0)
            strengths[conclusion] = np.maximum(strengths[conclusion], strength)
        return strengths

    def _centroid(self, strengths: Floats) -> Floats:
        # In a strip, each set adds the slice between its own strength and that of the higher ones.
        area, moment, covered = np.zeros((3, strengths.shape[1]))
        for number, is_highest, foot, way, height, rise in self.strips:
            below = 0 * covered if is_highest else covered
            covered = np.maximum(below, strengths[int(number)])
            upper, lower = (clipped_edge(level, height, rise) for level in (covered, below))
            part, lever = upper[0] - lower[0], upper[1] - lower[1]
            area = area + abs(way) * part
            moment = moment + abs(way) * (foot * part + way * lever)
        return np.array([ratio(moment, area), area])


def slopes(corners: Floats) -> Floats:
    """Return the steepness of each set's two edges, by (set, edge)."""
    return np.asarray(1 / np.maximum(corners[:, 1::2] - corners[:, ::2], 1 / _STEEP))


def membership(corners: Floats, x: Floats) -> Floats:
    """Return the degree to which `x` is in each set, by (set, cell). A set includes its top."""
    (start, top, fall, end), (up, down) = corners.T[..., None], slopes(corners).T[..., None]
    with np.errstate(over="ignore"):
        rising = np.where(x >= top, 1.0, (x - start) * up)
        falling = np.where(x <= fall, 1.0, (end - x) * down)
    return np.asarray(np.maximum(np.minimum(rising, falling), 0))


def clipped_edge(level: Floats, height: float, rise: float) -> tuple[Floats, Floats]:
    """Return the area and moment, from t = 0 to 1, under ``min(level, height + rise * t)``."""
    above = level - height
    t = np.clip(above * (1 / max(rise, 1 / _STEEP)), 0, 1)  # where the edge reaches the level
    return level - t * (above - rise * t / 2), level / 2 - t * t * (above / 2 - rise * t / 3)


def _heights(corners: Floats, left: float, right: float) -> Floats:
    """Return each set's height at both ends of a stretch on which it is straight."""
    # Taken from inside, since a set with an upright edge has two heights at its corner.
    first, second = membership(corners, left + (right - left) * np.array([0.25, 0.75])).T
    step = (second - first) / 2
    return np.asarray(np.clip(np.column_stack([first - step, second + step]), 0, 1).round(14))
