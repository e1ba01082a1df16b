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
from fishbmi_adapters.formats.netcdf.dates import ADVICE, decode, from_digits
from fishbmi_adapters.formats.netcdf.dialects import Dialect
from fishbmi_adapters.formats.netcdf.file import Header, NetcdfFile
from fishbmi_adapters.times import from_seconds, months_of, typical_year

_NAMES = ("time", "ocean_time", "times", "date_time", "datetime", "date", "t")
_EARLIEST_REAL_START = 1e8  # Seconds since 1970. A smaller start is a run's own count.


@dataclass(frozen=True)
class Clock:
    """A file's `times`, and their positions (`records`) along `dim`, which a lone time may lack.

    The times of a climatology are those of one year, which stands for every year.
    """

    dim: str | None
    times: NDArray[Any]
    records: NDArray[np.intp]
    is_climatology: bool = False


def read_clock(file: NetcdfFile, dialect: Dialect, time_units: object) -> Clock | None:
    """Return the time axis, or None for a file that does not change with time."""
    if dialect.timeless:
        return None
    header = file.first(dialect.time) or _time_variable(file)
    if header is None:
        dim = next((dim for dim in file.sizes if dim.casefold() == "time"), None)
        used = any(dim in header.dims for header in file.variables.values())
        if dim is None or not used or (file.sizes[dim] == 1 and time_units is None):
            return _by_group(file)
        if time_units is None:
            raise InputError(f"the dimension '{dim}' has no variable with the times. {ADVICE}")
        records = np.arange(file.sizes[dim])
        return Clock(dim, decode(records.astype(float), str(time_units), "standard", file), records)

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
    stated = str(time_units or _stated_units(header))
    if (dates := from_digits(counts[records], stated, header)) is not None:
        return Clock(dim, dates, records)
    times = _from_counts(counts[records], stated, header, file, dialect)
    if _is_over_years(header, file, stated) and (year := typical_year(times)) is not None:
        return Clock(dim, year[0], records[year[1]], is_climatology=True)
    return Clock(dim, times, records)


def _stated_units(time: Header) -> str:
    """Return the times' unit, with the date that TUFLOW FV may give only in their description."""
    stated = time.text("units")
    date = re.search(r"relative to (\d\d)/(\d\d)/(\d{4})( [\d:]+)?", time.text("long_name"))
    if date is None or not stated or " since " in stated:
        return stated
    return f"{stated} since {date[3]}-{date[2]}-{date[1]}{date[4] or ''}"


def _by_group(file: NetcdfFile) -> Clock | None:
    """Read the months or days that xarray's ``groupby("time.month")`` leaves as a climatology."""
    group = file.first(["month", "dayofyear", "hour", "week", "weekofyear", "quarter", "season"])
    if group is None or group.dims != (group.name,):
        return None
    days = np.arange("2001", "2002", dtype="datetime64[D]").astype("datetime64[us]")
    year = {"month": months_of(2001), "dayofyear": days}.get(group.name.lower())
    if year is not None and group.numeric:
        numbers = file.values(group)
        records = np.argsort(numbers)[: (numbers != 366).sum()]  # Day 365 stands for both.
        if np.array_equal(numbers[records], np.arange(year.size) + 1):
            return Clock(group.name, year, records, is_climatology=True)
    if any(header.dims == group.dims and header is not group for header in file.variables.values()):
        # They would be taken for places, with these numbers as their ids.
        raise InputError(
            f"its values are by {group.name}, with no dates. Give them a `time`, or give all the "
            "months or days of a year."
        )
    return None


def _is_over_years(time: Header, file: NetcdfFile, stated: str) -> bool:
    """Say whether each record sums up the same part of many years."""
    methods = (header.text("cell_methods") for header in file.variables.values())
    if time.text("climatology") or any("over years" in text for text in methods):
        return True
    bounds = _bounds(time, file)  # CDO marks a climatology only by its long bounds.
    step = stated.partition(" since ")[0]
    if bounds is None or step.lower().startswith(("month", "year")):
        return False
    return bool(units.convert(np.ptp(bounds, axis=1).min(), step, "day") > 366)


def _bounds(time: Header, file: NetcdfFile) -> NDArray[np.float64] | None:
    """Return the two ends of each record, if the file has them."""
    bounds = file.variables.get(time.text("bounds") or time.text("climatology"))
    if bounds is None or not bounds.numeric:
        return None
    ends = file.values(bounds, limits=False)
    records = file.sizes[time.dims[0]] if time.dims else 1
    return None if ends.size != 2 * records or np.isnan(ends).all() else ends.reshape(-1, 2)


def _beginnings(time: Header, file: NetcdfFile) -> NDArray[np.float64]:
    """Return when each record begins: a mean is often stamped in the middle of its CF bounds."""
    bounds = _bounds(time, file)
    instants = any(f"{time.name}: point" in v.text("cell_methods") for v in file.variables.values())
    if bounds is None or instants:
        return np.atleast_1d(file.values(time, limits=False))
    return np.asarray(bounds.min(axis=1))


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
        raise InputError(f"'{header.name}' has no units. {ADVICE}")
    calendar = header.text("calendar").lower() or "standard"
    times = decode(counts, stated, calendar, file)
    if dialect.no_date and times.dtype.kind == "M":
        placeholder = np.datetime64(dialect.no_date, "us")
        if np.timedelta64(0, "s") <= times[0] - placeholder < np.timedelta64(3650, "D"):
            return np.asarray(times - placeholder)
    return times
