"""Array types and the few array idioms that the whole package shares."""

from collections.abc import Callable, Mapping
from operator import is_not
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
#: Named arrays from which an object can carry on where it was.
State: TypeAlias = dict[str, NDArray[Any]]

HECTARE = 1e4  # m2
_FEW = 2000  # values, for which setting up a masked division costs more than doing it

T = TypeVar("T")


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """Divide, giving 0 where the denominator is 0."""
    bottom = np.asarray(denominator)
    if bottom.size < _FEW and np.count_nonzero(bottom) == bottom.size:
        return np.asarray(np.divide(numerator, bottom, order="C"), np.float64)
    zeros = np.zeros(np.broadcast(numerator, bottom).shape)
    quotient: Floats = np.divide(numerator, bottom, out=zeros, where=bottom != 0)
    return quotient


def identical(first: Floats, second: Floats) -> bool:
    """Say whether two arrays hold the same bits, which is quicker than allowing for NaN."""
    return np.array_equal(first.view(np.int64), second.view(np.int64))


def distinct_rows(values: NDArray[Any]) -> NDArray[Any]:
    """Return the one row that `numpy.broadcast_to` has repeated, or else all rows."""
    return values[:1] if values.strides[0] == 0 else values


def expand_ranges(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """List the members of many ranges at once: which range each is from, and its value."""
    owner = np.repeat(np.arange(counts.size), counts)
    first = np.cumsum(counts) - counts
    return owner, (starts - first)[owner] + np.arange(owner.size)


def first_of_each(group: Ints, *rank: NDArray[Any]) -> Ints:
    """Return the index of each group's lowest-ranked member, in order of group."""
    order = np.lexsort((*reversed(rank), group))
    return np.asarray(order[np.diff(group[order], prepend=-1) != 0])


def nest(prefix: str, state: Mapping[str, NDArray[Any]]) -> State:
    """Put a part's state under a prefix."""
    return {f"{prefix}.{name}": values for name, values in state.items()} if state else {}


def unnest(prefix: str, state: Mapping[str, NDArray[Any]]) -> State:
    """Take out the state that `nest` put under a prefix."""
    start = f"{prefix}."
    return {name.removeprefix(start): v for name, v in state.items() if name.startswith(start)}


class LastCall(Generic[T]):
    """A function that is not run again while it is given the very same objects.

    Forcing arrays are never changed in place, so being the same object means being unchanged,
    and steady inputs cost nothing however often they are asked for.
    """

    def __init__(self, function: Callable[..., T]) -> None:
        self._function = function
        self._last: tuple[tuple[object, ...], T] | None = None

    def __call__(self, *arguments: object) -> T:
        """Return the function's result for these arguments."""
        last = self._last
        if last is None or any(map(is_not, arguments, last[0])):
            self._last = last = None  # frees the old result before the new one is made
            self._last = last = (arguments, self._function(*arguments))
        return last[1]
