"""The compiled twins of what the lookup, `Fall` and `Redds` do on all cells in each record."""

from typing import Any

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.basics.kernels.compiler import kernel, unordered
from fishbmi.basics.kernels.maths import total


@kernel
def volume_and_fall(
    start: int,
    stop: int,
    members: tuple[Any, Any],
    before: Floats,
    was_wetted: Floats,
    after: Floats,
    wetted: Floats,
    sums: Floats,
) -> None:
    """Sum by patch the volume of the cells that stay wet, and that times their fall."""
    first, cells = members
    for patch in range(start, stop):
        volume = moment = 0.0
        for cell in cells[first[patch] : first[patch + 1]]:
            own = wetted[cell] * after[cell] * (was_wetted[cell] > 0)
            volume += own
            moment += own * (before[cell] - after[cell])
        sums[0, patch], sums[1, patch] = volume, moment


@kernel
def add_dry_time(dry_for: Floats, wetted: Floats, duration: float) -> None:
    """Add a `duration` to the time of each dry cell."""
    for cell in range(dry_for.size):
        dry_for[cell] += duration if wetted[cell] == 0 else 0.0


@kernel
def raise_peaks(peaks: Floats, wetted: Floats, now: Floats) -> None:
    """Raise the peak of each wet cell."""
    for cell in range(peaks.size):
        peak, value = peaks[cell], now[cell]
        peaks[cell] = value if (wetted[cell] != 0) & (value > peak) else peak


@kernel
def between(low: Floats, rise: Floats, part: float, values: Floats) -> None:
    """Go a `part` of the way from one steady result to the next."""
    for cell in range(values.size):
        values[cell] = low[cell] + part * rise[cell]


@kernel
def flood(depth: Floats, least: float, area: Floats, wetted: Floats, wet: Bools) -> None:
    """Give its area to each cell that has the `least` depth."""
    for cell in range(depth.size):
        whole = area[cell]
        own = 0.0 if depth[cell] < least else whole
        wetted[cell], wet[cell] = own, own > 0


@kernel
def sum_patches(
    first: Ints,
    before: Floats,
    was_wetted: Floats,
    after: Floats,
    wetted: Floats,
    suitability: Floats,
    sums: Floats,
) -> bool:
    """Sum cells that lie in order of patch, and say if a patch keeps none of its water.

    The rows of `sums` are the wetted area, those of `volume_and_fall`, and the usable areas.
    """
    empties = False
    for patch in range(first.size - 1):
        own = slice(first[patch], first[patch + 1])
        water, volume, moment = _level(before[own], was_wetted[own], after[own], wetted[own])
        sums[0, patch], sums[1, patch], sums[2, patch] = water, volume, moment
        empties |= volume == 0 and total(was_wetted[own]) > 0
        for stage in range(len(suitability)):
            sums[3 + stage, patch] = _dot(suitability[stage][own], wetted[own])
    return empties


@unordered
def _level(
    before: Floats, was_wetted: Floats, after: Floats, wetted: Floats
) -> tuple[float, float, float]:
    water = volume = moment = 0.0
    for cell in range(before.size):
        own = wetted[cell] * after[cell] * (was_wetted[cell] > 0)
        water += wetted[cell]
        volume += own
        moment += own * (before[cell] - after[cell])
    return water, volume, moment


@unordered
def _dot(values: Floats, weights: Floats) -> float:
    result = 0.0
    for cell in range(values.size):
        result += values[cell] * weights[cell]
    return result
