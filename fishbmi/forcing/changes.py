"""The config's ``changes``: add to, multiply or set a variable, over some dates and reaches."""

from typing import Self

import numpy as np
from pydantic import model_validator

from fishbmi.arrays import Floats, LastCall
from fishbmi.clock import NEVER, Clock, DateText
from fishbmi.forcing.fields import Field
from fishbmi.schema import (
    Months,
    NonNegative,
    Quantity,
    ReachId,
    Section,
    Several,
    magnitude,
    one_of,
)
from fishbmi.space.cells import Cells
from fishbmi_adapters.errors import InputError, warn


class Change(Section):
    """A change to `variable` from `start` up to `end`, in some `months` and `reaches`, or all."""

    variable: str
    add: Quantity | None = None
    multiply: NonNegative | None = None
    set: Quantity | None = None
    start: DateText | None = None
    end: DateText | None = None
    months: Months | None = None
    reaches: Several[ReachId] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "add", "multiply", "set")
        return self

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables that are changed."""
        return (self.variable,)

    def apply(self, field: Field, cells: Cells, clock: Clock) -> Field:
        """Return `field` with this change."""
        return _Changed(field, self, cells, clock)


class _Changed(Field):
    def __init__(self, field: Field, change: Change, cells: Cells, clock: Clock) -> None:
        self.inputs, self._change, self._clock = (field,), change, clock
        self._start = -NEVER if change.start is None else clock.parse(change.start)
        self._end = NEVER if change.end is None else clock.parse(change.end)
        if self._end <= self._start:
            raise InputError(f"its end, {change.end}, must be later than its start.")
        if self._start >= clock.end or self._end <= 0:
            warn(f"changes: the dates of a change to {field.name} lie outside the run.")
        self._where = None
        if change.reaches is not None:
            self._where = np.zeros(cells.count, dtype=bool)
            self._where[cells.find(change.reaches)] = True
        self._added = magnitude(change.add or 0, field.units, difference=True)
        self._set = None if change.set is None else magnitude(change.set, field.units)
        self._compute = LastCall(self._alter)

    def at(self, time: int) -> Floats:
        values, months = self.inputs[0].at(time), self._change.months
        in_season = months is None or self._clock.month_at(time) % 12 + 1 in months
        return self._compute(values) if in_season and self._start <= time < self._end else values

    def next_change(self, time: int) -> int:
        own = [edge for edge in (self._start, self._end) if edge > time]
        if self._change.months and self._start <= time < self._end:
            own.append(self._clock.month_start(self._clock.month_at(time) + 1))
        return min([super().next_change(time), *own])

    def telling_times(self, start: int, end: int, budget: float) -> list[int]:
        first = max(self._start, start)
        months = [self._clock.month_start(self._clock.month_at(first) + n) for n in range(1, 12)]
        return [*super().telling_times(start, end, budget), first, *months]

    def _alter(self, values: Floats) -> Floats:
        if self._set is not None:
            altered = np.full(1, self._set)
        elif self._change.multiply is not None:
            altered = values * self._change.multiply
        else:
            altered = values + self._added
            if self.name == "depth":  # lowering the water below the bed leaves the cell dry
                altered = np.maximum(altered, 0)
        return altered if self._where is None else np.where(self._where, altered, values)


AnyChange = Change
