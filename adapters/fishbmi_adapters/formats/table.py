"""The table format: which layout a table has, and the dataset that it gives."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, some, suggest
from fishbmi_adapters.table import reaches, series, usgs
from fishbmi_adapters.table.clock import Clock
from fishbmi_adapters.table.columns import (
    STATIONS,
    find_column,
    find_roles,
    named_column,
    plain,
)
from fishbmi_adapters.table.frame import check_option, read_table
from fishbmi_adapters.table.memory import from_pandas
from fishbmi_adapters.table.segments import with_segments
from fishbmi_adapters.table.values import read_values
from fishbmi_adapters.text import is_text
from fishbmi_adapters.topology import as_ids

_WASP_COLUMNS = ("Date_Time", "Segment", "Station_ID")  # Its extractor writes the month first.
_CONTAINERS = (b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # gzip, xlsx and xls


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether a file is text, a workbook or compressed."""
    return bool(head) and (head.startswith(_CONTAINERS) or is_text(head))


def read(
    path: Path,
    *,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    wide: str | None = None,
    duplicates: str | None = None,
    length_units: str | None = None,
    segments: Path | None = None,
    day_first: bool | None = None,
    date_format: str | None = None,
    first_year: int | None = None,
    time_units: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_line: int | None = None,
    sheet: str | int | None = None,
    missing: str | float | Sequence[str | float] | None = None,
) -> xr.Dataset:
    """Read a table as a network, as values by place, or as one series.

    The options are described in docs/tables.md.
    """
    frame = read_table(
        path,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        header_line=header_line,
        sheet=sheet,
        missing=missing,
    )
    clock = Clock(day_first, date_format, first_year, time_units)
    return _dataset(frame, clock, columns, where, wide, duplicates, length_units, segments)


def from_frame(
    data: pd.DataFrame,
    source: str,
    *,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    wide: str | None = None,
    duplicates: str | None = None,
    length_units: str | None = None,
    segments: Path | None = None,
    day_first: bool | None = None,
    date_format: str | None = None,
    first_year: int | None = None,
    time_units: str | None = None,
    missing: str | float | Sequence[str | float] | None = None,
) -> xr.Dataset:
    """Read a DataFrame as `read` reads a file; `source` names it in messages."""
    frame = from_pandas(data, source)
    frame = frame.mask(frame.isin(missing if isinstance(missing, list | tuple) else [missing]))
    clock = Clock(day_first, date_format, first_year, time_units)
    return _dataset(frame, clock, columns, where, wide, duplicates, length_units, segments)


def _dataset(
    frame: pd.DataFrame,
    clock: Clock,
    columns: Mapping[str, str] | None,
    where: Mapping[str, Any] | None,
    wide: str | None,
    duplicates: str | None,
    length_units: str | None,
    segments: Path | None,
) -> xr.Dataset:
    source = frame.attrs["source"]
    clock.check(source)
    check_option(source, "wide", wide, str, "the name of the variable that the table holds")
    check_option(source, "where", where, Mapping, "a mapping such as {site: NHC}")
    if duplicates not in (None, *series.DUPLICATES):
        raise InputError(f"{source}: `duplicates` must be one of {', '.join(series.DUPLICATES)}.")
    if frame.empty:
        raise InputError(f"{source} has no rows of values below its column names.")
    frame, flags = series.unstack_variables(_select(frame, where or {}))
    if (turned := series.times_down(frame)) is not None:
        frame, columns = turned, None
    if usgs.is_usgs(frame):
        frame = usgs.merge_sites(frame)
    from_wasp = all(find_column(frame, name) for name in _WASP_COLUMNS)
    if from_wasp:
        flags.append(named_column(frame, "Station_ID"))
        clock = replace(clock, day_first=bool(clock.day_first))

    table = _Table(frame, columns, flags, length_units, duplicates, from_wasp or bool(segments))
    dataset = table.as_network() if table.has_row_per_reach else table.as_series(clock, wide)
    return dataset if segments is None else with_segments(dataset, segments)


def _select(frame: pd.DataFrame, where: Mapping[str, Any]) -> pd.DataFrame:
    for name, wanted in where.items():
        column = named_column(frame, name)
        listed = list(wanted) if isinstance(wanted, list | tuple) else [wanted]
        labels = as_ids(np.array([*map(str, listed), *frame[column]], dtype=object)).astype(str)
        asked, present = labels[: len(listed)], labels[len(listed) :]
        for label in np.setdiff1d(asked, present) if listed else [""]:
            raise InputError(
                f"{frame.attrs['source']}: no row has '{label}' in the column '{column}', as "
                f"`where` asks. {suggest(label, pd.unique(present))}"
            )
        frame = frame[np.isin(present, asked)]
    return frame


