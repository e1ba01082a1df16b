"""Dispersal: diffusion towards equal fish per usable area, solved implicitly."""

import threading
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from fishbmi.basics.arrays import Floats, Ints, ratio
from fishbmi.basics.kernels.blocks import read_only
from fishbmi.models.life_cycle import equations
from fishbmi.models.life_cycle.stepping import NONE
from fishbmi.models.life_cycle.surroundings import Surroundings
from fishbmi.space.borders import borders_of
from fishbmi.space.patches import Patches

#: Where each term goes among a matrix's values, their rows, and where each column starts.
_Pattern: TypeAlias = tuple[Ints, Any, Any]


class Diffusion:
    """Moves fish over the borders between `patches`."""

    def __init__(self, patches: Patches) -> None:
        self._patches = patches

    def spread(
        self, fish: Floats, stage: str, dispersal: float, years: float, now: Surroundings
    ) -> None:
        """Move a stage's `fish`, by (class, patch), for some `years` of a step."""
        span, edge = self._widths(now)
        least = equations.LEAST_CROSSED * now.wetted
        area = np.where(now.safe, np.maximum(now.usable(stage), least), 1)
        width = ratio(area * now.safe, span)
        (first, second), passability, distance = self._borders
        b_i, b_j = (width[side] * (edge if edge.size else 1) for side in (first, second))
        is_open = (b_i > 0) & (b_j > 0)
        widths = np.where(is_open, b_i, 1), np.where(is_open, b_j, 1)
        flow = equations.conductance(dispersal, passability, distance, widths)
        flow *= is_open * years
        order, terms = self._order, (area, flow * passability[0], flow * passability[1])
        solver = _factorised(_matrix(self._pattern, *terms), "NATURAL")
        fish[:, order] = solver.solve(fish[:, order].T).T * area[order]

    def _widths(self, now: Surroundings) -> tuple[Floats, Floats]:
        """Return what a patch's usable area is divided by, and any edges that then multiply it.

        That gives a side's usable width.
        """
        habitat = now.habitat
        if habitat.open_links is None or habitat.wet_borders is None:
            return self._length, NONE
        return now.wetted, habitat.wet_borders * habitat.open_links[now.species, self._link]

    @cached_property
    def _length(self) -> Floats:
        return np.asarray(self._patches.cells["length"], dtype=np.float64)

    @cached_property
    def _order(self) -> Ints:
        """An order of elimination that links few patches that were not linked before."""
        from scipy.sparse import csgraph

        sides, count = self._borders[0], self._patches.count
        ones = np.ones(sides[0].size)
        matrix = _matrix(_pattern(sides, np.arange(count)), np.ones(count), ones, ones)
        if not self._patches.cells.is_network:
            return np.argsort(_factorised(matrix, "MMD_AT_PLUS_A").perm_c)
        # From the tips inwards, and basin by basin, so that none depends on another.
        basin = csgraph.connected_components(matrix)[1]
        roots = np.unique(basin, return_index=True)[1]
        depth = csgraph.dijkstra(abs(matrix), indices=roots, unweighted=True, min_only=True)
        return np.lexsort((-depth, basin))

    @cached_property
    def _link(self) -> Ints:
        return borders_of(self._patches).link[0]

    @cached_property
    def _borders(self) -> tuple[tuple[Ints, Ints], tuple[Floats, Floats], tuple[Floats, Floats]]:
        borders, passability = borders_of(self._patches), self._patches.links.passability
        there, back = borders.link
        return borders.patch, (passability[there], passability[back]), borders.distance

    @cached_property
    def _pattern(self) -> _Pattern:
        return _pattern(self._borders[0], np.argsort(self._order))


def _pattern(sides: tuple[Ints, Ints], turn: Ints) -> _Pattern:
    count, first, second = turn.size, turn[sides[0]], turn[sides[1]]
    row = np.concatenate([turn, first, second, second, first])
    column = np.concatenate([turn, first, second, first, second])
    places, entry = np.unique(column * count + row, return_inverse=True)
    starts = np.searchsorted(places, np.arange(count + 1) * count)
    return entry, (places % count).astype(np.int32), starts.astype(np.int32)


def _matrix(pattern: _Pattern, area: Floats, there: Floats, back: Floats) -> sparse.csc_array:
    entry, rows, starts = pattern
    values = np.bincount(entry, np.concatenate([area, there, back, -there, -back]))
    return sparse.csc_array((values, rows, starts), (area.size,) * 2)


def _factorised(matrix: sparse.csc_array, order: str) -> Any:
    from scipy.sparse.linalg import splu

    # Each column's diagonal outweighs the rest, so no pivot is needed, and no sign turns.
    return splu(matrix, order, 0, relax=1, panel_size=1, options={"SymmetricMode": True})


class CompiledDiffusion(Diffusion):
    """The same by a kernel, which plans its elimination once. Threads may share it."""

    def __init__(self, patches: Patches) -> None:
        super().__init__(patches)
        self._lock, self._plan = threading.Lock(), tuple[Any, ...]()
        self._spare: list[tuple[Floats, Floats]] = []

    def spread(
        self, fish: Floats, stage: str, dispersal: float, years: float, now: Surroundings
    ) -> None:
        """Move a stage's `fish`, by (class, patch), for some `years` of a step."""
        with self._lock:
            kernel, borders, plan = self._plan = self._plan or self._planned()
            sizes = (plan[2].size, 2), (3, fish.shape[1])
            room = self._spare.pop() if self._spare else (np.empty(sizes[0]), np.empty(sizes[1]))
        span, edge = read_only(self._widths(now))
        water = now.usable(stage), now.wetted, equations.LEAST_CROSSED, now.safe, span, edge
        kernel(fish, water, dispersal, years, borders, plan, *room)
        self._spare.append(room)

    def _planned(self) -> tuple[Any, ...]:
        from fishbmi.models.life_cycle import dispersal_kernels as kernels

        patches, count = self._patches, self._patches.count
        if patches.cells.is_network:
            ends = (patches.cells[end].astype(np.int64) for end in ("from_node", "to_node"))
            order = kernels.headwaters_first(*ends)
        else:
            order = self._order.astype(np.int32)
        turn = np.empty(count, np.int32)
        turn[order] = np.arange(count)
        links = patches.links.first_of(count), patches.links.destination
        first, turns = kernels.plan(order, turn, *read_only(links))
        # The kernel takes each border from the side whose turn comes first.
        pairs = self._borders
        del self._borders
        turned = turn[pairs[0][0]] > turn[pairs[0][1]]
        one, other, *values = (
            np.where(turned, pair[1 - side], pair[side]) for pair in pairs for side in (0, 1)
        )
        entry = kernels.entries(turn[one], turn[other], first, turns)
        borders = *(places.astype(np.uint32) for places in (one, other, entry)), *values
        plan = tuple(places.view(np.uint32) for places in (order, first, order[turns], turns))
        return kernels.spread, borders, plan
