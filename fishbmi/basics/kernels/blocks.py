"""Running a kernel over fixed blocks of cells or patches, on several threads.

The blocks do not depend on the number of threads, and their results come back in order, so neither
does any sum. Kernels release the GIL and run on plain Python threads: numba's own thread pools
survive either a fork or two callers at once, but not both.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fishbmi.basics.kernels.backend import thread_count

#: A few rows of this many values stay in a core's own cache.
BLOCK = 16_384

T = TypeVar("T")


def in_blocks(
    kernel: Callable[..., T],
    count: int,
    *inputs: Any,
    into: tuple[NDArray[Any], ...] = (),
    block: int = BLOCK,
) -> list[T]:
    """Return ``kernel(start, stop, *inputs, *into)`` for each block of `count` items.

    A kernel reads its `inputs`, and writes only its own block's part of the arrays `into`.
    """
    if 0 < count <= block:
        return [kernel(0, count, *read_only(inputs), *into)]
    run, starts = bound(kernel, *inputs, into=into), range(0, count, block)
    waiting, results = iter(starts), {}

    def work() -> None:
        try:
            for start in waiting:
                results[start] = run(start, min(start + block, count))
        finally:
            for _ in waiting:  # after an error or Ctrl-C, leave the others nothing to start
                pass

    extra = thread_count() - 1 if len(starts) > 1 else 0
    helpers = [_pool(extra, os.getpid()).submit(work) for _ in range(min(extra, len(starts) - 1))]
    try:
        work()
    finally:
        helpers = [helper for helper in helpers if not helper.cancel()]
        wait(helpers)
    for helper in helpers:
        helper.result()
    return [results[start] for start in starts]


def bound(
    kernel: Callable[..., T], *inputs: Any, into: tuple[NDArray[Any], ...] = ()
) -> Callable[[int, int], T]:
    """Return a kernel as a function of a block's start and stop alone."""
    arguments = (*read_only(inputs), *into)
    return lambda start, stop: kernel(start, stop, *arguments)


def read_only(given: Any) -> Any:
    """Give arrays, also within tuples, one layout, so that numba compiles a kernel only once."""
    if isinstance(given, tuple):
        return tuple(map(read_only, given))
    if isinstance(given, np.ndarray) and (
        (flags := given.flags).writeable or not flags.c_contiguous
    ):
        given = np.ascontiguousarray(given).view()
        given.flags.writeable = False
    return given


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    # A forked process has none of its parent's threads, so each has its own pool.
    return ThreadPoolExecutor(threads, thread_name_prefix="fishbmi")
