"""Take each variable of a file to (time, cell), wherever and in however many layers it is kept."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from fishbmi_adapters.formats.netcdf.clock import Clock
from fishbmi_adapters.formats.netcdf.dialects import Dialect
from fishbmi_adapters.formats.netcdf.file import Header, NetcdfFile
from fishbmi_adapters.formats.netcdf.layout import VERSIONS, Floats, Layout
from fishbmi_adapters.formats.netcdf.places import coordinate_pairs
from fishbmi_adapters.formats.netcdf.vertical import Column, fullest, is_vertical
from fishbmi_adapters.lazy import lazy_field, lazy_records

_DESCRIBE_THE_GRID = (
    *("bounds", "climatology"),
    *("node_coordinates", "edge_coordinates", "face_coordinates"),
)
_ALSO_SPELT = {"units": ("unit",), "long_name": ("longname", "description")}
_KEPT = ("standard_name", "long_name", "cell_methods", "positive", "units")
_NO_UNIT = ("", "unknown", "none", "decimal fraction")


@dataclass
class Fields:
    """A file's variables under its own names.

    Attributes
    ----------
    attrs
        The file's own attributes.
    found
        The variables on the cells of `grid`.
    layered
        The names of those that were reduced from layers.
    unread
        Those left out. Each holds just its attributes, with the reason under "why".
    column
        The distance from the lowest level to the highest, where levels move with the water.
    """

    path: Path
    grid: xr.Dataset
    attrs: dict[str, Any]
    found: dict[str, xr.Variable]
    layered: set[str]
    unread: dict[str, xr.Variable]
    column: xr.Variable | None = None


def read_fields(
    file: NetcdfFile, dialect: Dialect, clock: Clock | None, layout: Layout, layer: str
) -> Fields:
    """Return every numeric variable that lies on the grid, lazily where it has time and cells."""
    reader = _Reader(file, dialect, clock, layout, layer)
    grid = layout.grid.assign_coords(time=clock.times) if clock else layout.grid
    if clock and clock.is_climatology:
        grid = grid.assign_attrs(climatology="yearly")
    fields = Fields(file.path, grid, file.attrs, {}, set(), {})
    for header in reader.candidates():
        extra = reader.extra_dims(header)
        if header.name in dialect.levels and reader.time in header.dims:
            fields.column = reader.level_range(header)
        components: dict[str, dict[str, int]] = {header.name: {}}
        if dialect.vector_dim in extra:
            extra.remove(dim := dialect.vector_dim)
            components = {f"{header.name}_{axis}": {dim: i} for i, axis in enumerate("xy")}
        column = reader.column(extra[0]) if len(extra) == 1 else None
        for name, at in components.items():
            attrs = _attributes(header, name, dialect)
            if why := _why_unread(header, extra if column is None else [], dialect):
                fields.unread[name] = xr.Variable((), np.nan, attrs | {"why": why})
            elif column is None or header not in (column.centres, column.interfaces):
                fields.found[name] = reader.variable(header, at, column, attrs)
                fields.layered |= {name} if column or reader.is_stacked(header) else set()
    return fields


def _why_unread(header: Header, unplaced: list[str], dialect: Dialect) -> str | None:
    """Say why a variable gives no value per cell, if it does not."""
    # Delft3D's class maps give their class numbers the name and the unit of the quantity.
    if "_to_" in header.text("flag_meanings") and header.text("units"):
        return "only as class numbers. Give the run's map file (_map.nc), which has the values."
    if unplaced == [dialect.rising_dim]:
        return (
            "on levels whose heights it does not give. Write `layer: bottom` or `layer: surface`."
        )
    if unplaced:
        return (
            f"also along {', '.join(unplaced)}, for which it gives no heights. Average it over "
            "that, or pick one level, first."
        )
    return None


def _attributes(header: Header, name: str, dialect: Dialect) -> dict[str, str]:
    attrs = {key: header.text(key) for key in _KEPT}
    folded = {str(key).lower(): key for key in header.attrs}
    for key, spellings in _ALSO_SPELT.items():
        written = (header.text(folded[other]) for other in (key, *spellings) if other in folded)
        attrs[key] = attrs[key] or next(filter(None, written), "")
    if attrs["long_name"].isidentifier() and attrs["long_name"] != header.text("description"):
        attrs["long_name"] = f"{attrs['long_name']} {header.text('description')}".strip()
    if not attrs["units"] and (bracket := re.search(r"[(\[](.+?)[)\]]$", attrs["long_name"])):
        from fishbmi_adapters.table.spelling import unit_named

        attrs["units"] = unit_named(bracket[1]) or ""
    if name in dialect.units and attrs["units"].lower() in _NO_UNIT:
        attrs["units"] = dialect.units[name]
    attrs = {key: text for key, text in attrs.items() if text} | {"source_name": name}
    # An empty unit is one that the file should have stated, and its assumption is reported.
    return attrs if dialect.metric else {"units": ""} | attrs


class _Reader:
    def __init__(
        self, file: NetcdfFile, dialect: Dialect, clock: Clock | None, layout: Layout, layer: str
    ) -> None:
        self.file, self.dialect, self.clock, self.layout = file, dialect, clock, layout
        self.layer = layer
        self.time = clock.dim if clock else None
        self.cells = layout.grid.sizes.get("cell", 0)
        # A file for one moment, such as an hour of the National Water Model, may leave the time
        # dimension off its variables.
        self.snapshot = (
            clock is not None
            and clock.times.size == 1
            and not any(
                self.time in header.dims and self.place(header)
                for header in file.variables.values()
            )
        )

    def place(self, header: Header) -> tuple[str, ...]:
        """Return the horizontal dimensions of a variable, or none if it is not on the grid."""
        stacks = self.layout.stacks
        options = (self.layout.dims, *self.layout.others, *([(stacks.dim,)] if stacks else []))
        return next((dims for dims in options if set(dims) <= set(header.dims)), ())

    def is_stacked(self, header: Header) -> bool:
        stacks = self.layout.stacks
        return stacks is not None and stacks.dim in header.dims and stacks.has_layers

    def extra_dims(self, header: Header) -> list[str]:
        known = (self.time, VERSIONS, *self.place(header))
        return [dim for dim in header.dims if dim not in known and self.file.sizes[dim] != 1]

    def candidates(self) -> list[Header]:
        headers = list(self.file.variables.values())
        grid = {name for h in headers for key in _DESCRIBE_THE_GRID for name in h.text(key).split()}
        grid |= {header.name for pair in coordinate_pairs(headers) for header in pair}
        grid |= {*self.dialect.faces, *self.dialect.time, *self.layout.own, *self.file.sizes}
        return [
            header
            for header in headers
            if header.numeric
            and header.name not in grid
            and "cf_role" not in header.attrs
            and " since " not in header.text("units")
            and header.name.lower() != "time"
            and (self.place(header) or (self.time in header.dims and self._is_series(header)))
        ]

    def _is_series(self, header: Header) -> bool:
        return not self.layout.dims or not self.extra_dims(header)

    def column(self, dim: str) -> Column | None:
        """Return the levels along `dim`, if the file says where they are."""
        levels = [
            (header, extra[0])
            for header in self.file.variables.values()
            if is_vertical(header, self.dialect) and len(extra := self.extra_dims(header)) == 1
        ]
        sizes = self.file.sizes
        centres = fullest([header for header, along in levels if along == dim])
        interfaces = fullest([h for h, along in levels if sizes[along] == sizes[dim] + 1])
        if centres is None and (dim != self.dialect.rising_dim or self.layer == "mean"):
            return None
        return Column(self.file, self.levels, centres, interfaces)

    def levels(self, header: Header, record: int, at: dict[str, int] | None = None) -> Floats:
        """Read one record as (level, cell), with a length of 1 for an axis that it lacks."""
        at = dict(at or {})
        if self.clock and self.time:
            at[self.time] = int(self.clock.records[record])
        place = self.place(header)
        dims = [dim for dim in header.dims if dim not in (*at, VERSIONS)]
        order = [dims.index(dim) for dim in (*(d for d in dims if d not in place), *place)]
        size = int(np.prod([self.file.sizes[dim] for dim in place]))
        values = self._values(header, at).transpose(order).reshape(-1, size)
        if (stacks := self.layout.stacks) and place == (stacks.dim,):
            return stacks.reduce(values[0], at, self.layer)[None]
        if self.layout.discharge and header is self.layout.discharge[0]:
            return self.layout.discharge[1](values[0])[None]
        return self.layout.others[place](values) if place in self.layout.others else values

    def _values(self, header: Header, at: dict[str, int]) -> Floats:
        """Read values, each from the first of ERA5's versions that has it."""
        if VERSIONS not in header.dims:
            return self.file.values(header, at)
        first, *later = (
            self.file.values(header, at | {VERSIONS: n}) for n in range(self.file.sizes[VERSIONS])
        )
        for values in later:
            first = np.where(np.isnan(first), values, first)
        return first

    def variable(
        self, header: Header, at: dict[str, int], column: Column | None, attrs: dict[str, str]
    ) -> xr.Variable:
        def read(record: int) -> Floats:
            values = self.levels(header, record, at)
            return column.reduce(values, record, self.layer) if column else np.asarray(values[0])

        if self.clock is None or not (self.time in header.dims or self.snapshot):
            return lazy_field(lambda: read(0), self.cells, attrs)
        records = self.clock.records
        is_plain = not (column or at or self.snapshot or self.layout.stacks or self.layout.others)
        if self.place(header) and self.cells == 1 and is_plain and not self.layout.discharge:
            # One station's series is read whole, for only then does a mark stand apart.
            series = self._values(header, {}).ravel()[records]
            return xr.Variable(("time", "cell"), series[:, None], attrs)
        if self.place(header):
            return lazy_records(read, records.size, self.cells, attrs)
        if column or at:
            return xr.Variable("time", [read(record)[0] for record in range(records.size)], attrs)
        return xr.Variable("time", self._values(header, {}).ravel()[records], attrs)

    def level_range(self, header: Header) -> xr.Variable | None:
        def read(record: int) -> Floats:
            heights = self.levels(header, record)
            return np.asarray(np.fmax.reduce(heights) - np.fmin.reduce(heights))

        if self.clock is None or not self.extra_dims(header):
            return None
        attrs = {
            "source_name": f"top minus bottom {header.name}",
            "units": header.text("units") or "m",
        }
        return lazy_records(read, self.clock.times.size, self.cells, attrs)
