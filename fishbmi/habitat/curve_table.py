"""Users' own suitability curves, from a table with one row per point."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fishbmi.basics.schema import FilePath, Section, Several
from fishbmi_adapters.errors import InputError, some, suggest
from fishbmi_adapters.units import convert
from fishbmi_adapters.variables import VARIABLES

if TYPE_CHECKING:
    import pandas as pd

#: The spellings of each column.
_COLUMNS = {
    "variable": ("variable", "factor", "parameter"),
    "x": ("x", "value"),
    "y": ("y", "si", "hsi", "suitability", "suitability_index", "preference"),
    "species": ("species",),
    "stage": ("stage", "life_stage"),
    "units": ("units", "unit"),
    "kind": ("kind",),
}
_NEEDED = ("variable", "x", "y")


class CurveTable(Section):
    """A species' ``curve_table``. The keys from `encoding` on are those of any table."""

    path: FilePath
    #: Whose rows to take, if the table has several species.
    species: str | None = None
    #: Take only the curves of these variables.
    use: Several[str] | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    sheet: str | int | None = None
    missing: Several[str | float] | None = None

    def species_keys(self) -> dict[str, Any]:
        """Return the ``stages`` that the table describes, or the ``habitat`` if it has none."""
        from fishbmi_adapters.table import read_table

        table = read_table(self.path, **self.model_dump(exclude={"path", "species", "use"}))
        columns = _find_columns(table)
        if self.species is not None or "species" in columns:
            table = self._of_species(table, columns)
        labels = _labels(table, columns["variable"]).map(_variable)
        stages = _labels(table, columns["stage"]).str.lower() if "stage" in columns else labels * 0
        _refuse(
            table,
            columns["variable"],
            ~(stages + "\n" + labels).duplicated(keep=False),
            "this is the only point of its curve. Check the spelling of the variable and stage.",
        )
        if self.use is not None:
            for name in set(self.use) - set(labels):
                raise InputError(f".use: {self.path} has no '{name}'. {suggest(name, labels)}")
            table = table[labels.isin(self.use)]
        found: dict[str, dict[str, Any]] = {}
        for (stage, variable), rows in table.groupby([stages, labels], sort=False):
            rows.attrs = table.attrs
            found.setdefault(stage, {})[variable] = _curve(variable, rows, columns)
        habitats = {stage: {"habitat": {"curves": curves}} for stage, curves in found.items()}
        return habitats.get("") or {"stages": habitats}

    def _of_species(self, table: "pd.DataFrame", columns: dict[str, str]) -> "pd.DataFrame":
        if "species" not in columns:
            raise InputError(f".species: {self.path} has no species column. Remove the key.")
        names = _labels(table, columns["species"])
        folded = names.str.casefold()
        if self.species is None:
            if folded.nunique() > 1:
                raise InputError(
                    f"{self.path} has curves for {some(names.unique())}. "
                    "Choose one, as in curve_table: {path: ..., species: NAME}."
                )
            return table
        if not (chosen := folded == self.species.casefold()).any():
            hint = suggest(self.species, names)
            raise InputError(f".species: {self.path} has no '{self.species}'. {hint}")
        return table[chosen]


def _find_columns(table: "pd.DataFrame") -> dict[str, str]:
    from fishbmi_adapters.table import find_column, split_units

    source = table.attrs["source"]
    columns = {k: found for k, names in _COLUMNS.items() if (found := find_column(table, *names))}
    if lacking := [name for name in _NEEDED if name not in columns]:
        raise InputError(
            f"{source} has no column '{lacking[0]}', only {some(table.columns, 8)}. Give it one "
            "row per point, with the columns variable, x and y, and if need be stage and units."
        )
    if split_units(columns["x"])[1]:
        raise InputError(f"{source}: move the unit of '{columns['x']}' to a column named units.")
    if table.empty:
        raise InputError(f"{source} has no rows. Add one for each point of each curve.")
    return columns


def _labels(table: "pd.DataFrame", column: str) -> "pd.Series":
    _refuse(table, column, table[column].isna(), "is blank. Fill it in on every row.")
    return table[column].astype(str).str.normalize("NFKC").str.split().str.join(" ")


def _variable(label: str) -> str:
    """Read ``Grain size`` as ``grain_size``, and leave names that are not in the table alone."""
    name = label.lower().replace(" ", "_")
    return name if name in VARIABLES else label


def _curve(variable: str, rows: "pd.DataFrame", columns: dict[str, str]) -> dict[str, Any]:
    from fishbmi_adapters.table import numbers

    x, y = (numbers(rows, columns[axis]) for axis in "xy")
    for axis, values in (("x", x), ("y", y)):
        _refuse(rows, columns[axis], np.isnan(values), "is blank. Fill it in, or delete the row.")
    _refuse(rows, columns["y"], (y < 0) | (y > 1), "a suitability must be from 0 to 1.")
    _refuse(
        rows,
        columns["x"],
        rows[columns["x"]].duplicated(),
        f"this curve of {variable} has that x already. Keep one, or add a column for the stage.",
    )
    order = np.argsort(x)
    curve: dict[str, Any] = {"x": x[order].tolist(), "y": y[order].tolist()}
    if variable == "substrate_class":
        curve["kind"] = "classes"
    for key in ("units", "kind"):
        if key in columns and (stated := rows[columns[key]].dropna().astype(str)).size:
            differs = rows.index.isin(stated.index[stated != stated.iloc[0]])
            _refuse(rows, columns[key], differs, f"differs within the curve of {variable}.")
            curve[key] = stated.iloc[0]
    if "units" in curve and variable in VARIABLES:
        try:
            convert(0.0, curve["units"], VARIABLES[variable].units)
        except InputError as error:
            _refuse(rows, columns["units"], rows[columns["units"]].notna(), str(error))
    return curve


def _refuse(table: "pd.DataFrame", column: str, wrong: Any, message: str) -> None:
    from fishbmi_adapters.table.numbers import cell_place

    if wrong.any():
        raise InputError(f"{cell_place(table, column, np.asarray(wrong))}: {message}")
