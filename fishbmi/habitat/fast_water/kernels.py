"""The compiled twins of what `Fall` and `Redds` do on all cells in each record."""

from typing import Any

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.basics.kernels.compiler import kernel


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
def dry_for(before: Floats, wetted: Floats, duration: float) -> Floats:
    """Add a `duration` to the time of each dry cell."""
    after = np.empty(before.size)
    for cell in range(before.size):
        after[cell] = before[cell] + (duration if wetted[cell] == 0 else 0.0)
    return after


@kernel
def highest(before: Floats, wetted: Floats, now: Floats) -> Floats:
    """Raise the peak of each wet cell."""
    after = np.empty(before.size)
    for cell in range(before.size):
        peak, value = before[cell], now[cell]
        after[cell] = value if (wetted[cell] != 0) & (value > peak) else peak
    return after
