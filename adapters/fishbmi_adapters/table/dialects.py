"""The dialects of tables that loggers, agencies and models write, from ``dialects.yaml``."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
import yaml
from numpy.typing import NDArray

from fishbmi_adapters.table.columns import Meaning, find_column
from fishbmi_adapters.table.spelling import is_unit_name, split_units, unit_named
from fishbmi_adapters.topology import as_ids

_HEAD = 20_000


@dataclass(frozen=True)
class Dialect:
    """One maker's way of writing a table. Only the keys that differ from the usual are given."""

    name: str
    #: A pattern in the head of the file, or else the columns, by which it is known.
    says: str = ""
    has: Sequence[str] = ()

    #: How the row of names starts, and what the rows below it hold: units, statistics.
    names: str = ""
    below: Sequence[str] = ()
    #: Whether columns may be set apart by spaces, so that a unit is known by where it stands.
    aligned: bool = False
    #: Whether the row above the names has each column's id.
    ids_above: bool = False
    #: Where there are no names: how a row of values starts, and names made of the facts above.
    values: str = ""
    columns: Sequence[str] = ()
    decimal: str | None = None
    #: Whether thousands are never grouped, so that a point or a comma is the decimal mark.
    ungrouped: bool = False
    missing: Sequence[str] = ()

    roles: Mapping[str, str] = field(default_factory=dict)
    #: Whether the ids are gauges, so that one alone stands for the whole domain.
    stations: bool = False
    #: Our name for a part of the date, to the file's.
    renamed: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    #: Rows to drop: a column, to a pattern for its cells.
    leave_out: Mapping[str, str] = field(default_factory=dict)
    #: Each variable's columns, best first, with their units.
    variables: Mapping[str, Mapping[str, str | None]] = field(default_factory=dict)
    #: Columns of which each fills the gaps of those before it.
    merged: Sequence[str] = ()
    #: Where a row holds one value: the columns of its name, value and unit, and what names mean.
    stacked: Mapping[str, Any] = field(default_factory=dict)
    months_across: bool = False
    #: Whether the mean of a month or year has the date of its last day.
    dated_at_end: bool = False
    #: Whether a step's mean usually, but not always, has the time of the step's end.
    steps_dated_at_end: bool = False
    #: A variable's pattern for a column that is one place, with the id and the unit as groups.
    places: Mapping[str, str] = field(default_factory=dict)

    #: Pairs of columns: a reach's own number, and that of the reach below.
    links: Sequence[Sequence[str]] = ()
    #: A column that may give the reach below by its row, from 1.
    counts_rows: str = ""
    #: Sizes of the full channel, which are not those of the water.
    bankfull: Mapping[str, str] = field(default_factory=dict)

    def fits(self, frame: pd.DataFrame) -> bool:
        """Tell whether a table has the columns by which the dialect is known."""
        return all(column_of(frame, names) for names in self.has)

    def meanings(self, frame: pd.DataFrame) -> dict[str, Meaning]:
        """Return the columns that the maker defines. A unit in a column's name stands."""
        found = {}
        for variable, columns in self.variables.items():
            for name, units in columns.items():
                if column := find_column(frame, name):
                    written = split_units(column)[1] if column.lower() != name.lower() else None
                    if is_unit_name(written) or units is None:
                        found[column] = Meaning(variable, written or "")
                    else:
                        found[column] = Meaning(variable, unit_named(units) or units)
                    break
        return found

    def left_out(self, frame: pd.DataFrame) -> dict[str, NDArray[np.bool_]]:
        """Return the rows to drop, by the column that tells."""
        found = {}
        for names, pattern in self.leave_out.items():
            if column := column_of(frame, names):
                cells = pd.Series(as_ids(frame[column]).astype(str), dtype=object)
                if (rows := cells.str.fullmatch(pattern, case=False).to_numpy(dtype=bool)).any():
                    found[column] = rows
        return found


def column_of(frame: pd.DataFrame, names: str) -> str | None:
    """Return the column with the first of the `names`, which are parted by bars."""
    return find_column(frame, *names.split("|")) if names else None


@cache
def listed(section: str) -> Any:
    """Return a section of the file: the dialects of "series" or "networks", or the "lengths"."""
    entries = _document()[section]
    return [Dialect(**entry) for entry in entries] if isinstance(entries, list) else entries


@cache
def _document() -> Any:
    text = files(__package__).joinpath("dialects.yaml").read_text(encoding="utf-8")
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def dialect_of_text(text: str) -> Dialect | None:
    """Return the dialect that the head of a file declares, if any."""
    head = text[:_HEAD]
    return next((d for d in listed("series") if d.says and re.search(d.says, head)), None)


def dialect_of_table(frame: pd.DataFrame) -> Dialect | None:
    """Return the dialect that a table's file declared, or that its columns show."""
    declared = frame.attrs.get("dialect")
    return next(
        (d for d in listed("series") if d.name == declared or (d.has and d.fits(frame))), None
    )
