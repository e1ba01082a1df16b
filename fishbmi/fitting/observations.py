"""The table of observations that a fit is made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Bools, Floats
from fishbmi.forcing.possible import impossible
from fishbmi_adapters.errors import InputError, some, suggest, warn
from fishbmi_adapters.table import find_column, numbers, read_table, split_units
from fishbmi_adapters.table.columns import named_column, recognise
from fishbmi_adapters.table.numbers import cell_place
from fishbmi_adapters.units import convert
from fishbmi_adapters.variables import VARIABLES

_READER_OPTIONS = ("encoding", "separator", "decimal", "header_line", "sheet", "missing")
_YES = ("yes", "y", "true", "present")
_NO = ("no", "n", "false", "absent")


@dataclass(frozen=True)
class Measure:
    """A column's `values`, and the forcing `variable` that will stand for it in a run."""

    column: str
    variable: str
    units: str | None
    values: Floats

    def keys(self) -> dict[str, Any]:
        """Return the config key that states the unit, if there is one."""
        return {"units": self.units} if self.units else {}


class Observations:
    """The rows of a table that match `where`, with the `units` of any columns that state none."""

    def __init__(
        self,
        path: Path | pd.DataFrame,
        where: Mapping[str, str] | None = None,
        units: Mapping[str, str] | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        for key in (options or {}).keys() - set(_READER_OPTIONS):
            raise InputError(f"--set {key}: unknown option. {suggest(key, _READER_OPTIONS)}")
        if isinstance(path, pd.DataFrame):
            has_dates = isinstance(path.index, pd.DatetimeIndex) and "date" not in path
            table = path.rename_axis("date").reset_index() if has_dates else path
            self.path, self.table = Path("the data frame"), table.rename(columns=str)
            self.table.attrs = {"source": str(self.path), "titles": ""}
        else:
            self.path, self.table = path, read_table(path, **(options or {}))
        for name, wanted in (where or {}).items():
            self._keep(self.column(name), wanted)
        self._units = {self.column(name): unit for name, unit in (units or {}).items()}

    def has(self, name: str) -> bool:
        """Whether `name` is a column as it stands, and not an expression around one."""
        found = find_column(self.table, name) or ""
        return name.casefold() in (found.casefold(), split_units(found)[0].casefold())

    def column(self, name: str) -> str:
        """Return the column that the user means by `name`."""
        return named_column(self.table, name)

    def split(self, text: str) -> tuple[str, str | None]:
        """Return the column and the variable of ``VARIABLE=COLUMN``, or of a column alone."""
        variable, equals, rest = text.partition("=")
        if not equals or self.has(text):
            return text.strip(), None
        return rest.strip(), variable.strip()

    def counts(self, name: str) -> Floats:
        """Return a column of fish counts, in which yes and no stand for 1 and 0."""
        column = self.column(name)
        words = self.table[column].astype(str).str.strip().str.lower()
        table = self.table[[column]].astype(object)
        table[column] = table[column].mask(words.isin(_YES), 1).mask(words.isin(_NO), 0)
        table.attrs = self.table.attrs
        counts = numbers(table, column)
        self.refuse(column, counts < 0, "a count cannot be negative. Leave a gap blank.")
        return counts

    def measure(self, name: str, variable: str | None = None) -> Measure:
        """Return a column as the forcing `variable`, by default the one that its name means."""
        column = self.column(name)
        meaning = recognise([column], {})[0][column]
        variable, units = variable or meaning.name, self._units.get(column, meaning.units)
        values = numbers(self.table, column)
        if variable in VARIABLES:
            limits = VARIABLES[variable]
            if units is None and variable != "substrate_class":
                warn(
                    f"'{column}' states no unit, and is taken to be in "
                    f"{'m/m' if variable == 'slope' else limits.units}. "
                    f"If it is not, add --units '{column}=UNIT'."
                )
            try:
                usual = convert(values, units or limits.units, limits.units)
            except InputError as error:
                raise InputError(f"{self.path}, column '{column}': {error}") from None
            if (wrong := (usual < limits.low) | (usual > limits.high)).any():
                self.refuse(column, wrong, f"{variable} {impossible(variable, usual[wrong][0])}")
        return Measure(column, variable, units, values)

    def complete(self, columns: Mapping[str, Floats]) -> Bools:
        """Mark the rows that have a value in all of `columns`, and say how many have not."""
        gaps = {name: np.isnan(values) for name, values in columns.items()}
        lacking = np.any(list(gaps.values()), axis=0)
        named = [f"'{name}'" for name, gap in gaps.items() if gap.any()]
        if lacking.all():
            raise InputError(f"{self.path} has no row with a value in each of {some(columns, 8)}.")
        if lacking.any():
            warn(f"{lacking.sum()} of {lacking.size} rows are left out, for gaps in {some(named)}.")
        return np.asarray(~lacking)

    def refuse(self, column: str, wrong: Bools, message: str) -> None:
        """Raise `InputError` for the first row of `column` that is `wrong`, if any is."""
        if wrong.any():
            raise InputError(f"{cell_place(self.table, column, wrong)}: {message}")

    def _keep(self, column: str, wanted: str) -> None:
        cells = self.table[column]
        matches = cells.astype(str).str.casefold() == wanted.casefold()
        matches |= cells == pd.to_numeric(wanted, errors="coerce")
        if not matches.any():
            choices: Sequence[str] = cells.dropna().astype(str).unique()
            raise InputError(
                f"--where: no row of {self.path} has '{wanted}' in '{column}'. "
                f"{suggest(wanted, choices)}"
            )
        self.table = self.table[matches]


def significant(number: float) -> float:
    """Round a fitted number to the eight digits that are written to a config."""
    return float(f"{number:.8g}")
