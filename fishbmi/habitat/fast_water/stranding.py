"""Fish that a falling level leaves on the bank."""

from collections.abc import Mapping

import numpy as np

from fishbmi.basics.arrays import Floats, Ints, ratio
from fishbmi.habitat.fast_water.falls import Fall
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
        exponents = np.array([np.interp(fall.rate, x, y) for x, y in self._points])
        if not exponents.any():
            return None
        cells, area = fall.exposed
        scores, usable = suitability[:, cells][self.stages], usable_area[self.stages]
        wetted = fall.before.of_patches
        lost = np.array([fall.by_patch(cells, area * row) for row in scores])
        left = np.maximum(usable - lost, _LEAST_USABLE * (wetted - fall.by_patch(cells, area)))
        before = np.maximum(usable, _LEAST_USABLE * wetted)
        kept = np.where(before > 0, ratio(left, before), 1.0) ** exponents

        patch, weight = fall.patches.of_cell[cells], area * np.maximum(scores, 1e-12)
        totals = np.array([fall.by_patch(cells, row) for row in weight])
        return kept, cells, (1 - kept[:, patch]) * weight / totals[:, patch]
