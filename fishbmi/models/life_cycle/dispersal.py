"""Dispersal: diffusion towards equal fish per usable area, solved implicitly."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.basics.kernels.backend import LARGE, use_kernels
from fishbmi.basics.kernels.blocks import read_only
from fishbmi.models.life_cycle import equations
from fishbmi.models.life_cycle.surroundings import Surroundings
from fishbmi.space.borders import borders_of
from fishbmi.space.patches import Patches


def diffusion_between(patches: Patches) -> "Diffusion":
    """Return the diffusion that the back end calls for.

    A settled start takes so many steps that the kernels pay on the smallest river.
    """
    return CompiledDiffusion(patches) if use_kernels(LARGE) else Diffusion(patches)


class Diffusion:
    """Moves fish over the borders between `patches`."""

    def __init__(self, patches: Patches) -> None:
        self._patches = patches

    def spread(self, fish: Floats, stage: str, dispersal: float, now: Surroundings) -> None:
        """Move a stage's `fish`, by (class, patch), through one step."""
        area, habitat = now.crossed(stage), now.habitat
        if habitat.open_links is None or habitat.wet_borders is None:
            width, edge = area * now.safe / self._patches.cells["length"], np.empty(0)
        else:
            width = area * now.safe / np.where(now.safe, now.wetted, 1)
            edge = habitat.wet_borders * habitat.open_links[now.species, self._link]
        self._solve(fish, area, width, edge, dispersal, now.step.years)

    def _solve(
        self,
        fish: Floats,
        area: Floats,
        width: Floats,
        edge: Floats,
        dispersal: float,
        years: float,
    ) -> None:
        """Solve for u, given that a side's usable width is its `width` times any `edge`."""
        (first, second), passability, distance = self._borders
        b_i, b_j = (width[side] * (edge if edge.size else 1) for side in (first, second))
        is_open = (b_i > 0) & (b_j > 0)
        widths = np.where(is_open, b_i, 1), np.where(is_open, b_j, 1)
        flow = equations.conductance(dispersal, passability, distance, widths) * is_open * years
        there, back = flow * passability[0], flow * passability[1]
        solver = _factorised(self._matrix(area, there, back))
        np.multiply(solver.solve(fish.T).T, area, out=fish)

    def _matrix(self, area: Floats, there: Floats, back: Floats) -> sparse.csc_array:
        entry, rows, starts = self._pattern
        values = np.bincount(entry, np.concatenate([area, there, back, -there, -back]))
        return sparse.csc_array((values, rows, starts), (area.size,) * 2)

    @cached_property
    def _link(self) -> Ints:
        return borders_of(self._patches).link[0]

    @cached_property
    def _borders(self) -> tuple[tuple[Ints, Ints], tuple[Floats, Floats], tuple[Floats, Floats]]:
        borders, passability = borders_of(self._patches), self._patches.links.passability
        there, back = borders.link
        return borders.patch, (passability[there], passability[back]), borders.distance

    @cached_property
    def _pattern(self) -> tuple[Ints, Ints, Ints]:
        """Where each term goes among the matrix's values, and the rows and columns of those."""
        (first, second), count = self._borders[0], self._patches.count
        row = np.concatenate([np.arange(count), first, second, second, first])
        column = np.concatenate([np.arange(count), first, second, first, second])
        places, entry = np.unique(column * count + row, return_inverse=True)
        starts = np.searchsorted(places, np.arange(count + 1) * count)
        return entry, (places % count).astype(np.int32), starts.astype(np.int32)


def _factorised(matrix: sparse.csc_array) -> Any:
    from scipy.sparse.linalg import splu

    # Each column's diagonal outweighs the rest, so no pivot is needed, and no sign turns.
    return splu(matrix, "MMD_AT_PLUS_A", 0, relax=1, panel_size=1, options={"SymmetricMode": True})


class CompiledDiffusion(Diffusion):
    """The same by a kernel, which plans its elimination once."""

    def _solve(
        self,
        fish: Floats,
        area: Floats,
        width: Floats,
        edge: Floats,
        dispersal: float,
        years: float,
    ) -> None:
        kernel, borders, plan, room = self._prepared
        kernel(fish, area, width, edge, dispersal, years, borders, plan, *room)

    @cached_property
    def _prepared(self) -> tuple[Any, ...]:
        from fishbmi.models.life_cycle import dispersal_kernels as kernels

        patches, count = self._patches, self._patches.count
        sides, passability, distance = self._borders
        if patches.cells.is_network:
            ends = (patches.cells[end].astype(np.int64) for end in ("from_node", "to_node"))
            order = kernels.headwaters_first(*ends)
        else:
            ones = np.ones(sides[0].size)
            turns = _factorised(self._matrix(np.ones(count), ones, ones)).perm_c
            order = np.argsort(turns).astype(np.int32)
        del self._borders
        turn = np.empty(count, np.int32)
        turn[order] = np.arange(count)
        links = patches.links.first_of(count), patches.links.destination
        plan = kernels.plan(order, turn, *read_only(links))
        # The kernel takes each border from the side whose turn comes first.
        turned = turn[sides[0]] > turn[sides[1]]
        one, other, *values = (
            np.where(turned, pair[1 - side], pair[side])
            for pair in (sides, passability, distance)
            for side in (0, 1)
        )
        entry = kernels.entries(turn[one], turn[other], plan[1], plan[3])
        borders = one.astype(np.int32), other.astype(np.int32), entry, *values
        return kernels.spread, borders, plan, (np.empty((plan[2].size, 2)), np.empty(count))
