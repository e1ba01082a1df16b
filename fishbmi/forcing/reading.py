"""The config keys that open a file and place it on the domain."""

import difflib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr
from pydantic import ConfigDict, model_validator

from fishbmi.basics.schema import Crs, FilePath, Section, error_at
from fishbmi.forcing.matching import Method, Uncovered
from fishbmi.forcing.memory import InMemory
from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.grids import SCALED_BY, mesh_grid, raster_grid
from fishbmi_adapters.map_units import map_scale
from fishbmi_adapters.mapping import parse_choices
from fishbmi_adapters.opening import data_format, open_data, open_dataset


class FileOptions(Section):
    """How to read a file. Keys that are not listed here go to its format's reader.

    List this last among a section's bases: pydantic takes `model_config` from the last.
    """

    model_config = ConfigDict(extra="allow")

    format: str | None = None
    variables: dict[str, Any] | None = None
    geometry: FilePath | None = None
    segments: FilePath | None = None
    crs: Crs | None = None
    match: Method | None = None
    uncovered: Uncovered = "refuse"

    @model_validator(mode="before")
    @classmethod
    def _catch_misspellings(cls, given: Any) -> Any:
        for key in given if isinstance(given, Mapping) else ():
            nearest = difflib.get_close_matches(str(key), cls.model_fields, n=1, cutoff=0.8)
            if nearest and nearest[0] != key:
                raise error_at(key, f"unknown key. Did you mean '{nearest[0]}'?")
        return given

    def open(self, source: Path | InMemory) -> xr.Dataset:
        """Open a file, or data in memory, with these options."""
        paths = {"geometry": self.geometry, "segments": self.segments}
        options = (self.model_extra or {}) | {key: value for key, value in paths.items() if value}
        if isinstance(source, Path):
            dataset = open_dataset(source, format=self.format, variables=self.variables, **options)
        elif self.format not in (None, kind := data_format(source.data)):
            raise InputError(f"these data are read as {kind}, not {self.format}. Remove 'format'.")
        else:
            dataset = open_data(source.data, variables=self.variables, **options)
        if self.crs is not None:
            return _with_crs(dataset, self.crs)
        self._warn_of_feet(dataset, source.name)
        return dataset

    def _warn_of_feet(self, dataset: xr.Dataset, name: str) -> None:
        depth = parse_choices(self.variables, name).get("depth")
        in_feet = depth is not None and str(depth.units).lower() in ("ft", "feet", "foot")
        says_nothing = not {"crs", SCALED_BY} & dataset.attrs.keys()
        if in_feet and says_nothing and dataset.attrs.get("format") in ("xmdf", "raster"):
            warn(
                f"{name} has depths in feet, but its coordinates are taken as metres. State "
                "them with 'crs' or 'length_units'."
            )


def _with_crs(dataset: xr.Dataset, crs: str) -> xr.Dataset:
    """State a dataset's coordinate system, and work out its cells' true areas in it."""
    dataset.attrs["crs"] = crs
    if metres := dataset.attrs.pop(SCALED_BY, None):  # the file's positions were converted to m
        to_map = map_scale(f"{metres} m", crs) / metres
        for name in {"x", "y", "node_x", "node_y", "column_x", "row_y"} & set(dataset.coords):
            dataset.coords[name] = dataset.variables[name] * to_map
    if dataset.attrs["grid"] == "mesh":
        x, y, faces = (dataset[name] for name in ("node_x", "node_y", "face_nodes"))
        area = mesh_grid(x, y, faces, dataset.attrs["location"], crs)["cell_area"]
    elif dataset.attrs["grid"] == "raster":
        area = raster_grid(dataset["row_y"], dataset["column_x"], crs)["cell_area"]
    else:
        return dataset
    dataset.coords["cell_area"] = area.variable
    return dataset
