"""How fast the water level falls from record to record, and which cells that leaves dry."""

from dataclasses import dataclass, field
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, Ints, State, first_of_each, ratio
from fishbmi.basics.sums import in_turn
from fishbmi.space.patches import GridPatches, Patches

HOUR = 3_600_000  # ms
_MOST_DROPS = 64
_CM = 100  # in a metre
_ROUNDING = 1e-6  # m; a level that falls less is steady, as far as single precision can tell


@dataclass(frozen=True, eq=False)
class Level:
    """The depth (m) and wetted area (m2) by cell, in one record."""

    depth: Floats
    wetted: Floats
    #: The wetted area by patch.
    of_patches: Floats
    #: The drops to it from earlier levels, for water that comes back.
    drops: "WeakKeyDictionary[Level, Floats]" = field(default_factory=WeakKeyDictionary)


@dataclass(frozen=True)
class Fall:
    """The change from one record to the next, `interval` (ms) later, worked out on demand."""

    before: Level
    after: Level
    interval: int
    patches: Patches
    #: Whether the kernel does the sums.
    compiled: bool = False

    @cached_property
    def drop(self) -> Floats:
        """The fall of each patch's level (m), from the cells that stay wet; negative for a rise."""
        known = self.after.drops
        if (drop := known.get(self.before)) is None:
            drop = self._drop()
            if len(known) < _MOST_DROPS:
                known[self.before] = drop
        return drop

    def _drop(self) -> Floats:
        # Cells weigh by their volume, because the depth of a shoreline says little of the level.
        before, after, patches = self.before, self.after, self.patches
        if not isinstance(patches, GridPatches):
            fall = before.depth - after.depth
            return np.where((before.wetted > 0) & np.isfinite(fall), fall, 0.0)
        if self.compiled:
            from fishbmi.habitat.fast_water.kernels import volume_and_fall

            levels = before.depth, before.wetted, after.depth, after.wetted
            patches.for_each(volume_and_fall, *levels, into=(sums := np.empty((2, patches.count))))
        else:
            volume = after.wetted * after.depth * (before.wetted > 0)
            sums = patches.total(np.array([volume, volume * (before.depth - after.depth)]))
        weight, moment = sums
        if weight.all():
            return np.asarray(moment / weight)
        # A patch that keeps no water went down with the rest of the river.
        rest = moment.sum() / weight.sum() if weight.any() else np.max(before.depth - after.depth)
        return np.where(weight > 0, ratio(moment, weight), rest * (before.of_patches > 0))

    @cached_property
    def rate(self) -> Floats:
        """The rate of fall by patch (cm/h)."""
        return self.drop * (_CM * HOUR / self.interval)

    @cached_property
    def dried(self) -> tuple[Ints, Floats]:
        """The cells that a falling level took water from, and the area (m2) that each lost."""
        before, after = self.before.wetted, self.after.wetted
        cells = np.arange(0) if after is before else (after < before).nonzero()[0]
        if cells.size:  # a shoreline may flicker under a steady level
            cells = cells[self.drop[self.patches.of_cell[cells]] > _ROUNDING]
        return cells, before[cells] - after[cells]

    @cached_property
    def exposed(self) -> tuple[Ints, Floats]:
        """As `dried`, without the last pool of a patch that dries out.

        Fish follow the water there, however coarse the records, and then meet the rule for drying.
        """
        cells, area = self.dried
        patch = self.patches.of_cell[cells]
        if not self.emptied.size:
            return cells, area
        last = np.flatnonzero(np.isin(patch, self.emptied))
        deepest = last[first_of_each(patch[last], -self.before.depth[cells[last]])]
        return np.delete(cells, deepest), np.delete(area, deepest)

    @cached_property
    def emptied(self) -> Ints:
        """The patches that the fall left without water."""
        is_emptied = (self.after.of_patches == 0) & (self.before.of_patches > 0)
        return np.flatnonzero(is_emptied & (self.drop > _ROUNDING))

    def by_patch(self, cells: Ints, values: Floats) -> Floats:
        """Sum the `values` of some `cells` to patches."""
        return np.asarray(
            np.bincount(self.patches.of_cell[cells], values, self.patches.count), float
        )


