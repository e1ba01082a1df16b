"""Columns that arrive with types, from a GIS layer or a DataFrame, as `read_table` gives them."""

import datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, some
from fishbmi_adapters.table.numbers import Column
from fishbmi_adapters.table.rows import is_value


def typed_table(columns: dict[str, NDArray[Any]], index: pd.Index, source: str) -> pd.DataFrame:
    """Return arrays as a table whose text is numbers wherever it spells them."""
    parsed = {}
    for name, values in columns.items():
        if values.dtype == object:  # Numbers are often typed into text fields.
            column = Column(["" if cell is None else str(cell) for cell in values])
            values = column.values(".", set(), source, index)
            if any("," in cell for cell in column.text):
                values = np.where(column.blank, np.nan, column.text)[column.codes]
        elif values.dtype.kind == "M":  # pandas has no type for dates in whole days.
            values = values.astype("datetime64[ms]")
        parsed[name.strip()] = pd.Series(values, index=index, dtype=values.dtype)
    frame = pd.DataFrame(parsed, index=index)
    frame.attrs["source"] = source
    return frame


def from_pandas(data: pd.DataFrame, source: str) -> pd.DataFrame:
    """Return a copy of a user's DataFrame, with times in UTC and a telling index as columns."""
    if data.columns.nlevels > 1:
        raise InputError(f"{source} has several levels of column names. Keep one, or stack them.")
    names = [str(name) for name in data.columns]
    if (repeated := pd.Index(names).duplicated()).any():
        raise InputError(f"{source} has two columns named {some(np.array(names)[repeated])}.")
    columns = {}
    for number in range(data.index.nlevels):
        level = data.index.get_level_values(number)
        name = _index_name(level, data)
        if name is not None and name not in names:
            columns[name] = _array(pd.Series(level))
    columns |= {name: _array(data.iloc[:, place]) for place, name in enumerate(names)}
    frame = typed_table(columns, pd.RangeIndex(1, len(data) + 1, name="row"), source)
    frame.attrs["zone_hours"] = _zone_hours(data)
    return frame


def _zone_hours(data: pd.DataFrame) -> float:
    """Return the furthest that the clock of a DataFrame's times is from UTC, in hours east."""
    for table in (data.index.to_frame(), data):
        for _, times in table.select_dtypes("datetimetz").items():
            ahead = times.dt.tz_localize(None) - times.dt.tz_convert(None)
            return float(max(ahead.dropna().unique() / pd.Timedelta(hours=1), key=abs, default=0))
    return 0.0


def _index_name(level: pd.Index, data: pd.DataFrame) -> str | None:
    """Name an index by what it holds, or return None if it only numbers the rows."""
    if level.name is not None:
        return str(level.name)
    if level.dtype.kind in "iuf":
        is_by_date = data.columns.size and all(isinstance(c, datetime.date) for c in data.columns)
        return "id" if is_by_date or data.index.nlevels > 1 else None
    if level.dtype.kind in "Mm" or isinstance(level, pd.PeriodIndex):
        return "timestamp"
    return "timestamp" if level.size and is_value(str(level[0])) else "id"


def _array(column: pd.Series) -> NDArray[Any]:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.start_time
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        column = column.dt.tz_convert(None)
    kind = column.dtype.kind
    if kind in "iu" and not column.hasnans:
        return np.array(column, dtype=np.int64)
    if kind in "biuf":
        return np.array(column.to_numpy(np.float64, na_value=np.nan))
    if kind in "Mm":
        return np.array(column.to_numpy())
    return np.array(column.to_numpy(dtype=object, na_value=None))
