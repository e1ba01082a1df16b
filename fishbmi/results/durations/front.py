"""`habitat_duration`, and its curves as one table."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fishbmi.config import load_config
from fishbmi.results.durations import series
from fishbmi.results.durations.curves import THRESHOLDS, WHOLE_YEAR, curves_of
from fishbmi.results.guard import NETCDF
from fishbmi.results.layout import RESULT_VERSION
from fishbmi.results.reading import open_result
from fishbmi.version import __version__
from fishbmi_adapters.errors import InputError, warn

_TABLES = (".csv", ".tsv", ".txt", ".xlsx")
#: What a report of the curves needs to know of their source.
_PASSED_ON = ("config", "config_remarks", "forcing")


def habitat_duration(
    source: Any,
    seasons: Mapping[str, Sequence[int]] | Sequence[int] | None = None,
    thresholds: Sequence[float | str] | float | str = THRESHOLDS,
    *,
    scenario: str | None = None,
    set: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """Work out duration and continuous-under-threshold curves of usable area.

    Parameters
    ----------
    source
        A config, whose every forcing record is scored; the result of a run or a comparison; or
        areas (m2) by date, as a table's path or in pandas.
    seasons
        The months (1 to 12) of each season by its name, or those of one. By default the whole
        year. A stage with ``months`` counts only in those.
    thresholds
        Areas, in m2 or with a unit, or percentages of the largest in the season, such as ``80%``.
    scenario, set
        For a config, as in `run`.

    Returns
    -------
    xarray.Dataset
        By stage and season: ``area`` against ``exceedance`` (%), and for each threshold
        ``time_below`` (%) against the least length of a spell in ``days``.
    """
    named = _seasons(WHOLE_YEAR if seasons is None else seasons)
    levels = list(dict.fromkeys(np.ravel(np.array(thresholds, dtype=object))))
    if not levels:
        raise InputError("thresholds: give at least one, such as 80%.")
    areas, reads, about = _series(source, scenario, set)
    for doubt in areas.doubts:
        warn(doubt)
    curves = curves_of(areas, named, levels)
    for season in named:
        if not curves["counted_days"].sel(season=season).any():
            raise InputError(f"seasons: no record that counts falls in '{season}'. Change it.")
    earlier = about.get("warnings", "").splitlines()
    return curves.assign_attrs(
        {"config": "{}"} | {key: about[key] for key in _PASSED_ON if key in about},
        inputs="\n".join(map(str, reads)),
        warnings="\n".join([*earlier, *areas.doubts]),
        source=f"fishbmi {__version__}",
        fishbmi_result_version=np.int32(RESULT_VERSION),
        fishbmi_study="durations",
        grid="none",
    )


def as_table(curves: xr.Dataset) -> pd.DataFrame:
    """Return a row for each point of each curve. Lengths that no spell has are left out."""
    duration = curves["area"].to_dataframe("area (m2)").dropna().reset_index()
    duration = duration.rename(columns={"exceedance": "time (%)"}).assign(curve="duration")
    below = curves["time_below"]
    is_corner = (below > below.shift(days=-1)) | ((below["days"] == 0) & below.notnull())
    points = xr.Dataset({"time (%)": below.where(is_corner), "area (m2)": curves["threshold_area"]})
    under = points.to_dataframe(below.dims).dropna().reset_index().assign(curve="under threshold")
    names = [*curves["mean_area"].dims, "curve", "area (m2)", "time (%)", "days"]
    return pd.concat([duration, under])[names].rename(columns={"days": "spells of at least (days)"})


def _seasons(given: Mapping[str, Sequence[int]] | Sequence[int]) -> dict[str, list[int]]:
    seasons = {}
    for name, months in given.items() if isinstance(given, Mapping) and given else [("", given)]:
        listed = np.ravel(np.asarray(months)).tolist()
        if not (listed and all(month in range(1, 13) for month in listed)):
            raise InputError(f"seasons: {months!r} must be months from 1 to 12, as in [7, 8, 9].")
        seasons[str(name) or f"months {', '.join(map(str, listed))}"] = listed
    return seasons


def _series(
    source: Any, scenario: str | None, overrides: Mapping[str, Any] | None
) -> tuple[series.AreaSeries, Sequence[Path], Mapping[str, Any]]:
    """Return a source's series, the files that were read, and what it says of itself."""
    if isinstance(source, xr.DataArray):
        source = source.transpose("time", ...).to_pandas()
    suffix = Path(source).suffix.lower() if isinstance(source, str | os.PathLike) else ""
    is_data = isinstance(source, pd.Series | pd.DataFrame | xr.Dataset)
    if not is_data and suffix not in (*_TABLES, *NETCDF):
        config = load_config(source, scenario, overrides)
        about = {"config": json.dumps(config.resolved(), ensure_ascii=False)}
        return series.from_config(config), list(config.origin.files), about
    if scenario or overrides:
        raise InputError("'scenario' and 'set' change a config, and this is none. Leave them out.")
    if isinstance(source, pd.Series | pd.DataFrame):
        frame = source.to_frame(source.name or "area") if isinstance(source, pd.Series) else source
        return series.from_frame(frame, "the series"), [], {}
    if suffix in _TABLES:
        return series.from_table(Path(source)), [Path(source)], {}
    with open_result(source) as result:
        reads = [result.name, *result.dataset.attrs.get("inputs", "").splitlines()]
        return series.from_result(result), [Path(name) for name in reads], result.dataset.attrs
