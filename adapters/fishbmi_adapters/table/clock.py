"""The time of each row, from one column or from several."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.table.columns import find_column
from fishbmi_adapters.table.dates import Times, compose, parse_dates
from fishbmi_adapters.table.frame import check_option
from fishbmi_adapters.table.numbers import cell_place, numbers
from fishbmi_adapters.table.rows import is_value
from fishbmi_adapters.table.spelling import plain, split_units, unit_named, zones_in
from fishbmi_adapters.table.zones import is_local, zone_offset
from fishbmi_adapters.times import from_seconds

_TIME_OF_DAY = ("time", "time_of_day", "hour", "hr", "hhmm")
_SECONDS = {"s": 1, "min": 60, "h": 3600, "day": 86400}


@dataclass(frozen=True)
class Clock:
    """The options that say how times are written."""

    day_first: bool | None = None
    date_format: str | None = None
    first_year: int | None = None
    time_units: str | None = None

    def check(self, source: str) -> None:
        """Refuse options of the wrong type."""
        check_option(source, "day_first", self.day_first, bool, "true or false")
        check_option(source, "date_format", self.date_format, str, "a pattern such as '%d.%m.%Y'")
        check_option(source, "first_year", self.first_year, int, "a year")
        check_option(source, "time_units", self.time_units, str, "a unit such as days")
        if self.first_year is not None and not 1000 <= self.first_year <= 9000:
            raise InputError(f"{source}: `first_year` must have four digits.")

    def read(
        self, frame: pd.DataFrame, column: str | None
    ) -> tuple[NDArray[Any], list[str]] | None:
        """Return each row's time and the columns that gave it, or None if there are no times."""
        year = find_column(frame, "year", "yr", "yyyy")
        counted = column is not None and frame[column].dtype.kind in "if"
        column = column or _first_dates(frame)
        if year and (column is None or (not counted and _is_time_of_day(frame, column))):
            times, used = _from_parts(frame, year)
        elif column is None:
            return None
        elif frame[column].dtype.kind == "m":
            times, used = frame[column].to_numpy(), [column]
        elif counted and (units := self._count_units(frame, column)):
            times, used = _from_count(frame, column, units), [column]
        else:
            options = {name: value for name, value in vars(self).items() if name != "time_units"}
            times, used = parse_dates(frame, column, **options), [column]
        if np.isnat(times).any():
            raise InputError(
                f"{cell_place(frame, used[0], np.isnat(times))}: the date is blank or does not "
                "exist. Correct it, or remove the row."
            )
        if times.dtype.kind == "M":
            times = _in_utc(frame, _with_time_of_day(frame, times, used), used)
        return times.astype(f"{times.dtype.kind}8[us]"), used

    def _count_units(self, frame: pd.DataFrame, column: str) -> str | None:
        """Return the unit of a numeric time column, or None if its numbers spell dates."""
        units = self.time_units or split_units(column)[1]
        if self.date_format or (units and not self.time_units and "y" * 2 in units.lower()):
            return None
        if units or "date" in column.lower() or frame[column].between(18e6, 23e6).all():
            return units
        raise InputError(
            f"{frame.attrs['source']}: the column '{column}' holds numbers with no unit. Write "
            "`time_units: days`, or `time_units: days since 2000-01-01`, with the true unit; "
            "for years, `date_format: '%Y'`."
        )


def _first_dates(frame: pd.DataFrame) -> str | None:
    """Find dates under an unusual name, such as Datum, in the columns where they usually are."""
    for column in frame.columns:
        if frame[column].dtype.kind == "M":
            return str(column)
    for column in frame.columns[:3]:
        cells = frame[column].dropna().iloc[:20]
        if cells.size and all(isinstance(cell, str) and is_value(cell) for cell in cells):
            return str(column)
    return None


def _is_time_of_day(frame: pd.DataFrame, column: str) -> bool:
    return bool(frame[column].dropna().astype(str).str.match(r"\d\d?:\d\d").all())


def _from_parts(frame: pd.DataFrame, year: str) -> tuple[Times, list[str]]:
    month, day = find_column(frame, "month", "mon", "mo"), find_column(frame, "day", "dy", "dd")
    day_of_year = find_column(frame, "yday", "doy", "day_of_year", "jday", "julian_day")
    years = numbers(frame, year)
    if (years < 100).any():
        raise InputError(f"{cell_place(frame, year, years < 100)}: write the year in four digits.")
    if month and (day or not day_of_year):
        days = numbers(frame, day) if day else 1
        return compose(years, _months(frame, month), days, 0), [year, month, *filter(None, [day])]
    if day_of_year := day_of_year or day:
        times = compose(years, 1, 1, (numbers(frame, day_of_year) - 1) * 86400)
        inside = (times >= compose(years, 1, 1, 0)) & (times < compose(years + 1, 1, 1, 0))
        return np.where(inside, times, np.datetime64("NaT", "s")), [year, day_of_year]
    return compose(years, 1, 1, 0), [year]


