"""The time axis of a source."""

from datetime import datetime
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from fishbmi_adapters.errors import InputError, warn

_LONGEST_SECONDS = 1e12  # 30,000 years, well within what microseconds can count.


def from_seconds(seconds: ArrayLike, start: datetime | None, source: str) -> NDArray[Any]:
    """Return dates counted from `start`, or durations where there is no start."""
    counted = np.asarray(seconds, dtype=np.float64)
    if (bad := np.flatnonzero(~(np.abs(counted) < _LONGEST_SECONDS))).size:
        raise InputError(
            f"{source}: record {bad[0] + 1} has the time {counted[bad[0]]} s. "
            "The file is damaged; write it again."
        )
    elapsed = np.round(counted * 1e6).astype("timedelta64[us]")
    return elapsed if start is None else np.datetime64(start, "us") + elapsed


def months_of(year: int) -> NDArray[Any]:
    """Return the beginnings of a year's twelve months."""
    return np.asarray((np.datetime64(f"{year:04}-01") + np.arange(12)).astype("datetime64[us]"))


def typical_year(times: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.intp]] | None:
    """Return a climatology's times within one year, and their order; None if they fill no year."""
    if times.dtype.kind == "m" or times.size < 2:
        return None
    dates = xr.DataArray(times).dt
    if sorted(months := dates.month.values) == list(range(1, 13)):
        return months_of(max(int(dates.year.min()), 1)), np.argsort(months)
    order = np.argsort(times)
    days = (times[order] - times.min()).astype("timedelta64[s]") / np.timedelta64(1, "D")
    fills_a_year = days[-1] < 366 and 360 - days[-1] <= np.diff(days).max()
    return (times[order], order) if fills_a_year else None


def last_of_each(times: NDArray[Any]) -> NDArray[np.intp]:
    """Return the positions that sort `times`, keeping only the last of any that repeat."""
    return np.asarray(len(times) - 1 - np.unique(times[::-1], return_index=True)[1])


def in_time_order(dataset: xr.Dataset, source: str) -> xr.Dataset:
    """Make time strictly increasing. A restarted run repeats times, and its later word stands."""
    if "time" not in dataset.coords:
        return dataset
    times = dataset["time"].values
    if np.all(times[1:] > times[:-1]):
        return dataset
    keep = last_of_each(times)
    if repeats := len(times) - len(keep):
        warn(f"{source}: {repeats} of {len(times)} records repeat a time. The last one is used.")
    else:
        warn(f"{source}: the records are not in order of time, and have been sorted.")
    return dataset.isel(time=keep)
