"""The statistics of a series of usable area, by stage and season."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.basics.clock import DAY
from fishbmi.basics.schema import magnitude, split_quantity, under
from fishbmi.results.durations.series import AreaSeries
from fishbmi_adapters.errors import InputError

#: Of the largest area. Capra et al. (1995) found 80% to matter for spawning trout.
THRESHOLDS = ("20%", "40%", "60%", "80%")
WHOLE_YEAR = {"all year": tuple(range(1, 13))}

_PERCENTS = np.arange(101)
_ABOUT = {
    "area": ("m2", "usable area that is exceeded for a part of the time"),
    "mean_area": ("m2", "mean usable area"),
    "counted_days": ("days", "time that counts"),
    "threshold_area": ("m2", "threshold of usable area"),
    "time_below": ("percent", "time in spells below the threshold that last at least so long"),
    "spells": ("count", "number of spells below the threshold"),
    "longest_spell": ("days", "longest spell below the threshold"),
    "exceedance": ("percent", "time for which the area is exceeded"),
    "days": ("days", "least length of a spell"),
}


def duration_curve(values: Floats, lengths: Ints, record: int) -> Floats:
    """Return the values that are exceeded 0, 1 ... 100 % of the time.

    Rank i of n is exceeded i / (n + 1) of the time. A value that lasts longer than one `record`
    takes as many ranks.
    """
    order = np.argsort(-values, kind="stable")
    last = np.cumsum(lengths[order])
    first = np.minimum(last - lengths[order] + record, last)
    ranks = np.column_stack([first, last]).ravel() / (last[-1] + record)
    return np.asarray(np.interp(_PERCENTS / 100, ranks, np.repeat(values[order], 2)))


def spells(is_in: Bools, edges: Ints) -> Ints:
    """Return the length of each unbroken run of records."""
    turns = np.flatnonzero(np.diff(is_in, prepend=False, append=False))
    return np.asarray(edges[turns[1::2]] - edges[turns[::2]])


def curves_of(
    series: AreaSeries, seasons: Mapping[str, Sequence[int]], thresholds: Sequence[float | str]
) -> xr.Dataset:
    """Work out both kinds of curve. A threshold in percent is of the base's largest area."""
    clock, edges = series.clock, series.edges
    months = np.arange(clock.month_at(edges[0]), clock.month_at(edges[-1] - 1) + 1)
    month_starts = [clock.month_start(int(month)) for month in months]
    cut = np.union1d(edges, month_starts[1:]).astype(np.int64)
    month = months[np.searchsorted(month_starts, cut[:-1], side="right") - 1] % 12 + 1
    records = series.area.isel(record=np.searchsorted(edges, cut[:-1], side="right") - 1)
    area, lengths = records.values.reshape(-1, *records.shape[-2:]), np.diff(cut)
    stages, record = records["stage"].values.tolist(), int(np.diff(edges)[:-1].min(initial=cut[-1]))

    shape = (*area.shape[:2], len(seasons))
    exceeded = np.full((*shape, _PERCENTS.size), np.nan)
    mean, time = np.full(shape, np.nan), np.zeros(shape)
    limits, found = np.full((*shape, len(thresholds)), np.nan), {}
    with under("thresholds"):
        levels = [_level(given) for given in thresholds]
    for at in np.ndindex(shape):  # scenario, stage, season
        own = series.months.get(stages[at[1]], range(1, 13))
        values, chosen = area[at[:2]], set(own).intersection(list(seasons.values())[at[2]])
        counts = np.isin(month, list(chosen)) & ~np.isnan(values)
        if not counts.any():
            continue
        exceeded[at] = duration_curve(values[counts], lengths[counts], record)
        mean[at], time[at] = np.average(values[counts], 0, lengths[counts]), lengths[counts].sum()
        limits[at] = [part * exceeded[(0, *at[1:], 0)] + fixed for part, fixed in levels]
        for level, limit in enumerate(limits[at]):
            found[(*at, level)] = spells(counts & (values < limit), cut)

    longest, number = np.full((2, *limits.shape), np.nan)
    every = np.concatenate([[DAY], *found.values()])
    least = np.union1d(every, np.arange(0, every.max() + 2 * DAY, DAY))
    below = np.full((*limits.shape, least.size), np.nan)
    for at, runs in found.items():
        runs = np.sort(runs)
        in_shorter = np.append(0, np.cumsum(runs))[np.searchsorted(runs, least)]
        below[at] = 100 * (runs.sum() - in_shorter) / time[at[:3]]
        longest[at], number[at] = runs.max(initial=0) / DAY, runs.size

    dims = "scenario", "stage", "season"
    curves = xr.Dataset(
        {
            "area": ((*dims, "exceedance"), exceeded),
            "mean_area": (dims, mean),
            "counted_days": (dims, time / DAY),
            "threshold_area": ((*dims, "threshold"), limits),
            "time_below": ((*dims, "threshold", "days"), below),
            "spells": ((*dims, "threshold"), number),
            "longest_spell": ((*dims, "threshold"), longest),
        },
        {"stage": stages, "season": list(seasons), "exceedance": _PERCENTS, "days": least / DAY},
        {"warnings": "\n".join(series.doubts)},
    )
    for name, (units, long_name) in _ABOUT.items():
        curves[name].attrs = {"units": units, "long_name": long_name}
    is_numeric = not any(isinstance(given, str) for given in thresholds)
    curves["threshold"] = list(thresholds) if is_numeric else list(map(str, thresholds))
    if "scenario" not in records.dims:
        return curves.squeeze("scenario")
    return curves.assign_coords(scenario=records["scenario"].values)


def _level(given: float | str) -> tuple[float, float]:
    """Return a threshold as a part of the largest area, and an area (m2) to add to that."""
    number, units = split_quantity(given)
    if number <= 0:
        raise InputError(f"{given} must be above 0.")
    return (number / 100, 0) if units in ("%", "percent") else (0, magnitude(given, "m2"))
