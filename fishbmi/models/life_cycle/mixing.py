"""Anderson's acceleration of a fixed-point iteration, for many groups of patches at once."""

import numpy as np
from numpy.typing import NDArray

from fishbmi.basics.arrays import Floats, Ints

_MOST_LEAP = 1.0  # in the logarithm, beyond what the iteration itself gives


class Mixing:
    """Guesses where an iteration is heading, from how its last `depth` rounds differed.

    Numbers are by (row, patch), and are mixed as the logarithms of themselves plus a `floor`, so
    that none is drawn to 0. Patches of different `group` have no bearing on each other.
    """

    def __init__(self, group: Ints, floor: Floats, depth: int) -> None:
        self._group, self._floor, self._depth = group, floor, depth
        self._last: tuple[Floats, Floats] | None = None
        #: From each round to the next: how its result differed, and how its change did. A
        #: guess needs no more than single precision, which halves the memory.
        self._results: list[NDArray[np.float32]] = []
        self._changes: list[NDArray[np.float32]] = []
        self._products = np.zeros((int(group.max()) + 1, 0, 0))

    def next(self, before: Floats, after: Floats) -> Floats:
        """Return the numbers to go on with, given that a round turned `before` into `after`."""
        result = np.log(after + self._floor)
        change = result - np.log(before + self._floor)
        last, self._last = self._last, (result, change)
        if last is None:
            return after
        self._remember(result - last[0], change - last[1])
        # Scaled and nudged, the least squares have an answer even where rounds repeat themselves.
        scale = 1 / np.sqrt(np.einsum("gii->gi", self._products) + 1e-200)
        products = self._products * scale[:, :, None] * scale[:, None, :]
        products += 1e-8 * np.eye(len(self._changes))
        weights = np.linalg.solve(products, (self._dots(change) * scale)[..., None])[..., 0] * scale
        leap = sum(
            -weight[self._group] * past
            for weight, past in zip(weights.T, self._results, strict=True)
        )
        guess = np.exp(result + np.clip(leap, -_MOST_LEAP, _MOST_LEAP)) - self._floor
        return np.asarray(np.clip(guess, after / 4, after * 4))

    def _remember(self, result: Floats, change: Floats) -> None:
        kept = slice(-self._depth + 1, None)
        self._results = [*self._results[kept], result.astype(np.float32)]
        self._changes = [*self._changes[kept], change.astype(np.float32)]
        self._products = np.pad(self._products[:, kept, kept], ((0, 0), (0, 1), (0, 1)))
        self._products[:, -1] = self._products[:, :, -1] = self._dots(
            self._changes[-1].astype(np.float64)
        )

    def _dots(self, change: Floats) -> Floats:
        """Return the product of `change` with each remembered one, by (group, round)."""
        by_patch = (sum(change * past) for past in self._changes)
        return np.column_stack([np.bincount(self._group, values) for values in by_patch])
