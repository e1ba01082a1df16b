"""Fields: variables on the cells that can be asked for their values at any time."""

import copy
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from fishbmi.basics.arrays import Floats, LastCall
from fishbmi.basics.clock import NEVER, Clock


class Field:
    """A variable through time.

    `at` gives one value per cell, or a single value for all. The array is never changed in place,
    and the same object comes back for as long as the values hold.
    """

    #: The variable's name and unit, and where it comes from; set when it joins the forcing.
    name: str = ""
    units: str | None = None
    origin: str = ""
    #: The fields that this one is computed from.
    inputs: tuple["Field", ...] = ()
    #: How late (ms) the inputs arrive.
    lag: int = 0
    #: Whether the values change between records too.
    interpolates: bool = False

    @property
    def is_steady(self) -> bool:
        """Whether the values are sure to be the same at all times."""
        return False

    def at(self, time: int) -> Floats:
        """Return the values at a model time."""
        raise NotImplementedError

    def next_change(self, time: int) -> int:
        """Return the first time after `time` at which a new record begins."""
        changes = (field.next_change(time - self.lag) + self.lag for field in self.inputs)
        return min(changes, default=NEVER)

    def prepare(self, start: int, end: int) -> None:
        """Get ready to be read from `start` to `end`, or raise `InputError` if it cannot be."""
        for field in self.inputs:
            field.prepare(start - self.lag, end - self.lag)

    def telling_times(self, start: int, end: int, budget: float) -> Iterable[int]:
        """Return the times of gaps and extremes, reading at most `budget` values per source."""
        period = start - self.lag, end - self.lag
        return [t + self.lag for field in self.inputs for t in field.telling_times(*period, budget)]

    def lineage(self) -> Iterator[tuple["Field", int]]:
        """Yield the fields that this depends on and then itself, each with its delay (ms)."""
        for field in self.inputs:
            yield from ((source, delay + self.lag) for source, delay in field.lineage())
        yield self, 0

    def remembering(self) -> Iterator["Field"]:
        """Yield the fields with a memory of their own that this depends on."""
        for field in self.inputs:
            yield from field.remembering()

    def rewired(self, swap: Callable[["Field"], "Field | None"]) -> "Field":
        """Return this field as it would be with others in the place of those that `swap` names."""
        if (other := swap(self)) is not None:
            return other
        inputs = tuple(field.rewired(swap) for field in self.inputs)
        if inputs == self.inputs:
            return self
        twin = copy.copy(self)
        twin.inputs = inputs
        return twin

    @property
    def is_coupled(self) -> bool:
        """Whether the values depend on what a host model sets."""
        return any(isinstance(field, Hosted) for field, _ in self.lineage())


class Steady(Field):
    """Values that never change."""

    def __init__(self, values: ArrayLike) -> None:
        self.values: Floats = np.array(values, dtype=np.float64, ndmin=1)

    def at(self, time: int) -> Floats:
        """Return the values."""
        return self.values

    @property
    def is_steady(self) -> bool:
        """Whether nothing replaces the values."""
        return not isinstance(self, Settable)


class Settable(Steady):
    """Values that hold until they are replaced. Those of a plain `Steady` never may be."""


class Hosted(Settable):
    """Values that hold until a host model replaces them."""

    def __init__(self, values: ArrayLike, bmi_names: tuple[str, ...]) -> None:
        super().__init__(values)
        self.bmi_names = bmi_names


class Monthly(Field):
    """Twelve sets of values, January first, that return every year."""

    def __init__(self, values: ArrayLike, clock: Clock) -> None:
        self._months = list(np.array(values, dtype=np.float64).reshape(12, -1))
        self._clock = clock

    def at(self, time: int) -> Floats:
        """Return the month's values."""
        return np.asarray(self._months[self._clock.month_at(time) % 12])

    def next_change(self, time: int) -> int:
        """Return the start of the next month."""
        return self._clock.month_start(self._clock.month_at(time) + 1)

    def telling_times(self, start: int, end: int, budget: float) -> Iterable[int]:
        """Return the start of each of the first twelve months."""
        first = self._clock.month_at(start)
        return [self._clock.month_start(first + month) for month in range(1, 12)]


class Derived(Field):
    """An elementwise function of other fields."""

    def __init__(self, function: Callable[..., ArrayLike], *inputs: Field) -> None:
        self.inputs = inputs
        self._compute = LastCall(lambda *values: np.asarray(function(*values), dtype=np.float64))

    def at(self, time: int) -> Floats:
        """Return the function of the inputs' values."""
        return self._compute(*[field.at(time) for field in self.inputs])

    @property
    def is_steady(self) -> bool:
        """Whether all the inputs are."""
        return all(field.is_steady for field in self.inputs)


class Delayed(Field):
    """Another field, `lag` milliseconds late."""

    def __init__(self, field: Field, lag: int) -> None:
        self.inputs, self.lag = (field,), lag

    def at(self, time: int) -> Floats:
        """Return the earlier values."""
        return self.inputs[0].at(time - self.lag)
