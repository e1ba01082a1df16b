"""Barriers: weirs, dams and culverts that only some fish pass."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.basics.schema import (
    Fraction,
    NonNegative,
    Point,
    ReachId,
    Section,
    error_at,
    one_of,
    under,
)
from fishbmi.space.cells import Cells
from fishbmi.space.partition import components
from fishbmi_adapters.errors import InputError, warn

WAYS = ("upstream", "downstream")


class Passage(Section):
    """The fractions of fish that pass a barrier each way, now and after it is fixed."""

    upstream: Fraction | None = None
    downstream: Fraction | None = None
    #: By default 1.
    upstream_after: Fraction | None = None
    downstream_after: Fraction | None = None


class Barrier(Passage):
    """A barrier, with the fraction of fish that pass it going `upstream` and `downstream`.

    On a network it sits at the downstream end of `reach`. On a mesh or raster it is a `line`,
    drawn from the left bank to the right bank as seen looking downstream.
    """

    reach: ReachId | None = None
    line: Annotated[list[Point], Field(min_length=2)] | None = None
    upstream: Fraction
    downstream: Fraction
    name: ReachId | None = None
    #: Its number in an inventory, which results carry along.
    id: ReachId | None = None
    #: Of fixing it, in the budget's unit. Without one, it cannot be fixed.
    cost: NonNegative | None = None
    #: Where a species differs, for connectivity and priorities. Fish models do not use it.
    species: dict[str, Passage] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "reach", "line")
        for species in (None, *(self.species or ())):
            for way in WAYS:
                now, after = self.passing(way, species)
                if after < now:
                    raise error_at(
                        f"species.{species}" if species else f"{way}_after",
                        f"fixing it would lower the {way} passability from {now:g} to {after:g}. "
                        f"Give a larger '{way}_after'.",
                    )
        return self

    def passing(self, way: str, species: str | None = None) -> tuple[float, float]:
        """Return the passability one `way`, now and after the barrier is fixed."""
        own = (self.species or {}).get(species or "", self)
        now, after = (
            getattr(self if getattr(own, key) is None else own, key)
            for key in (way, f"{way}_after")
        )
        return now, 1.0 if after is None else after


def barrier_names(barriers: Sequence[Barrier]) -> list[str]:
    """Name each barrier, and tell apart those that share a name."""
    names = [
        barrier.name or barrier.id or (f"reach {barrier.reach}" if barrier.reach else f"line {n}")
        for n, barrier in enumerate(barriers, start=1)
    ]
    uses = Counter(names)
    return [f"{name} (no. {n})" if uses[name] > 1 else name for n, name in enumerate(names, 1)]


def reaches_above(cells: Cells, barriers: Sequence[Barrier]) -> Ints:
    """Return the reach at whose downstream end each barrier sits."""
    with under("domain.barriers"):
        if any(barrier.reach is None for barrier in barriers):
            raise InputError("on a network a barrier needs 'reach', not 'line'.")
        return cells.find([each.reach for each in barriers]) if barriers else np.zeros(0, np.int64)


def reach_passability(cells: Cells, barriers: Sequence[Barrier]) -> tuple[Floats, Floats]:
    """Return the upstream and downstream passability of each reach's downstream end."""
    upstream, downstream = np.ones((2, cells.count))
    if barriers:
        reach = reaches_above(cells, barriers)
        if any(barrier.species for barrier in barriers):
            warn(
                "domain.barriers: a barrier's 'species' counts only in connectivity and habitat. "
                "In a fish model, all species have its own 'upstream' and 'downstream'."
            )
        np.multiply.at(upstream, reach, [barrier.upstream for barrier in barriers])
        np.multiply.at(downstream, reach, [barrier.downstream for barrier in barriers])
    return upstream, downstream


def edge_passability(cells: Cells, pairs: Ints, barriers: Sequence[Barrier]) -> Floats:
    """Return the passability between touching cells as (pair, 2): first to second, and back."""
    passability = np.ones(pairs.shape)
    centre = cells["x"] + 1j * cells["y"]
    for number, barrier in enumerate(barriers):
        with under(f"domain.barriers[{number}]"):
            if barrier.line is None:
                raise InputError(f"on a {cells.kind} a barrier needs 'line: [[x, y], [x, y]]'.")
            heading = _crossings(centre[pairs], np.array(barrier.line) @ [1, 1j])
            if not heading.any():
                raise InputError("the line runs between no two cells. Check its coordinates.")
        passability[heading > 0] *= barrier.downstream, barrier.upstream
        passability[heading < 0] *= barrier.upstream, barrier.downstream
    return passability


def warn_of_ways_round(cells: Cells, pairs: Ints, cut: Bools, wet: Bools) -> None:
    """Warn if touching `pairs` that a line has `cut` apart are joined by other `wet` cells."""
    if not cut.any():
        return
    passable = wet[pairs].all(axis=1)
    pool = components(pairs[passable & ~cut], cells.count)
    bypassed = pairs[passable & cut & (pool[pairs[:, 0]] == pool[pairs[:, 1]])]
    if bypassed.size:
        warn(
            f"domain.barriers: fish can swim round the line at {cells.name(bypassed[0, 0])}. "
            "Unless there is a bypass, draw it on to ground that stays dry."
        )


def _crossings(ends: NDArray[Any], corners: NDArray[Any]) -> Ints:
    """Return +1 where going from a pair's first cell to its second crosses the line downstream."""
    heading = np.zeros(len(ends), dtype=np.int64)
    way = ends[:, 1] - ends[:, 0]
    for start, stop in pairwise(corners):
        # The imaginary part of conj(a) * b is positive where b points to the left of a.
        below = (np.conj(stop - start) * (ends - start)).imag > 0
        sides = [(np.conj(way) * (corner - ends[:, 0])).imag > 0 for corner in (start, stop)]
        heading += (sides[0] != sides[1]) * (below[:, 1].astype(np.int64) - below[:, 0])
    return heading
