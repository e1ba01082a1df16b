"""How a Python function becomes a kernel."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])

_SHARED_CODE = tuple(
    zlib.crc32(Path(__file__).with_name(f"{name}.py").read_bytes())
    for name in ("blocks", "compiler", "maths")
)


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """A cache on disk whose loss, to a full disk or a damaged file, costs only time."""

    def _index_key(self, *signature: Any) -> tuple[Any, ...]:
        # numba itself notices an edit only to the kernel's own file.
        return *super()._index_key(*signature), _SHARED_CODE

    def load_overload(self, *signature: Any) -> Any:
        try:
            return super().load_overload(*signature)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(*compiled)


def kernel(function: F) -> F:
    """Compile a function when it is first called, and keep it on disk if any cache is writable."""
    compiled = _compile(function, fastmath={"contract"})
    with suppress(RuntimeError, OSError):  # no folder can be written, so each process compiles
        compiled._cache = _OptionalCache(function)
    return cast(F, compiled)


def inlined(function: F) -> F:
    """Compile a function into the kernels that call it, so that their loops can be vectorised."""
    return cast(F, _compile(function, fastmath={"contract"}, forceinline=True))


def unordered(function: F) -> F:
    """Compile a sum that may be added up in lanes. The order is the same in every call."""
    return cast(F, _compile(function, fastmath={"contract", "reassoc"}))


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    return numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
