"""Structured grids: rasters with two axes, and curvilinear grids with a place for each cell."""

import numpy as np
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError
from fishbmi_adapters.formats.netcdf.file import Header, NetcdfFile
from fishbmi_adapters.formats.netcdf.layout import Floats, Layout, ToCells, mean_onto
from fishbmi_adapters.formats.netcdf.places import LONGITUDE_LATITUDE, coordinate_pairs, read_places
from fishbmi_adapters.grids import mesh_grid, raster_grid


def structured_grid(file: NetcdfFile) -> Layout | None:
    """Read a raster or a curvilinear grid, if the file has one."""
    headers = list(file.variables.values())
    pairs = coordinate_pairs(headers)
    axes = [
        (x, y)
        for x, y in pairs
        if len(x.dims) == 1
        and x.dims != y.dims
        and any({*x.dims, *y.dims} <= set(header.dims) for header in headers)
    ]
    fields = [(x, y) for x, y in pairs if len(x.dims) == 2 and x.dims == y.dims]
    # ROMS also places its staggered points; axes with no unit may be mere row and column numbers.
    fields.sort(key=lambda pair: "rho" not in pair[0].name)
    if fields and not (axes and axes[0][0].text("units")):
        return _curvilinear(file, *fields[0])
    if not axes:
        return None
    x, y = axes[0]
    column_x, row_y, crs = read_places(file, x, y)
    return Layout(raster_grid(row_y, column_x, crs), (*y.dims, *x.dims))


def _curvilinear(file: NetcdfFile, x: Header, y: Header) -> Layout:
    xs, ys, crs = read_places(file, x, y)
    if min(xs.shape) < 2 or np.isnan(xs + ys).any():
        raise InputError(
            f"'{x.name}' and '{y.name}' must place every cell of a grid of at least 2 by 2. "
            "Fill in the missing ones, or write the result as UGRID."
        )
    if crs == LONGITUDE_LATITUDE:
        xs = np.unwrap(np.unwrap(xs, period=360, axis=1), period=360, axis=0)
    rows, columns = xs.shape
    node = np.arange((rows + 1) * (columns + 1)).reshape(rows + 1, columns + 1)
    faces = np.stack([node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]], axis=-1)
    grid = mesh_grid(_corners(xs), _corners(ys), faces.reshape(-1, 4), "face", crs)
    return Layout(grid, x.dims, _staggered(file, x.dims))


def _corners(centres: Floats) -> Floats:
    padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
    return ((padded[:-1, :-1] + padded[:-1, 1:] + padded[1:, :-1] + padded[1:, 1:]) / 4).ravel()


def _staggered(file: NetcdfFile, dims: tuple[str, ...]) -> dict[tuple[str, ...], ToCells]:
    """Find values kept midway between cells, as ROMS keeps u and v."""
    rows, columns = (file.sizes[dim] for dim in dims)
    cell = np.arange(rows * columns).reshape(rows, columns)
    mask = file.variables.get("mask_rho")
    land = (file.values(mask) if mask and mask.dims == dims else np.ones(cell.size)).ravel() < 0.5
    found = {}
    for theirs in {header.dims[-2:] for header in file.variables.values()} - {dims}:
        shape = tuple(file.sizes[dim] for dim in theirs)
        # A part cut from a ROMS grid by index keeps as many u and v points as cells.
        uncut = shape == (rows, columns)
        if shape == (rows, columns - 1) or (uncut and theirs[1] == "xi_u"):
            sides = cell[:, :-1], cell[:, 1:]
        elif shape == (rows - 1, columns) or (uncut and theirs[0] == "eta_v"):
            sides = cell[:-1], cell[1:]
        else:
            continue
        between = np.arange(np.prod(shape)).reshape(shape)[: len(sides[0]), : sides[0].shape[1]]
        targets, sources = np.concatenate(sides, axis=None), np.tile(between.ravel(), 2)
        closed = between[land[sides[0]] | land[sides[1]]]
        found[theirs] = _still_at(closed, mean_onto(targets, sources, cell.size))
    return found


def _still_at(closed: NDArray[np.intp], to_cells: ToCells) -> ToCells:
    """No water crosses a shore, whatever is stored there: a fill value would leave a gap."""

    def with_shores(values: Floats) -> Floats:
        values[..., closed] = 0.0
        return to_cells(values)

    return with_shores
