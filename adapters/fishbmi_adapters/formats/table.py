"""The table format: which layout a table has, and the dataset that it gives."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fishbmi_adapters.errors import InputError, suggest
from fishbmi_adapters.table import series, usgs
from fishbmi_adapters.table.agencies import Reading, interpret
from fishbmi_adapters.table.clock import Clock
from fishbmi_adapters.table.columns import (
    find_column,
    named_column,
)
from fishbmi_adapters.table.dialects import dialect_of_table
from fishbmi_adapters.table.frame import check_option, read_table
from fishbmi_adapters.table.layout import Layout
from fishbmi_adapters.table.memory import from_pandas
from fishbmi_adapters.table.segments import with_segments
from fishbmi_adapters.table.stacked import unstack_variables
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
    if not isinstance(columns, Mapping | None):
        raise InputError(f"{source}: `columns` must be a mapping such as {{id: NAME}}.")
    frame, columns = _select(frame, where or {}), columns or {}
    if dialect := dialect_of_table(frame):
        reading = interpret(frame, dialect, columns, wide, duplicates)
    else:
        frame, flags = unstack_variables(frame)
        if (turned := series.times_down(frame)) is not None:
            frame, columns = turned, {}
        frame = usgs.merge_sites(frame) if usgs.is_usgs(frame) else frame
        reading = Reading(frame, roles=dict(columns), flags=flags)
    from_wasp = all(find_column(frame, name) for name in _WASP_COLUMNS)
    if from_wasp:
        reading.flags.append(named_column(frame, "Station_ID"))
        clock = replace(clock, day_first=bool(clock.day_first))

    table = Layout(reading, "id" in columns, length_units, duplicates, from_wasp or bool(segments))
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
