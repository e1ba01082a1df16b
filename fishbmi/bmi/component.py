"""The BMI's control, time and variable functions, over any `Engine`."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from bmipy import Bmi
from numpy.typing import ArrayLike

from fishbmi.basics.arrays import Floats
from fishbmi.basics.clock import DAY, SECOND
from fishbmi.bmi.engine import Engine
from fishbmi.bmi.grid_functions import Buffer, GridFunctions, fill
from fishbmi.bmi.grids import Grid
from fishbmi.forcing.possible import impossible, outside
from fishbmi_adapters.errors import InputError, collect_warnings, suggest, warn
from fishbmi_adapters.variables import VARIABLES

#: In each of the time units that a component can have.
MILLISECONDS = {"d": DAY, "s": SECOND}
_VARIABLE_OF = {bmi: name for name, variable in VARIABLES.items() for bmi in variable.bmi_names}


class Component(GridFunctions, Bmi):
    """A BMI component. A subclass has a `_name`, and says in `_start` how a config is run."""

    _name: ClassVar[str]
    #: The outputs that every config has, which a framework may ask for before `initialize`.
    _certain_outputs: ClassVar[tuple[str, ...]] = ()

    def __init__(self) -> None:
        self._running: Engine | None = None

    def _start(self, config_file: Any) -> Engine:
        raise NotImplementedError

    @property
    def _engine(self) -> Engine:
        if self._running is None:
            raise InputError(f"{self._name} is not running. Call initialize(config_file) first.")
        return self._running

    def initialize(self, config_file: Any) -> None:
        """Set up a run from a YAML file, the name of an example, or a mapping."""
        engine = self._start(config_file)
        self.finalize()
        self._running, self._asked_time = engine, 0.0
        self._unit = MILLISECONDS[engine.clock.settings.units]
        #: The host's side of each input, by variable, and of each output whose pointer it took.
        self._inputs = {name: field.values.copy() for name, field in engine.inputs.items()}
        self._pointers: dict[str, Floats] = {}
        self._lent: set[str] = set()  # the inputs whose pointer the host took
        self._input_of = {
            bmi_name: name for name, field in engine.inputs.items() for bmi_name in field.bmi_names
        }

    def update(self) -> None:
        """Go to the end of the current step."""
        self.update_until(self._engine.step()[1] / self._unit)

    def update_until(self, time: float) -> None:
        """Go to exactly `time`, in `get_time_units`. A call that fails changes nothing."""
        engine, now, units = self._engine, self.get_current_time(), self.get_time_units()
        try:
            time = float(np.asarray(time).item())
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"The time {time!r} is not a number of {units} since the start."
            ) from None
        last = engine.clock.anniversary(9998 - engine.clock.start.year) / self._unit
        if math.isnan(time) or time > max(last, self.get_end_time()):
            raise InputError(
                f"The time {time} {units} is no date. The run ends at {self.get_end_time()}."
            )
        # A time that rounding has put a hair behind the clock is the present.
        if time < now and not math.isclose(time, now, rel_tol=1e-13):
            raise InputError(f"The time {time} {units} is past: the clock is at {now}.")
        inputs = self._checked_inputs()
        if now <= self.get_end_time() and round(time * self._unit) > engine.clock.end:
            with collect_warnings(engine.warnings):
                warn(f"the run goes on past time.end, which is {self.get_end_time():.15g} {units}.")
        target = max(round(time * self._unit), engine.time)
        for name in self._lent:
            engine.note_setting(name)
        engine.update(inputs, target, lambda: self._refresh_pointers(inputs))
        self._asked_time = time

    def finalize(self) -> None:
        """Finish any result file and release the input files. It may be called at any time."""
        if self._running is not None:
            self._running.finalize(self._inputs)
            self._running = None

    def get_component_name(self) -> str:
        """Return the component's name."""
        return self._name

    def get_input_var_names(self) -> tuple[str, ...]:  # type: ignore[override]
        """Return the BMI names of the variables that the config declares coupled."""
        inputs = self._running.inputs.values() if self._running else ()
        return tuple(field.bmi_names[0] for field in inputs)

    def get_output_var_names(self) -> tuple[str, ...]:  # type: ignore[override]
        """Return the outputs' names; before `initialize`, those that every config has."""
        return tuple(self._running.outputs) if self._running else self._certain_outputs

    def get_input_item_count(self) -> int:
        """Return the number of inputs."""
        return len(self.get_input_var_names())

    def get_output_item_count(self) -> int:
        """Return the number of outputs."""
        return len(self.get_output_var_names())

    def get_var_grid(self, name: str) -> int:
        """Return 0 for a variable on the cells, and 1 for a scalar."""
        return int(not self._is_input(name) and self._engine.outputs[name].is_scalar)

    def get_var_type(self, name: str) -> str:
        """Return ``float64``."""
        self._is_input(name)
        return "float64"

    def get_var_units(self, name: str) -> str:
        """Return the unit, as UDUNITS spells it."""
        if self._is_input(name):
            return self._engine.inputs[self._input_of[name]].units or "1"
        return self._engine.outputs[name].units

    def get_var_itemsize(self, name: str) -> int:
        """Return the bytes in one value."""
        return np.dtype(self.get_var_type(name)).itemsize

    def get_var_nbytes(self, name: str) -> int:
        """Return the bytes in the whole variable."""
        return self.get_var_itemsize(name) * (
            1 if self.get_var_grid(name) else self._engine.cells.count
        )

    def get_var_location(self, name: str) -> str:
        """Return ``node`` or ``face``."""
        return self._grid(self.get_var_grid(name)).location

    def get_start_time(self) -> float:
        """Return 0. The date is the config's ``time.start``."""
        return 0.0

    def get_current_time(self) -> float:
        """Return the time since the start."""
        # The model counts whole milliseconds, and a host must get back the very float it gave.
        time = self._engine.time
        is_as_asked = round(self._asked_time * self._unit) == time
        return self._asked_time if is_as_asked else time / self._unit

    def get_end_time(self) -> float:
        """Return the config's ``time.end``, as time since the start."""
        return self._engine.clock.end / self._unit

    def get_time_step(self) -> float:
        """Return the length of the step that the clock is in."""
        start, end = self._engine.step()
        return (end - start) / self._unit

    def get_time_units(self) -> str:
        """Return ``d``, or ``s`` if the config's ``time.units`` says so."""
        return self._running.clock.settings.units if self._running else "d"

    def get_value(self, name: str, dest: Buffer) -> Buffer:
        """Copy a variable into `dest`, and return that."""
        return fill(dest, self._values(name), name)

    def get_value_ptr(self, name: str) -> Floats:
        """Return an input's own array, or an array that every update refreshes with an output."""
        if self._is_input(name):
            self._lent.add(self._input_of[name])
            return self._values(name)
        values = self._values(name)
        self._pointers.setdefault(name, np.empty(values.size))[:] = values
        return self._pointers[name]

    def get_value_at_indices(self, name: str, dest: Buffer, inds: Buffer) -> Buffer:
        """Copy some of a variable's values into `dest`, and return that."""
        values = self._values(name)
        return fill(dest, values[_indices(name, inds, values.size)], f"{name} at these indices")

    def set_value(self, name: str, src: ArrayLike) -> None:
        """Copy `src`, one value per cell or one for all, into an input."""
        buffer = self._input_buffer(name)
        buffer[:] = self._accepted(name, src, buffer.size)
        self._engine.note_setting(self._input_of[name])

    def set_value_at_indices(self, name: str, inds: Buffer, src: ArrayLike) -> None:
        """Copy `src` into some cells of an input."""
        buffer = self._input_buffer(name)
        indices = _indices(name, inds, buffer.size)
        buffer[indices] = self._accepted(name, src, indices.size)
        self._engine.note_setting(self._input_of[name])

    def _grids(self) -> Sequence[Grid]:
        return self._engine.grid, Grid()

    def _refresh_pointers(self, inputs: dict[str, Floats]) -> None:
        fresh = {name: self._engine.read(inputs, name) for name in self._pointers}
        for name, values in fresh.items():
            self._pointers[name][:] = values

    def _is_input(self, name: str) -> bool:
        """Tell an input from an output, and refuse a name that is neither."""
        if name not in self._engine.outputs and name not in self._input_of:
            known = [*self.get_input_var_names(), *self.get_output_var_names()]
            if name not in _VARIABLE_OF:
                raise InputError(f"There is no variable '{name}'. {suggest(name, known)}")
            raise InputError(
                f"{name} is not an input of this config. Declare it under 'forcing' as "
                f"{{adapter: coupled, initial: {{{_VARIABLE_OF[name]}: VALUE}}}}."
            )
        return name in self._input_of

    def _values(self, name: str) -> Floats:
        if self._is_input(name):
            return self._inputs[self._input_of[name]]
        return np.ravel(self._engine.read(self._checked_inputs(), name))

    def _input_buffer(self, name: str) -> Floats:
        if not self._is_input(name):
            inputs = ", ".join(self.get_input_var_names()) or "none"
            raise InputError(f"{name} is an output, and cannot be set. The inputs are: {inputs}.")
        return self._values(name)

    def _accepted(self, name: str, given: ArrayLike, count: int) -> Floats:
        """Return values fit to be an input. NaN passes: only wet cells need a number."""
        try:
            values = np.ma.filled(np.asanyarray("" if given is None else given, np.float64), np.nan)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{name} takes numbers, not {type(given).__name__}.") from None
        grid = self._engine.grid
        if grid.is_raster and values.shape == (grid.x.size, grid.y.size) != values.shape[::-1]:
            raise InputError(f"{name} takes rows (y) by columns (x). Transpose the array.")
        values = values.ravel()
        if values.size not in (1, count):
            raise InputError(f"{name} takes {count} values, or one for all, not {values.size}.")
        variable = self._input_of[name]
        wrong = outside(variable, values) if count else None
        if wrong is not None and (wrong := wrong & ~np.isnan(values)).any():
            index = int(wrong.argmax())
            raise InputError(f"{name}[{index}] {impossible(variable, values[index])}")
        return np.maximum(values, 0.0) if variable == "depth" and (values < 0).any() else values

    def _checked_inputs(self) -> dict[str, Floats]:
        """Return the inputs, checking again any that the host may have written by a pointer."""
        return self._inputs | {
            name: self._accepted(field.bmi_names[0], self._inputs[name], self._engine.cells.count)
            for name, field in self._engine.inputs.items()
            if name in self._lent
        }


def engine_of(component: Component) -> Engine:
    """Return what runs behind an initialised component."""
    return component._engine


def _indices(name: str, given: Buffer, count: int) -> Buffer:
    indices = np.ravel(given)
    if indices.size and (
        indices.dtype.kind not in "iu" or indices.min() < 0 or indices.max() >= count
    ):
        raise InputError(f"The indices of {name} are whole numbers from 0 to {count - 1}.")
    return indices.astype(np.int64)
