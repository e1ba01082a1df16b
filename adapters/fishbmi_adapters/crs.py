"""Coordinate systems."""

from functools import lru_cache
from typing import Any

from fishbmi_adapters.errors import InputError


@lru_cache(maxsize=32)
def coordinate_system(crs: str | None) -> Any:
    """Return the pyproj system for WKT or an authority code, or None if there is none."""
    if not crs:
        return None
    import pyproj

    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"'{crs}' is not a coordinate system. Write it as in EPSG:32610."
        ) from None
