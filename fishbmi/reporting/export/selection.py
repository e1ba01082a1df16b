"""Which variables and records to export, and the names of their columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishbmi.config.sections import slug
from fishbmi.reporting.plots.fields import Layer, layers_of
from fishbmi.results.reading import Result
from fishbmi_adapters.errors import InputError

#: The columns that say where and when.
_TAKEN = {"cell", "cell_id", "crs", "fid", "geom", "mesh", "patch_id", "time", "x", "y"}


@dataclass(frozen=True)
class Selection:
    """Variables that are either all by cell or patch, or none of them."""

    result: Result
    names: list[str]
    records: range

    @property
    def is_spatial(self) -> bool:
        """Whether the variables have places."""
        return self.result.is_spatial(self.names[0])

    @cached_property
    def columns(self) -> dict[str, Layer]:
        """Each layer under a name that any GIS takes, such as ``density_brown_trout``."""
        columns: dict[str, Layer] = {}
        for layer in (layer for name in self.names for layer in layers_of(self.result, name)):
            name = plain = slug(" ".join([_name(layer), *_labels(layer)])).replace("-", "_")
            copy = 1
            while name in columns or name in _TAKEN:
                name = f"{plain}_{(copy := copy + 1)}"
            columns[name] = layer
        return columns

    def identifiers(self) -> dict[str, NDArray[Any]]:
        """Return what a user knows each cell by: a reach's own id, or else the cell's position."""
        result = self.result
        if "cell_id" in result:
            return {"cell_id": result["cell_id"].values}
        return {"cell": np.arange(result.dataset.sizes["cell"]), "patch_id": result.patch_of_cell}


def select(result: Result, variables: Sequence[str], time: str | None) -> Selection:
    """Check a user's choice. By default it is all that has places, or else the main table."""
    names = list(dict.fromkeys(variables)) or [n for n in result.variables if result.is_spatial(n)]
    if not names and result.variables:
        dims = set(result[max(result.variables, key=lambda n: _weight(result, n))].dims)
        names = [name for name in result.variables if set(result[name].dims) <= dims]
    if not names:
        raise InputError(f"{result.name} has no variables. Run it with some in output.variables.")
    by_kind = {result.is_spatial(name): name for name in names}
    if len(by_kind) > 1:
        raise InputError(
            f"'{by_kind[True]}' has places and '{by_kind[False]}' has none, so they do not fit in "
            "one table. Export them to two files."
        )
    if time is None:
        return Selection(result, names, range(len(result.dates)))
    record = result.record(time)
    return Selection(result, names, range(record, record + 1))


def _weight(result: Result, name: str) -> tuple[bool, bool, int]:
    dims = result[name].dims
    return "survey" in dims, "observation" in dims, len(dims)


def heading(layer: Layer) -> str:
    """Name a column with the user's own words in it, as in ``density, Brown Trout``."""
    return ", ".join([_name(layer), *_labels(layer)])


def column_values(layer: Layer, records: int | slice) -> NDArray[Any]:
    """Return a layer's values for a table, with codes as words."""
    values = layer.read(records)
    if not layer.classes:
        return values
    words = np.array([*layer.classes, ""], dtype=object)
    return np.asarray(words[np.nan_to_num(values, nan=-1).astype(int)])


def _name(layer: Layer) -> str:
    """A patch's value stands in each of its cells, and the name warns against adding those up."""
    return f"patch_{layer.name}" if layer.by_patch else layer.name


def _labels(layer: Layer) -> list[str]:
    return [
        f"{label:.0%}"
        if dim == "quantile"
        else label
        if isinstance(label, str)
        else f"{dim} {label}"
        for dim, label in layer.labels.items()
    ]
