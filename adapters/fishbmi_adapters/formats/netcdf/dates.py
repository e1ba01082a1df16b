"""Dates from the numbers that NetCDF files keep them as."""

import re
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishbmi_adapters import units
from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.formats.netcdf.file import Header, NetcdfFile
from fishbmi_adapters.times import from_seconds

_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
# As ROMS spells them.
_CALENDARS = {"gregorian_proleptic": "proleptic_gregorian", "360.0 days in every year": "360_day"}
_EPOCH = re.compile(
    r"(?P<day>\d+-\d+-\d+)(?:[ T_]+(?P<hour>\d\d?)(?::(?P<minute>\d+)(?::(?P<second>[\d.]+))?)?)?"
    r"\s*(?:Z|UTC|GMT)?\s*(?:(?P<sign>[+-]|(?<=\s))(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?\b)?"
)
_DIGITS = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M"}
ADVICE = "Say what it counts, as in `time_units: days since 2001-01-01`."


def from_digits(counts: NDArray[np.float64], stated: str, time: Header) -> NDArray[Any] | None:
    """Read numbers such as 20230131 as dates, unless they are said to count something."""
    described = bool(re.search("%Y|yyyy", stated, re.IGNORECASE))
    if stated not in ("", "1") and not described:
        return None
    whole = np.floor(counts).astype(np.int64)
    digits = len(str(whole.max()))
    if digits not in _DIGITS or not (digits == 8 or described or "date" in time.name.lower()):
        return None
    dates = pd.to_datetime(whole.astype(str), format=_DIGITS[digits], errors="coerce")
    if dates.hasnans or whole.min() < 15 * 10 ** (digits - 2) or dates.year.max() > 2500:
        return None
    if digits != 8 and np.any(counts != whole):
        return None
    seconds = np.round((counts - whole) * 86400).astype("timedelta64[s]")
    return np.asarray(np.asarray(dates, dtype="datetime64[us]") + seconds)


def decode(
    counts: NDArray[np.float64], stated: str, calendar: str, file: NetcdfFile
) -> NDArray[Any]:
    """Return dates in UTC, or durations if `stated` has no date."""
    import cftime

    calendar = _CALENDARS.get(calendar, calendar)
    step, *since = re.split(r"\s+since\s+", stated, maxsplit=1, flags=re.IGNORECASE)
    epoch = _EPOCH.match(since[0]) if since else None
    if since and epoch is None:
        warn(f"{file.path}: the time unit '{stated}' has no date, so the times have none.")
    # ADCIRC copies a comment from its input file.
    if epoch and (rest := since[0][epoch.end() :].partition("!")[0].strip()):
        warn(
            f"{file.path}: '{rest}' in the time unit '{stated}' is not understood, and is ignored."
        )
    try:
        midnight = f"seconds since {epoch['day']}" if epoch else ""
        after = _seconds_after_midnight(epoch) if epoch else 0.0
        start = epoch and cftime.num2date(after, midnight, calendar)
        if months := {"month": 1, "year": 12}.get(step.lower().removesuffix("s")):
            return _calendar_months(counts * months, start)
        seconds = np.round(units.convert(counts, step, "s") + after, 3)
        if epoch is None:
            return from_seconds(seconds, None, str(file.path))
        if calendar not in _REAL_CALENDARS:
            return np.asarray(cftime.num2date(seconds, midnight, calendar))
        # Counting on from the first record is right for an epoch before the calendar reform too.
        first = cftime.num2date(seconds[0], midnight, calendar)
        return from_seconds(seconds - seconds[0], _as_datetime(first), str(file.path))
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"times in '{stated}' ({calendar} calendar) cannot be read: {str(error).rstrip('.')}. "
            f"{ADVICE}"
        ) from None


def _seconds_after_midnight(epoch: re.Match[str]) -> float:
    """Return an epoch's time of day in UTC. cftime overlooks zones such as CF's own -6:00."""
    hour, minute, second, zone_hour, zone_minute = (
        float(epoch[part] or 0) for part in ("hour", "minute", "second", "zone_hour", "zone_minute")
    )
    zone = (3600 * zone_hour + 60 * zone_minute) * (-1 if epoch["sign"] == "-" else 1)
    return 3600 * hour + 60 * minute + second - zone


def _as_datetime(date: Any) -> datetime:
    return datetime.fromisoformat(date.isoformat())


def _calendar_months(months: NDArray[np.float64], start: Any) -> NDArray[Any]:
    if start is None or np.any(months % 1):
        raise ValueError("months and years vary in length, so they must be whole and have a date")
    dates = [
        start.replace(year=start.year + years, month=month + 1)
        for years, month in (divmod(start.month - 1 + int(count), 12) for count in months)
    ]
    if start.calendar in _REAL_CALENDARS:
        return np.array([_as_datetime(date) for date in dates], dtype="datetime64[us]")
    return np.array(dates)
