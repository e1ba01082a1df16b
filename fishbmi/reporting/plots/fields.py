"""Layers: the parts of a result that give one value to each cell."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import Bools, Floats
from fishbmi.reporting.plots.labels import title_of, units_of
from fishbmi.results.reading import Result
from fishbmi_adapters.errors import InputError, some, suggest

#: The first scenario of a comparison, against which the others are measured.
BASE = "base"

#: These matter most where the water has gone.
_ON_DRY_LAND = ("stranded_fish", "dewatered_eggs", "scoured_eggs", "times_dried")

Records: TypeAlias = int | slice | list[int]


@dataclass(frozen=True)
class Layer:
    """A variable, with one label chosen along each dimension other than time and space."""

    result: Result
    name: str
    labels: Mapping[str, Any] = field(default_factory=dict)
    #: Whether it is the scenario's value less that of the base.
    change: bool = False

    @property
    def variable(self) -> xr.DataArray:
        """The whole variable, unread."""
        return self.result[self.name]

    @property
    def title(self) -> str:
        """What is shown, in plain words."""
        title = title_of(self.variable)
        if self.by_patch:
            title += " of the patch"
        return f"change in {title}" if self.change else title

    @property
    def units(self) -> str:
        """The unit as it is read."""
        units = units_of(self.variable)
        return "" if self.change and units == "0 to 1" else units

    @property
    def by_patch(self) -> bool:
        """Whether a value belongs to a group of cells, each of which repeats it."""
        return "patch" in self.variable.dims and self.result.grid != "network"

    @property
    def classes(self) -> tuple[str, ...]:
        """What the values 0, 1, 2 ... stand for, if they are codes."""
        meanings = self.variable.attrs.get("flag_meanings", "").split()
        return tuple(meaning.replace("_", " ") for meaning in meanings)

    def read(self, records: Records) -> Floats:
        """Return the values by cell, or by (record, cell) for several of a variable with time."""
        values = self._read(self.variable, self.labels, records)
        if self.change:
            return values - self._read(self.variable, {**self.labels, "scenario": BASE}, records)
        return values

    def dry(self, records: Records) -> Bools:
        """Return which cells are dry: in both scenarios of a change, in every ensemble member."""
        if "wet" not in self.result or self.name.removesuffix("_quantile") in _ON_DRY_LAND:
            return np.zeros(self.result.dataset.sizes["cell"], dtype=bool)
        wet = self.result["wet"]
        scenarios = {self.labels.get("scenario", BASE), *([BASE] if self.change else [])}
        water = sum(self._read(wet, {"scenario": scenario}, records) for scenario in scenarios)
        return np.asarray(water == 0)

    def area(self, record: int) -> Floats:
        """Return each cell's weight in a mean: its area, or 1 in a result without areas."""
        if "cell_area" not in self.result:
            return np.ones(self.result.dataset.sizes["cell"])
        return self._read(self.result["cell_area"], {"scenario": BASE, **self.labels}, record)

    def _read(self, array: xr.DataArray, labels: Mapping[str, Any], records: Records) -> Floats:
        at = {dim: self.result.labels(dim).index(labels[dim]) for dim in label_dims(array)}
        part = array.variable.isel({**at, "time": records}, missing_dims="ignore")
        values = np.asarray(part.values, dtype=np.float64)
        return values[..., self.result.patch_of_cell] if "patch" in part.dims else values


def label_dims(variable: xr.DataArray) -> list[str]:
    """Return the dimensions other than time and space."""
    return [str(dim) for dim in variable.dims if dim not in ("time", "cell", "patch")]


def layers_of(result: Result, name: str) -> list[Layer]:
    """Return a layer for each species, scenario and so on of a variable."""
    dims = label_dims(result[name])
    combinations = itertools.product(*(result.labels(dim) for dim in dims))
    return [Layer(result, name, dict(zip(dims, labels, strict=True))) for labels in combinations]


def choose(result: Result, name: str, wanted: Mapping[str, Any], free: str = "") -> dict[str, Any]:
    """Check a user's labels, and fill in the obvious ones. Dimension `free` may stay open."""
    dims = label_dims(result[name])
    given = {dim: label for dim, label in wanted.items() if label is not None}
    for dim, label in given.items():
        if dim not in dims:
            raise InputError(f"{result.name}: '{name}' is not given by {dim}. Leave {dim} out.")
        if label not in (known := result.labels(dim)):
            hint = suggest(label, map(str, known))
            raise InputError(f"{result.name} has no {dim} '{label}'. {hint}")
    for dim in dims:
        known = result.labels(dim)
        if dim in given or dim == free:
            continue
        if len(known) > 1 and dim != "scenario":
            raise InputError(f"{result.name}: '{name}' needs {dim}=, one of: {some(known, 30)}.")
        given[dim] = known[0]
    return given