def _months(frame: pd.DataFrame, column: str) -> NDArray[np.float64]:
    if frame[column].dtype.kind in "if":
        return numbers(frame, column)
    names = frame[column].astype(str).str[:3]
    return np.asarray(pd.to_datetime(names, format="%b", errors="coerce").dt.month, np.float64)


def _from_count(frame: pd.DataFrame, column: str, units: str) -> NDArray[Any]:
    source = frame.attrs["source"]
    step, *origin = re.split(r"\s+since\s+", units, maxsplit=1, flags=re.IGNORECASE)
    unit = "min" if step.lower() in ("min", "minute") else unit_named(step)
    try:
        seconds = _SECONDS[unit or ""]
        start = pd.to_datetime(origin[0], format="ISO8601", utc=True) if origin else None
    except (KeyError, ValueError):
        raise InputError(
            f"{source}: '{units}' is not a unit of time. In `time_units`, write seconds, minutes, "
            "hours or days, alone or as in `days since 2000-01-01`."
        ) from None
    start = None if start is None else start.tz_localize(None).to_pydatetime()
    return from_seconds(numbers(frame, column) * seconds, start, source)


def _with_time_of_day(frame: pd.DataFrame, times: Times, used: list[str]) -> Times:
    """Add a separate column of the time of day to bare dates, and list it in `used`."""
    rest = frame.drop(columns=used)
    named = [column for name in _TIME_OF_DAY if (column := find_column(rest, name))]
    if not named or (times != times.astype("datetime64[D]")).any():
        return times
    # Beside a clock's 06:00, a number that is called "time" counts something else.
    column = min(named, key=lambda name: frame[name].dtype.kind in "if")
    if frame[column].isna().all():
        used.append(column)
        return times
    if _counts_days(frame[column], times):
        return times
    zone = zone_offset(frame, column, used[0])
    if frame[column].dtype.kind == "m":
        after = frame[column].to_numpy()
    elif frame[column].dtype.kind in "if":
        hours = numbers(frame, column)
        if (hours > 24).any():
            hours = np.where(
                (hours <= 2400) & (hours % 100 < 60), hours // 100 + hours % 100 / 60, -1
            )
        elif minute := find_column(rest, "minute", "minutes"):
            hours = hours + numbers(frame, minute) / 60
            used.append(minute)
        if (wrong := ~(hours >= 0)).any():
            raise InputError(f"{cell_place(frame, column, wrong)}: write a time of day, as 14:30.")
        after = np.round(hours * 3600).astype("timedelta64[s]")
    else:
        clocks = frame[column].fillna("00:00").astype(str).radd("1970-01-01 ")
        on_one_day = clocks.to_frame()
        on_one_day.attrs = frame.attrs
        moments = parse_dates(on_one_day, column)
        # That has applied any zone in the cells, in the column's name or in the titles.
        zone -= zone_offset(frame, column) if is_local(on_one_day, column, moments) else zone
        after = moments.astype(np.int64).astype("timedelta64[s]")
    used.append(column)
    return np.asarray(times + after - zone)


def _counts_days(cells: pd.Series, dates: Times) -> bool:
    """Tell a model's own clock, which goes up by 1 a day, from a time of day."""
    if cells.dtype.kind not in "if" or plain(cells.name) != "time" or np.unique(dates).size < 3:
        return False
    return np.array_equal(np.diff(cells.to_numpy()), np.diff(dates) / np.timedelta64(1, "D"))


def _in_utc(frame: pd.DataFrame, times: Times, used: list[str]) -> Times:
    """Apply a column of time zones, without which an autumn hour comes twice."""
    column = find_column(frame, "tz_cd", "time_zone", "tz")
    if column is None or frame[used[0]].dtype.kind == "M" or any(map(zones_in, used)):
        return times
    if len(used) == 1 and not is_local(frame, used[0], times):
        return times
    codes, names = pd.factorize(frame[column].astype(object).fillna("utc").astype(str))
    hours = np.array([min(zones_in(name), default=np.nan) for name in names])[codes]
    if np.isnan(hours).any():
        warn(
            f"{cell_place(frame, column, np.isnan(hours))}: the time zone is not known, so such "
            "times are taken as they stand. Write it as in EST or UTC-05:00."
        )
    return np.asarray(times - np.round(np.nan_to_num(hours) * 3600).astype("timedelta64[s]"))


def period_starts(times: NDArray[Any]) -> NDArray[Any]:
    """Move means of years or months from their last day to their first, from which they hold."""
    after = times + np.timedelta64(1, "D")
    for period in ("datetime64[Y]", "datetime64[M]"):
        if (after == after.astype(period)).all() and (times != times[0]).any():
            return times.astype(period).astype(times.dtype)
    return times
