"""A NetCDF file's header, and its values with missing ones as NaN."""

import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xarray.backends import CachingFileManager

from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.formats.netcdf.classic import whole_records

_LOCK = threading.RLock()  # The NetCDF library is not thread-safe, even across files.
_MISSING = ("_FillValue", "missing_value", "dry_Value")
_HUGE = 1e30  # Fill values of this size are often left undeclared.


@dataclass(frozen=True)
class Header:
    """What a file says of one variable."""

    name: str
    dims: tuple[str, ...]
    attrs: Mapping[str, Any]
    numeric: bool

    def text(self, attribute: str) -> str:
        """Return an attribute as text, empty if it is absent."""
        return str(self.attrs.get(attribute, "")).strip(" \0")


class NetcdfFile:
    """The variables, dimension sizes and attributes of a file, which reopens after `close`."""

    #: The metres in a unit of its coordinates, once those have been converted for want of a system.
    scaled_by: float | None = None

    def __init__(self, path: Path) -> None:
        import netCDF4

        self.path = path
        records = whole_records(path)
        opener: Any = netCDF4.Dataset
        self._manager = CachingFileManager(opener, str(path.absolute()), mode="r")
        try:
            with _LOCK:
                self._read_header(self._manager.acquire(), records)
        except (OSError, RuntimeError, UnicodeError) as error:
            raise InputError(
                f"{path} cannot be opened as NetCDF ({getattr(error, 'strerror', error)}). It is "
                "another kind of file, cut short, or locked by the model that is writing it."
            ) from None

    def _read_header(self, root: Any, records: int | None) -> None:
        self.attrs = dict(root.__dict__)
        self.groups = list(root.groups)
        self.sizes: dict[str, int] = {
            name: records if records is not None and dim.isunlimited() else dim.size
            for name, dim in root.dimensions.items()
        }
        self.variables: dict[str, Header] = {
            name: Header(name, v.dimensions, dict(v.__dict__), np.dtype(v.dtype).kind in "iuf")
            for name, v in root.variables.items()
        }

    def close(self) -> None:
        """Release the file."""
        with _LOCK:
            self._manager.close()

    def first(self, names: Iterable[str]) -> Header | None:
        """Return the first of these variables that the file has, in any letter case."""
        folded = {name.casefold(): header for name, header in self.variables.items()}
        found = (self.variables.get(name) or folded.get(name.casefold()) for name in names)
        return next((header for header in found if header), None)

    def named_by(self, header: Header, attribute: str) -> list[Header]:
        """Return the variables that an attribute lists, of those that are in the file."""
        return [self.variables[n] for n in header.text(attribute).split() if n in self.variables]

    def values(
        self, header: Header, at: Mapping[str, int] | None = None, *, limits: bool = True
    ) -> NDArray[np.float64]:
        """Read and unpack numbers, `at` one index of some dimensions.

        With `limits`, values outside the variable's valid range are missing too.
        """
        stored = self.stored(header, at)
        attrs = header.attrs
        missing = np.zeros(stored.shape, dtype=bool)
        for marker in _markers(attrs, stored.dtype):
            missing |= stored == marker
        if header.text("_Unsigned").lower() == "true" and stored.dtype.kind == "i":
            stored = stored.view(stored.dtype.str.replace("i", "u"))
        values = stored.astype(np.float64)
        if "scale_factor" in attrs or "add_offset" in attrs:
            scale, offset = attrs.get("scale_factor", 1), attrs.get("add_offset", 0)
            if _numbers(scale).size != 1 or _numbers(offset).size != 1:
                raise InputError(
                    f"{self.path}: the scale_factor and add_offset of '{header.name}' must each "
                    f"be one number, not {scale!r} and {offset!r}."
                )
            values = values * _numbers(scale)[0] + _numbers(offset)[0]
        if limits:
            outside = _out_of_range(attrs, stored, values) & ~missing & ~np.isnan(values)
            if outside.any() and (outside | missing | np.isnan(values)).all():
                warn(
                    f"{self.path}: all values of '{header.name}' in a record lie outside its "
                    "valid range, and are read as gaps. If the range is wrong, remove it."
                )
            missing |= outside
        return np.where(missing | (np.abs(values) > _HUGE), np.nan, values)

    def labels(self, header: Header) -> NDArray[Any]:
        """Read ids or stamps: numbers as stored, and rows of characters as text."""
        stored = self.stored(header)
        if header.numeric:
            return stored
        if stored.dtype.kind == "S":
            width = stored.shape[-1] if stored.ndim else 1
            rows = np.ascontiguousarray(stored).view(f"S{width}").ravel()
            stored = np.char.decode(rows, "utf-8", "replace")
        return np.char.strip(stored.astype(str))

    def stored(self, header: Header, at: Mapping[str, int] | None = None) -> NDArray[Any]:
        """Read values as they are stored."""
        key = tuple((at or {}).get(dim, slice(self.sizes[dim])) for dim in header.dims)
        try:
            with _LOCK:
                variable = self._manager.acquire().variables[header.name]
                variable.set_auto_maskandscale(False)
                variable.set_auto_chartostring(False)
                return np.asarray(variable[key or ...])
        except (OSError, RuntimeError, LookupError) as error:
            raise InputError(
                f"{self.path}: '{header.name}' cannot be read ({error}). The file is damaged, "
                "or has changed since it was opened."
            ) from None


def _numbers(value: object) -> NDArray[np.float64]:
    try:
        return np.asarray(value, dtype=np.float64).ravel()
    except ValueError:
        return np.empty(0)


def _markers(attrs: Mapping[str, Any], dtype: np.dtype[Any]) -> list[Any]:
    import netCDF4

    markers = [marker for name in _MISSING for marker in _numbers(attrs.get(name, []))]
    if dtype.kind == "f":  # A marker such as -999.9 is rounded as the values were.
        return [dtype.type(marker) for marker in markers if abs(marker) <= _HUGE]
    unwritten = "_FillValue" not in attrs and dtype.itemsize > 1
    return markers + [netCDF4.default_fillvals[dtype.str[1:]]] * unwritten


def _out_of_range(
    attrs: Mapping[str, Any], stored: NDArray[Any], values: NDArray[np.float64]
) -> Any:
    limits = attrs.get("valid_range", (attrs.get("valid_min"), attrs.get("valid_max")))
    if np.size(limits) != 2:
        return False
    if all(isinstance(limit, np.number) for limit in limits) and limits[0] >= limits[1]:
        return False  # The top has overflowed its integer type, as in the National Water Model.
    outside = np.zeros(stored.shape, dtype=bool)
    for limit, beyond in zip(limits, (np.less, np.greater), strict=True):
        if isinstance(limit, np.number):
            # CF gives the limits of packed data packed, but some writers give them unpacked.
            unpacked = stored.dtype.kind != "f" and limit.dtype.kind == "f"
            outside |= beyond(values if unpacked else stored, limit)
    return outside
