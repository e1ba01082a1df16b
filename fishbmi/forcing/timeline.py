"""When each record of a file is in force during the run."""

from functools import lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi.basics.arrays import Ints
from fishbmi.basics.clock import CALENDARS, DAY, NEVER, Clock, parse_date
from fishbmi_adapters.errors import InputError, warn

Outside = Literal["refuse", "hold", "repeat"]

_REPEAT_OR_HOLD = "or add 'outside: repeat' or 'outside: hold' to the entry"


class Slot(NamedTuple):
    """A record, the times between which it is in force, and the record that follows it."""

    record: int
    start: int
    end: int
    following: int


def record_times(times: NDArray[Any], clock: Clock, first: str | None) -> Ints:
    """Convert a file's times to model times. Undated records begin at `first`, or the start."""
    if first is not None and (months := _months_apart(times)) is not None:
        return np.array([clock.add_months(clock.parse(first), int(month)) for month in months])
    if times.dtype.kind == "m" or first is not None:
        return _since(times, times[0]) + (0 if first is None else clock.parse(first))
    calendar = "standard" if times.dtype.kind == "M" else times[0].calendar
    if CALENDARS.get(calendar) != clock.calendar:
        raise InputError(
            f"its dates are in the {calendar} calendar, and the run's in the "
            f"{clock.settings.calendar} one. Set time.calendar: {calendar}, or place its first "
            "record with 'start'."
        )
    if times.dtype.kind == "M":
        return _since(times.astype("datetime64[us]"), np.datetime64(clock.start.isoformat(), "us"))
    begins = clock.time_of(parse_date(times[0].isoformat(timespec="seconds"), calendar))
    return begins + _since(times, times[0])


def first_of_months(times: NDArray[Any], clock: Clock) -> str | None:
    """Return the first date in the run's year, if all begin a month and so fit any calendar."""
    dates = xr.DataArray(times).dt
    if _months_apart(times) is None or dates.day[0] != 1:
        return None
    return f"{clock.start.year:04}-{int(dates.month[0]):02}-01"


