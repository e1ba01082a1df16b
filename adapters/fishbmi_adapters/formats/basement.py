"""BASEMENT's ``results.h5``, from version 3 on. It is in SI units, and holds its mesh."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters import hdf
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.grids import mesh_grid
from fishbmi_adapters.lazy import derive, lazy_field, lazy_records
from fishbmi_adapters.naming import column_depth, named_dataset, over_depth
from fishbmi_adapters.times import from_seconds

_RESULTS = "RESULTS/CellsAll"
# The columns of HydState.
_STATE = {"water_surface": "m", "spec_discharge_x": "m2 s-1", "spec_discharge_y": "m2 s-1"}


def recognises(path: Path, head: bytes) -> bool:
    """Say whether the file is BASEMENT's, or an XDMF index such as it writes beside that."""
    return hdf.has_member(path, head, "CellsAll") or b"<Xdmf" in head


def read(path: Path) -> xr.Dataset:
    """Open a result as a mesh with values on its faces."""
    with path.open("rb") as file:
        if b"<Xdmf" in file.read(4096):
            raise InputError(
                f"{path} is an XDMF index, which is not read. If BASEMENT wrote it, give the "
                "results.h5 beside it."
            )
    return hdf.read_with(lambda file: _read(file, path), path, "Give the run's results.h5.")


def _read(file: Any, path: Path) -> xr.Dataset:
    x, y = file["NodesAll/Coordnts"][:, :2].T
    grid = mesh_grid(x, y, file["CellsAll/Topology"][:], "face")
    cells = grid.sizes["cell"]

    def steps_of(name: str) -> list[Any]:
        return [step for _, step in sorted(file[f"{_RESULTS}/{name}"].items())]

    def column(steps: list[Any], number: int, name: str, units: str) -> xr.Variable:
        def read_record(record: int) -> NDArray[np.float64]:
            return np.asarray(steps[record][:][:, number])

        return lazy_records(read_record, len(steps), cells, {"source_name": name, "units": units})

    states = steps_of("HydState")
    if not states:
        raise InputError("it has no record yet. Wait for the model to write one.")
    found = {name: column(states, n, name, _STATE[name]) for n, name in enumerate(_STATE)}
    if "BottomEl" in file[_RESULTS]:  # The bed moves in a run with sediment.
        if len(beds := steps_of("BottomEl")) < len(states):
            raise KeyError("it lacks the bed at some of its times")
        bed = column(beds[: len(states)], 0, "bottom_elevation", "m")
    else:
        fixed = file["CellsAll/BottomEl"]
        attrs = {"source_name": "bottom_elevation", "units": "m"}
        bed = lazy_field(lambda: fixed[:].ravel(), cells, attrs)
    derived = {"depth": column_depth(found["water_surface"], bed, bed_is_down=False)}
    for axis in "xy":
        attrs = {"units": "m s-1", "source_name": f"spec_discharge_{axis} over depth"}
        flow = found[f"spec_discharge_{axis}"]
        derived[f"velocity_{axis}"] = derive(over_depth, flow, derived["depth"], attrs=attrs)
    times = from_seconds([np.ravel(step.attrs["t"])[0] for step in states], None, str(path))
    found["bottom_elevation"] = bed
    return named_dataset(grid.assign_coords(time=times), found, {}, derived)
