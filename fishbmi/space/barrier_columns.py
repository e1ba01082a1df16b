"""What the columns of a table of barriers mean, and the numbers in them."""

import difflib
import re
from collections.abc import Mapping
from itertools import product

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Floats
from fishbmi_adapters.errors import InputError, some, suggest, warn
from fishbmi_adapters.table import find_column, numbers, split_units
from fishbmi_adapters.table.columns import named_column, plain
from fishbmi_adapters.table.numbers import Column, cell_place
from fishbmi_adapters.table.spelling import words

_PASSING = (
    *("passability", "pass", "passage", "permeability", "passibility", "passage_rate"),
    *("pass_prob", "passage_prob", "passage_probability", "passage_efficiency", "pass_rate"),
)
_EITHER_WAY = (*_PASSING, "fish_passability", "barrier_passability", "prepass", "percent_passable")
_AFTER = ("after", "fixed", "post")


def _directed(*ways: str) -> tuple[str, ...]:
    both_orders = (pair[::order] for pair in product(ways, _PASSING) for order in (1, -1))
    return ways[0], *map("_".join, both_orders)


def _after(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple("_".join(pair[::order]) for pair in product(names, _AFTER) for order in (1, -1))


_UP, _DOWN = _directed("upstream", "up", "us", "u"), _directed("downstream", "down", "ds", "d")
#: The National Inventory of Dams has ``Dam Name`` and ``NID ID``, or ``DAM_NAME`` and ``NIDID``.
SPELLINGS = {
    "upstream": _UP,
    "downstream": _DOWN,
    "passability": _EITHER_WAY,
    "upstream_after": _after(_UP),
    "downstream_after": _after(_DOWN),
    "passability_after": _after(_PASSING),
    "cost": ("cost", "removal_cost", "repair_cost", "fix_cost", "cost_estimate", "cost_usd"),
    "name": (
        *("name", "barrier", "dam_name", "barrier_name", "weir_name", "culvert_name"),
        *("structure_name", "crossing_name", "site_name", "dam"),
    ),
    "id": ("nid_id", "barrier_id", "bar_id", "dam_id", "sarp_id", "crossing_id", "site_id", "id"),
    "reach": ("reach", "reach_id"),
    "x": (),
    "y": (),
}
_LOOKS_MEANT = re.compile(r"(?<!com)(?<!over)pass|permeab|cost|^(up|down)(str(ea)?m)?\d*$")
_WHEN_REMOVED = ("removed", "yearremoved", "removedyear", "dateremoved", "removeddate")
_SIGNS = "[%$€£]"


class BarrierColumns:
    """The columns of a `frame` by their meaning. `named` overrules the usual spellings."""

    def __init__(self, frame: pd.DataFrame, named: Mapping[str, str], decimal: str | None) -> None:
        self.frame, self._decimal = frame, decimal
        self.source = re.split(r"[/\\]", frame.attrs["source"])[-1]
        for key in named.keys() - SPELLINGS.keys():
            raise InputError(f".columns.{key}: unknown key. {suggest(key, SPELLINGS)}")
        own = {key: named_column(frame, name) for key, name in named.items()}
        free = frame.iloc[:0].drop(columns=list(set(own.values())))
        usual = {key: find_column(free, *names) for key, names in SPELLINGS.items()}
        self.of = {key: column for key, column in usual.items() if column} | own
        self._read = {self.of.get(key) for key in ("reach", "x", "y")}

    def labels(self, key: str) -> list[object]:
        """Return each row's name or id, or None."""
        if key not in self.of:
            return [None] * len(self.frame)
        self._read.add(self.of[key])
        return [
            None if pd.isna(v) or v == "" else int(v) if isinstance(v, float) and not v % 1 else v
            for v in self.frame[self.of[key]].tolist()
        ]

    def costs(self) -> Floats:
        """Return each row's cost, or NaN. A run needs none, so a bad one is not refused."""
        if (column := self.of.get("cost")) is None:
            return np.full(len(self.frame), np.nan)
        cells = self._without_signs(column)[column]
        values = pd.to_numeric(cells, errors="coerce").to_numpy(np.float64, na_value=np.nan)
        if (wrong := cells.notna().to_numpy() & ~((values >= 0) & (values < 1e30))).any():
            warn(
                f"{cell_place(self.frame, column, wrong)}: '{cells[wrong].iloc[0]}' is not a cost. "
                f"Such cells ({wrong.sum():,}) count as blank. Write a number of 0 or more."
            )
        return np.where(wrong, np.nan, values)

    def fractions(self, column: str | None) -> Floats:
        """Return a column of passabilities from 0 to 1, or NaN where there is none."""
        if column is None:
            return np.full(len(self.frame), np.nan)
        values = numbers(self._without_signs(column), column)
        if not (known := values[~np.isnan(values)]).size:
            return values
        percent = self.frame[column].astype(str).str.contains("%").to_numpy(bool)
        if split_units(column)[1] == "percent" or re.search("%|percent|pct", column.lower()):
            if 0 < known.max() <= 1 and not percent.any():
                warn(f"{self.source}: '{column}' is read as percent, but none of it is over 1.")
            percent = np.ones_like(percent)
        # Smaller numbers may be classes, and a fraction among them would be a second scale.
        elif 10 < known.max() <= 100 and not (percent.any() or ((known > 0) & (known < 1)).any()):
            warn(f"{self.source}: '{column}' goes up to {known.max():g}, so it is read as percent.")
            percent = np.ones_like(percent)
        values = np.where(percent, values / 100, values)
        if (wrong := (values < 0) | (values > 1)).any():
            raise InputError(
                f"{cell_place(self.frame, column, wrong)}: a passability is 0 to 1, and this is "
                f"{self.frame[column][wrong].iloc[0]}. For percent, write '{column} (%)'."
            )
        return values

    def warn_of_unread(self) -> None:
        """Name the columns that look as if they were meant to be read, but were not."""
        filled = self.frame.columns[self.frame.notna().any()]
        unread = [str(name) for name in filled if name not in self._read]
        meant = [name for name in unread if _looks_meant(plain(name)) or self._may_pass(name)]
        meant += [name for name in unread if "name" in plain(name) and "name" not in self.of]
        if meant:
            warn(
                f"{self.source}: nothing is read from {some((repr(name) for name in meant), 8)}. "
                "To use a column, name it as in 'columns: {upstream: NAME}', or under "
                "downstream, upstream_after, downstream_after, cost or name."
            )

    def warn_of_removed(self) -> None:
        """Warn of barriers that their inventory says are gone, for they are read as standing."""
        for column, cells in self.frame.items():
            text = cells.astype(object).fillna("").astype(str).str.strip().str.lower()
            if plain(column) in _WHEN_REMOVED:
                gone = text.str.match(r"(y|yes|true|1|1\.0)$|.*(19|20)\d\d")
            else:
                gone = text.str.match("removed|breached") & ("status" in plain(column))
            if gone.any():
                warn(
                    f"{self.source}: by '{column}', {gone.sum():,} barriers are gone (row "
                    f"{some(cells.index[gone])}), yet they count. Delete those rows."
                )

    def _may_pass(self, column: str) -> bool:
        """Tell whether a column could give the passabilities that no other does."""
        cells = self.frame[column].dropna()
        if self.of.keys() & {"upstream", "passability"} or cells.dtype.kind not in "if":
            return False
        is_directed = bool({"up", "us", "upstream"} & set(words(column)))
        return bool(cells.between(0, 1).all() and (is_directed or (cells % 1).any()))

    def _without_signs(self, column: str) -> pd.DataFrame:
        self._read.add(column)
        frame, text = self.frame[[column]], self.frame[column].astype(object).fillna("").astype(str)
        if text.str.contains(_SIGNS).any():
            bare = Column(text.str.replace(_SIGNS, "", regex=True))
            usual = {"."} if text.str.contains("[$£]").any() else set()
            place = f"{self.source}, column '{column}'"
            frame = frame.assign(**{column: bare.values(self._decimal, usual, place, frame.index)})
        return frame


def _looks_meant(name: str) -> bool:
    near = difflib.get_close_matches(name, ("upstream", "downstream", "passability"), cutoff=0.8)
    return bool(_LOOKS_MEANT.search(name) or (near and not name.endswith("id")))
