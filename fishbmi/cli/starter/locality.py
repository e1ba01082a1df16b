"""Where in the United States a file's river lies."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from fishbmi.basics.arrays import Floats
from fishbmi.species.places import Basin, basin_at, basin_of, basins_near, is_covered
from fishbmi_adapters.crs import coordinate_system
from fishbmi_adapters.errors import InputError

#: The columns that hold hydrologic unit codes, and how many digits each has.
_CODES = {"reachcode": 14, "huc12": 12, "huc_12": 12, "huc10": 10, "huc8": 8, "huc_8": 8, "huc4": 4}
#: Those that hold the height of a reach, and the metres in their unit.
_HEIGHTS = {"minelevsmo": 0.01, "alt": 1.0, "elevation_m": 1.0}
_ARTIFICIAL_PATH = 55800
#: A river this far (km) from the sites of the basin that its codes name is not in that basin.
_FURTHEST = 600


@dataclass(frozen=True)
class Locality:
    """A place in degrees and metres, whose `basin` is None outside the lower 48 states."""

    name: str
    basin: Basin | None = None
    longitude: float = np.nan
    latitude: float = np.nan
    elevation: float = np.nan


def locate(dataset: xr.Dataset, place: str | None) -> Locality | None:
    """Find the river from the `place` that the user gave, or else from its file, if that tells."""
    code, point = _given(place) if place else (_code(dataset), _centre(dataset))
    basin, aside = None if code is None else basin_of(code), ""
    if code and basin and point:
        if is_borrowed := basin.code != code[:4]:
            basin = basins_near(*point, region=code[:2])[0]
        if basin.distance_to(*point) > _FURTHEST * (2 if is_borrowed else 1):
            aside = f"; its hydrologic unit codes are of {code[:4]}, far from there"
            code = None
    if code is not None:
        if basin is None:
            return Locality(f"USGS subregion {code[:4]}")
        name = f"USGS subregion {basin.code}"
        name += "" if basin.code == code[:4] else f" (the survey has no site in {code[:4]})"
        point = point or (basin.longitude, basin.latitude)
    elif point is not None:
        name = f"longitude {point[0]:.2f}, latitude {point[1]:.2f}"
        if not is_covered(*point):
            return Locality(f"{name} (by its coordinates{aside})" if aside else name)
        basin = basin_at(*point)
        name = f"USGS subregion {basin.code} (the nearest fished to {name}{aside})"
    else:
        return None
    elevation = _elevation(dataset)
    return Locality(name, basin, *point, basin.elevation if elevation is None else elevation)


def paths_through_water(dataset: xr.Dataset) -> int:
    """Count the reaches that NHDPlus calls artificial paths."""
    codes = _column(dataset, "fcode")
    return 0 if codes is None else int(np.count_nonzero(codes == _ARTIFICIAL_PATH))


def _given(place: str) -> tuple[str | None, tuple[float, float] | None]:
    if re.fullmatch(r"(\d\d){2,7}", place.strip()):
        return place.strip(), None
    try:
        longitude, latitude = map(float, place.replace(",", " ").split())
    except ValueError:
        longitude = latitude = np.nan
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        raise InputError(
            f"--place: '{place}' is not a place. Give longitude and then latitude, as in "
            "--place=-123.4,44.5, or a USGS hydrologic unit code, as in --place 17090003."
        )
    return None, (longitude, latitude)


def _column(dataset: xr.Dataset, wanted: str) -> Floats | None:
    """Return the numbers of 0 and more in a column, whatever the case of its name."""
    for name, variable in dataset.variables.items():
        if str(name).casefold() == wanted and variable.dims == ("cell",):
            values = np.asarray(pd.to_numeric(variable.values, errors="coerce"), dtype=float)
            return values[values >= 0] if (values >= 0).any() else None
    return None


def _code(dataset: xr.Dataset) -> str | None:
    """Return the subregion of most reaches."""
    for name, digits in _CODES.items():
        if (codes := _column(dataset, name)) is not None:
            found, counts = np.unique(codes // 10 ** (digits - 4), return_counts=True)
            if 100 < (commonest := found[counts.argmax()]) < 2300:
                return f"{commonest:04.0f}"
    return None


def _centre(dataset: xr.Dataset) -> tuple[float, float] | None:
    import pyproj

    crs = coordinate_system(dataset.attrs.get("crs"))
    if crs is None or "x" not in dataset.coords or not (crs.is_geographic or crs.is_projected):
        return None
    x, y = (float(dataset[axis].median()) for axis in "xy")
    longitude, latitude = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)
    return ((longitude + 180) % 360 - 180, latitude) if np.isfinite(longitude) else None


def _elevation(dataset: xr.Dataset) -> float | None:
    for name, metres in _HEIGHTS.items():
        if (heights := _column(dataset, name)) is not None:
            return float(np.median(heights)) * metres
    return None
