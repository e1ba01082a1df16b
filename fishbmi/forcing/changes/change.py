"""What all changes share: when and where they act, and that they stop at physical limits."""

from collections.abc import Callable, Iterable
from typing import Annotated

import numpy as np
from pydantic import Field as Limits

from fishbmi.basics.arrays import Floats, Ints, LastCall
from fishbmi.basics.clock import NEVER, Clock, DateText
from fishbmi.basics.schema import Months, ReachId, Section, Several
from fishbmi.forcing.fields import Field
from fishbmi.forcing.possible import physical_limits
from fishbmi.space.cells import Cells
from fishbmi_adapters.errors import InputError, warn

Alteration = Callable[[Floats], Floats]


class Change(Section):
    """A change from `start` up to `end`, in some `months` and `reaches`, or all."""

    start: DateText | None = None
    end: DateText | None = None
    months: Months | None = None
    reaches: Annotated[Several[ReachId], Limits(min_length=1)] | None = None

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables that are changed."""
        raise NotImplementedError

    def alteration(self, field: Field) -> Alteration:
        """Return the function that changes the values of `field`, each by itself."""
        raise NotImplementedError

    def apply(self, field: Field, cells: Cells, clock: Clock) -> Field:
        """Return `field` with this change."""
        return _Altered(field, Scope(self, field.name, cells, clock), self.alteration(field))


class Scope:
    """When and where a `change` to the variable `name` acts."""

    def __init__(self, change: Change, name: str, cells: Cells, clock: Clock) -> None:
        self._months, self._clock, self._count = change.months, clock, cells.count
        self._start = -NEVER if change.start is None else clock.parse(change.start)
        self._end = NEVER if change.end is None else clock.parse(change.end)
        if self._end <= self._start:
            raise InputError(f"its end, {change.end}, must be later than its start.")
        if self._start >= clock.end or self._end <= 0:
            warn(f"changes: the dates of a change to {name} lie outside the run.")
        #: The cells, or None for all.
        self.cells: Ints | None = None
        if change.reaches is not None:
            self.cells = np.unique(cells.find(change.reaches))
        self._spell = 0, 0, False

    def acts(self, time: int) -> bool:
        """Say whether the change is in force."""
        return self._spell_at(time)[2]

    def next_change(self, time: int) -> int:
        """Return the first time after `time` at which it may begin or cease to be."""
        return self._spell_at(time)[1]

    def telling_times(self, start: int) -> list[int]:
        """Return its first time from `start` on, and one in each other month of the year."""
        first = max(self._start, start)
        month = self._clock.month_at(first)
        return [first, *(self._clock.month_start(month + n) for n in range(1, 12))]

    def alter(self, alteration: Alteration, values: Floats) -> Floats:
        """Return `values` with those of the change's own cells altered."""
        if self.cells is None:
            return alteration(values)
        altered = np.array(np.broadcast_to(values, self._count))
        altered[self.cells] = alteration(altered[self.cells])
        return altered

    def _spell_at(self, time: int) -> tuple[int, int, bool]:
        """Return a period around `time`, and whether the change acts all through it."""
        if self._spell[0] <= time < self._spell[1]:  # dates are slow to work out
            return self._spell
        if time < self._start:
            self._spell = -NEVER, self._start, False
        elif time >= self._end:
            self._spell = self._end, NEVER, False
        elif self._months is None:
            self._spell = self._start, self._end, True
        else:
            month = self._clock.month_at(time)
            first, last = self._clock.month_start(month), self._clock.month_start(month + 1)
            in_season = month % 12 + 1 in self._months
            self._spell = max(first, self._start), min(last, self._end), in_season
        return self._spell


class Changed(Field):
    """Its first input, with the changes that have these `scopes`."""

    scopes: tuple[Scope, ...]

    def next_change(self, time: int) -> int:
        """Return when a new record begins, or a change begins or ends."""
        return min(super().next_change(time), *[scope.next_change(time) for scope in self.scopes])

    def telling_times(self, start: int, end: int, budget: float) -> Iterable[int]:
        """Add a time in each season to those of the inputs."""
        own = {time for scope in self.scopes for time in scope.telling_times(start)}
        return [*super().telling_times(start, end, budget), *own]


class _Altered(Changed):
    def __init__(self, field: Field, scope: Scope, alteration: Alteration) -> None:
        self.inputs, self.scopes = (field,), (scope,)
        self._compute = LastCall[Floats](lambda values: scope.alter(alteration, values))

    def at(self, time: int) -> Floats:
        values = self.inputs[0].at(time)
        return self._compute(values) if self.scopes[0].acts(time) else values


def without_changes(field: Field) -> Field:
    """Return `field` as it would be if the config had no ``changes``."""
    return field.rewired(lambda f: without_changes(f.inputs[0]) if isinstance(f, Changed) else None)


def stop_at_limits(field: Field, cause: str, before: Floats, after: Floats) -> Floats:
    """Keep values that `cause` changed within their physical limits, and warn if that was needed.

    A value that lay beyond a limit before, as a tide's discharge does, is taken no further.
    """
    name, (low, high) = field.name, physical_limits(field.name, field.units)
    if not (after < low).any() and not (after > high).any():
        return after
    stopped = np.clip(after, np.fmin(before, low), np.fmax(before, high))
    unit = "" if field.units in (None, "1") else f" {field.units}"
    backwards = (before < 0) & (name == "discharge")
    if ((after < stopped) & backwards).any():
        warn(f"changes: {cause} takes no water where the flow runs backwards (is below 0).")
    if ((after < stopped) & ~backwards).any():
        warn(f"changes: {cause} would take {name} below {low:g}{unit}, so it stops there.")
    if (after > stopped).any():
        warn(f"changes: {cause} would take {name} above {high:g}{unit}, so it stops there.")
    return np.asarray(stopped)
