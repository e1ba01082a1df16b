"""HEC-RAS 2D plan results (``.p01.hdf``), versions 5 and 6."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters import hdf
from fishbmi_adapters.errors import InputError, some, suggest, warn
from fishbmi_adapters.grids import SCALED_BY, mesh_grid
from fishbmi_adapters.lazy import lazy_records
from fishbmi_adapters.naming import column_depth, named_dataset

_GEOMETRY = "Geometry/2D Flow Areas"
_SERIES = "Results/Unsteady/Output/Output Blocks/Base Output/Unsteady Time Series"
_UNIT_SYSTEMS = {"SI Units": ("m", 1.0), "US Customary": ("ft", 0.3048)}
_MONTHS = "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC"
_STAMP = re.compile(r"(\d\d)([A-Z]{3})(\d{4}) (\d\d):(\d\d):(\d\d)(?::(\d{3}))?")


def recognises(path: Path, head: bytes) -> bool:
    """Say whether the file is HDF5 and has the name or the label that HEC-RAS gives."""
    return head.startswith(hdf.SIGNATURE) and (
        path.suffix.lower() == ".hdf" or (b"HEC-RAS" in head and b"File Type" in head)
    )


def read(path: Path, *, area: str | None = None) -> xr.Dataset:
    """Open the 2D flow areas of a plan as one mesh with values on its faces.

    Parameters
    ----------
    area
        The name of the one flow area to read. By default all are read, in the file's order.
    """
    advice = "Give the plan file (.p01.hdf) of a finished 2D unsteady run."
    return hdf.read_with(lambda file: _read_plan(file, path, area), path, advice)


class _FlowArea:
    """One 2D flow area, without the ghost cells that lie outside its boundary."""

    def __init__(self, file: Any, name: str) -> None:
        self.geometry = file[f"{_GEOMETRY}/{name}"]
        self.results = file.get(f"{_SERIES}/2D Flow Areas/{name}", {})
        self.real = np.isfinite(self.geometry["Cells Minimum Elevation"][:])
        self.size = int(self.real.sum())
        number = np.where(self.real, np.cumsum(self.real) - 1, -1)
        self.face_cells = number[self.geometry["Faces Cell Indexes"][:]]

    def on_cells(self, name: str) -> NDArray[Any]:
        return np.asarray(self.geometry[name][:][self.real])

    def series(self, name: str) -> Callable[[int], NDArray[Any]]:
        values = self.results[name]
        return lambda record: values[record][self.real]

    def velocity(self) -> dict[str, Callable[[int], NDArray[Any]]]:
        """Fit each cell's X and Y velocity to those normal to its faces, weighted by length."""
        faces, sides = np.nonzero(self.face_cells >= 0)
        cells = self.face_cells[faces, sides]
        table = self.geometry["Faces NormalUnitVector and Length"][:].astype(np.float64)[faces]
        normal, weighted = table[:, :2], table[:, :2] * table[:, 2:]
        moments = np.zeros((self.size, 2, 2))
        np.add.at(moments, cells, weighted[:, :, None] * normal[:, None, :])
        inverse, values = np.linalg.pinv(moments), self.results["Face Velocity"]

        def component(axis: int) -> Callable[[int], NDArray[Any]]:
            weights = (inverse[cells, axis] * weighted).sum(axis=1)
            return lambda record: np.bincount(cells, weights * values[record][faces], self.size)

        return {"X": component(0), "Y": component(1)}


def _read_plan(file: Any, path: Path, only: str | None) -> xr.Dataset:
    names = [name for name, item in file.get(_GEOMETRY, {}).items() if hasattr(item, "keys")]
    if not names:
        raise InputError(
            f"it holds no HEC-RAS 2D flow area, only {some(file) or 'nothing'}. Give the plan file "
            "of a 2D run; export 1D cross-section results as a table."
        )
    if only is not None and str(only) not in names:
        raise InputError(f"there is no flow area '{only}'. {suggest(only, names)}")
    if only is None and len(names) > 1:
        warn(
            f"{path}: the flow areas {some(names)} are not linked, so no fish passes between "
            "them. To read just one, name it with `area:`."
        )
    system = hdf.text(file.attrs.get("Units System", ""))
    if system not in _UNIT_SYSTEMS:
        raise InputError(f"its unit system is '{system}', not SI Units or US Customary.")
    unit, metres = _UNIT_SYSTEMS[system]
    areas = [_FlowArea(file, name) for name in (names if only is None else [str(only)])]
    grid = _grid(areas, hdf.text(file.attrs.get("Projection", "")) or None, metres)
    if _SERIES not in file:
        return grid
    stamps = file[_SERIES].get("Time Date Stamp (ms)") or file[_SERIES]["Time Date Stamp"]
    written = [_date(stamp) for stamp in takewhile(bool, map(hdf.text, stamps[:]))]
    if not written:
        raise InputError("it has no whole record. Run the plan again.")
    if len(written) < len(stamps):
        warn(f"{path}: the run stopped early. Its {len(written)} whole records are read.")
    times = np.array(written, dtype="datetime64[us]")
    found = _variables(areas, len(stamps), unit)
    depth = column_depth(
        found["Water Surface"], found["Cells Minimum Elevation"], bed_is_down=False
    )
    known = {
        "depth": ["Depth", "Cell Invert Depth"],
        "velocity_x": ["Cell Velocity - Velocity X", "Face Velocity X"],
        "velocity_y": ["Cell Velocity - Velocity Y", "Face Velocity Y"],
    }
    dataset = named_dataset(grid, found, known, {"depth": depth})
    return dataset.isel(time=slice(times.size)).assign_coords(time=times)


