"""The rules that fill missing values."""

from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.basics.schema import split_quantity
from fishbmi.space.cells import Cells
from fishbmi_adapters.errors import InputError, suggest

#: Rules that fill from a cell's own other records.
IN_TIME = ("hold", "interpolate")
_RULES = (*IN_TIME, "nearest", "earlier")


def _rules(given: Any) -> Any:
    """Read one rule for all variables (kept under ``*``), or a rule or a value for each."""
    rules = given if isinstance(given, dict) else {"*": given}
    for name, rule in rules.items():
        if rule not in _RULES:
            try:
                split_quantity(rule)
            except InputError:
                raise InputError(f"'{rule}' is not a rule. {suggest(rule, _RULES)}") from None
            if name == "*":
                raise InputError(f"say which variable gets {rule}, as in {{discharge: {rule}}}.")
    return {name: str(rule) for name, rule in rules.items()}


GapRules = Annotated[
    dict[str, str], BeforeValidator(_rules, json_schema_input_type=str | dict[str, float | str])
]


def fill_in_time(values: Floats, times: Ints, rule: str, longest: int | None) -> Floats:
    """Fill NaN in (record, cell) values, except in gaps that last over `longest` (ms)."""
    count = len(values)
    record, known = np.arange(count)[:, None], ~np.isnan(values)
    before = np.maximum.accumulate(np.where(known, record, 0))
    after = np.minimum.accumulate(np.where(known, record, count - 1)[::-1])[::-1]
    filled = np.take_along_axis(values, before, axis=0)
    if rule == "interpolate":
        way = (times[record] - times[before]) / np.maximum(times[after] - times[before], 1)
        filled = filled + way * (np.take_along_axis(values, after, axis=0) - filled)
    if longest is not None:
        lasts = times[after] - times[np.minimum(before + 1, count - 1)]
        filled = np.where(lasts > longest, np.nan, filled)
    return np.where(known, values, filled)


def fill_from_nearest(values: Floats, cells: Cells) -> Floats:
    """Give each cell without a value that of the nearest cell with one."""
    from scipy.spatial import KDTree

    if not cells.is_mapped:
        raise InputError("the network has no coordinates, so 'gaps: nearest' cannot be used.")
    missing = np.isnan(values)
    if missing.all():
        return values
    places = np.column_stack(cells.to_metres(*cells.centres))
    filled = values.copy()
    filled[missing] = values[~missing][KDTree(places[~missing]).query(places[missing])[1]]
    return filled
