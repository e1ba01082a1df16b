"""The config's ``changes``: edits to a variable and management practices, by date and reach."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
import yaml
from pydantic import BeforeValidator, SerializeAsAny, ValidationInfo, model_validator
from pydantic import Field as Limits

from fishbmi.basics.arrays import Floats, LastCall
from fishbmi.basics.clock import NEVER, Clock, DateText
from fishbmi.basics.schema import (
    Months,
    NonNegative,
    Quantity,
    ReachId,
    Section,
    Several,
    error_at,
    in_units,
    magnitude,
    one_of,
)
from fishbmi.forcing.fields import Field
from fishbmi.space.cells import Cells
from fishbmi_adapters.errors import InputError, suggest, warn
from fishbmi_adapters.variables import VARIABLES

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
        """Return the function that changes the values of `field`."""
        raise NotImplementedError

    def apply(self, field: Field, cells: Cells, clock: Clock) -> Field:
        """Return `field` with this change."""
        return _Changed(field, self, cells, clock)


class Edit(Change):
    """Add to, multiply or set one `variable`."""

    variable: str
    add: Quantity | None = None
    multiply: NonNegative | None = None
    set: Quantity | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "add", "multiply", "set")
        return self

    @property
    def variables(self) -> tuple[str, ...]:
        """The one variable."""
        return (self.variable,)

    def alteration(self, field: Field) -> Alteration:
        """Return the function that changes the values of `field`."""
        if self.set is not None:
            value = magnitude(self.set, field.units)
            return lambda _: np.full(1, value)
        if (factor := self.multiply) is not None:
            return lambda values: values * factor
        added = magnitude(self.add, field.units, difference=True)
        return partial(_deepen, added) if field.name == "depth" else lambda values: values + added


def _deepen(added: float, depth: Floats) -> Floats:
    if added > 0 and (depth == 0).any():
        warn(
            "changes: adding to the depth floods every dry cell too, however high it lies. "
            "'multiply' leaves dry land dry."
        )
    return np.maximum(depth + added, 0)  # lowering the water below the bed leaves a cell dry


def without_changes(field: Field) -> Field:
    """Return `field` as it would be if the config had no ``changes``."""
    return field.rewired(
        lambda f: without_changes(f.inputs[0]) if isinstance(f, _Changed) else None
    )


@cache
def practices() -> dict[str, dict[str, list[str]]]:
    """Return the variables that each management practice ``increases`` and ``decreases``."""
    text = Path(__file__).with_name("practices.yaml").read_text("utf-8")
    return dict(yaml.safe_load(text)["practices"])


class Practice(Change):
    """A management practice, which moves each of its variables by `percent` of its value."""

    practice: str
    #: Below 0 the practice is undone, as when banks are cleared.
    percent: Annotated[float, in_units("percent"), Limits(ge=-100, le=100)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.practice not in practices():
            hint = suggest(self.practice, practices())
            raise error_at("practice", f"'{self.practice}' is not known. {hint}")
        return self

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables that rise, then those that fall."""
        effects = practices()[self.practice]
        return (*effects["increases"], *effects["decreases"])

    def alteration(self, field: Field) -> Alteration:
        """Return the function that changes the values of `field`."""
        name, rises = field.name, field.name in practices()[self.practice]["increases"]
        factor = 1 + (self.percent if rises else -self.percent) / 100
        if name in VARIABLES:
            return lambda values: values * factor
        whole = magnitude("100 percent", field.units or "percent")

        def scale_share(values: Floats) -> Floats:
            # A share that was impossible already stays so, to be refused where it is read.
            capped = (values <= whole) & (values * factor > whole)
            if capped.any():
                warn(f"changes: where {self.practice} would take {name} over 100 %, it is 100 %.")
            return np.where(capped, whole, values * factor)

        return scale_share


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
        self._alteration = change.alteration(field)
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
        altered = self._alteration(values)
        return altered if self._where is None else np.where(self._where, altered, values)


def _change(given: Any, info: ValidationInfo) -> Change:
    is_practice = isinstance(given, Mapping) and given.keys() & {"practice", "percent"}
    kind = Practice if is_practice and "variable" not in given else Edit
    return kind.model_validate(given, context=info.context)


AnyChange = Annotated[
    SerializeAsAny[Change], BeforeValidator(_change, json_schema_input_type=Edit | Practice)
]
