"""Where in the United States a river lies, and what the survey says of that place."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from fishbmi.basics.arrays import Floats
from fishbmi.species.tables import read_rows

_EARTH_RADIUS = 6371.0  # km
#: How summer water changes within a basin (degC), fitted with the table of basins.
_PER_DEGREE_NORTH, _PER_METRE_UP = -0.49, -0.003
_WARMEST_MONTH = 6.1  # counted from the middle of January
SUMMER = slice(5, 8)
#: Longitude and latitude around the lower 48 states: model-drawn, close along the land borders.
_OUTLINE = """
    -125.5,48.5 -123.3,48.25 -123.2,49 -95.15,49 -95.15,49.4 -94.6,48.72 -93,48.63 -91.4,48.07
    -89.5,48.02 -88.4,48.3 -84.8,46.9 -84.1,46.5 -83.5,46 -82.5,45.3 -82.15,43.6 -82.42,43
    -82.52,42.6 -83.08,42.3 -83.12,42 -82.6,41.68 -80.1,42.4 -78.92,42.85 -79.07,43.26 -79.2,43.45
    -76.8,43.63 -76.3,44.2 -74.9,45 -71.5,45.01 -71.3,45.3 -70.8,45.4 -70.25,45.95 -70,46.7
    -69.22,47.46 -68.9,47.2 -68.2,47.35 -67.79,47.07 -67.78,45.7 -67.42,45.58 -67.4,45.15 -66.9,44.9
    -69,40.5 -75,35 -79.6,27 -80,24.3 -83,24.3 -97.1,25.93 -97.5,25.85 -99.1,26.4 -99.5,27.5
    -100.5,28.7 -101.4,29.75 -102.4,29.8 -103.15,28.97 -104.4,29.55 -104.9,30.6 -106.5,31.76
    -108.2,31.78 -108.2,31.33 -111.07,31.33 -114.8,32.49 -114.72,32.72 -117.13,32.53 -121,33
    -125.5,40
"""


@dataclass(frozen=True)
class Basin:
    """A USGS subregion, and the typical one of its smaller streams."""

    #: The first four digits of its hydrologic unit codes.
    code: str
    longitude: float
    latitude: float
    elevation: float
    slope: float
    #: The mean water temperature (degC) from June to August.
    summer: float

    @property
    def places_fished(self) -> int:
        """The half-degree squares in which the survey has a site."""
        return len(_basins()[self])

    def distance_to(self, longitude: float, latitude: float) -> float:
        """Return how far (km) a place is from the nearest of those."""
        return float(distance(longitude, latitude, *_basins()[self].T).min())

    def monthly_temperature(self, longitude: float, latitude: float, elevation: float) -> Floats:
        """Return a cycle of water temperature (degC), January first, for a place in the basin.

        Its summer is the survey's. Its winter is assumed: 5 + 0.75 times a January air
        temperature that falls northward and with height, and least along the Pacific.
        """
        summer = self.summer + _PER_DEGREE_NORTH * (latitude - self.latitude)
        summer += _PER_METRE_UP * (elevation - self.elevation)
        airs = 9 - 0.5 * (latitude - 36), 8 - 0.8 * (latitude - 36), 4 - 1.4 * (latitude - 36)
        air = np.interp(longitude, [-121, -114, -100], airs) - 0.003 * elevation
        return seasonal_cycle(summer, min(5 + 0.75 * air, summer - 4))


def seasonal_cycle(summer: float, winter: float) -> Floats:
    """Return twelve months of water temperature, from the `summer` mean and the lowest month."""
    warmth = (1 + np.cos(2 * np.pi * (np.arange(12) - _WARMEST_MONTH) / 12)) / 2
    cycle = winter + (summer - winter) * warmth / warmth[SUMMER].mean()
    return np.asarray(np.maximum(cycle, 0.5))


@cache
def _basins() -> dict[Basin, Floats]:
    """Return each basin with the centres of the half-degree squares in which it was fished."""
    found = {}
    for row in read_rows("us-basins.csv"):
        lon, lat, elevation = (float(row[name]) for name in ("lon", "lat", "elevation"))
        basin = Basin(
            row["basin"], lon, lat, elevation, float(row["slope"]) / 1e4, float(row["summer"])
        )
        found[basin] = np.array([point.split(":") for point in row["points"].split()], float)
    return found


def distance(lon: ArrayLike, lat: ArrayLike, to_lon: ArrayLike, to_lat: ArrayLike) -> Floats:
    """Return the great-circle distance (km) between places given in degrees."""
    x, y, to_x, to_y = map(np.radians, (lon, lat, to_lon, to_lat))
    half = np.sin((y - to_y) / 2) ** 2 + np.cos(y) * np.cos(to_y) * np.sin((x - to_x) / 2) ** 2
    return np.asarray(2 * _EARTH_RADIUS * np.arcsin(np.sqrt(half)))


def is_covered(longitude: float, latitude: float) -> bool:
    """Whether a place lies in the lower 48 states, to within some 20 km."""
    import shapely

    outline = shapely.Polygon(np.array([point.split(",") for point in _OUTLINE.split()], float))
    return bool(outline.distance(shapely.Point(longitude, latitude)) < 0.1)


def basins_near(longitude: float, latitude: float, region: str = "") -> list[Basin]:
    """Return the basins, or those of a two-digit `region`, by how near a place they were fished."""

    def how_far(basin: Basin) -> tuple[float, float]:
        to_middle = float(distance(longitude, latitude, basin.longitude, basin.latitude))
        return basin.distance_to(longitude, latitude), to_middle

    return sorted((basin for basin in _basins() if basin.code.startswith(region)), key=how_far)


def basin_at(longitude: float, latitude: float) -> Basin:
    """Return the basin that was fished nearest to a place."""
    return basins_near(longitude, latitude)[0]


def basin_of(code: str) -> Basin | None:
    """Return the basin of a hydrologic unit code, or if it was not fished, the next by number."""
    region = [basin for basin in _basins() if basin.code[:2] == code[:2]]
    return min(region, key=lambda basin: abs(int(basin.code) - int(code[:4])), default=None)
