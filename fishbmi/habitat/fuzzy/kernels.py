"""The compiled twin of `fishbmi.habitat.fuzzy.inference`."""

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.basics.kernels.compiler import inlined, kernel
from fishbmi.basics.kernels.maths import total
from fishbmi.habitat.kernels import CHUNK, some_cells


@kernel
def fuzzy(
    start: int,
    stop: int,
    values: tuple[Floats, ...],
    conversions: Floats,
    limits: Floats,
    sets: Floats,
    first_set: Ints,
    rules: Ints,
    weights: Floats,
    strips: Floats,
    conclusions: int,
    no_rule: float,
    wetted: Floats,
    suitability: Floats,
    unfired: Bools,
) -> float:
    """Score as `RuleBase.infer` does.

    `sets` has each set's corners and slopes, and `rules` each rule's conditions, whether it is an
    OR, and its conclusion.
    """
    degrees, strengths = np.empty((len(sets), CHUNK)), np.empty((conclusions, CHUNK))
    spare, area, moment = np.empty(CHUNK), np.empty(CHUNK), np.empty(CHUNK)
    for first in range(start, stop, CHUNK):
        last = min(first + CHUNK, stop)
        score, water, none = suitability[first:last], wetted[first:last], unfired[first:last]
        cells = score.size
        score[:], area[:], moment[:], strengths[:] = 0.0, 0.0, 0.0, 0.0
        for n in range(len(limits)):
            given = some_cells(values[n], first, last, spare)
            factor, offset = conversions[n, 0], conversions[n, 1]
            low, high = limits[n, 0], limits[n, 1]
            for cell in range(cells):
                score[cell] += 0 * given[cell]  # carries any NaN
                spare[cell] = min(max(given[cell] * factor + offset, low), high)
            for number in range(first_set[n], first_set[n + 1]):
                _membership(sets[number], spare[:cells], degrees[number])
        for rule in range(len(rules)):
            _fire(rules[rule], first_set, degrees, spare[:cells])
            strength, weight = strengths[rules[rule, -1]], weights[rule]
            for cell in range(cells):
                strength[cell] = max(strength[cell], weight * spare[cell])
        for strip in strips:
            _add_slice(strip, strengths[int(strip[0])], spare[:cells], area, moment)
        for cell in range(cells):
            none[cell] = area[cell] == 0
            centroid = no_rule if area[cell] == 0 else moment[cell] / area[cell]
            score[cell] = score[cell] + centroid if water[cell] != 0 else 0.0
    return total(suitability[start:stop])


@inlined
def _membership(one: Floats, x: Floats, degree: Floats) -> None:
    begin, top, fall, end, up, down = one[0], one[1], one[2], one[3], one[4], one[5]
    for cell in range(x.size):
        rising = 1.0 if x[cell] >= top else (x[cell] - begin) * up
        falling = 1.0 if x[cell] <= fall else (end - x[cell]) * down
        degree[cell] = max(min(rising, falling), 0.0)


@inlined
def _fire(rule: Ints, first_set: Ints, degrees: Floats, strength: Floats) -> None:
    is_or = rule[-2] != 0
    strength[:] = 0.0 if is_or else 1.0
    for n in range(rule.size - 2):
        if rule[n]:
            degree, is_not = degrees[first_set[n] + abs(rule[n]) - 1], rule[n] < 0
            for cell in range(strength.size):
                met = 1 - degree[cell] if is_not else degree[cell]
                strength[cell] = max(strength[cell], met) if is_or else min(strength[cell], met)


@inlined
def _add_slice(
    strip: Floats, strength: Floats, covered: Floats, area: Floats, moment: Floats
) -> None:
    is_highest, foot, way, height, rise = strip[1] != 0, strip[2], strip[3], strip[4], strip[5]
    run = 1 / max(rise, 1e-300)
    for cell in range(covered.size):
        below = 0.0 if is_highest else covered[cell]
        covered[cell] = max(below, strength[cell])
        upper = _clipped_edge(covered[cell], height, rise, run)
        lower = _clipped_edge(below, height, rise, run)
        part, lever = upper[0] - lower[0], upper[1] - lower[1]
        area[cell] += abs(way) * part
        moment[cell] += abs(way) * (foot * part + way * lever)


@inlined
def _clipped_edge(level: float, height: float, rise: float, run: float) -> tuple[float, float]:
    above = level - height
    t = min(max(above * run, 0.0), 1.0)
    return level - t * (above - rise * t / 2), level / 2 - t * t * (above / 2 - rise * t * (1 / 3))
