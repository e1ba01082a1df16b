"""Finding the parameters with the least squared residuals, many members at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fishbmi.basics.arrays import Bools, Floats

#: Residuals by (point, residual) at points of the unit cube. A failed member's are NaN.
Residuals = Callable[[Floats], Floats]

_POINTS_PER_PARAMETER = 8
_POLISHING_STEPS = 40
_NUDGE = 1e-5
_FAILED = 1e6  # the residual that stands for a failed member's
_LEAST_NOISE = 1e-3  # of the observations' mean


@dataclass(frozen=True)
class Bounds:
    """The range in which a parameter is sought."""

    low: float
    high: float

    def at(self, fraction: float) -> float:
        """Return a value between the bounds, evenly by ratio if they span a factor of 10."""
        if 0 < self.low * 10 <= self.high:
            value = self.low * (self.high / self.low) ** fraction
        else:
            value = self.low + (self.high - self.low) * fraction
        return float(min(max(value, self.low), self.high))  # against rounding


def search(residuals: Residuals, size: int, generations: int, seed: int) -> Floats:
    """Return the best point of the unit cube with `size` dimensions.

    Differential evolution finds the valley, since it needs no gradient and is not trapped where
    a population has died out. Least squares then finds the valley's floor.
    """
    from scipy.optimize import differential_evolution

    rough = differential_evolution(
        lambda points: (np.nan_to_num(residuals(points.T), nan=_FAILED) ** 2).sum(axis=1),
        [(0, 1)] * size,
        maxiter=generations,
        popsize=_POINTS_PER_PARAMETER,
        seed=seed,
        polish=False,
        vectorized=True,
        updating="deferred",
    )
    return polish(residuals, rough.x)


def polish(residuals: Residuals, start: Floats) -> Floats:
    """Return the best point that least squares reaches from `start`."""
    from scipy.optimize import least_squares

    def known(point: Floats) -> Floats:
        return np.asarray(np.nan_to_num(residuals(point[None])[0], nan=_FAILED))

    fine = least_squares(
        known,
        start,
        lambda point: slopes(residuals, point),
        bounds=(0, 1),
        max_nfev=_POLISHING_STEPS,
    )
    return np.asarray(fine.x if 2 * fine.cost <= (known(start) ** 2).sum() else start)


def slopes(residuals: Residuals, point: Floats) -> Floats:
    """Return the Jacobian by (residual, parameter), from one batch of members."""
    steps = np.where(point < 0.5, _NUDGE, -_NUDGE)
    values = residuals(np.vstack([point, point + np.diag(steps)]))
    return np.asarray(np.nan_to_num((values[1:] - values[0]).T / steps))


def undetermined(jacobian: Floats, residual: Floats) -> Bools:
    """Say which parameters have a 95% interval wider than their whole range."""
    count, size = jacobian.shape
    variance = max((residual**2).sum() / max(count - size, 1), _LEAST_NOISE**2 / count)
    # The identity stands for the bounds, and keeps the inverse finite.
    spread = np.sqrt(np.diag(np.linalg.inv(jacobian.T @ jacobian / variance + np.eye(size))))
    return np.asarray(4 * spread > 1)
