"""How a file's dimensions relate to the cells of a grid."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError
from fishbmi_adapters.formats.netcdf.file import Header, NetcdfFile

Floats = NDArray[np.float64]
ToCells = Callable[[Floats], Floats]

#: ERA5 keeps its final and its provisional values side by side along this dimension.
VERSIONS = "expver"


class Stacks:
    """Cells with differing numbers of layers, which follow one another along `dim`.

    `counts` gives each cell's number of layers, and `heights` the levels that bound them.
    """

    def __init__(self, file: NetcdfFile, dim: str, counts: Header, heights: Header | None) -> None:
        self.dim, self._file, self._heights = dim, file, heights
        self._counts = file.stored(counts).astype(np.intp)
        if self._counts.min() < 1 or self._counts.sum() != file.sizes[dim]:
            raise InputError(f"the layers in '{counts.name}' do not add up to '{dim}'.")
        self.has_layers = bool(self._counts.max() > 1)
        self._first = np.cumsum(self._counts) - self._counts

    def reduce(self, values: Floats, at: Mapping[str, int], layer: str) -> Floats:
        """Return each cell's mean over depth, or its lowest or highest layer, `at` a record."""
        if not self.has_layers:
            return values
        if self._heights is None:
            raise InputError(f"{self._file.path} lacks the heights of its layers. Keep them in it.")
        heights = self._file.values(self._heights, {self._heights.dims[0]: -1} | dict(at))
        cell = np.repeat(np.arange(self._counts.size), self._counts)
        fall = -np.diff(heights)[np.arange(cell.size) + cell]  # each cell has one level more
        if layer != "mean":
            starts_at_top = np.add.reduceat(fall, self._first) >= 0
            is_first = starts_at_top == (layer == "surface")
            return np.asarray(values[self._first + np.where(is_first, 0, self._counts - 1)])
        weights = np.abs(fall) + 1e-30  # A dry column gets the plain mean.
        return np.asarray(np.bincount(cell, values * weights) / np.bincount(cell, weights))


@dataclass(frozen=True)
class Layout:
    """A grid, and where a file's variables lie on it.

    Attributes
    ----------
    dims
        The dimensions that run over the cells, slowest first.
    others
        For values kept elsewhere, such as on the nodes of a mesh of faces: their dimensions, and
        a function that takes them to the cells along the last axis.
    discharge
        A discharge between the cells of a 1D mesh, and a function that gives that through each.
    stacks
        The layers of each cell, where they have no dimension of their own.
    own
        Variables that the grid was made from.
    """

    grid: xr.Dataset
    dims: tuple[str, ...]
    others: Mapping[tuple[str, ...], ToCells] = field(default_factory=dict)
    discharge: tuple[Header, ToCells] | None = None
    stacks: Stacks | None = None
    own: tuple[str, ...] = ()


def mean_onto(targets: NDArray[np.intp], sources: NDArray[np.intp], size: int) -> ToCells:
    """Return a function that gives each of `size` targets the mean of its sources' values."""

    def mean(values: Floats) -> Floats:
        if values.ndim > 1:
            return np.stack([mean(level) for level in values])
        taken = values[sources]
        present = ~np.isnan(taken)
        with np.errstate(invalid="ignore"):
            total = np.bincount(targets, np.where(present, taken, 0.0), size)
            return np.asarray(total / np.bincount(targets, present, size))

    return mean


def read_connectivity(
    file: NetcdfFile, header: Header, nodes: int, dim: str = "", *, from_one: bool = False
) -> tuple[NDArray[np.int64], str]:
    """Return each element's nodes, from 0 and padded with -1, and the elements' dimension."""
    if len(header.dims) != 2:
        raise InputError(f"the connectivity '{header.name}' must have two dimensions.")
    table = file.values(header, limits=False)
    rows, columns = header.dims
    few_rows = rows.lower() in ("two", "three") or table.shape[0] <= 4 < 12 < table.shape[1]
    if dim == columns or (dim != rows and few_rows):
        table, rows = table.T, columns
    # With no start_index, a node numbered as high as their count shows that they start at 1.
    from_one = bool(np.any(table == nodes)) or (from_one and not np.any(table[:, :3] == 0))
    start = int(header.attrs.get("start_index", from_one))
    return np.where(table >= start, table - start, -1).astype(np.int64), rows
