"""Users' own suitability curves, from a table with a row per point or two columns per curve."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from fishbmi.basics.schema import Several
from fishbmi.habitat.axes import TableFile, variable_in
from fishbmi_adapters.errors import InputError, collect_warnings, some, suggest, warn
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
#: The name of a column of scores beside a variable's: SI, depth_SI, HSI (velocity), SIv and so on.
_SCORE = re.compile(r"(?i)(?<![a-z])([dvs]?h?si[dvs]?|suit\w*|pref\w*|y)(?![a-z])")

#: A curve's stage and variable, its rows, and the columns that hold its parts.
_Points = tuple[str, str, "pd.DataFrame", dict[str, str]]


class CurveTable(TableFile):
    """A species' ``curve_table``."""

    #: Whose rows to take, if the table has several species.
    species: str | None = None
    #: Take only the curves of these variables.
    use: Several[str] | None = None

    def species_keys(self) -> dict[str, Any]:
        """Return the ``stages`` that the table describes, or the ``habitat`` if it has none."""
        from fishbmi_adapters.table import find_column

        doubts: list[str] = []
        with collect_warnings(doubts, quietly=True):
            table = self.read()
        if table.empty:
            raise InputError(f"{self.path} has no rows. Add one for each point of each curve.")
        columns = {k: c for k, names in _COLUMNS.items() if (c := find_column(table, *names))}
        pairs = [] if "variable" in columns else _pairs(table, columns)
        for doubt in doubts:  # curves side by side repeat a name, and end on different rows
            if not (pairs and re.search("two columns named|fewer fields", doubt)):
                warn(doubt)
        if self.species is not None or "species" in columns:
            table = self._of_species(table, columns)
        curves = list(_side_by_side(table, columns, pairs) if pairs else _stacked(table, columns))
        variables = [variable for _, variable, *_ in curves]
        for name in set(self.use or ()) - set(variables):
            raise InputError(f".use: {self.path} has no '{name}'. {suggest(name, variables)}")
        found: dict[str, dict[str, Any]] = {}
        for stage, variable, rows, own_columns in curves:
            rows.attrs = table.attrs
            if self.use is None or variable in self.use:
                found.setdefault(stage, {})[variable] = _curve(variable, rows, own_columns)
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


def _stacked(table: "pd.DataFrame", columns: dict[str, str]) -> Iterator[_Points]:
    """Yield the curves of a table that has a row per point."""
    from fishbmi_adapters.table import split_units

    source = table.attrs["source"]
    if lacking := [name for name in _NEEDED if name not in columns]:
        raise InputError(
            f"{source} has no column '{lacking[0]}', only {some(table.columns, 8)}. Give it one "
            "row per point, with the columns variable, x and y, and if need be stage and units. "
            "Or lay the curves side by side, as depth,SI,velocity,SI."
        )
    if split_units(columns["x"])[1]:
        raise InputError(f"{source}: move the unit of '{columns['x']}' to a column named units.")
    labels, stages = _labels(table, columns["variable"]).map(_variable), _stages(table, columns)
    refuse_rows(
        table,
        columns["variable"],
        ~(stages + "\n" + labels).duplicated(keep=False),
        "this is the only point of its curve. Check the spelling of the variable and stage.",
    )
    for (stage, variable), rows in table.groupby([stages, labels], sort=False):
        yield stage, variable, rows, columns


def _pairs(table: "pd.DataFrame", columns: dict[str, str]) -> list[tuple[str, str]]:
    """Return the x and y columns of curves that lie side by side; none if that is not so."""
    names = [name for name in table if name not in (columns.get("species"), columns.get("stage"))]
    is_score = [bool(_SCORE.search(name)) for name in names]
    if "x" in columns or is_score != [False, True] * (len(names) // 2):
        return []
    return list(zip(names[::2], names[1::2], strict=True))


def _side_by_side(
    table: "pd.DataFrame", columns: dict[str, str], pairs: list[tuple[str, str]]
) -> Iterator[_Points]:
    """Yield the curves of a table that has two columns for each."""
    # The reader has put a number behind a name that is repeated.
    named = [
        variable_in(x if (bare := x.rpartition("_")[0]) not in table else bare) for x, _ in pairs
    ]
    for (x, y), (variable, units) in zip(pairs, named, strict=True):
        if [other for other, _ in named].count(variable) > 1:
            raise InputError(
                f"{table.attrs['source']} has two curves of {variable}. If they are for life "
                "stages, put them below each other, with a column named stage."
            )
        points = table.dropna(how="all", subset=[x, y]).assign(units=units)
        if points.empty:
            raise InputError(f"{table.attrs['source']}: '{x}' is empty. Fill it in, or delete it.")
        for stage, rows in points.groupby(_stages(points, columns), sort=False):
            message = "this is the only point of its curve. Add another."
            refuse_rows(points, x, points.index.isin(rows.index) & (len(rows) == 1), message)
            yield stage, variable, rows, {"x": x, "y": y, "units": "units"}


def _stages(table: "pd.DataFrame", columns: dict[str, str]) -> "pd.Series":
    if "stage" not in columns:
        return table.iloc[:, 0].map(lambda _: "")
    return _labels(table, columns["stage"]).str.lower()


def _labels(table: "pd.DataFrame", column: str) -> "pd.Series":
    refuse_rows(table, column, table[column].isna(), "is blank. Fill it in on every row.")
    return table[column].astype(str).str.normalize("NFKC").str.split().str.join(" ")


def _variable(label: str) -> str:
    """Read ``Grain size`` as ``grain_size``, and leave names that are not in the table alone."""
    name = label.lower().replace(" ", "_")
    return name if name in VARIABLES else label


def _curve(variable: str, rows: "pd.DataFrame", columns: dict[str, str]) -> dict[str, Any]:
    from fishbmi_adapters.table import numbers

    x, y = (numbers(rows, columns[axis]) for axis in "xy")
    for axis, values in (("x", x), ("y", y)):
        refuse_rows(
            rows, columns[axis], np.isnan(values), "is blank. Fill it in, or delete the row."
        )
    refuse_rows(rows, columns["y"], (y < 0) | (y > 1), "a suitability must be from 0 to 1.")
    refuse_rows(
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
            refuse_rows(rows, columns[key], differs, f"differs within the curve of {variable}.")
            curve[key] = stated.iloc[0]
    if "units" in curve and variable in VARIABLES:
        try:
            convert(0.0, curve["units"], VARIABLES[variable].units)
        except InputError as error:
            refuse_rows(rows, columns["units"], rows[columns["units"]].notna(), str(error))
    return curve


def refuse_rows(table: "pd.DataFrame", column: str, wrong: Any, message: str) -> None:
    """Raise an `InputError` that names the first row of a `column` that is `wrong`, if any is."""
    from fishbmi_adapters.table.numbers import cell_place

    if wrong.any():
        raise InputError(f"{cell_place(table, column, np.asarray(wrong))}: {message}")
