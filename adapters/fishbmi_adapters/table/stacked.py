"""Tables with one value to a row, beside the name of what was measured."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishbmi_adapters.errors import some, warn
from fishbmi_adapters.marks import Floats, without_marks
from fishbmi_adapters.table.columns import Meaning, find_column
from fishbmi_adapters.table.dialects import column_of
from fishbmi_adapters.table.numbers import cell_place
from fishbmi_adapters.table.spelling import MEAN_WORDS, plain, unit_named, words
from fishbmi_adapters.topology import as_ids
from fishbmi_adapters.units import convert, is_convertible
from fishbmi_adapters.variables import VARIABLES

_MOST_VARIABLES = 500
_MOST_VALUES = 20_000_000  # Of results that are no variable of ours.


@dataclass(frozen=True)
class _Series:
    """The rows that have one name and one unit."""

    label: str
    units: str
    rows: NDArray[np.intp]


def unstack_results(
    frame: pd.DataFrame, stacked: Mapping[str, Any], keys: list[str], duplicates: str | None
) -> tuple[pd.DataFrame, dict[str, Meaning]]:
    """Give each variable its own column, by a dialect's codes, and say what the columns mean.

    The `keys` are the columns that give a row's place and time. No others are kept.
    """
    value = column_of(frame, stacked["value"])
    if value is None or column_of(frame, stacked["name"]) is None or not keys:
        return frame, {}
    values = pd.to_numeric(frame[value], errors="coerce").to_numpy(np.float64, na_value=np.nan)
    slot = frame.groupby(keys, dropna=False, sort=False).ngroup().to_numpy()
    defined, others = _sort_series(frame, stacked)

    columns, meanings = {}, {}
    for variable, parts in defined.items():
        label = " or ".join(dict.fromkeys(part.label for part in parts))
        label = value if stacked.get("keeps_name") and len(defined) == 1 and not others else label
        columns[label], units = _merged(parts, values, slot)
        meanings[label] = Meaning(variable, units)
        worded = np.zeros(len(frame), dtype=bool)
        worded[np.concatenate([part.rows for part in parts])] = True
        if (worded := worded & np.isnan(values) & frame[value].notna().to_numpy()).any():
            warn(
                f"{cell_place(frame, value, worded)}: '{frame[value][worded].iloc[0]}' is not a "
                f"number. {worded.sum()} such cells of {variable} were read as gaps."
            )

    unread = []
    for part in others:
        label = f"{part.label} ({part.units})" if part.units else part.label
        by_slot = pd.Series(values[part.rows]).groupby(slot[part.rows])
        is_repeated = duplicates is None and by_slot.nunique().max() > 1
        if is_repeated or len(others) * len(frame) > _MOST_VALUES:
            unread.append(label)
        elif by_slot.count().any():
            columns[label] = _merged([part], values, slot)[0]
            meanings[label] = Meaning(label, part.units or None)
    if unread:
        warn(
            f"{frame.attrs['source']}: {some(unread, 3)} were not read, as they have several "
            "values at one time or the file is large. To use one, see `where` and `duplicates`."
        )
    return frame[keys].assign(**columns), meanings


def _sort_series(
    frame: pd.DataFrame, stacked: Mapping[str, Any]
) -> tuple[dict[str, list[_Series]], list[_Series]]:
    """Return the series that the dialect defines, by their variable, and the others."""
    codes = {plain(c): said for names, said in stacked["codes"].items() for c in names.split("|")}
    kinds = {}
    for key in ("name", "unit", "statistic"):
        column = column_of(frame, stacked.get(key, ""))
        kinds[key] = as_ids(frame[column]).astype(str) if column else np.full(len(frame), "")
    defined: dict[str, list[_Series]] = {}
    others = []
    groups: Any = pd.DataFrame(kinds).groupby(list(kinds), sort=False).indices
    for (label, written, statistic), rows in groups.items():
        variable, *implied = codes.get(plain(label), [None])
        units = implied[0] if implied else unit_named(written) or written
        if not set(words(statistic)) <= MEAN_WORDS:
            others.append(_Series(f"{label} {statistic}", written, rows))
        elif variable and (implied or is_convertible(units or "?", VARIABLES[variable].units)):
            defined.setdefault(variable, []).append(_Series(label, units, rows))
        elif label:
            others.append(_Series(label, written, rows))
    return defined, others


def _merged(parts: list[_Series], values: Floats, slot: NDArray[np.intp]) -> tuple[Floats, str]:
    """Join series of one variable. Where two have a value, the one in the finer unit stands."""
    common = parts[0].units
    parts = sorted(parts, key=lambda part: np.ptp(convert([0, 1], part.units, common)))
    merged = np.full(values.size, np.nan)
    for part in parts:
        rows = part.rows[~np.isin(slot[part.rows], slot[~np.isnan(merged)])]
        own = values[rows] if len(parts) == 1 else without_marks(values[rows])
        merged[rows] = convert(own, part.units, parts[0].units)
    return merged, parts[0].units


def unstack_variables(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Give each variable its own column, where one column names it and another has its value.

    The columns listed second, such as flags, then describe single rows and are not variables.
    """
    name = find_column(frame, "variable", "parameter", "element", "parameter_code")
    value = find_column(frame, "value", "data_value")
    if name is None or value is None:
        return frame, []
    labels = pd.Series(as_ids(frame[name]), index=frame.index)
    if plain(name) == "parametercode":
        labels = labels.astype(str).str.zfill(5)
        if statistic := find_column(frame, "statistic_id"):
            labels += "_" + np.char.zfill(as_ids(frame[statistic]).astype(str), 5)
    elif unit := find_column(frame, "unit", "units"):
        labels = labels.astype(str) + (" (" + frame[unit].astype(str) + ")").where(
            frame[unit].notna(), ""
        )
    if labels.nunique() > _MOST_VARIABLES:
        return frame, []
    spread = {str(label): frame[value].where(labels == label) for label in labels.unique()}
    rest = frame.drop(columns=[name, value])
    spread = {label: column for label, column in spread.items() if label and label not in rest}
    return rest.assign(**spread), list(rest.columns)
