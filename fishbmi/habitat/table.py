"""A table of suitability against two variables, such as depth and velocity."""

from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import model_validator

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.basics.kernels.blocks import bound
from fishbmi.basics.schema import error_at, under
from fishbmi.habitat.axes import TableFile, axis_predictor, check_units_are_used, variable_in
from fishbmi.habitat.curve_table import refuse_rows
from fishbmi.habitat.method import BlockScorer, HabitatMethod, Scorer, UnitsOf, Values, padded
from fishbmi_adapters.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


class SuitabilityTable(TableFile):
    """A file with one variable down its first column, and another along its row of names."""

    rows: str
    columns: str
    #: The unit that a variable is in, if not its own.
    units: dict[str, str] = {}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rows == self.columns:
            raise error_at("columns", "must be another variable than 'rows'.")
        return self


class Table(HabitatMethod):
    """Bilinear between the points of a table. Beyond it, the edge holds."""

    table: SuitabilityTable

    def scorer(self, units_of: UnitsOf) -> Scorer:
        """Read the table, and tie it to the forcing."""
        return _TableScorer(self, units_of)


class _TableScorer(Scorer):
    def __init__(self, habitat: Table, units_of: UnitsOf) -> None:
        keys = habitat.table
        with under(".table"):
            check_units_are_used(keys.units, (keys.rows, keys.columns))
            frame = keys.read()
            self._rows, self._columns, self._scores = _grid(frame)
            # The corner reads as in "depth_m", or "depth (cm) \ velocity (cm/s)".
            corner = dict(variable_in(part.strip()) for part in frame.columns[0].split("\\"))
            if next(iter(corner)) == keys.columns:
                raise InputError(
                    f"the first column of {keys.path} is '{frame.columns[0]}'. Swap 'rows' and "
                    f"'columns', or if that names the top row, rename it to {keys.rows}."
                )
            axes = {"rows": (keys.rows, self._rows), "columns": (keys.columns, self._columns)}
            predictors = {
                f".table.{key}": (v, axis_predictor(v, points, keys.units.get(v), corner.get(v)))
                for key, (v, points) in axes.items()
            }
        super().__init__(habitat, predictors, units_of)

    def score(self, values: Values) -> Floats:
        down, across = self.predictors(values)
        (i, s), (j, r) = _place(self._rows, down), _place(self._columns, across)
        scores = self._scores
        near = (1 - r) * scores[i, j] + r * scores[i, j + 1]
        far = (1 - r) * scores[i + 1, j] + r * scores[i + 1, j + 1]
        return np.asarray((1 - s) * near + s * far)

    def kernel(self, values: Values, wetted: Floats, suitability: Floats) -> BlockScorer:
        from fishbmi.habitat.kernels import table

        x = padded([values[reading] for reading in self.readings]), np.array(self._conversions)
        grid = self._rows, self._columns, self._scores
        return bound(table, *x, *grid, wetted, into=(suitability,))


def _place(points: Floats, x: Floats) -> tuple[Ints, Floats]:
    """Return the point below each `x`, and the fraction of the way to the next."""
    below = np.searchsorted(points[1:-1], x, side="right")
    return below, np.clip((x - points[below]) / np.diff(points)[below], 0, 1)


def _grid(frame: "pd.DataFrame") -> tuple[Floats, Floats, Floats]:
    """Return the rows' and columns' values, both rising, and the scores."""
    from fishbmi_adapters.table import numbers

    source, (first, *names) = frame.attrs["source"], frame.columns
    if len(names) < 2 or len(frame) < 2:
        raise InputError(f"{source} needs at least two rows and two columns of scores.")
    columns = np.array([_heading(source, name) for name in names])
    if np.unique(columns).size < columns.size:
        raise InputError(f"{source} has two columns for the same value. Keep one.")
    rows, *scores = table = [numbers(frame, name) for name in frame.columns]
    for name, values in zip(frame.columns, table, strict=True):
        refuse_rows(frame, name, np.isnan(values), "is blank. Fill it in.")
        if name != first:
            refuse_rows(frame, name, (values < 0) | (values > 1), "a suitability is from 0 to 1.")
    refuse_rows(frame, first, frame[first].duplicated(), "an earlier row has that value. Keep one.")
    down, across = np.argsort(rows), np.argsort(columns)
    return rows[down], columns[across], np.transpose(scores)[np.ix_(down, across)]


def _heading(source: str, name: str) -> float:
    try:
        if "_" not in name and np.isfinite(number := float(name.replace(",", "."))):
            return number
    except ValueError:
        pass
    raise InputError(
        f"{source}: the column '{name}' must be named by a number of its own. The top row holds "
        "one variable's values, the first column the other's, and the rest the scores."
    )