def _grid(areas: list[_FlowArea], crs: str | None, metres: float) -> xr.Dataset:
    corners = max(area.geometry["Cells FacePoint Indexes"].shape[1] for area in areas)
    points, faces, pairs = [], [], []
    nodes_before = cells_before = 0
    for area in areas:
        points.append(area.geometry["FacePoints Coordinate"][:])
        own = area.on_cells("Cells FacePoint Indexes")
        own = np.pad(own, [(0, 0), (0, corners - own.shape[1])], constant_values=-1)
        faces.append(np.where(own >= 0, own + nodes_before, -1))
        pairs.append(area.face_cells[(area.face_cells >= 0).all(axis=1)] + cells_before)
        nodes_before, cells_before = nodes_before + len(points[-1]), cells_before + area.size
    x, y = np.concatenate(points).T * (1.0 if crs else metres)
    # A cell's sides may bend between its corners, so the file's area is better than the polygon's.
    surface = np.concatenate([area.on_cells("Cells Surface Area") for area in areas])
    grid = mesh_grid(x, y, np.concatenate(faces), "face", crs)
    return grid.assign_attrs({} if crs else {SCALED_BY: metres}).assign_coords(
        cell_area=("cell", surface.astype(np.float64) * metres**2, {"units": "m2"}),
        cell_pairs=(("pair", "end"), np.concatenate(pairs)),
    )


def _variables(areas: list[_FlowArea], records: int, unit: str) -> dict[str, xr.Variable]:
    bed = np.concatenate([area.on_cells("Cells Minimum Elevation") for area in areas])
    attrs = {"units": unit, "source_name": "Cells Minimum Elevation"}
    found = {"Cells Minimum Elevation": xr.Variable("cell", bed.astype(np.float64), attrs)}

    def add(name: str, parts: list[Callable[[int], NDArray[Any]]], units: str) -> None:
        found[name] = lazy_records(
            lambda record: np.concatenate([part(record) for part in parts]),
            records,
            bed.size,
            {"source_name": name} | ({"units": units} if units else {}),
        )

    for name, values in areas[0].results.items():
        shapes = [getattr(area.results.get(name), "shape", None) for area in areas]
        if shapes == [(records, area.real.size) for area in areas]:
            stated = hdf.text(values.attrs.get("Units", ""))
            usual = unit if name.endswith(("Depth", "Water Surface")) else ""
            usual = f"{unit} s-1" if name.startswith("Cell Velocity") else usual
            add(name, [area.series(name) for area in areas], stated or usual)
    if "Water Surface" not in found:
        raise KeyError(f"it has no Water Surface for each of its {records} times")
    if all("Face Velocity" in area.results for area in areas):
        fits = [area.velocity() for area in areas]
        for axis in "XY":
            add(f"Face Velocity {axis}", [fit[axis] for fit in fits], f"{unit} s-1")
    return found


def _date(stamp: str) -> datetime:
    """Read a stamp such as 31DEC2017 24:00:00, whatever the locale."""
    parts = _STAMP.fullmatch(stamp.upper())
    if parts is None or parts[2] not in _MONTHS:
        raise InputError(f"'{stamp}' is not a time stamp. Run the plan again.")
    day = datetime(int(parts[3]), _MONTHS.index(parts[2]) // 3 + 1, int(parts[1]))
    hours, minutes, seconds, thousandths = (int(part or 0) for part in parts.groups()[3:])
    return day + timedelta(hours=hours, minutes=minutes, seconds=seconds, milliseconds=thousandths)
