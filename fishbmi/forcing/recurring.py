"""Keeping what was worked out from water that comes back.

Under a ``flow_lookup`` all cells follow one number, and a gauge reads the same few hundred numbers
again and again. Twelve monthly values return every year.
"""

from collections.abc import Callable, Iterable
from operator import is_not
from typing import Generic, TypeVar

from fishbmi.basics.arrays import Floats
from fishbmi.forcing.fields import Derived, Field, Monthly

T = TypeVar("T")

_MOST_BYTES = 400_000_000
_MOST_KEYS = 4000


class Recurring(Generic[T]):
    """Results of `size` bytes each, which depend on nothing but the values of some `fields`.

    A result is kept from the second time that it is needed, so water that never comes back
    costs no memory. Which are kept changes no digit.
    """

    def __init__(self, fields: Iterable[Field], size: int) -> None:
        self._causes = [cause for cause in causes_of(fields) if not cause.is_steady]
        self._room = min(_MOST_BYTES // size, _MOST_KEYS)
        self._arrays: list[Floats] = []
        self._kept: dict[bytes, T] = {}
        self._seen: set[bytes] = set()

    def at(self, time: int, others: Iterable[Floats], work: Callable[[], T]) -> T:
        """Return the result of `work` for the fields at `time`, and some `others` that it reads."""
        values = [*(cause.at(time) for cause in self._causes), *others]
        arrays = [one for one in values if one.size > 1]
        if len(arrays) != len(self._arrays) or any(map(is_not, arrays, self._arrays)):
            self._arrays, self._kept, self._seen = arrays, {}, set()
        key = b"".join([one.tobytes() if one.size == 1 else b"-" for one in values])
        if key in self._kept:
            result = self._kept[key] = self._kept.pop(key)  # the last is the latest used
            return result
        result = work()
        if key in self._seen and self._room:
            if len(self._kept) == self._room:
                del self._kept[next(iter(self._kept))]
            self._kept[key] = result
        elif len(self._seen) == _MOST_KEYS:
            self._seen = {key}
        else:
            self._seen.add(key)
        return result


def returns_yearly(fields: Iterable[Field]) -> bool:
    """Say whether all that some `fields` come from is steady or given by the month."""
    sources = (source for field in fields for source, _ in field.lineage() if not source.inputs)
    return all(source.is_steady or isinstance(source, Monthly) for source in sources)


def causes_of(fields: Iterable[Field]) -> list[Field]:
    """Return the nearest fields that some `fields` are mere functions of."""
    found = (causes_of(one.inputs) if type(one).at is Derived.at else [one] for one in fields)
    return list(dict.fromkeys(cause for causes in found for cause in causes))
