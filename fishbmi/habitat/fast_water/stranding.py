"""Fish that a falling level leaves on the bank."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from fishbmi.basics.arrays import Floats, Ints, ratio
from fishbmi.habitat.fast_water.falls import Fall, Falls
from fishbmi.habitat.fast_water.hazards import Stranding

_LEAST_USABLE = 1e-3  # of the wetted area, so that fish can follow the water into poor habitat


class Strander:
    """The stranding `curves` of some stages, by their rows."""

    def __init__(self, curves: Mapping[int, Stranding]) -> None:
        self.stages = list(curves)
        self._points = [(curve.rates(), np.array(curve.y)) for curve in curves.values()]

    def strand(
        self, fall: Fall, suitability: Floats, usable_area: Floats
    ) -> tuple[Floats, Ints, Floats] | None:
        """Work out (1 - lost) ** y for one fall, given the habitat of all stages just before it.

        Returns
        -------
        tuple or None
            The fraction kept by (stage, patch), the cells that went dry, and each one's part of
            the loss by (stage, such cell). None if no fish strand.
        """
        if not fall.dried[0].size:
            return None
        if not (exponents := self._exponents(fall.rate)).any():
            return None
        cells, area = fall.exposed
        patch, wetted = fall.patches.of_cell[cells], fall.before.of_patches
        scores, usable = suitability[:, cells][self.stages], usable_area[self.stages]
        kept, lost = _losses(exponents, patch, area, scores, usable, wetted)
        return kept, cells, lost

    def strand_many(
        self, falls: Falls, wetted: Floats, usable_area: Floats
    ) -> tuple[Floats, Ints, Floats] | None:
        """As `strand`, given the areas before each fall. What is kept is by record as well."""
        exponents = self._exponents(falls.rate.ravel())
        if not (harms := exponents[:, falls.place].max(axis=0) > 0).any():
            return None
        place, area, scores = falls.place[harms], falls.area[harms], falls.scores[self.stages]
        usable = np.array([usable_area[:, stage].ravel() for stage in self.stages])
        kept, lost = _losses(exponents, place, area, scores[:, harms], usable, wetted.ravel())
        return kept.reshape(-1, *wetted.shape).swapaxes(0, 1), falls.cells[harms], lost

    def _exponents(self, rate: Floats) -> Floats:
        return np.array([np.interp(rate, x, y) for x, y in self._points])


def _losses(
    exponents: Floats, patch: Ints, area: Floats, scores: Floats, usable: Floats, wetted: Floats
) -> tuple[Floats, Floats]:
    """Return what each patch keeps, and each dried cell's part of the loss, both by stage."""
    by_patch = partial(np.bincount, patch, minlength=wetted.size)
    lost = np.array([by_patch(area * row) for row in scores])
    left = np.maximum(usable - lost, _LEAST_USABLE * (wetted - by_patch(area)))
    before = np.maximum(usable, _LEAST_USABLE * wetted)
    kept = np.where(before > 0, ratio(left, before), 1.0) ** exponents

    weight = area * np.maximum(scores, 1e-12)
    totals = np.array([by_patch(row) for row in weight])
    return kept, (1 - kept[:, patch]) * weight / totals[:, patch]
