"""The life-cycle model's equations, in the order of its page in the manual.

They are the multistage Beverton-Holt model of Moussalli and Hilborn (1986), in continuous time.
"""

import math

import numpy as np

from fishbmi.basics.arrays import Floats

#: The parts of the wetted area that count as usable at least: to live in, and to swim through.
LEAST_LIVED_IN, LEAST_CROSSED = 0.001, 0.05
#: Stands in for 0 in a divisor whose numerator is then 0 too, or which should leave no fish.
TINY = 1e-100
_MOST_LOG = 100.0  # of a weather effect, beyond which it would only overflow


def surviving(
    crowd: Floats, years: Floats | float, survival: float, capacity: Floats | None
) -> tuple[Floats | float, Floats | float]:
    """Return the fractions of a stage's fish that survive some `years`, and that die naturally.

    The others die of crowding. Both causes act at every moment, so neither fraction depends on
    how the time is cut up.

    Parameters
    ----------
    crowd
        N: the stage's fish, and those of other species that crowd them.
    years, survival, capacity
        t, p and c.
    """
    uncrowded = survival**years
    if capacity is None:
        return uncrowded, 1 - uncrowded
    exposed = years if survival == 1 else (1 - uncrowded) / (1 - survival)
    load = crowd * (survival * exposed) / (capacity + TINY) + TINY
    return uncrowded / (1 + load), (1 - uncrowded) * np.log1p(load) / load


def remembered(mean: Floats, value: Floats, memories: float) -> Floats:
    """Return a running `mean` after `value` has held for some time constants."""
    return value + (mean - value) * math.exp(-memories)


def remembered_on_average(mean: Floats, value: Floats, memories: float) -> Floats:
    """Return the average of `remembered` over that time."""
    return value + (mean - value) * (-math.expm1(-memories) / memories)


def emerging(eggs: Floats, survival: float, capacity: Floats | None) -> Floats:
    """Return the fraction of a batch's `eggs` that will emerge, given its own `capacity`."""
    if capacity is None:
        return np.full(1, survival)
    return survival / (1 + eggs * survival / (capacity + TINY))


def weather_factor(effect: Floats) -> Floats:
    """Return m, given the sum of coefficient x (mean - reference) so far."""
    return np.exp(np.clip(effect, -_MOST_LOG, _MOST_LOG))


def weathered(kept: Floats | float, effect: Floats) -> Floats:
    """Return the fraction `kept` after the weather, which can spare fish but never make them."""
    return np.minimum(kept * weather_factor(effect), 1)


def conductance(
    dispersal: float,
    passability: tuple[Floats, Floats],
    distance: tuple[Floats, Floats],
    width: tuple[Floats, Floats],
) -> Floats:
    """Return the flow of fish (a year) over each border, per unit of ``p_ij u_i - p_ji u_j``.

    Each pair holds the values of the border's sides i and j: the passability from that side, the
    distance from its centre (m), and its usable width (m).
    """
    (p_ij, p_ji), (d_i, d_j), (b_i, b_j) = passability, distance, width
    weir = dispersal * (2 - p_ij - p_ji) / (b_i + b_j)
    return dispersal**2 / 2 / (p_ij * d_i / b_i + p_ji * d_j / b_j + weir + TINY)


def growth_rate(offspring: Floats) -> Floats:
    """Solve the Euler-Lotka equation for the yearly growth rate.

    `offspring` holds, by (age from 1, patch), the eggs that one egg lives to lay at that age.
    """
    age = np.arange(1.0, len(offspring) + 1)[:, None]
    fertile = offspring.any(axis=0)
    with np.errstate(divide="ignore"):
        logs = np.log(offspring[:, fertile])
    # No age alone gives more than the answer, and from below Newton's method cannot overshoot.
    log_rate = (logs / age).max(axis=0)
    for _ in range(8):
        terms = np.exp(logs - age * log_rate)
        total = terms.sum(axis=0)
        log_rate += np.log(total) * total / (age * terms).sum(axis=0)
    rate = np.zeros(fertile.size)
    rate[fertile] = np.exp(log_rate)
    return rate