class Falls:
    """The falls to many records in a row, none of which empties a patch.

    `drop` (m) is by (record, patch), and `dried` is as in a `Stretch`.
    """

    def __init__(
        self, intervals: Ints, drop: Floats, dried: tuple[Ints, Ints, Floats], patches: Patches
    ) -> None:
        self.intervals, self.drop = intervals, drop
        self.rate: Floats = drop * (_CM * HOUR / intervals[:, None])
        record, cells, scores = dried
        place = record * patches.count + patches.of_cell[cells]
        fell = drop.ravel()[place] > _ROUNDING
        #: For each drying under a falling level: its index into the flattened `drop`, the cell,
        #: the cell's area, and its scores just before.
        self.place, self.cells = place[fell], cells[fell]
        self.area, self.scores = patches.cells["cell_area"][self.cells], scores[:, fell]


@dataclass(frozen=True)
class FallGauge:
    """Adds falls up to the outputs.

    Attributes
    ----------
    threshold
        The rate (cm/h) above which time is counted.
    window
        The time (ms) that a rate is taken over; 0 for one record.
    """

    threshold: float
    window: int

    #: Those that count from the start of the run.
    TOTALS = ("fastest_fall", "fast_fall_time", "dried_area", "times_dried")

    def start(self, patches: Patches) -> State:
        """Return the outputs before any fall."""
        state = dict.fromkeys(("fall_rate", *self.TOTALS), np.zeros(patches.count))
        return state | {"times_dried": np.zeros(patches.cells.count)}

    def after(self, state: State, fall: Fall) -> State:
        """Return the `state` with one more fall."""
        state = dict(state)
        rate = self._over_window(state, fall.interval, fall.drop) if self.window else fall.rate
        is_fast = self._is_fast(rate)
        state["fall_rate"], state["fastest_fall"] = rate, np.maximum(state["fastest_fall"], rate)
        state["fast_fall_time"] = state["fast_fall_time"] + is_fast * (fall.interval / HOUR)
        cells, area = fall.dried
        if cells.size:
            state["dried_area"] = state["dried_area"] + fall.by_patch(cells, area)
            times = state["times_dried"] = state["times_dried"].copy()
            times[cells] += fall.after.wetted[cells] == 0
        return state

    def after_many(self, state: State, falls: Falls) -> State:
        """Return the `state` with many more falls."""
        state, rates = dict(state), falls.rate
        if self.window:
            each = zip(falls.intervals, falls.drop, strict=True)
            rates = np.array([self._over_window(state, *fall) for fall in each])
        hours = np.where(self._is_fast(rates), falls.intervals[:, None] / HOUR, 0.0)
        dried = np.bincount(falls.place, falls.area, rates.size).reshape(rates.shape)
        times = state["times_dried"]
        return state | {
            "fall_rate": rates[-1],
            "fastest_fall": np.maximum(state["fastest_fall"], rates.max(axis=0)),
            "fast_fall_time": in_turn(np.add, state["fast_fall_time"], hours),
            "dried_area": in_turn(np.add, state["dried_area"], dried.astype(float)),
            "times_dried": times + np.bincount(falls.cells, minlength=times.size),
        }

    def _is_fast(self, rate: Floats) -> Bools:
        return rate > self.threshold * (1 + 1e-9)  # rounding must not lift a rate over it

    def _over_window(self, state: State, interval: int, drop: Floats) -> Floats:
        """Return the rate over the window, and put the falls within it in `state`, latest first."""
        intervals = np.append(interval, state.get("intervals", []))
        drops = np.vstack([drop, *([state["drops"]] if "drops" in state else [])])
        inside = np.clip((self.window - (np.cumsum(intervals) - intervals)) / intervals, 0, 1)
        state["intervals"], state["drops"] = intervals[inside > 0], drops[inside > 0]
        return np.asarray((inside[:, None] * drops).sum(axis=0) * (_CM * HOUR / self.window))
