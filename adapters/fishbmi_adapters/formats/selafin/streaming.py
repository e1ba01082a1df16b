"""A quick way to the ordinary records of a large 2D file.

The general way widens a record, screens it, converts it and takes the speed, each in a pass through
memory. This one reads blocks that fit the processor's cache, and finishes each at once. It gives
the same digits, and leaves any record with a doubtful value to the general way.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters import units
from fishbmi_adapters.backend import thread_count, use_kernels
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.formats.selafin.file import SelafinFile
from fishbmi_adapters.marks import NO_MARKS_BETWEEN
from fishbmi_adapters.variables import VARIABLES

Floats = NDArray[np.float64]

_BLOCK = 65_536  # nodes
_MOST_THREADS = 4  # More wait on memory.


def shortcuts(file: SelafinFile, dataset: xr.Dataset) -> dict[str, Callable[[int], Floats | None]]:
    """Return, for variables of the reader's `dataset`, a function for a finished record or None."""
    if file.planes > 1 or file.float_type.itemsize != 4 or not use_kernels(file.x.size):
        return {}
    stored = [name.upper() for name, _ in file.variables]
    number = {
        name: stored.index(theirs)
        for name in ("depth", "temperature", "velocity_x", "velocity_y")
        if name in dataset
        and (theirs := dataset[name].attrs["source_name"].upper()) in stored
        and _is_in_our_unit(name, dataset[name].attrs.get("units", ""))
    }
    parts = {"depth": ["depth"], "temperature": ["temperature"]}
    if "velocity" not in dataset:
        parts["velocity"] = ["velocity_x", "velocity_y"]
    return {
        name: partial(_record, file, name, [number[part] for part in needed])
        for name, needed in parts.items()
        if number.keys() >= set(needed)
    }


def _is_in_our_unit(name: str, unit: str) -> bool:
    try:
        return np.array_equal(units.convert([0.0, 1.0], unit, VARIABLES[name].units), [0, 1])
    except InputError:
        return False


def _record(file: SelafinFile, name: str, variables: list[int], record: int) -> Floats | None:
    out = np.empty(file.x.size)
    threads = min(thread_count(), _MOST_THREADS, -(-out.size // _BLOCK))
    # Each thread takes the next block that is left, so one that gets no core holds nothing up.
    fill = partial(_fill, file, name, variables, record, out, iter(range(0, out.size, _BLOCK)))
    helping = [_helpers(os.getpid()).submit(fill) for _ in range(threads - 1)]
    return out if all([fill(), *(part.cancel() or part.result() for part in helping)]) else None


@cache
def _helpers(process: int) -> ThreadPoolExecutor:
    """Return the threads of this `process`, since a forked one lacks those of its parent."""
    return ThreadPoolExecutor(_MOST_THREADS - 1)


def _fill(
    file: SelafinFile,
    name: str,
    variables: list[int],
    record: int,
    out: Floats,
    firsts: Iterator[int],
) -> bool:
    """Fill the blocks of `out` that begin at `firsts`, and say whether all was ordinary."""
    from fishbmi_adapters.formats.selafin import kernels

    swap, (low, high), floor = not file.float_type.isnative, NO_MARKS_BETWEEN, -np.inf
    if name == "depth":
        low, floor = VARIABLES["depth"].low, 0.0
    for first, words in file.blocks(record, variables, firsts, _BLOCK):
        into = out[first : first + words[0].size]
        if name == "velocity":
            is_odd = kernels.speed(*words, swap, low, high, into)
        else:
            is_odd = kernels.widen(*words, swap, low, high, floor, into)
        if is_odd:
            return False
    return True
