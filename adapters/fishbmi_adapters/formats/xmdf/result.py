"""The datasets of an XMDF file, placed on its mesh."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, some, warn
from fishbmi_adapters.formats.xmdf.mesh import Mesh
from fishbmi_adapters.formats.xmdf.series import BED, NAMES, SURFACE, Series
from fishbmi_adapters.grids import in_metres, mesh_grid
from fishbmi_adapters.lazy import derive, lazy_field, lazy_records
from fishbmi_adapters.naming import column_depth, first_named, folded, named_dataset, passed_over

Floats = NDArray[np.float64]

_DRY = -999.0  # SRH-2D's and SMS's value where there is no water.
_SPEEDS = ("velocity", "velocity_x", "velocity_y")


def grid_of(mesh: Mesh, location: str, length_units: str | None) -> xr.Dataset:
    """Return the grid of a mesh whose cells are at `location`."""
    x, y, _ = mesh.places.T
    x, y, attrs = in_metres(x, y, length_units or mesh.unit, mesh.crs)
    return mesh_grid(x, y, mesh.elements[mesh.is_face], location, mesh.crs).assign_attrs(attrs)


class Result:
    """The datasets of a file, on the places and at the times of its depth."""

    def __init__(
        self,
        path: Path,
        mesh: Mesh,
        listed: list[Series],
        length_units: str | None,
        time_units: str | None,
    ) -> None:
        self.path, self.mesh, self.listed = path, mesh, listed
        self.length_units, self.time_units = length_units, time_units
        self.faces = mesh.elements[mesh.is_face]
        current = {s.quantity: s for s in listed if not s.is_summary}
        blanks = {name: xr.Variable((), 0) for name in current}
        leading = first_named(blanks, (*NAMES["depth"], *SURFACE, *NAMES["velocity"]))
        longest = max(listed, key=lambda series: series.records)
        self.leading = current[leading] if leading else longest
        self.times = None if self.leading.is_summary else self.leading.times(time_units)
        self.count = self.leading.group["Values"].shape[1]
        self.location, self.taken = self._placing()

    def _placing(self) -> tuple[str, Any]:
        """Return where the values lie, and which of those stored belong to the cells."""
        mesh = self.mesh
        placings: list[tuple[int, str, Any]] = [
            (mesh.node_ids.size, "node", slice(None)),
            (len(self.faces), "face", slice(None)),
            (len(mesh.elements), "face", mesh.is_face),
            (int(mesh.node_ids[-1]), "node", mesh.node_ids - 1),
        ]
        if "XMDFC" in self.path.name.upper():  # SRH-2D's name for values at the cells' centres
            placings.sort(key=lambda placing: placing[1])
        for count, location, taken in placings:
            if count == self.count:
                return location, taken
        raise InputError(
            f"'{self.leading.name}' has {self.count} values, but the mesh has "
            f"{mesh.node_ids.size} nodes and {len(self.faces)} faces. Give that of the same run."
        )

    def dataset(self) -> xr.Dataset:
        """Return them all, with what is recognised under our names."""
        unit = self.length_units
        if not (unit or self.mesh.unit or self.mesh.crs) and self.leading.units.startswith("ft"):
            unit = "ft"
            warn(
                f"{self.path}: '{self.leading.name}' is in feet, so the mesh is taken to be in "
                "feet too. State the mesh's unit with `length_units`."
            )
        grid = grid_of(self.mesh, self.location, unit)
        grid = grid if self.times is None else grid.assign_coords(time=self.times)
        found = self._variables(grid.sizes["cell"])
        derived = {}
        if not first_named(found, NAMES["depth"], "depth") and (top := first_named(found, SURFACE)):
            derived = self._depth_below(found[top], found)
        names = dict(NAMES)
        if (speed := first_named(found, NAMES["velocity"])) and not found[speed].attrs["units"]:
            del names["velocity_x"], names["velocity_y"]  # One unit to be stated is enough.
        dataset = named_dataset(grid, found, names, derived)
        for series in self.listed:
            if series.is_summary and (ours := series.name.lower()) in NAMES and ours not in dataset:
                why = "sums up the whole run"
                dataset.attrs[f"hint_{ours}"] = passed_over(ours, self._label(series), why)
        return dataset

    def _label(self, series: Series) -> str:
        is_shared = sum(other.name == series.name for other in self.listed if not other.is_summary)
        if series.is_summary or is_shared > 1:
            return f"{series.folder.split('/')[-1]}/{series.name}"
        return series.name

    def _variables(self, cells: int) -> dict[str, xr.Variable]:
        found, left_out = {}, []
        for series in self.listed:
            values, label = series.group["Values"], self._label(series)
            is_timed = self._is_timed(series)
            if values.shape[1] != self.count or not (is_timed or len(values) == 1):
                left_out.append(label)
                continue
            for axis in ("",) if values.ndim == 2 else ("_x", "_y"):
                quantity = "" if label != series.name else series.quantity + axis
                attrs = {"source_name": label + axis, "units": self._units(series, quantity)}
                attrs |= {"standard_name": quantity} if quantity else {}
                read = self._reader(series, axis, _is(quantity, "depth", *_SPEEDS))
                if is_timed:
                    found[label + axis] = lazy_records(read, series.records, cells, attrs)
                else:
                    found[label + axis] = lazy_field(partial(read, 0), cells, attrs)
        if left_out:
            warn(
                f"{self.path}: {some(left_out)} is left out, as its times or places are not "
                f"those of '{self.leading.name}'. To read it, name its folder with `group`."
            )
        return found

    def _is_timed(self, series: Series) -> bool:
        if self.times is None or series.is_summary or series.records != self.times.size:
            return False
        times = series.times(self.time_units)
        return times is not None and times.dtype == self.times.dtype and all(times == self.times)

    def _units(self, series: Series, quantity: str) -> str:
        if series.units or self.length_units is None:
            return series.units
        if _is(quantity, *_SPEEDS):
            return f"{self.length_units} s-1"
        is_level = folded(quantity) in (*SURFACE, *BED)
        return self.length_units if is_level or _is(quantity, "depth") else ""

    def _reader(self, series: Series, axis: str, is_zero_if_dry: bool) -> Callable[[int], Floats]:
        def read(record: int) -> Floats:
            values = series.group["Values"][record].astype(np.float64)
            values = (values[:, int(axis == "_y")] if axis else values)[self.taken]
            dry = (values == _DRY) | ~self._active(series, record)
            is_bed = folded(series.quantity) in BED
            return values if is_bed else np.where(dry, 0.0 if is_zero_if_dry else np.nan, values)

        return read

    def _active(self, series: Series, record: int) -> Any:
        """Return which cells are wet. The flags are by element, and a node is wet beside any."""
        flags = series.group.get("Active")
        if flags is None or flags.ndim != 2 or record >= len(flags):
            return np.True_
        active = flags[record] != 0
        if active.size == len(self.mesh.elements):
            active = active[self.mesh.is_face]
        if active.size != len(self.faces):
            return active[self.taken] if active.size == self.count else np.True_
        if self.location == "face":
            return active
        wet = np.zeros(self.mesh.node_ids.size + 1, dtype=bool)  # the last is for the padding
        wet[self.faces[active]] = True
        return wet[:-1]

    def _depth_below(
        self, surface: xr.Variable, found: dict[str, xr.Variable]
    ) -> dict[str, xr.Variable]:
        if name := first_named(found, BED):
            bed = found[name]
        elif self.location == "node" and self.mesh.places[:, 2].any():
            bed = xr.Variable("cell", self.mesh.places[:, 2], {"source_name": "the mesh's z"})
            warn(
                f"{self.path} has no depth, so it is taken as '{surface.attrs['source_name']}' "
                "minus the mesh's z. Check that the run used that bed."
            )
        else:
            return {}
        depth = column_depth(surface, bed, bed_is_down=False)
        attrs = depth.attrs | {"units": surface.attrs["units"]}
        return {"depth": derive(np.nan_to_num, depth, attrs=attrs)}


def _is(quantity: str, *ours: str) -> bool:
    return any(folded(quantity) in NAMES[name] for name in ours)