def _since(times: NDArray[Any], origin: Any) -> Ints:
    """Return the milliseconds from `origin` to each time, rounded to the nearest."""
    microseconds = (times - origin).astype("timedelta64[us]").astype(np.int64)
    return np.asarray((microseconds + 500) // 1000)


def _months_apart(times: NDArray[Any]) -> Ints | None:
    """Count the months from the first date to each, if all are the same day and hour of one."""
    if times.dtype.kind == "m":
        return None
    dates = xr.DataArray(times).dt
    if any(np.ptp(part.values) for part in (dates.day, dates.hour, dates.minute, dates.second)):
        return None
    months = (12 * dates.year + dates.month).values
    return np.asarray(months - months[0]) if (np.diff(months) > 0).all() else None


class Timeline:
    """Each record holds until the next, and the last for as long as the ones before it did.

    Parameters
    ----------
    times
        The records' model times, rising.
    clock
        The run's clock.
    outside
        What happens before the first record and after the last.
    zone_hours
        How far ahead of UTC the file's own clock is. A run may be dated by that clock.
    """

    def __init__(self, times: Ints, clock: Clock, outside: Outside, zone_hours: float = 0) -> None:
        self.times, self._clock, self._outside = times, clock, outside
        self._zone = round(zone_hours * DAY / 24)
        self.start, self.end = int(times[0]), self._end_of_last_record()
        if outside == "repeat" and times.size == 1:
            self._outside = "hold"
        years = (clock.month_at(self.end) - clock.month_at(self.start)) // 12
        whole = clock.add_months(self.start, 12 * years) == self.end
        #: Whole years repeat by the calendar, so that seasons do not drift over leap days.
        self._months = 12 * years if whole else 0
        self._has_warned, self._found = False, Slot(0, 0, 0, 0)
        self._cycle = lru_cache(maxsize=4)(self._lay_out_cycle)

    def require(self, start: int, end: int, source: str) -> None:
        """Refuse a period that the records do not cover, and warn of holes in it."""
        text = self._clock.text
        is_beyond = self._outside == "refuse" and (start < self.start or end > self.end)
        first, last = self.start + min(self._zone, 0), self.end + max(self._zone, 0)
        if is_beyond and first <= start and end <= last:
            warn(
                f"{source} covers {text(self.start)} to {text(self.end)} once converted to UTC, "
                "in which the run is dated. Its nearest record holds for the hours beyond that."
            )
        elif is_beyond:
            if self.times.size == 1:
                raise InputError(
                    f"{source} has a single record. Add 'outside: hold' to the entry to keep it "
                    "for the whole run."
                )
            raise InputError(
                f"{source} covers {text(self.start)} to {text(self.end)}, but is needed from "
                f"{text(start)} to {text(end)}. Change time.start or time.end, {_REPEAT_OR_HOLD}."
            )
        repeats = self._outside == "repeat" and (start < self.start or end > self.end)
        if repeats and not self._months and self.end - self.start > 60 * DAY:
            warn(
                f"{source} covers {(self.end - self.start) / DAY:.6g} days, which is not whole "
                "years, so its seasons shift each time that it repeats."
            )
        if not self._has_warned:
            self._has_warned = self._warn_of_holes(self.records_in(start, end), source)

    def warn_of_late_stamps(self, source: str) -> None:
        """Warn if the records look like means that are dated in the middle or end of a period."""
        clock = self._clock
        if self.times.size < 2 or np.diff(self.times).min() < 28 * DAY:
            return
        if all(14 <= clock.date(time).day <= 17 for time in self.times):
            where = "middle"
        elif all(clock.date(time + DAY).day == 1 for time in self.times):
            where = "end"
        else:
            return
        warn(
            f"{source}: each record is dated at the {where} of a month, and holds from then on. "
            "If they are monthly or yearly means, they act late: date them at their beginning."
        )

    def records_in(self, start: int, end: int) -> range:
        """Return the records that are in force at some time from `start` to `end`."""
        if self._outside == "repeat" and (start < self.start or end > self.end):
            return range(self.times.size)
        first, last = np.maximum(np.searchsorted(self.times, [start, end], side="right") - 1, 0)
        return range(first, last + 1)

    def first_use(self, record: int, start: int) -> int:
        """Return the first time, from `start` on, at which a record is in force."""
        time = int(self.times[record])
        if self._outside == "repeat" and self.slot(start).record != record:
            cycles = -((time - start) // (self.end - self.start))
            if self._months:
                return self._clock.add_months(time, cycles * self._months)
            return time + cycles * (self.end - self.start)
        return start if self.slot(start).record == record else time

    def slot(self, time: int) -> Slot:
        """Return the record in force at `time`."""
        if not self._found.start <= time < self._found.end:
            self._found = self._find(time)
        return self._found

    def _find(self, time: int) -> Slot:
        if self._outside == "repeat":
            cycle = (time - self.start) // (self.end - self.start)
            while time < self._cycle(cycle)[0][0]:
                cycle -= 1
            while time >= self._cycle(cycle)[0][-1]:
                cycle += 1
            times, records = self._cycle(cycle)
            at = int(times.searchsorted(time, side="right")) - 1
            return Slot(int(records[at]), int(times[at]), int(times[at + 1]), int(records[at + 1]))
        at, last = int(self.times.searchsorted(time, side="right")) - 1, self.times.size - 1
        if at < 0:
            return Slot(0, -NEVER, self.start, 0)
        if at == last:
            return Slot(last, int(self.times[last]), NEVER, last)
        return Slot(at, int(self.times[at]), int(self.times[at + 1]), at + 1)

    def _lay_out_cycle(self, cycle: int) -> tuple[Ints, Ints]:
        """Return the times and records of one repetition, closed by the first of the next."""
        clock, records = self._clock, np.arange(self.times.size)
        if not self._months:
            times = np.append(self.times, self.end) + cycle * (self.end - self.start)
            return times, np.append(records, 0)
        shift = cycle * self._months
        months = range(clock.month_at(self.start), clock.month_at(self.end) + 2)
        own, shifted = (np.array([clock.month_start(m + by) for m in months]) for by in (0, shift))
        month = np.searchsorted(own, self.times, side="right") - 1
        times = shifted[month] + self.times - own[month]
        begins, ends = (clock.add_months(self.start, by) for by in (shift, shift + self._months))
        times[0] = begins
        exists = (times < shifted[month + 1]) & (times < ends)  # 29 February may not
        return np.append(times[exists], ends), np.append(records[exists], 0)

    def _end_of_last_record(self) -> int:
        clock, last = self._clock, [int(time) for time in self.times[-3:]]
        if len(last) == 1:
            return last[0]
        months = clock.month_at(last[-1]) - clock.month_at(last[-2])
        spaced = [clock.add_months(last[0], months * n) for n in range(len(last) + 1)]
        if months and spaced[:-1] == last:
            return spaced[-1]
        return last[-1] + min(last[-1] - last[-2], int(np.median(np.diff(self.times))))

    def _warn_of_holes(self, records: range, source: str) -> bool:
        spacing = np.diff(self.times)
        if spacing.size < 3:
            return False
        usual = np.median(spacing)
        is_regular = np.mean(np.abs(spacing - usual) <= 0.1 * usual) > 0.5
        holes = records.start + np.flatnonzero(spacing[records.start : records.stop] > 1.5 * usual)
        if is_regular and holes.size:
            longest = holes[spacing[holes].argmax()]
            warn(
                f"{source} skips records in {holes.size} places, longest from "
                f"{self._clock.text(self.times[longest])} to "
                f"{self._clock.text(self.times[longest + 1])}. Its other records span the holes."
            )
        return bool(is_regular and holes.size)
