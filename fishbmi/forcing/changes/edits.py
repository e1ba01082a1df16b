"""Changes to one variable that need no memory: sums, factors, bounds and hands-off flows."""

from typing import Self

import numpy as np
from pydantic import model_validator

from fishbmi.basics.arrays import Floats
from fishbmi.basics.clock import Clock
from fishbmi.basics.schema import NonNegative, Quantity, error_at, magnitude, under
from fishbmi.forcing.changes.change import Alteration, Scope, stop_at_limits
from fishbmi.forcing.changes.downstream import Travelling, carried
from fishbmi.forcing.fields import Field
from fishbmi.forcing.possible import check_possible, physical_limits
from fishbmi.space.cells import Cells
from fishbmi_adapters.errors import InputError, some, warn
from fishbmi_adapters.variables import VARIABLES

_ACTIONS = ("add", "multiply", "set", "minimum", "maximum")


class Edit(Travelling):
    """Add to, multiply or set one `variable`, or keep it between a `minimum` and a `maximum`."""

    add: Quantity | None = None
    multiply: NonNegative | None = None
    set: Quantity | None = None
    minimum: Quantity | None = None
    maximum: Quantity | None = None
    #: The hands-off flow: `add` and `multiply` take only what there is above it.
    leave: Quantity | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(given := self._actions) != 1 and given != ["minimum", "maximum"]:
            found = f", but has {' and '.join(given)}" if given else ""
            raise ValueError(f"needs exactly one of {', '.join(_ACTIONS)}, or a ramp_down{found}.")
        if self.leave is not None and given[0] not in ("add", "multiply"):
            raise error_at("leave", "limits a withdrawal, so it goes with 'add' or 'multiply'.")
        return self

    @property
    def _actions(self) -> list[str]:
        return [key for key in _ACTIONS if getattr(self, key) is not None]

    def apply(self, field: Field, cells: Cells, clock: Clock) -> Field:
        """Return `field` with this change."""
        if not self.downstream:
            return super().apply(field, cells, clock)
        scope = Scope(self, field.name, cells, clock)
        return carried(field, self, scope, self.alteration(field), cells)

    def alteration(self, field: Field) -> Alteration:
        """Return the function that changes the values of `field`."""
        if self.set is not None:
            value = np.full(1, self._stated("set", field))
            return lambda _: value
        if self.add is None and self.multiply is None:
            return self._bounds(field)
        factor = 1.0 if self.multiply is None else self.multiply
        added = magnitude(self.add or 0, field.units, difference=True)
        leave = None if self.leave is None else self._stated("leave", field)
        if leave is not None and (added > 0 or factor > 1):
            warn("changes: 'leave' has no effect on a gain. A withdrawal is an 'add' below 0.")

        def alter(values: Floats) -> Floats:
            altered = values * factor + added
            if leave is not None:
                altered = np.maximum(altered, np.minimum(values, leave))
            _warn_of_surprises(field, values, altered, added)
            if not added and physical_limits(field.name, field.units) == (0, np.inf):
                return altered  # a factor crosses no such limit, and scales a reversed flow too
            return stop_at_limits(field, self._cause(self._actions[0]), values, altered)

        return alter

    def _bounds(self, field: Field) -> Alteration:
        low = -np.inf if self.minimum is None else self._stated("minimum", field)
        high = np.inf if self.maximum is None else self._stated("maximum", field)
        if low > high:
            raise InputError(f"its minimum, {self.minimum}, is above its maximum, {self.maximum}.")
        if field.name != "discharge":
            return lambda values: np.clip(values, low, high)
        # A flow rule is about the size of the flow, whichever way it runs.
        return lambda flow: np.where(np.abs(flow) < low, low, np.clip(flow, -high, high))

    def _stated(self, key: str, field: Field) -> float:
        """Return the value under `key`, which the variable must be able to have."""
        with under(f".{key}"):
            value = np.full(1, magnitude(getattr(self, key), field.units))
            check_possible(field.name, value[0])
        if field.name == "temperature":  # sea water may be below 0
            return float(value[0])
        return float(stop_at_limits(field, self._cause(key), np.full(1, np.nan), value)[0])

    def _cause(self, key: str) -> str:
        return f"'{key}'" + (f" in reach {some(self.reaches)}" if self.reaches else "")


def _warn_of_surprises(field: Field, values: Floats, altered: Floats, added: float) -> None:
    if field.name == "depth" and added > 0 and (values == 0).any():
        warn(
            "changes: adding to the depth floods every dry cell too, however high it lies. "
            "'multiply' leaves dry land dry."
        )
    is_unknown = field.name not in VARIABLES and physical_limits(field.name, field.units)[0] < 0
    if is_unknown and ((altered < 0) & (values >= 0)).any():
        warn(f"changes: 'add' takes {field.name} below 0. If it cannot be, add 'leave: 0'.")
