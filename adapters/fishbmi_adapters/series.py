"""Many files along time, as one source with a single file open at once."""

import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, some, warn
from fishbmi_adapters.lazy import at_record, lazy_records
from fishbmi_adapters.times import last_of_each

_Opener = Callable[[Path], xr.Dataset]


class _Files:
    """Opens each file when it is needed, with its cells in the order of the first."""

    def __init__(self, paths: Sequence[Path], open_file: _Opener) -> None:
        self.paths = paths
        self.open_file = open_file
        self.first = open_file(paths[0])
        for variable in self.first.variables.values():
            if "time" not in variable.dims:
                variable.load()
        self.first.close()
        self._lock = threading.RLock()
        self._current: tuple[int, xr.Dataset] | None = None

    def dataset(self, number: int) -> xr.Dataset:
        with self._lock:
            if self._current is None or self._current[0] != number:
                self.close()
                opened = self.open_file(self.paths[number])
                try:
                    aligned = self._aligned(opened, self.paths[number]).copy()
                except InputError:
                    opened.close()
                    raise
                aligned.set_close(opened.close)
                self._current = number, aligned
            return self._current[1]

    def read(self, name: str, number: int, record: int) -> NDArray[np.float64]:
        with self._lock:
            return at_record(self.dataset(number).variables[name], record)

    def close(self) -> None:
        if self._current is not None:
            self._current[1].close()
            self._current = None

    def _aligned(self, dataset: xr.Dataset, path: Path) -> xr.Dataset:
        first, advice = self.first, "Narrow the pattern to the files of one run."
        if "time" not in dataset.coords:
            raise InputError(f"{path} has no times, so it cannot be joined along time. {advice}")
        if missing := [name for name in first.data_vars if name not in dataset]:
            raise InputError(f"{path} lacks {some(missing)}, which {self.paths[0]} has. {advice}")
        if _clock(dataset) != _clock(first):
            raise InputError(f"{path} and {self.paths[0]} count time differently. {advice}")
        if "cell_id" in first.coords and "cell_id" in dataset.coords:
            wanted, ids = first["cell_id"].values, dataset["cell_id"].values
            if np.array_equal(wanted, ids):
                return dataset
            if (odd := pd.Index(ids).symmetric_difference(wanted)).size:
                raise InputError(
                    f"The ids {some(odd)} are in only one of {path} and {self.paths[0]}. {advice}"
                )
            return dataset.isel(cell=pd.Index(ids).get_indexer(wanted))
        if dataset.sizes.get("cell") != first.sizes.get("cell") or not all(
            name in dataset.coords and _same(first, dataset, name)
            for name in ("x", "y")
            if name in first.coords
        ):
            raise InputError(
                f"{path} is on another grid than {self.paths[0]}. {advice} "
                "Merge the partitions of a parallel run first."
            )
        return dataset


def _same(one: xr.Dataset, other: xr.Dataset, name: str) -> bool:
    return np.array_equal(one.variables[name].values, other.variables[name].values, equal_nan=True)


def _clock(dataset: xr.Dataset) -> str:
    times = dataset["time"].values
    return str(times[0].calendar if times.dtype == object else times.dtype.kind)


def join_files(paths: Sequence[Path], open_file: _Opener, source: str) -> xr.Dataset:
    """Join files along time. Where they overlap, the file that starts later stands."""
    files = _Files(paths, open_file)
    first = files.first
    cells = first.sizes.get("cell", 0)
    changing = {str(name) for name, v in first.data_vars.items() if "time" in v.dims}
    series: dict[str, list[Any]] = {n: [] for n in changing if first[n].dims == ("time",)}
    times, extra = [], set()
    for number in range(len(paths)):
        dataset = files.dataset(number)
        times.append(dataset["time"].values)
        extra |= set(dataset.data_vars) - set(first.data_vars)
        for name, parts in series.items():
            parts.append(dataset[name].values)
        # What is constant within each file, such as a bed, may still change between them.
        changing |= {
            str(name)
            for name, variable in first.data_vars.items()
            if name not in changing
            and variable.dims == ("cell",)
            and not _same(first, dataset, str(name))
        }
    files.close()
    if extra:
        warn(f"{source}: {some(sorted(map(str, extra)))} is left out, as {paths[0]} lacks it.")

    order = sorted(range(len(paths)), key=lambda number: times[number][0])
    time = np.concatenate([times[number] for number in order])
    keep = last_of_each(time)
    if repeats := len(time) - len(keep):
        warn(f"{source}: {repeats} times are in more than one file. The later file is used.")
    file_of = np.repeat(order, [len(times[number]) for number in order])[keep]
    record_of = np.concatenate([np.arange(len(times[number])) for number in order])[keep]

    def joined(name: str) -> xr.Variable:
        attrs = first[name].attrs
        if name in series:
            return xr.Variable(
                "time", np.concatenate([series[name][n] for n in order])[keep], attrs
            )
        if name not in changing:
            return first.variables[name]
        return lazy_records(
            lambda i: files.read(name, file_of[i], record_of[i]), len(keep), cells, attrs
        )

    grid = {name: v.variable for name, v in first.coords.items() if "time" not in v.dims}
    result = xr.Dataset(
        {name: joined(str(name)) for name in first.data_vars},
        {**grid, "time": time[keep]},
        {**first.attrs, "source": source},
    )
    result.set_close(files.close)
    return result
