"""Variables that are read one record at a time, when they are asked for."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray
from xarray.backends import BackendArray
from xarray.core import indexing


class _Records(BackendArray):
    """A (time, cell) array over a function that reads one record."""

    def __init__(self, read: Callable[[int], ArrayLike], shape: tuple[int, int]) -> None:
        self.read = read
        self.shape = shape
        self.dtype = np.dtype(np.float64)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        if isinstance(key, indexing.BasicIndexer):  # The usual case, which needs no adapting.
            return self._select(key.tuple)
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER, self._select
        )

    def _select(self, key: tuple[Any, ...]) -> NDArray[np.float64]:
        times, cells = key
        if isinstance(times, int | np.integer):
            return np.asarray(np.asarray(self.read(int(times)), dtype=np.float64)[cells])
        records = np.arange(self.shape[0])[times]
        selected = np.empty((records.size, *np.arange(self.shape[1])[cells].shape))
        for row, record in enumerate(records):
            selected[row] = self._select((record, cells))
        return selected


def lazy_records(
    read: Callable[[int], ArrayLike], records: int, cells: int, attrs: Mapping[str, Any]
) -> xr.Variable:
    """Return a float64 (time, cell) variable whose record ``i`` is ``read(i)``."""
    data = indexing.LazilyIndexedArray(_Records(read, (records, cells)))
    return xr.Variable(("time", "cell"), data, dict(attrs))


def lazy_field(read: Callable[[], ArrayLike], cells: int, attrs: Mapping[str, Any]) -> xr.Variable:
    """Return a float64 (cell,) variable that is read when first asked for, and then kept."""
    kept = cache(read)
    return lazy_records(lambda _: np.array(kept()), 1, cells, attrs)[0]


def at_record(variable: xr.Variable, record: int) -> NDArray[np.float64]:
    """Return a variable's values at one record, which for one without time is all of them."""
    return variable.isel(time=record, missing_dims="ignore").values


def with_shortcut(
    variable: xr.Variable, quick: Callable[[int], NDArray[np.float64] | None]
) -> xr.Variable:
    """Return a (time, cell) variable whose records come from `quick`, unless that gives None."""

    def read(record: int) -> NDArray[np.float64]:
        values = quick(record)
        return at_record(variable, record) if values is None else values

    return lazy_records(read, variable.shape[0], variable.shape[1], variable.attrs)


def derive(
    function: Callable[..., ArrayLike], *inputs: xr.Variable, attrs: Mapping[str, Any]
) -> xr.Variable:
    """Apply an elementwise `function` to variables, lazily where they have time and cells."""
    sizes = {dim: size for variable in inputs for dim, size in variable.sizes.items()}
    if set(sizes) != {"time", "cell"}:
        values = function(*(variable.values for variable in inputs))
        return xr.Variable(tuple(sizes), np.asarray(values, dtype=np.float64), dict(attrs))

    def read(record: int) -> ArrayLike:
        return function(*(at_record(variable, record) for variable in inputs))

    return lazy_records(read, sizes["time"], sizes["cell"], attrs)
