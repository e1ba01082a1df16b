"""An open file whose variables are read a record at a time, on the domain's cells."""

from functools import cached_property
from pathlib import Path

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import under
from fishbmi.forcing.matching import Match
from fishbmi.forcing.reading import FileOptions
from fishbmi.space.cells import Cells
from fishbmi_adapters.errors import warn


class Source:
    """A dataset from the adapters, placed on `cells`. `key` is its entry in the config."""

    def __init__(self, dataset: xr.Dataset, options: FileOptions, cells: Cells, key: str) -> None:
        self.dataset, self.cells, self.key = dataset, cells, key
        self.name = Path(dataset.attrs.get("source", "the grid")).name
        #: Models that flood and dry write no values on land, so there NaN is no gap.
        self.has_land = dataset.attrs["grid"] in ("mesh", "raster") and "depth" in dataset
        self._options = options
        self._land_reported = False

    @cached_property
    def match(self) -> Match:
        """The weights from the file's cells to the domain's."""
        with under(f"{self.key}: {self.name}"):
            options = self._options
            return Match(self.dataset, self.cells, options.match, options.uncovered, self.name)

    @property
    def is_matched(self) -> bool:
        """Whether `match` has been worked out."""
        return "match" in vars(self)

    def origin(self, variable: str) -> str:
        """Say where in the file a variable comes from."""
        theirs = self.dataset.variables[variable].attrs.get("source_name", variable)
        return self.name if theirs == variable else f"{self.name}, {theirs}"

    def raw(self, variable: str, **record: int | slice) -> Floats:
        """Read a variable on the file's own cells; `record` picks along time or month."""
        chosen = self.dataset.variables[variable].isel(record, missing_dims="ignore")
        return np.asarray(chosen.values, dtype=np.float64)

    def place(
        self, variable: str, values: Floats, *, is_gap: bool = False, **record: int
    ) -> Floats:
        """Bring one record of a variable to the domain. A NaN depth is land, unless it `is_gap`."""
        values = np.atleast_1d(values)
        if "cell" not in self.dataset.variables[variable].dims:
            return values
        if variable == "depth":
            return self.match(self._dry_land(values) if self.has_land and not is_gap else values)
        if variable == "substrate_class":
            return self.match.classes(values)
        is_mean = self.has_land and self.match.averages
        return self.match(values, self.raw("depth", **record) > 0 if is_mean else None)

    def read(self, variable: str, **record: int) -> Floats:
        """Read one record of a variable, on the domain."""
        return self.place(variable, self.raw(variable, **record), is_gap=False, **record)

    def _dry_land(self, depth: Floats) -> Floats:
        missing = np.isnan(depth)
        if not missing.any() or missing.all():  # a record with no depth at all is a gap
            return depth
        if not self._land_reported:
            self._land_reported = True
            # A lookup may have dozens of rasters, and one warning does for all.
            name = "a raster" if self.dataset.attrs.get("format") == "raster" else self.name
            warn(f"{name} has no depth in some cells, which are taken to be dry land.")
        return np.where(missing, 0.0, depth)
