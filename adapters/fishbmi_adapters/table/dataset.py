"""The table format: which layout a table has, and the dataset that it gives."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, some, suggest, warn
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
from fishbmi_adapters.table.segments import with_segments
from fishbmi_adapters.table.values import read_values
from fishbmi_adapters.text import is_text
from fishbmi_adapters.topology import as_ids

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
    source = str(path)
    clock = Clock(day_first, date_format, first_year, time_units)
    clock.check(source)
    check_option(source, "wide", wide, str, "the name of the variable that the table holds")
    check_option(source, "where", where, Mapping, "a mapping such as {site: NHC}")
    if duplicates not in (None, *series.DUPLICATES):
        raise InputError(f"{source}: `duplicates` must be one of {', '.join(series.DUPLICATES)}.")
    frame = read_table(
        path,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        header_line=header_line,
        sheet=sheet,
        missing=missing,
    )
    if frame.empty:
        raise InputError(f"{source} has no rows of values below its column names.")
    frame = series.unstack_variables(_select(frame, where or {}))
    if usgs.is_usgs(frame):
        frame = usgs.merge_sites(frame)
    roles = find_roles(frame, columns)

    linked = reaches.find_nodes(frame.iloc[:1], roles) is not None
    if linked and not (
        "id" in roles and "time" in roles and frame[roles["id"]].dropna().duplicated().any()
    ):
        dataset = reaches.read_network(frame, roles, length_units)
    else:
        dataset = _by_time_and_place(
            frame, roles, clock, wide, duplicates, length_units, id_stated="id" in (columns or {})
        )
    return dataset if segments is None else with_segments(dataset, segments)


def _select(frame: pd.DataFrame, where: Mapping[str, Any]) -> pd.DataFrame:
    for name, wanted in where.items():
        column = named_column(frame, name)
        listed = list(wanted) if isinstance(wanted, list | tuple) else [wanted]
        labels = as_ids(np.array([*listed, *frame[column]], dtype=object)).astype(str)
        asked, present = labels[: len(listed)], labels[len(listed) :]
        for label in np.setdiff1d(asked, present) if listed else [""]:
            raise InputError(
                f"{frame.attrs['source']}: no row has '{label}' in the column '{column}', as "
                f"`where` asks. {suggest(label, pd.unique(present))}"
            )
        frame = frame[np.isin(present, asked)]
    return frame


def _is_one_station(frame: pd.DataFrame, roles: Mapping[str, str]) -> bool:
    """Tell one gauge or weather station, which stands for the whole domain, from one reach."""
    if "id" not in roles:
        return all(frame[roles[axis]].nunique() <= 1 for axis in ("x", "y") if axis in roles)
    is_station = plain(roles["id"]) in map(plain, STATIONS) or bool(find_column(frame, "TMAX"))
    return is_station and frame[roles["id"]].nunique() == 1


def _is_row_number(frame: pd.DataFrame, column: str | None, times: NDArray[Any]) -> bool:
    """Tell a database's key, which is new on every row, from the id of a place."""
    return plain(column) == "id" and frame[column].is_unique and bool((times != times[0]).any())


def _by_time_and_place(
    frame: pd.DataFrame,
    roles: Mapping[str, str],
    clock: Clock,
    wide: str | None,
    duplicates: str | None,
    length_units: str | None,
    *,
    id_stated: bool,
) -> xr.Dataset:
    source, lines = frame.attrs["source"], frame.index.to_numpy()
    times, used = clock.read(frame, roles.get("time")) or (None, [])

    if times is not None and not id_stated and _is_row_number(frame, roles.get("id"), times):
        frame = frame.drop(columns=roles["id"])
        roles = find_roles(frame, None) | {k: v for k, v in roles.items() if k != "id"}
    one_station = not id_stated and _is_one_station(frame, roles)

    if times is not None and ("id" not in roles or wide is not None):
        if headers := series.wide_headers(frame, used, wide):
            grid, values = series.melt_wide(frame, headers, wide)
            cell = np.repeat(np.arange(len(headers)), len(frame))
            times, lines = np.tile(times, len(headers)), np.tile(lines, len(headers))
            return series.arrange(grid, values, cell, times, lines, duplicates, source)
    elif wide is not None:
        raise InputError(f"{source}: a wide table needs times. Write `columns: {{time: NAME}}`.")

    grid, cell = series.points_grid(frame, {} if one_station and used else roles, bool(used))
    if times is None and grid.attrs["grid"] == "none" and len(frame) > 1:
        raise InputError(
            f"{source}: none of its columns ({some(frame.columns, 12)}) is known to hold times, "
            "ids or positions. Name one, as in `columns: {time: NAME}` or `columns: {id: NAME}`."
        )
    placed = {role: roles[role] for role in ("id", "x", "y") if role in roles}
    if reaches.find_nodes(frame.iloc[:1], roles) is not None:  # Links repeat with each time.
        placed = dict(roles)
        links = list({name for role, name in roles.items() if role != "time"})
        grid = reaches.table_grid(frame.drop_duplicates(links), roles, length_units)
    elif "downstream_id" in roles and times is None:
        warn(f"{source} has downstream ids but no ids of its own. See `columns: {{id: NAME}}`.")

    wasp = bool(find_column(frame, "Date_Time") and find_column(frame, "Segment"))
    values = read_values(
        frame, [*used, *placed.values()], reaches.defined_meanings(frame), wasp=wasp
    )
    if not values.arrays and grid.attrs["grid"] == "none":
        raise InputError(f"{source} has no column of numbers. Check `separator` and `decimal`.")
    return series.arrange(grid, values, cell, times, lines, duplicates, source)
