"""Single-precision words to float64, checked and finished in one pass."""

from contextlib import suppress
from typing import Any

import numba
import numpy as np


def _kernel(function: Any) -> Any:
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError, OSError):  # No folder can be written, so each process compiles.
        compiled.enable_caching()
    return compiled


@_kernel
def _number(word: Any, swap: bool) -> Any:
    turned = (word >> 24) | ((word >> 8) & 0xFF00) | ((word & 0xFF00) << 8) | (word << 24)
    return np.float64(np.uint32(np.uint32(turned) if swap else word).view(np.float32))


@_kernel
def widen(words: Any, swap: bool, low: float, high: float, floor: float, out: Any) -> Any:
    """Write the values, raised to `floor`, and say whether any is not between `low` and `high`."""
    odd = False
    for node in range(out.size):
        value = _number(words[node], swap)
        odd |= (value <= low) | (value >= high)
        out[node] = floor if value < floor else value
    return odd


@_kernel
def speed(us: Any, vs: Any, swap: bool, low: float, high: float, out: Any) -> Any:
    """Write the speeds, and say whether any component is not between `low` and `high`."""
    odd = False
    for node in range(out.size):
        u, v = _number(us[node], swap), _number(vs[node], swap)
        odd |= (u <= low) | (u >= high) | (v <= low) | (v >= high)
        out[node] = np.sqrt(u * u + v * v)
    return odd
