"""Yearly statistics of a variable, for habitat models that were fitted to a yearly figure."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from fishbmi.basics.arrays import Floats, State
from fishbmi.basics.clock import DAY, Clock

StatisticName = Literal["annual_mean", "annual_max", "max_7day_mean"]
_WEEK = 7


class Reading(NamedTuple):
    """What a habitat model reads: a variable as it is, or a `statistic` of it over `months`."""

    variable: str
    statistic: StatisticName | None = None
    months: tuple[int, ...] | None = None
    #: The statistic's value until a whole year has passed, in the variable's unit.
    initial: float | None = None

    def __str__(self) -> str:
        months = f" in months {', '.join(map(str, self.months))}" if self.months else ""
        return f"{self.statistic} of {self.variable}{months}" if self.statistic else self.variable


class Tally:
    """Works out one year's statistic from the records in order. NaN, in a dry cell, is left out.

    Its arrays are replaced and never changed in place, so `state` can be kept without a copy.
    """

    def __init__(self, reading: Reading, clock: Clock) -> None:
        self._months, self._clock = reading.months, clock
        self.state: State = {}
        self._add: Callable[[Floats, int, int], State] = {
            "annual_mean": self._add_to_mean,
            "annual_max": self._add_to_max,
            "max_7day_mean": self._add_to_week,
        }[str(reading.statistic)]

    def add(self, values: Floats, start: int, end: int) -> None:
        """Count `values` as holding from `start` to `end` (ms)."""
        for period in self._in_season(start, end):
            self.state = self._add(values, *period)

    def result(self) -> Floats:
        """Return the statistic so far; NaN where there has been no value."""
        return self.state.get("result", np.full(1, np.nan))

    def _in_season(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        if self._months is None:
            yield start, end
            return
        clock = self._clock
        for month in range(clock.month_at(start), clock.month_at(end - 1) + 1):
            if month % 12 + 1 in self._months:
                yield max(start, clock.month_start(month)), min(end, clock.month_start(month + 1))

    def _add_to_mean(self, values: Floats, start: int, end: int) -> State:
        missing = np.isnan(values)
        duration = np.where(missing, 0.0, end - start) if missing.any() else np.array(end - start)
        if not self.state:
            return {"result": values, "duration": duration}
        mean, before = self.state["result"], self.state["duration"]
        total = before + duration
        updated = mean + (values - mean) * (duration / np.maximum(total, 1))
        if total.ndim:
            updated = np.where(before == 0, values, np.where(missing, mean, updated))
        return {"result": updated, "duration": total}

    def _add_to_max(self, values: Floats, start: int, end: int) -> State:
        return {"result": np.fmax(self.result(), values)}

    def _add_to_week(self, values: Floats, start: int, end: int) -> State:
        """Keep the means of the last whole calendar days, and the highest mean of seven."""
        midnight = self._clock.month_start(self._clock.month_at(0))
        state = self.state if self.state.get("until") == start else {}
        days = [state[f"day{n}"] for n in range(_WEEK) if f"day{n}" in state]
        # A day that began before the year or the season did is not whole.
        today = state.get("today", np.full(1, np.nan if (start - midnight) % DAY else 0.0))
        best, time, whole_days = self.result(), start, 0
        while time < end:
            day_end = time + DAY - (time - midnight) % DAY
            today = today + values * ((min(end, day_end) - time) / DAY)
            if day_end <= end:
                days, today, whole_days = [*days, today][-_WEEK:], np.zeros(1), whole_days + 1
                if len(days) == _WEEK:
                    best = np.fmax(best, sum(days, np.zeros(1)) / _WEEK)
            # After a week of one value, further days of it change nothing.
            time = day_end + (max(end - day_end, 0) // DAY * DAY if whole_days > _WEEK else 0)
        kept = {f"day{n}": day for n, day in enumerate(days)}
        return {"result": best, "today": today, "until": np.array(end), **kept}
