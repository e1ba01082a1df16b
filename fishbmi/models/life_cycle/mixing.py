"""Anderson's acceleration of a fixed-point iteration, for many groups of patches at once."""

import numpy as np
from numpy.typing import NDArray

from fishbmi.basics.arrays import Floats, Ints

#: A guess needs no more than single precision, which halves the memory.
_Singles = NDArray[np.float32]

_MOST_LEAP = 1.0  # in the logarithm, beyond what the iteration itself gives


class Mixing:
    """Guesses where an iteration is heading, from how its last `depth` rounds differed.

    Numbers are by (row, patch), and are mixed as the logarithms of themselves plus a `floor`, so
    that none is drawn to 0. Patches of different `group` have no bearing on each other.
    """

    def __init__(self, group: Ints, floor: Floats, depth: int) -> None:
        self._group, self._floor, self._depth = group, floor, depth
        self._last: tuple[Floats, _Singles] | None = None
        #: From each round to the next: how its result differed, and how its change did.
        self._results: list[_Singles] = []
        self._changes: list[_Singles] = []
        self._products = np.zeros((int(group.max()) + 1, 0, 0))

    def next(self, before: Floats, after: Floats) -> Floats:
        """Return the numbers to go on with, given that a round turned `before` into `after`."""
        result = np.log(after + self._floor)
        change = (result - np.log(before + self._floor)).astype(np.float32)
        if self._last is None:
            self._last = result, change
            return after
        self._remember(result, change)
        # Scaled and nudged, the least squares have an answer even where rounds repeat themselves.
        scale = 1 / np.sqrt(np.einsum("gii->gi", self._products) + 1e-200)
        products = self._products * scale[:, :, None] * scale[:, None, :]
        products += 1e-8 * np.eye(len(self._changes))
        weights = np.linalg.solve(products, (self._dots(change) * scale)[..., None])[..., 0] * scale
        guess = np.zeros(after.shape)
        for weight, past in zip(weights.T, self._results, strict=True):
            guess -= weight[self._group] * past
        np.clip(guess, -_MOST_LEAP, _MOST_LEAP, out=guess)
        guess += result
        np.exp(guess, out=guess)
        guess -= self._floor
        np.maximum(guess, after / 4, out=guess)
        return np.minimum(guess, after * 4, out=guess)

    def _remember(self, result: Floats, change: _Singles) -> None:
        assert self._last is not None
        kept = slice(-self._depth + 1, None)
        self._results, self._changes = self._results[kept], self._changes[kept]
        self._results.append((result - self._last[0]).astype(np.float32))
        self._changes.append(change - self._last[1])
        self._last = result, change
        self._products = np.pad(self._products[:, kept, kept], ((0, 0), (0, 1), (0, 1)))
        self._products[:, -1] = self._products[:, :, -1] = self._dots(self._changes[-1])

    def _dots(self, change: _Singles) -> Floats:
        """Return the product of `change` with each remembered one, by (group, round)."""
        by_patch = (sum(np.multiply(change, past, dtype=np.float64)) for past in self._changes)
        return np.column_stack([np.bincount(self._group, values) for values in by_patch])
