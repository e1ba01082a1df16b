"""A limit on how fast a variable rises and falls."""

import re
from contextlib import suppress
from functools import cached_property
from typing import Self

import numpy as np
from pydantic import model_validator

from fishbmi.basics.arrays import Floats
from fishbmi.basics.clock import DAY, NEVER, SECOND, Clock, Duration, Span
from fishbmi.basics.schema import Quantity, error_at, magnitude, split_quantity, under
from fishbmi.forcing.changes.change import Changed, Scope
from fishbmi.forcing.changes.downstream import Travelling, carried
from fishbmi.forcing.fields import Field
from fishbmi.forcing.remembering import Memory, Remembering
from fishbmi.space.cells import Cells
from fishbmi_adapters.errors import InputError

_USUAL_STEP = 900 * SECOND
_RECORDS_COMPARED = 15
_PER_TIME = re.compile(r"(.*?)\s*(?:/|\bper\b)\s*([\d.]*)\s*([A-Za-z]+)\s*")


class Ramp(Travelling):
    """Let `variable` rise no faster than `ramp_up`, and fall no faster than `ramp_down`."""

    #: Rates with their unit of time, such as ``1000 cfs/h`` or ``5 m3/s per 15 min``.
    ramp_up: Quantity | None = None
    ramp_down: Quantity | None = None
    #: The longest step of a ramp. By default that of daily or finer records, or else 15 minutes.
    ramp_step: Span | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.ramp_up is None and self.ramp_down is None:
            raise ValueError("needs ramp_up or ramp_down, as in ramp_down: 10 m3/s per hour.")
        if self.ramp_step is not None and not self.ramp_step.milliseconds:
            raise error_at("ramp_step", "must be above 0, in seconds to days.")
        if self.downstream and self.variable != "discharge":
            raise error_at("downstream", "only a ramp of discharge can be passed on.")
        return self

    def apply(self, field: Field, cells: Cells, clock: Clock) -> Field:
        """Return `field` with this limit."""
        with under(".ramp_up"):
            up = _rate(self.ramp_up, field.units)
        with under(".ramp_down"):
            down = _rate(self.ramp_down, field.units)
        scope = Scope(self, field.name, cells, clock)
        ramped = _Ramped(field, scope, up, down, self.ramp_step, cells.count)
        return carried(field, self, scope, ramped, cells) if self.downstream else ramped


def _rate(given: float | str | None, units: str | None) -> float:
    """Return a rate in `units` per millisecond; none is no limit."""
    if given is None:
        return np.inf
    if split_quantity(given)[0] <= 0:
        raise InputError(f"must be above 0, not {given}. Write a fall as a positive rate too.")
    if match := _PER_TIME.fullmatch(str(given)):
        with suppress(InputError):
            if time := Duration.parse(f"{match[2] or 1} {match[3]}").typical:
                return magnitude(match[1], units, difference=True) / time
    if isinstance(given, str) and units is not None:
        with suppress(InputError):  # as UDUNITS writes it: m3 s-1 h-1
            return magnitude(given, f"({units}) s-1", difference=True) / SECOND
    raise InputError(
        f"'{given}' is not a rate of change. Write it with a unit of time, as in "
        f"'{split_quantity(given)[0]:g}{f' {units}' if units else ''} per hour'."
    )


class _Ramped(Remembering, Changed):
    """Follows its input, at each record by no more than the rate times the time since the last."""

    def __init__(
        self, field: Field, scope: Scope, up: float, down: float, step: Duration | None, cells: int
    ) -> None:
        self.inputs, self.scopes, self._stated_step = (field,), (scope,), step
        self._up: float | Floats = up
        self._down: float | Floats = down
        if scope.cells is not None:
            limited = np.isin(np.arange(cells), scope.cells)
            self._up, self._down = np.where(limited, up, np.inf), np.where(limited, down, np.inf)

    @cached_property
    def _step(self) -> int:
        if self._stated_step is not None:
            return self._stated_step.milliseconds
        source, times = self.inputs[0], [0]
        while len(times) <= _RECORDS_COMPARED and (time := source.next_change(times[-1])) < NEVER:
            times.append(time)
        spacing = sorted(np.diff(times))[(len(times) - 2) // 2] if len(times) > 1 else NEVER
        return _USUAL_STEP if source.is_coupled or spacing > DAY else int(spacing)

    def first(self) -> Memory:
        return self.following(Memory(-NEVER, 0, np.full(1, np.nan), {}))

    def following(self, memory: Memory) -> Memory:
        source, scope, now, step = self.inputs[0], self.scopes[0], memory.until, self._step
        until = min(source.next_change(now), scope.next_change(now))
        wanted = source.at((now + min(until, now + step)) // 2)
        if scope.acts(now):
            elapsed = min(now - memory.since, step)
            # After a gap both are NaN, which limits nothing.
            low, high = memory.values - self._down * elapsed, memory.values + self._up * elapsed
            too_low, too_high = wanted < low, wanted > high
            if np.count_nonzero(too_low) or np.count_nonzero(too_high):
                values = np.where(too_low, low, np.where(too_high, high, wanted))
                return Memory(now, min(until, now + step), values, {})
        return Memory(now, until, wanted, {})

    def interrupted(self, memory: Memory, time: int) -> Memory:
        return memory._replace(until=time)
