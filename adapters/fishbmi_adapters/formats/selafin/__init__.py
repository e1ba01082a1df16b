"""TELEMAC-2D, TELEMAC-3D, GAIA, SISYPHE and KHIONE results, in the SELAFIN format."""

from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.formats.selafin.file import BYTE_ORDERS, SelafinFile
from fishbmi_adapters.formats.selafin.streaming import shortcuts
from fishbmi_adapters.grids import mesh_grid
from fishbmi_adapters.layers import check_layer, depth_mean, trapezoid_weights
from fishbmi_adapters.lazy import lazy_records
from fishbmi_adapters.naming import column_depth, first_named, named_dataset
from fishbmi_adapters.times import from_seconds

# Whole names, in English and French: a file may also hold AIR TEMPERATURE or WIND VELOCITY U.
NAMES = {
    "depth": ("WATER DEPTH", "HAUTEUR D'EAU", "HAUTEUR D EAU", "H CLIPPED"),
    "velocity_x": ("VELOCITY U", "VITESSE U", "U CLIPPED"),
    "velocity_y": ("VELOCITY V", "VITESSE V", "V CLIPPED"),
    "velocity": ("SCALAR VELOCITY", "VITESSE SCALAIRE"),
    "temperature": ("TEMPERATURE",),
    "air_temperature": ("AIR TEMPERATURE",),
    "grain_size": ("MEAN DIAMETER M", "MEAN DIAMETER", "DIAMETRE MOYEN M", "DIAMETRE MOYEN"),
    "salinity": ("SALINITY", "SALINITE"),
    "dissolved_oxygen": ("DISSOLVED O2", "O2 DISSOUS"),
}
SURFACE = ("FREE SURFACE", "SURFACE LIBRE", "ZS CLIPPED")
BED = ("BOTTOM", "FOND")
ELEVATION = ("ELEVATION Z", "COTE Z")


def recognises(path: Path, head: bytes) -> bool:
    """Say whether the file starts with the 80-byte record of a title."""
    return head[:4] in BYTE_ORDERS and head[84:88] in (head[:4], b"")


def read(path: Path, *, layer: str = "mean") -> xr.Dataset:
    """Open a SELAFIN file as a mesh with values on its nodes.

    Parameters
    ----------
    layer
        What stands for the water column of a 3D file: "mean", "bottom" or "surface".
    """
    check_layer(layer, path)
    file = SelafinFile(path)
    grid = _plan_grid(file)
    if layer != "mean" and file.planes == 1:
        warn(f"{path} has no layers, so `layer: {layer}` changes nothing.")
    if not file.seconds.size:
        return grid
    grid = grid.assign_coords(time=from_seconds(file.seconds, file.start, str(path)))
    found = _variables(file, layer)
    derived = {}
    surface, bed = first_named(found, SURFACE), first_named(found, BED)
    if file.planes > 1 and (levels := first_named(found, ELEVATION)):
        top, bottom = (_variables(file, plane)[levels] for plane in ("surface", "bottom"))
        derived["depth"] = column_depth(top, bottom, bed_is_down=False)
        derived["depth"].attrs["source_name"] = f"top minus bottom {levels}"
    elif surface and bed and not first_named(found, NAMES["depth"]):
        derived["depth"] = column_depth(found[surface], found[bed], bed_is_down=False)
    dataset = named_dataset(grid, found, NAMES, derived)
    dataset.encoding["shortcuts"] = shortcuts(file, dataset)
    return dataset


def _plan_grid(file: SelafinFile) -> xr.Dataset:
    """Return the 2D mesh of a file: for a 3D one, the triangles under its lowest prisms."""
    elements, nodes = file.elements, file.x.size // file.planes
    if file.planes > 1 and elements.shape[1] == 6 and file.x.size % file.planes == 0:
        elements = elements[: len(elements) // (file.planes - 1), :3]
    elif file.planes > 1 or elements.shape[1] not in (3, 4):
        raise InputError(
            f"{file.path} has {file.planes} planes and elements of {elements.shape[1]} nodes. "
            "Give a 2D result on triangles or quadrilaterals, or a 3D one on prisms."
        )
    try:
        return mesh_grid(file.x[:nodes], file.y[:nodes], elements, "node")
    except InputError as error:
        raise InputError(f"{file.path}: {error}") from None


def _variables(file: SelafinFile, layer: str) -> dict[str, xr.Variable]:
    names = [name.upper() for name, _ in file.variables]
    levels = next((names.index(name) for name in ELEVATION if name in names), None)
    if file.planes > 1 and layer == "mean" and levels is None:
        raise InputError(
            f"{file.path} is 3D but has no ELEVATION Z to average over. Add Z to TELEMAC's 3D "
            "printouts, or write `layer: bottom` or `layer: surface`."
        )

    def variable(number: int, name: str, unit: str) -> xr.Variable:
        def read_record(record: int) -> NDArray[np.float64]:
            values = file.values(record, number).reshape(file.planes, -1)
            if file.planes > 1 and layer == "mean" and levels is not None:
                heights = file.values(record, levels).reshape(file.planes, -1)
                return depth_mean(values, trapezoid_weights(heights))
            return np.asarray(values[-1 if layer == "surface" else 0])

        attrs = {"source_name": name} | ({"units": unit} if unit else {})
        return lazy_records(read_record, file.seconds.size, file.x.size // file.planes, attrs)

    found: dict[str, xr.Variable] = {}
    for number, (name, unit) in enumerate(file.variables):
        name = name if name and name not in found else f"{name} {number + 1}".strip()
        found[name] = variable(number, name, unit)
    return found