class _Table:
    """A table whose columns have their roles, with the options that bear on its layout."""

    def __init__(
        self,
        frame: pd.DataFrame,
        columns: Mapping[str, str] | None,
        flags: list[str],
        length_units: str | None,
        duplicates: str | None,
        wasp: bool,
    ) -> None:
        self.frame, self.columns, self.flags = frame, columns, flags
        self.length_units, self.duplicates, self.wasp = length_units, duplicates, wasp
        self.roles = find_roles(frame, columns)
        self.id_stated = "id" in (columns or {})
        self.linked = reaches.find_nodes(frame.iloc[:1], self.roles) is not None
        self.source = frame.attrs["source"]

    @property
    def has_row_per_reach(self) -> bool:
        """Whether it is a network whose reaches are not repeated through time."""
        if not self.linked or not {"id", "time"} <= set(self.roles):
            return self.linked
        return bool(self.frame[self.roles["id"]].dropna().is_unique)

    def as_network(self) -> xr.Dataset:
        """Read a row for each reach."""
        return reaches.read_network(self.frame, self.roles, self.length_units)

    def as_series(self, clock: Clock, wide: str | None) -> xr.Dataset:
        """Read values by time, by place or by both."""
        times, used = clock.read(self.frame, self.roles.get("time")) or (None, [])
        lines = self.frame.index.to_numpy()
        if times is None and wide is not None:
            raise InputError(
                f"{self.source}: a wide table needs times. See `columns: {{time: X}}`."
            )
        if times is not None:
            self._drop_row_numbers(times)
            headers = series.wide_headers(self.frame, used, wide)
            if headers and ("id" not in self.roles or wide is not None):
                grid, values = series.melt_wide(self.frame, headers, wide)
                cell = np.repeat(np.arange(len(headers)), len(times))
                times, lines = np.tile(times, len(headers)), np.tile(lines, len(headers))
                return series.arrange(
                    grid, values, cell, times, lines, self.duplicates, self.source
                )

        grid, cell, placing = self._places(timed=times is not None)
        known = reaches.defined_meanings(self.frame)
        values = read_values(self.frame, [*used, *placing, *self.flags], known, wasp=self.wasp)
        if not values.arrays and grid.attrs["grid"] == "none":
            raise InputError(f"{self.source} has no column of numbers. See `separator`.")
        return series.arrange(grid, values, cell, times, lines, self.duplicates, self.source)

    def _drop_row_numbers(self, times: NDArray[Any]) -> None:
        """Drop a database's key, which is new on every row and so is not the id of a place."""
        column = self.roles.get("id")
        if self.id_stated or plain(column) != "id" or (times == times[0]).all():
            return
        if self.frame[column].is_unique:
            self.frame = self.frame.drop(columns=column)
            self.roles = find_roles(self.frame, self.columns)

    def _is_one_station(self) -> bool:
        """Tell one gauge or weather station, which stands for the whole domain, from one reach."""
        frame, roles = self.frame, self.roles
        if "id" not in roles:
            return all(frame[roles[axis]].nunique() <= 1 for axis in ("x", "y") if axis in roles)
        is_station = plain(roles["id"]) in map(plain, STATIONS) or bool(find_column(frame, "TMAX"))
        return is_station and not self.id_stated and frame[roles["id"]].nunique() == 1

    def _places(self, *, timed: bool) -> tuple[xr.Dataset, NDArray[np.intp], list[str]]:
        """Return the grid, the cell of each row, and the columns that gave them."""
        frame, roles = self.frame, self.roles
        grid, cell = series.points_grid(
            frame, {} if timed and self._is_one_station() else roles, timed
        )
        if self.linked:
            placing = list({name for role, name in roles.items() if role != "time"})
            grid = reaches.table_grid(frame.drop_duplicates(placing), roles, self.length_units)
            return grid, cell, placing
        if not timed and grid.attrs["grid"] == "none" and len(frame) > 1:
            raise InputError(
                f"{self.source}: none of its columns ({some(frame.columns, 12)}) is known to hold "
                "times, ids or positions. Name one, as in `columns: {time: NAME}` or "
                "`columns: {id: NAME}`."
            )
        return grid, cell, [roles[role] for role in ("id", "x", "y") if role in roles]
