"""The time axis of a NetCDF file."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishbmi_adapters import units
from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.formats.netcdf.dialects import Dialect
from fishbmi_adapters.formats.netcdf.file import Header, NetcdfFile
from fishbmi_adapters.times import from_seconds

_NAMES = ("time", "ocean_time", "times", "date_time", "datetime", "date", "t")
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
# As ROMS spells them.
_CALENDARS = {"gregorian_proleptic": "proleptic_gregorian", "360.0 days in every year": "360_day"}
_EPOCH = re.compile(
    r"(?P<day>\d+-\d+-\d+)(?:[ T_]+(?P<hour>\d\d?)(?::(?P<minute>\d+)(?::(?P<second>[\d.]+))?)?)?"
    r"\s*(?:Z|UTC|GMT)?\s*(?:(?P<sign>[+-]|(?<=\s))(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?\b)?"
)
_EARLIEST_REAL_START = 1e8  # Seconds since 1970. A smaller start is a run's own count.
_ADVICE = "Say what it counts, as in `time_units: days since 2001-01-01`."


@dataclass(frozen=True)
class Clock:
    """A file's `times`, and their positions (`records`) along `dim`, which a lone time may lack."""

    dim: str | None
    times: NDArray[Any]
    records: NDArray[np.intp]


def read_clock(file: NetcdfFile, dialect: Dialect, time_units: object) -> Clock | None:
    """Return the time axis, or None for a file that does not change with time."""
    header = None if dialect.reaches else file.first(dialect.stamps) or _time_variable(file)
    if header is None:
        dim = next((dim for dim in file.sizes if dim.casefold() == "time"), None)
        used = any(dim in header.dims for header in file.variables.values())
        if (
            dim is None
            or not used
            or dialect.reaches
            or (file.sizes[dim] == 1 and time_units is None)
        ):
            return None
        if time_units is None:
            raise InputError(f"the dimension '{dim}' has no variable with the times. {_ADVICE}")
        records = np.arange(file.sizes[dim])
        return Clock(
            dim, _decode(records.astype(float), str(time_units), "standard", file), records
        )

    dim = header.dims[0] if header.dims else None
    if header.numeric:
        counts = _beginnings(header, file)
        records = np.flatnonzero(np.isfinite(counts))
    else:
        counts = np.atleast_1d(file.labels(header))
        records = np.flatnonzero(counts != "")
    if not records.size:
        if dim is not None:
            raise InputError("it has no whole record yet. Wait for the model to write one.")
        return None
    if records.size < counts.size:
        warn(
            f"{file.path}: {counts.size - records.size} of {counts.size} records have no time, as "
            "in a file still being written. They are left out."
        )
    if not header.numeric:
        return Clock(dim, _from_stamps(counts[records], header), records)
    stated = str(time_units or header.text("units"))
    return Clock(dim, _from_counts(counts[records], stated, header, file, dialect), records)


def _beginnings(time: Header, file: NetcdfFile) -> NDArray[np.float64]:
    """Return when each record begins: a mean is often stamped in the middle of its CF bounds."""
    stamps = np.atleast_1d(file.values(time, limits=False))
    bounds = file.variables.get(time.text("bounds"))
    instants = any(f"{time.name}: point" in v.text("cell_methods") for v in file.variables.values())
    if bounds is None or not bounds.numeric or instants:
        return stamps
    ends = file.values(bounds, limits=False)
    if ends.size != 2 * stamps.size or np.isnan(ends).all():
        return stamps
    return np.asarray(ends.reshape(-1, 2).min(axis=1))


def _time_variable(file: NetcdfFile) -> Header | None:
    def rank(header: Header) -> tuple[bool, ...]:
        marked = header.text("standard_name") == "time" or header.text("axis") == "T"
        named = header.name.casefold() in _NAMES[:-1] or (header.name,) == header.dims == ("t",)
        counted = " since " in header.text("units") and header.dims == (header.name,)
        return marked or named or counted, bool(header.dims), header.name == "time", marked, named

    candidates = [
        header
        for header in file.variables.values()
        if len(header.dims) <= (1 if header.numeric else 2)
        and "reference" not in header.name
        and rank(header)[0]
    ]
    return max(candidates, key=rank, default=None)


def _from_stamps(stamps: NDArray[Any], header: Header) -> NDArray[Any]:
    dates = pd.to_datetime(
        np.char.replace(stamps, "_", " "), format="ISO8601", utc=True, errors="coerce"
    )
    if dates.hasnans:
        raise InputError(
            f"'{stamps[dates.isna()][0]}' in '{header.name}' is not a date. "
            "Write dates as 2001-12-31 23:00."
        )
    return np.asarray(dates.tz_localize(None), dtype="datetime64[us]")


def _from_counts(
    counts: NDArray[np.float64], stated: str, header: Header, file: NetcdfFile, dialect: Dialect
) -> NDArray[Any]:
    if not stated and dialect.start:
        start = float(file.attrs.get(dialect.start, 0))
        epoch = datetime(1970, 1, 1) if start > _EARLIEST_REAL_START else None
        return from_seconds(counts + start, epoch, str(file.path))
    if not stated:
        raise InputError(f"'{header.name}' has no units. {_ADVICE}")
    calendar = header.text("calendar").lower() or "standard"
    times = _decode(counts, stated, _CALENDARS.get(calendar, calendar), file)
    if dialect.no_date and times.dtype.kind == "M":
        placeholder = np.datetime64(dialect.no_date, "us")
        if np.timedelta64(0, "s") <= times[0] - placeholder < np.timedelta64(3650, "D"):
            return np.asarray(times - placeholder)
    return times


def _decode(
    counts: NDArray[np.float64], stated: str, calendar: str, file: NetcdfFile
) -> NDArray[Any]:
    """Return dates in UTC, or durations if `stated` has no date."""
    import cftime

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
            f"{_ADVICE}"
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
