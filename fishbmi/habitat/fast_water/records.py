"""Telling one record of the water level from the next, and how far apart they lie."""

import numpy as np

from fishbmi.basics.arrays import Ints, State, identical
from fishbmi.forcing.water import Forcing
from fishbmi.habitat.fast_water.falls import Fall, Level
from fishbmi.space.patches import Patches


class LevelRecords:
    """Keeps the last record's level, and its age.

    A record is one of a file, or a host's setting of the water, even to the values that it had.
    The end of a step, or a new record of some other variable, begins none.
    """

    def __init__(self, forcing: Forcing, patches: Patches) -> None:
        self._forcing, self._patches = forcing, patches
        sources = [f for name in forcing.wetness_variables for f, _ in forcing.used[name].lineage()]
        self._interpolates = any(field.interpolates for field in sources)
        #: The variables by which a host sets the level.
        self.inputs = {field.name for field in sources if field.is_coupled}
        #: The last record.
        self.last: Level | None = None
        self._age, self._is_due = 0, False

    def mark(self) -> None:
        """Take what comes next as a new record, even if the water is as it was."""
        self._is_due = True

    def fall_to(self, level: Level, start: int, read_at: int) -> Fall | None:
        """Return the fall to a `level` that holds from `start` (ms), if that begins a record."""
        last, forcing = self.last, self._forcing
        if last is not None and (
            start == 0
            or self._is_due
            or level.of_patches.tobytes() != last.of_patches.tobytes()  # the quickest sign
            or forcing.next_change(forcing.wetness_variables, start - 1) == start
            or not (identical(level.depth, last.depth) and identical(level.wetted, last.wetted))
        ):
            interval = self._age + self._delay(start, read_at)
            return Fall(last, level, interval, self._patches, forcing.is_demanding)
        return None

    def add(self, level: Level, start: int, end: int, read_at: int) -> Fall | None:
        """Count a `level` as holding from `start` to `end`, and return any fall to it."""
        fall = self.fall_to(level, start, read_at)
        if fall or self.last is None:
            self._age = -self._delay(start, read_at)
        self.last, self._age, self._is_due = level, self._age + end - start, False
        return fall

    def is_recent(self, age: int) -> bool:
        """Say whether there is a last record, no older than `age` (ms)."""
        return self.last is not None and self._age <= age

    def add_many(self, times: Ints, last: Level) -> Ints:
        """Count the records between some `times`, and return the interval of the fall to each."""
        durations = np.diff(times)
        delays = durations // 2 * self._interpolates
        ages = np.append(self._age, durations - delays)
        self.last, self._age, self._is_due = last, int(ages[-1]), False
        return np.asarray(ages[:-1] + delays)

    def state(self) -> State:
        """Return the last record."""
        if (last := self.last) is None:
            return {}
        state = {"depth": last.depth, "wetted": last.wetted, "of_patches": last.of_patches}
        return state | {"age": np.array(self._age), "is_due": np.array(self._is_due)}

    def restore(self, state: State) -> None:
        """Go back to a `state`; an empty one is the start."""
        self.last = Level(state["depth"], state["wetted"], state["of_patches"]) if state else None
        self._age, self._is_due = int(state.get("age", 0)), bool(state.get("is_due", False))

    def _delay(self, start: int, read_at: int) -> int:
        """Return how long after `start` the water was as read. A record that holds was at once."""
        return read_at - start if self._interpolates else 0
