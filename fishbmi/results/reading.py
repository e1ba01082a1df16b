"""Opening the result of a run or a study. Values are read only when they are asked for."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi.basics.arrays import Ints
from fishbmi.results.barriers import DESCRIPTION
from fishbmi.results.layout import RESULT_VERSION
from fishbmi_adapters.errors import InputError, some, suggest

ResultSource: TypeAlias = str | os.PathLike[str] | xr.Dataset

#: The variables that describe the cells, and are not findings.
_GRID = {"edge_nodes", "face_nodes", "length", "patch_id", "vertex_count", *DESCRIPTION}
_GRID |= {"cell_id", "crs", "mesh", "node_x", "node_y", "vertex_x", "vertex_y", "x", "y"}


@contextmanager
def open_result(source: ResultSource) -> Iterator["Result"]:
    """Open a result file, or take a result that is already open, and check its version."""
    if isinstance(source, xr.Dataset):
        yield Result(source, "the result")
        return
    path = Path(source)
    if not path.is_file():
        raise InputError(
            f"{path}: there is no such file. Name a result, such as fishbmi run writes."
        )
    try:
        dataset = xr.open_dataset(
            path,
            engine="netcdf4",
            cache=False,
            decode_times=xr.coders.CFDatetimeCoder(use_cftime=True),
            decode_timedelta=False,
        )
    except (OSError, ValueError):
        raise InputError(
            f"{path} is not a fishbmi result, or is damaged. Name the NetCDF file that a run or a "
            "study wrote."
        ) from None
    with dataset:
        yield Result(dataset, str(path))


class Result:
    """A result whose format this version knows.

    Parameters
    ----------
    dataset
        Its contents.
    name
        What to call it in messages.
    """

    def __init__(self, dataset: xr.Dataset, name: str) -> None:
        version = dataset.attrs.get("fishbmi_result_version")
        if version is None:
            raise InputError(f"{name} is not a fishbmi result. Name one that a run or study wrote.")
        if version != RESULT_VERSION:
            raise InputError(
                f"{name} has result format {version}, from {dataset.attrs.get('source')}, and this "
                f"fishbmi reads format {RESULT_VERSION}. Open it with the version that wrote it."
            )
        self.dataset, self.name = dataset, name
        #: The kind of study, or None for a plain run.
        self.study: str | None = dataset.attrs.get("fishbmi_study")
        self.grid: str = dataset.attrs["grid"]
        self.config: dict[str, Any] = json.loads(dataset.attrs["config"])

    def __contains__(self, name: str) -> bool:
        return name in self.dataset

    def __getitem__(self, name: str) -> xr.DataArray:
        if name not in self.dataset:
            raise InputError(f"{self.name} has no '{name}'. {suggest(name, self.variables)}")
        return self.dataset[name]

    @property
    def variables(self) -> list[str]:
        """The names of the findings."""
        return [str(name) for name in self.dataset.data_vars if name not in _GRID]

    def is_spatial(self, name: str) -> bool:
        """Whether a variable has a value for each cell or patch."""
        return not {"cell", "patch"}.isdisjoint(self[name].dims)

    def labels(self, dim: str) -> list[Any]:
        """Return the labels along a dimension, and none if the result lacks it."""
        return self.dataset[dim].values.tolist() if dim in self.dataset.dims else []

    @cached_property
    def patch_of_cell(self) -> Ints:
        """The position of each cell's patch."""
        return np.asarray(self["patch_id"].values, dtype=np.int64)

    @cached_property
    def dates(self) -> list[str]:
        """The date of each record, with the time of day if any is not at midnight."""
        if "time" not in self.dataset.dims:
            return []
        stamps = [time.isoformat() for time in self.dataset.indexes["time"]]
        for nothing in ("T00:00:00", ":00"):
            if all(stamp.endswith(nothing) for stamp in stamps):
                stamps = [stamp.removesuffix(nothing) for stamp in stamps]
                break
        return [stamp.replace("T", " ") for stamp in stamps]

    def record(self, date: str | None) -> int:
        """Return the position of the one record whose date starts so; by default, the last."""
        if date is None:
            return len(self.dates) - 1
        if not self.dates:
            raise InputError(f"{self.name} does not run through time. Leave the date out.")
        wanted = str(date).strip().replace("T", " ")
        found = [
            record
            for record, text in enumerate(self.dates)
            if (text + "0000-00-00 00:00:00"[len(text) :]).startswith(wanted)
        ]
        if len(found) > 1:
            dates = some((self.dates[record] for record in found), 3)
            raise InputError(f"{self.name} has several records in {date}: {dates}. Name one.")
        if not found:
            raise InputError(
                f"{self.name} has no record at {date}. Its records are {some(self.dates, 3)}."
            )
        return found[0]

    @property
    def is_diagram(self) -> bool:
        """Whether the coordinates were made up, to draw a network that has none."""
        return "diagram" in self["x"].attrs.get("comment", "")

    @property
    def lacks_wetness(self) -> bool:
        """Whether the result is about water, but does not say which cells are dry."""
        return "wet" not in self and self.study not in ("connectivity", "priorities")

    @property
    def crs(self) -> str | None:
        """The coordinate system as WKT, if it is known."""
        return self["crs"].attrs.get("crs_wkt") if "crs" in self else None

    @property
    def on_nodes(self) -> bool:
        """Whether the cells are the nodes of a mesh."""
        return str(self["mesh"].attrs["node_coordinates"]) == "x y"

    def outlines(self) -> tuple[NDArray[np.float64], Ints]:
        """Return the points (x, y) along each reach or around each face, and how many each has."""
        if "vertex_count" in self and (counts := self["vertex_count"].values).min() > 1:
            return self._points("vertex_x vertex_y"), counts.astype(np.int64)
        corners = self.corners()
        nodes = self._points(self["mesh"].attrs["node_coordinates"])
        return nodes[corners[corners >= 0]], (corners >= 0).sum(axis=1)

    def corners(self) -> Ints:
        """Return the nodes of each reach or face, with -1 where a face has fewer than others."""
        nodes = self["edge_nodes" if self.grid == "network" else "face_nodes"].values
        return np.asarray(np.nan_to_num(nodes, nan=-1), dtype=np.int64)

    def centres(self) -> NDArray[np.float64]:
        """Return the (x, y) of each cell."""
        return self._points("x y")

    def _points(self, names: str) -> NDArray[np.float64]:
        return np.column_stack([self[name].values for name in names.split()]).astype(np.float64)
