"""Dispersal: diffusion towards equal fish per usable area, solved implicitly."""

from functools import cached_property

import numpy as np
from scipy import sparse

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.models.life_cycle import equations
from fishbmi.models.life_cycle.surroundings import Surroundings
from fishbmi.space.borders import Borders, borders_of
from fishbmi.space.patches import Patches


class Diffusion:
    """Moves fish over the borders between `patches`."""

    def __init__(self, patches: Patches) -> None:
        self._patches = patches

    def spread(
        self, fish: Floats, stage: str, species: int, dispersal: float, now: Surroundings
    ) -> None:
        """Move a stage's `fish`, by (class, patch), through one step."""
        from scipy.sparse.linalg import splu

        area = np.where(now.safe, now.usable(stage, equations.LEAST_CROSSED), 1.0)
        (first, second), habitat = self._borders.patch, now.habitat
        is_open = now.safe[first] & now.safe[second]
        if habitat.open_links is None or habitat.wet_borders is None:
            width = area / self._patches.cells["length"]
            widths = width[first], width[second]
        else:
            is_open &= habitat.wet_borders > 0
            is_open &= habitat.open_links[species, self._borders.link[0]]
            edge = np.where(is_open, habitat.wet_borders, 1.0)
            usable = area / np.where(now.safe, now.wetted, 1.0)
            widths = edge * usable[first], edge * usable[second]
        flow = equations.conductance(dispersal, self._passability, self._borders.distance, widths)
        flow *= is_open * now.step.years
        there, back = flow * self._passability[0], flow * self._passability[1]
        entry, rows, starts = self._pattern
        values = np.bincount(entry, np.concatenate([area, there, back, -there, -back]))
        matrix = sparse.csc_array((values, rows, starts), (area.size,) * 2)
        # Each column's diagonal outweighs the rest, so no pivot is needed, and no sign turns.
        solver = splu(matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        np.multiply(solver.solve(fish.T).T, area, out=fish)

    @cached_property
    def _borders(self) -> Borders:
        return borders_of(self._patches)

    @cached_property
    def _passability(self) -> tuple[Floats, Floats]:
        there, back = self._borders.link
        return self._patches.links.passability[there], self._patches.links.passability[back]

    @cached_property
    def _pattern(self) -> tuple[Ints, Ints, Ints]:
        """Where each term goes among the matrix's values, and the rows and columns of those."""
        (first, second), count = self._borders.patch, self._patches.count
        row = np.concatenate([np.arange(count), first, second, second, first])
        column = np.concatenate([np.arange(count), first, second, first, second])
        places, entry = np.unique(column * count + row, return_inverse=True)
        starts = np.searchsorted(places, np.arange(count + 1) * count)
        return entry, (places % count).astype(np.int32), starts.astype(np.int32)
