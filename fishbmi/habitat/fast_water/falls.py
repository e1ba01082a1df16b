"""How fast the water level falls from record to record, and which cells that leaves dry."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishbmi.basics.arrays import Floats, Ints, State, first_of_each, ratio
from fishbmi.space.patches import Patches

HOUR = 3_600_000  # ms
_CM = 100  # in a metre
_ROUNDING = 1e-6  # m; a level that falls less is steady, as far as single precision can tell


@dataclass(frozen=True)
class Level:
    """The depth (m) and wetted area (m2) by cell, in one record."""

    depth: Floats
    wetted: Floats


@dataclass(frozen=True)
class Fall:
    """The change from one record to the next, `interval` (ms) later, worked out on demand."""

    before: Level
    after: Level
    interval: int
    patches: Patches

    @cached_property
    def drop(self) -> Floats:
        """The fall of each patch's level (m), from the cells that stay wet; negative for a rise.

        Cells weigh by their volume, because the depth of a shoreline says little of the level.
        """
        before, after, patches = self.before, self.after, self.patches
        fall = before.depth - after.depth
        if patches.cells.is_network:
            return np.where((before.wetted > 0) & np.isfinite(fall), fall, 0.0)
        volume = after.wetted * after.depth * (before.wetted > 0)
        weight, moment = patches.total(volume), patches.total(volume * fall)
        if weight.all():
            return moment / weight
        # A patch that keeps no water went down with the rest of the river.
        rest = moment.sum() / weight.sum() if weight.any() else fall.max()
        was_wet = patches.total(before.wetted) > 0
        return np.where(weight > 0, ratio(moment, weight), rest * was_wet)

    @cached_property
    def rate(self) -> Floats:
        """The rate of fall by patch (cm/h)."""
        return self.drop * (_CM * HOUR / self.interval)

    @cached_property
    def dried(self) -> tuple[Ints, Floats]:
        """The cells that a falling level took water from, and the area (m2) that each lost."""
        before, after = self.before.wetted, self.after.wetted
        cells = np.flatnonzero(after < before)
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
        patch = self.patches.of_cell[self.dried[0]]
        return np.unique(patch[self.patches.total(self.after.wetted)[patch] == 0])

    def by_patch(self, cells: Ints, values: Floats) -> Floats:
        """Sum the `values` of some `cells` to patches."""
        return np.asarray(
            np.bincount(self.patches.of_cell[cells], values, self.patches.count), float
        )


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
        rate, recent = self._over_window(state, fall) if self.window else (fall.rate, {})
        is_fast = rate > self.threshold * (1 + 1e-9)  # rounding must not lift a rate over it
        state = state | recent
        state["fall_rate"], state["fastest_fall"] = rate, np.maximum(state["fastest_fall"], rate)
        state["fast_fall_time"] = state["fast_fall_time"] + is_fast * (fall.interval / HOUR)
        cells, area = fall.dried
        if cells.size:
            state["dried_area"] = state["dried_area"] + fall.by_patch(cells, area)
            times = state["times_dried"] = state["times_dried"].copy()
            times[cells] += fall.after.wetted[cells] == 0
        return state

    def _over_window(self, state: State, fall: Fall) -> tuple[Floats, State]:
        """Return the rate over the window, and the falls within it, latest first."""
        intervals = np.append(fall.interval, state.get("intervals", []))
        drops = np.vstack([fall.drop, *([state["drops"]] if "drops" in state else [])])
        inside = np.clip((self.window - (np.cumsum(intervals) - intervals)) / intervals, 0, 1)
        recent = {"intervals": intervals[inside > 0], "drops": drops[inside > 0]}
        return (inside[:, None] * drops).sum(axis=0) * (_CM * HOUR / self.window), recent
