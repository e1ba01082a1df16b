"""Find a file's horizontal coordinates and their coordinate system."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishbmi_adapters import units
from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.formats.netcdf.file import Header, NetcdfFile

LONGITUDE_LATITUDE = "EPSG:4326"
_DEGREES = {
    "x": ("longitude", "lon", "lon_rho", "nav_lon"),
    "y": ("latitude", "lat", "lat_rho", "nav_lat"),
}
_PLANE = {"x": ("x", "easting", "x_rho"), "y": ("y", "northing", "y_rho")}
_COMPASS = {"x": ("east", "_e"), "y": ("north", "_n")}
_DEFINITIONS = ("crs_wkt", "spatial_ref", "wkt", "proj4_string", "proj4", "proj4_params")


def in_degrees(header: Header, axis: str) -> bool:
    """Say whether a variable is a longitude (`axis` "x") or a latitude ("y")."""
    unit, names = header.text("units").lower(), _DEGREES[axis]
    if unit and not unit.startswith("deg"):
        return False
    named = header.text("standard_name") == names[0] or header.name.lower() in names
    return named or unit.endswith(_COMPASS[axis])


def _in_plane(header: Header, axis: str) -> bool:
    return not header.text("units").lower().startswith("deg") and (
        header.text("standard_name") == f"projection_{axis}_coordinate"
        or header.text("axis").lower() == axis
        or header.name.lower() in _PLANE[axis]
    )


def coordinate_pairs(headers: Iterable[Header]) -> list[tuple[Header, Header]]:
    """Return each x and y of one kind and rank among `headers`, those in degrees first."""
    numeric = [header for header in headers if header.numeric and header.dims]
    return [
        (x, y)
        for is_axis in (in_degrees, _in_plane)
        for x in numeric
        if is_axis(x, "x")
        for y in numeric
        if is_axis(y, "y") and len(y.dims) == len(x.dims)
    ]


def read_places(
    file: NetcdfFile, x: Header, y: Header
) -> tuple[NDArray[np.float64], NDArray[np.float64], str | None]:
    """Return x, y and their system. They are in the system's unit, or without one in metres."""
    xs, ys = file.values(x, limits=False), file.values(y, limits=False)
    if in_degrees(x, "x") or x.text("units").lower().startswith("deg"):
        if np.any(np.abs(ys) > 360):
            warn(
                f"{file.path}: '{y.name}' is marked as latitude, but reaches "
                f"{np.nanmax(np.abs(ys)):g}. The coordinates were read as metres."
            )
            return xs, ys, None
        return (xs if np.any(xs <= 180) else xs - 360), ys, LONGITUDE_LATITUDE
    system = _declared_system(file)
    if system is not None and system.is_geographic:
        if not x.text("units") and np.all(np.abs(ys) <= 90):
            return xs, ys, LONGITUDE_LATITUDE
        system = None  # It describes the file's longitudes and latitudes, and not these.
    unit = f"{system.axis_info[0].unit_conversion_factor!r} m" if system else "m"
    for header, values in ((x, xs), (y, ys)):
        try:
            factor = float(units.convert(1.0, header.text("units") or unit, unit))
        except InputError as error:
            raise InputError(f"the unit of the coordinate '{header.name}': {error}") from None
        if abs(factor - 1) > 1e-5:  # Files call the US survey foot just "ft".
            values *= factor
            file.scaled_by = None if system else factor
    return xs, ys, system.srs if system else None


def _declared_system(file: NetcdfFile) -> Any:
    import pyproj

    mappings = [m for h in file.variables.values() for m in file.named_by(h, "grid_mapping")]
    mappings += [h for h in file.variables.values() if "grid_mapping_name" in h.attrs]
    mappings += [h for h in file.variables.values() if h.name in ("crs", "spatial_ref")]
    for attrs in [*(mapping.attrs for mapping in mappings[:1]), file.attrs]:
        code = str(attrs.get("epsg", ""))
        stated = [str(attrs.get(name, "")).strip() for name in _DEFINITIONS]
        definition = (
            f"EPSG:{code}" if code.isdigit() and int(code) else next(filter(None, stated), "")
        )
        kind = str(attrs.get("grid_mapping_name", "unknown"))
        try:
            if definition:
                return pyproj.CRS(definition)
            if not kind.lower().startswith("unknown"):
                return pyproj.CRS(pyproj.CRS.from_cf(dict(attrs)).to_wkt())
        except (pyproj.exceptions.CRSError, KeyError):
            warn(f"{file.path}: its coordinate system is not understood. Give one with `crs:`.")
    return None
