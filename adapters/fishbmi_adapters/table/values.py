"""A table's numeric columns as variables: named, with their units and their gaps."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.marks import find_marks
from fishbmi_adapters.table import evidence, usgs
from fishbmi_adapters.table.columns import Meaning, find_column, hint, recognise, suggested_variable
from fishbmi_adapters.table.numbers import cell_place, numbers
from fishbmi_adapters.table.spelling import split_units, unit_named
from fishbmi_adapters.variables import VARIABLES

_GRID_NAMES = {
    *("time", "month", "cell", "node", "vertex", "cell_id", "length", "from_node", "to_node"),
    *("x", "y", "node_x", "node_y", "vertex_count", "vertex_x", "vertex_y", "geometry"),
}
_GHCN_HINT = (
    "GHCN does not say whether its temperatures are in degF, degC or tenths of a degree. Write "
    "`variables: {air_temperature: {mean_of: [TMAX, TMIN], units: degF}}`, with degC or "
    "decidegC (tenths) in place of degF if that is what was ordered."
)


@dataclass
class Values:
    """Variables with a value for each row of a table."""

    arrays: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    attrs: dict[str, dict[str, str]] = field(default_factory=dict)
    hints: dict[str, str] = field(default_factory=dict)

    def add(self, meaning: Meaning, source_name: str, array: NDArray[np.float64]) -> None:
        """Add a variable, keeping clear of the names that describe the grid."""
        name = f"file_{meaning.name}" if meaning.name in _GRID_NAMES else meaning.name
        self.arrays[name] = array
        self.attrs[name] = {"source_name": source_name}
        if meaning.units is not None:
            self.attrs[name]["units"] = meaning.units
        if meaning.doubt:
            self.attrs[name]["doubt"] = meaning.doubt


def read_values(
    frame: pd.DataFrame,
    used: Collection[str],
    known: Mapping[str, Meaning] | None = None,
    *,
    wasp: bool = False,
) -> Values:
    """Return the numeric columns other than those `used` for the times and the grid.

    `known` holds the meanings that the file's maker defines; such files, and WASP's, are
    expected to hold fill values.
    """
    from_usgs = usgs.is_usgs(frame)
    expects_fill = wasp or bool(known)
    known = {**(usgs.meanings(frame) if from_usgs else {}), **(known or {})}
    headers = [
        name
        for name in frame.columns
        if name not in used and not (from_usgs and name.lower().endswith("_cd"))
    ]
    meanings, hints = recognise(headers, known, bare_is_metric=wasp, title=_title(frame))
    values = Values(hints=hints)
    if statistic := _extreme_statistic(frame):
        for header, meaning in meanings.items():
            if meaning.name in VARIABLES:
                advice = hint(meaning.name, header, f"holds only the statistic '{statistic}'")
                values.hints[f"hint_{meaning.name}"] = advice
                meanings[header] = Meaning(f"{statistic} {header}", meaning.units, advice)
    for header, meaning in meanings.items():
        array = column_values(
            frame, header, meaning, strict=meaning.name in VARIABLES, quiet=expects_fill
        )
        if array is not None:
            values.add(meaning, header, array)
        elif meaning.name in VARIABLES:
            given = frame[header].notna()
            values.hints[f"hint_{meaning.name}"] = message = (
                f"{cell_place(frame, header, given)}: '{frame[header][given].iloc[0]}' is not a "
                "number, so the column is not used. Write bare numbers, with the unit in its name."
            )
            warn(message)
    _add_units_from_columns(frame, values)
    _doubt_by_file_name(frame, values)
    _add_air_temperature(frame, values)
    return values


def _extreme_statistic(frame: pd.DataFrame) -> str | None:
    """Return the maximum, minimum or anomaly that a column says all the rows are."""
    column = find_column(frame, "statistic", "stat")
    said = [str(cell) for cell in frame[column].dropna().unique()] if column else []
    return said[0] if len(said) == 1 and re.search("(?i)max|min|anomal", said[0]) else None


def _title(frame: pd.DataFrame) -> str:
    """Return what the table says of itself: its titles, and what a column says it was put in."""
    media = find_column(frame, "medium", "media", "sensor_type", "logger_type", "type")
    said = frame[media].dropna().unique() if media else []
    above = [frame.attrs.get(key, "") for key in ("titles", "comments")]
    return " ".join([*above, *map(str, said if len(said) == 1 else [])])


def column_values(
    frame: pd.DataFrame, column: str, meaning: Meaning, *, strict: bool, quiet: bool = False
) -> NDArray[np.float64] | None:
    """Return a column's numbers, with NaN for gaps and fill values, or None if it is text.

    A stray word is refused if `strict`, and is otherwise a gap with a warning.
    """
    cells = frame[column]
    if cells.dtype.kind not in "biufO":  # A GIS layer's dates.
        return None
    variable = meaning.name if meaning.name in VARIABLES else suggested_variable(column)
    zero_codes = usgs.zero_codes(variable, meaning.units)
    if cells.dtype.kind == "O":
        words = cells.map(lambda cell: isinstance(cell, str | bytes)).to_numpy(dtype=bool)
        text = cells.where(words, "").astype(str).str.lower()
        coded = text.isin(usgs.GAP_CODES).to_numpy()
        cells = cells.mask(coded).mask(text.isin(zero_codes), 0.0)
        stray = words & ~coded
        if stray.any() and stray.sum() == cells.notna().sum():
            return None
        if stray.any() and not strict:
            warn(
                f"{cell_place(frame, column, stray)}: '{cells[stray].iloc[0]}' is not a number. "
                f"The column's {stray.sum()} such cells were read as gaps."
            )
            cells = cells.mask(stray)
    cleaned = cells.to_frame(column)
    cleaned.attrs = frame.attrs
    array = numbers(cleaned, column)
    filled = np.isin(array, find_marks(array, meaning.name, meaning.units))
    if filled.any() and not quiet:
        warn(
            f"{cell_place(frame, column, filled)}: {array[filled][0]:g} was read as a gap. "
            "List it in `missing` to say so."
        )
    array = np.where(filled, np.nan, array)
    if zero_codes and (flags := f"{column}_cd") in frame:
        says_dry = frame[flags].astype(str).str.contains("|".join(zero_codes), case=False)
        array[np.isnan(array) & says_dry.to_numpy(dtype=bool)] = 0.0
    return array


def _add_units_from_columns(frame: pd.DataFrame, values: Values) -> None:
    """Take a unit from a column such as ``depth_unit``, or ``unit`` beside a lone variable."""
    if not any("unit" in name.lower() for name in frame.columns):
        return
    ours = [name for name in values.arrays if name in VARIABLES]
    for name in ours:
        attrs = values.attrs[name]
        spellings = [f"{attrs['source_name']} unit", *["unit"] * (len(ours) == 1)]
        column = find_column(frame, *spellings, *(f"{spelling}s" for spelling in spellings))
        if "units" in attrs or column is None:
            continue
        found = {unit_named(str(cell)) for cell in frame[column].dropna().unique()}
        if len(found) > 1 and any(found):
            raise InputError(
                f"{frame.attrs['source']}: the column '{column}' has more than one unit. Convert "
                "the values to one, or choose rows with `where`."
            )
        if found and (unit := found.pop()):
            attrs["units"] = unit


def _doubt_by_file_name(frame: pd.DataFrame, values: Values) -> None:
    attrs = values.attrs.get("temperature")
    if attrs is None or "air_temperature" in values.attrs or evidence.is_of_water(frame.columns):
        return
    if evidence.is_named_for_air(Path(frame.attrs["source"]).stem):
        theirs = attrs["source_name"]
        attrs["doubt"] = (
            f"the column '{theirs}' is read as the water's, though the file is named for the air. "
            f'Say what it is, as in `variables: {{air_temperature: "{theirs}"}}`.'
        )


def _add_air_temperature(frame: pd.DataFrame, values: Values) -> None:
    """Daymet states the unit of its daily extremes, and GHCN does not."""
    high, low = find_column(frame, "tmax") or "", find_column(frame, "tmin") or ""
    if "air_temperature" in values.arrays or high not in values.arrays or low not in values.arrays:
        return
    units = {split_units(high)[1], split_units(low)[1]}
    if units == {"degC"} and find_column(frame, "yday"):
        mean = (values.arrays[high] + values.arrays[low]) / 2
        values.add(Meaning("air_temperature", "degC"), f"mean of {high} and {low}", mean)
    elif units == {None}:
        values.hints["hint_air_temperature"] = _GHCN_HINT
