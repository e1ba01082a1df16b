"""What a dialect makes of a table of series: its roles, its variables and its rows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fishbmi_adapters.errors import InputError, some, warn
from fishbmi_adapters.table.columns import Meaning, find_column, named_column
from fishbmi_adapters.table.dialects import Dialect, column_of
from fishbmi_adapters.table.stacked import unstack_results

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_DATE_PARTS = ("date", "year", "month", "dd", "time_of_day", "time_zone")


@dataclass
class Reading:
    """A table, with all that is known of it beyond its usual column names."""

    frame: pd.DataFrame
    dialect: Dialect = field(default_factory=lambda: Dialect("plain"))
    roles: dict[str, str] = field(default_factory=dict)
    meanings: dict[str, Meaning] = field(default_factory=dict)
    #: Columns that describe single rows, and are not variables.
    flags: list[str] = field(default_factory=list)
    hints: dict[str, str] = field(default_factory=dict)


def interpret(
    frame: pd.DataFrame,
    dialect: Dialect,
    columns: Mapping[str, str],
    wide: str | None,
    duplicates: str | None,
) -> Reading:
    """Apply a dialect to a table. The user's `columns` overrule its roles."""
    frame = _without_left_out(frame, dialect)
    theirs = {column_of(frame, names): ours for ours, names in dialect.renamed.items()}
    frame = frame.rename(columns=theirs)
    if dialect.months_across and all(find_column(frame, month) for month in _MONTHS):
        frame = _months_down(frame)
    if dialect.merged and set(dialect.merged) <= set(frame.columns):
        merged = frame[list(dialect.merged)].bfill(axis=1).iloc[:, 0]
        frame = frame.assign(**{" or ".join(dialect.merged): merged})

    reading = Reading(frame, dialect, _roles(frame, dialect), dialect.meanings(frame))
    reading.roles |= {role: named_column(frame, name) for role, name in columns.items()}
    reading.flags = [column for name in dialect.ignore if (column := find_column(frame, name))]
    if dialect.stacked:
        parts = [column for name in _DATE_PARTS if (column := find_column(frame, name))]
        keys = list(dict.fromkeys([*reading.roles.values(), *parts]))
        reading.frame, reading.meanings = unstack_results(frame, dialect.stacked, keys, duplicates)
    for variable, pattern in dialect.places.items():
        _read_places(reading, variable, pattern, wide)
    return reading


def _without_left_out(frame: pd.DataFrame, dialect: Dialect) -> pd.DataFrame:
    source, dropped = frame.attrs["source"], np.zeros(len(frame), dtype=bool)
    for column, rows in dialect.left_out(frame).items():
        kinds = some(frame[column][rows].unique())
        warn(f"{source}: {rows.sum()} rows are left out, as their {column} is {kinds}.")
        dropped |= rows
    if dropped.all():
        raise InputError(f"{source} has no rows that describe a river's water.")
    return frame[~dropped]


def _roles(frame: pd.DataFrame, dialect: Dialect) -> dict[str, str]:
    """Take the first column that tells as many rows apart as any, for one may be left blank."""
    roles = {}
    for role, names in dialect.roles.items():
        if found := [column for name in names.split("|") if (column := find_column(frame, name))]:
            roles[role] = max(found, key=lambda column: frame[column].nunique())
    return roles


def _months_down(frame: pd.DataFrame) -> pd.DataFrame:
    """Give each month its own rows, where they stand side by side."""
    columns = [named_column(frame, month) for month in _MONTHS]
    rest = frame.drop(columns=columns)
    long = pd.concat(
        [rest.assign(month=n, Value=frame[column]) for n, column in enumerate(columns, start=1)]
    )
    if (day := find_column(frame, "dd")) and (year := find_column(frame, "year")):
        parts = {"year": long[year], "month": long["month"], "day": long[day]}
        dates = pd.to_datetime({k: part.to_numpy() for k, part in parts.items()}, errors="coerce")
        # Every month has 31 rows, and those that it does not need are blank.
        long = long[dates.notna().to_numpy() | long["Value"].notna().to_numpy()]
    long.attrs = frame.attrs
    return long


def _read_places(reading: Reading, variable: str, pattern: str, wide: str | None) -> None:
    """Read columns that are each one place: by id if `wide` asks, or the only one as a series."""
    frame = reading.frame
    places = {name: match for name in frame.columns if (match := re.fullmatch(pattern, name))}
    if places and wide is not None:
        numeric = frame.select_dtypes("number").columns
        reading.frame = frame.drop(columns=numeric.difference(list(places))).rename(
            columns={name: "{} ({})".format(*match.groups()) for name, match in places.items()}
        )
    elif len(places) == 1:
        reading.meanings |= {name: Meaning(variable, match[2]) for name, match in places.items()}
    elif places:
        reading.hints[f"hint_{variable}"] = (
            f"The table has a column for each of {some(places)}. Write `wide: {variable}` to read "
            f'them by id, or take one, as in `variables: {{{variable}: "{next(iter(places))}"}}`.'
        )
