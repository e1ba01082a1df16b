"""GeoTIFF and ESRI grids, through rasterio."""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, require, some
from fishbmi_adapters.grids import in_metres, raster_grid
from fishbmi_adapters.lazy import lazy_field
from fishbmi_adapters.mapping import Choice
from fishbmi_adapters.naming import named_dataset
from fishbmi_adapters.variables import VARIABLES

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_ASCII_GRID = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*(ncols|nrows)\s+\d+\s+(ncols|nrows)\s", re.IGNORECASE
)
_MOST_CELLS = 50_000_000
_NAMES = {name: (name,) for name in VARIABLES} | {
    "depth": ("depth", "water_depth"),
    "velocity": ("velocity", "speed"),
    "temperature": ("water_temperature",),
}


def recognises(path: Path, head: bytes) -> bool:
    """Say whether the file is a TIFF, or an ESRI grid as text or as floats."""
    return _driver(path, head) is not None


def _driver(path: Path, head: bytes) -> str | None:
    if head.startswith(_TIFF):
        return "GTiff"
    if path.suffix.lower() == ".flt":
        return "EHdr"
    return "AAIGrid" if _ASCII_GRID.match(head) else None


def read(
    path: Path, choices: Mapping[str, Choice], *, length_units: str | None = None
) -> xr.Dataset:
    """Open a raster, whose bands are steady variables.

    Parameters
    ----------
    choices
        What the user says that the bands hold, since a raster seldom does.
    length_units
        The unit of the coordinates, if the raster has no coordinate system. By default m.
    """
    with _opened(path) as raster:
        grid = _grid(raster, path, length_units)
        labels, stated = raster.descriptions, raster.units
        stated = [unit or raster.tags(n + 1).get("units", "") for n, unit in enumerate(stated)]
    labels = [
        label if label and labels.count(label) == 1 else f"band_{number}"
        for number, label in enumerate(labels, 1)
    ]
    chosen = set()
    for ours, choice in choices.items():
        for name in choice.names or (ours,):
            band = _band(name, labels, path, is_named=bool(choice.names))
            if band in chosen and not choice.names:
                raise InputError(
                    f"{path} has one band, but `variables` lists {some(choices)}. List only the "
                    "one that it holds, and give each other raster an entry of its own."
                )
            if band not in chosen:
                labels[band] = name
            chosen.add(band)
    found = {
        label: lazy_field(
            partial(_values, path, number),
            grid.sizes["cell"],
            {"source_name": label, "units": unit},
        )
        for number, (label, unit) in enumerate(zip(labels, stated, strict=True), 1)
    }
    dataset = named_dataset(grid, found, _NAMES)
    if not choices and not VARIABLES.keys() & set(dataset.data_vars):
        which = "" if len(labels) == 1 else f"name: {labels[0]}, "
        raise InputError(
            f"{path} does not say what it holds. Say so, with its unit, as in "
            f"`variables: {{depth: {{{which}units: m}}}}`."
        )
    return dataset


def _band(name: str, labels: list[str], path: Path, *, is_named: bool) -> int:
    """Find a band by its label or number. The only one also goes by the name of its file."""
    folded = [label.casefold() for label in labels]
    if name.casefold() in folded:
        return folded.index(name.casefold())
    number = re.fullmatch(r"(?:band[ _]?)?(\d+)", name.casefold())
    if number and 1 <= int(number[1]) <= len(labels):
        return int(number[1]) - 1
    if len(labels) == 1 and (not is_named or name in (path.stem, path.name)):
        return 0
    for usual in () if is_named else _NAMES.get(name, ()):
        if usual in (spaced := [label.replace(" ", "_") for label in folded]):
            return spaced.index(usual)
    raise InputError(
        f"{path} has no band '{name}'. Its bands are {some(labels, 12)}. Name one, as in "
        f"`variables: {{depth: {{name: {labels[0]}, units: m}}}}`."
    )


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    rasterio = require("rasterio", "raster", f"Reading {path}")
    with path.open("rb") as file:
        driver = _driver(path, head := file.read(4096)) or "GTiff"
    if driver == "AAIGrid" and head.startswith(b"\xef"):
        raise InputError(f"{path} begins with a byte-order mark. Save it as plain UTF-8 or ANSI.")
    options = {"DATATYPE": "Float64"} if driver == "AAIGrid" else {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            raster = rasterio.open(path.absolute(), driver=driver, **options)
        with raster:
            yield raster
    except rasterio.errors.RasterioError as error:
        raise InputError(
            f"{path} cannot be read as a raster ({error.__cause__ or error}). If it is cut short, "
            "copy it again."
        ) from None


def _grid(raster: Any, path: Path, length_units: str | None) -> xr.Dataset:
    place, system = raster.transform, raster.crs
    if place.is_identity:
        raise InputError(f"{path} has no coordinates. Export it as a GeoTIFF, or add its .tfw.")
    if place.b or place.d:
        raise InputError(f"{path} is rotated. Turn it north up first, as gdalwarp does.")
    if raster.width * raster.height > _MOST_CELLS:
        raise InputError(
            f"{path} has {raster.height} by {raster.width} cells, over the limit of "
            f"{_MOST_CELLS}. Clip it to the river, or make its cells larger."
        )
    crs = None
    if system and (system.is_projected or system.is_geographic):
        code = system.to_epsg(confidence_threshold=100)
        crs = f"EPSG:{code}" if code else system.to_wkt()
    elif system and length_units is None and re.search(r'(?i)UNIT\["[^"]*f(oo|ee)t', system.wkt):
        length_units = "ft"  # A local grid lies on no map, but has a unit.
    x = place.c + place.a * (np.arange(raster.width) + 0.5)
    y = place.f + place.e * (np.arange(raster.height) + 0.5)
    try:
        x, y, attrs = in_metres(x, y, length_units, crs)
        return raster_grid(y, x, crs).assign_attrs(attrs)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _values(path: Path, band: int) -> NDArray[np.float64]:
    with _opened(path) as raster:
        stored = raster.read(band, masked=True).astype(np.float64).filled(np.nan).ravel()
        values = stored * raster.scales[band - 1] + raster.offsets[band - 1]
    return np.where(np.abs(stored) > 1e30, np.nan, values)  # ArcGIS's nodata, when undeclared
