"""Finding the gains with which updating predicts the fitted years best, and its intervals."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Bools, Floats, Ints, ratio
from fishbmi.studies.calibration.errors import Counts
from fishbmi.studies.calibration.levels import Levels
from fishbmi.studies.forecast.updating import Gains

#: Each gain before any survey is seen, and its standard deviation.
_USUAL, _SPREAD = Gains(drift=0.3, shared_level=0.25, own_fish=0.45, shared_fish=0.6), 0.25
_NUDGE = 0.05
_ROUNDS = 2
_SETTLED = 0.1  # the largest change of a gain, below which the search ends
#: A site's first surveys only show its level, and say nothing of how to follow it.
_FIRST_YEARS = 2
_FEWEST_ERRORS = 5
#: The variance of a count that is expected to be 0, which a single stray fish would break.
_LEAST_VARIANCE = 0.02


def telling(counts: Counts) -> Bools:
    """Say which fitted observations come after their site's first years."""
    years = pd.Series(counts.observed.years).where(counts.fitted)
    return np.asarray(years.groupby(counts.observed.series).rank(method="dense") > _FIRST_YEARS)


def standardiser(counts: Counts, levels: Levels) -> Callable[[Floats], Floats]:
    """Return what turns the fitted rows' expected counts into independent errors of variance 1.

    What the sites of a year share is one error, and must not count once for each of them.
    """
    rows = telling(counts)
    found, year = (
        np.log1p(counts.counts[rows]),
        counts.observed.codes("species", "stage", "year")[rows],
    )
    sites, noise = np.bincount(year)[year], levels.noise_variance[rows]
    shared = 1 - (1 + sites * levels.year_variance[rows] / noise) ** -0.5

    def standardised(expected: Floats) -> Floats:
        errors = np.log1p(expected[rows[counts.fitted]]) - found
        return np.asarray(
            (errors - shared * np.bincount(year, errors)[year] / sites) / np.sqrt(noise)
        )

    return standardised


def find_gains(residuals: Callable[[Floats], Floats], free: Bools) -> Floats:
    """Return the gains by (kind of survey, gain) that make standardised `residuals` least.

    Each call of `residuals` is a run, so these are a few steps of Gauss and Newton's method. Gains
    that are not `free`, or that the surveys say little of, stay near the usual value.
    """
    from scipy.optimize import lsq_linear

    def cost(gains: Floats, errors: Floats) -> float:
        return float(errors @ errors + (((gains - usual) / _SPREAD) ** 2).sum())

    gains = usual = np.tile(_USUAL, (len(free), 1))
    errors, each = residuals(gains), np.eye(free.size)[free.ravel()].reshape(-1, *free.shape)
    prior = np.eye(len(each)) / _SPREAD
    for _ in range(_ROUNDS if errors.size else 0):
        nudges = np.where(gains[free] < 0.5, _NUDGE, -_NUDGE)
        slopes = [
            (residuals(gains + n * one) - errors) / n for n, one in zip(nudges, each, strict=True)
        ]
        target = np.append(-errors, prior @ (usual - gains)[free])
        limits = -gains[free], 1 - gains[free]
        step = lsq_linear(np.vstack([np.transpose(slopes), prior]), target, limits, "bvls").x
        for part in (1, 0.4):
            tried = np.round(gains + part * np.tensordot(step, each, 1), 4)
            if cost(tried, after := residuals(tried)) < cost(gains, errors):
                break
        else:
            break
        gains, errors = tried, after
        if part * np.abs(step).max() < _SETTLED:
            break
    return gains


def free_gains(has_sites: Bools) -> Bools:
    """Say, by (kind of survey, gain), which have an effect: shared ones need several sites."""
    is_shared = np.array([name.startswith("shared") for name in Gains._fields])
    return np.asarray(~is_shared | has_sites[:, None])


def half_widths(
    counts: Counts, expected: Floats, doubt: Floats, more: Floats, level: float
) -> Floats:
    """Return how far each interval reaches to either side, in ln(1 + count).

    The variance is that of the `telling` errors of the same species and stage, in two parts: one
    in proportion to the fish, and the chance of the count itself. It grows with the `doubt` of the
    site's level, and by `more`. With too few errors to go by, the answer is NaN.
    """
    from scipy.optimize import nnls
    from scipy.stats import t

    group: Ints = counts.observed.group
    slope = expected / (1 + expected)
    parts = np.column_stack([slope**2, slope * (1 - slope)]) * (1 + doubt[:, None])
    squares, known = (
        (counts.scaled(counts.observed.values) - np.log1p(expected)) ** 2,
        telling(counts),
    )
    widths = np.full(expected.size, np.nan)
    for number in np.unique(group):
        own = group == number
        if (count := np.count_nonzero(rows := own & known)) >= _FEWEST_ERRORS:
            variance = parts @ nnls(parts[rows], squares[rows])[0] + _LEAST_VARIANCE
            variance *= np.mean(ratio(squares, variance)[rows])
            widths[own] = t.ppf((1 + level) / 2, count - 1) * np.sqrt(variance + more)[own]
    return widths
