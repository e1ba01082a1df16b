"""Whether the compiled kernels do the work, and on how many threads."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from fishbmi_adapters.errors import InputError

#: Below this many cells or patches, most runs end before loading numba has paid for itself.
LARGE = 50_000

_THREAD_SETTINGS = ("FISHBMI_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS")
_whole: ContextVar[int] = ContextVar("whole", default=0)


def use_kernels(size: int) -> bool:
    """Say whether work on `size` cells or patches goes to the kernels.

    The answer never depends on timings, so that a run can be repeated to the last digit.
    """
    choice = os.environ.get("FISHBMI_BACKEND") or "auto"
    if choice not in ("auto", "numba", "numpy"):
        raise InputError(f"FISHBMI_BACKEND is '{choice}'. Set it to auto, numba or numpy.")
    return max(size, _whole.get()) >= LARGE if choice == "auto" else choice == "numba"


@contextmanager
def as_part_of(size: int) -> Iterator[None]:
    """Choose the back end as for a whole of this `size`, so that a part of it gets its digits."""
    token = _whole.set(size)
    try:
        yield
    finally:
        _whole.reset(token)


def thread_count() -> int:
    """Return the threads that a kernel may use: as stated, else one per core that is ours."""
    for name in _THREAD_SETTINGS:
        stated = os.environ.get(name, "").strip()
        if stated.isdecimal() and int(stated) > 0:
            return int(stated)
        if stated and name == "FISHBMI_THREADS":
            raise InputError(f"{name} is '{stated}'. Set it to a whole number from 1.")
    if _in_dask_worker():
        return 1  # Dask has already shared out the cores
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _in_dask_worker() -> bool:
    if (distributed := sys.modules.get("distributed")) is None:
        return False
    try:
        distributed.get_worker()
    except ValueError:
        return False
    return True
