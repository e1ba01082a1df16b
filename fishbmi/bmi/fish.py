"""The fish model as a BMI component."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, cast

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.bmi.component import Component
from fishbmi.bmi.engine import Engine, Published
from fishbmi.bmi.grids import grid_of
from fishbmi.config import Config, load_config
from fishbmi.config.sections import slug
from fishbmi.results.checkpoint import Checkpoints
from fishbmi.results.outputs import HABITAT_OUTPUTS, Snapshot, outputs_of
from fishbmi.results.recorder import Recorder
from fishbmi.simulation import Simulation
from fishbmi_adapters.errors import InputError


class FishBmi(Component):
    """The fish model behind the Basic Model Interface, version 2.0.

    Parameters
    ----------
    scenario
        One of the config's ``scenarios``, for `initialize` to lay over it.

    Examples
    --------
    >>> model = FishBmi()
    >>> model.initialize("hyco-creek")
    >>> model.update_until(3650)  # days
    >>> density = model.get_value_ptr("fish__count-per-area_density")  # ha-1
    >>> model.finalize()
    """

    _name = "fishbmi"
    _certain_outputs = (str(HABITAT_OUTPUTS["wetted_area"].bmi_name),)

    def __init__(self, scenario: str | None = None) -> None:
        super().__init__()
        self._scenario = scenario

    def save_checkpoint(self, path: str | os.PathLike[str]) -> None:
        """Write the whole state to a NetCDF file, at any time, even in the middle of a step.

        If the config has an ``output.path``, the file holds the result's records so far too.
        """
        cast(FishEngine, self._engine).save(
            self._checked_inputs(), Path(path), self.get_current_time()
        )

    def load_checkpoint(self, path: str | os.PathLike[str]) -> None:
        """Go to the time, state and inputs of a checkpoint, after `initialize` with its config.

        Raises
        ------
        InputError
            If the config or an input file is not the checkpoint's.
        """
        engine = cast(FishEngine, self._engine)
        self._asked_time = engine.load(Path(path))
        for name, field in engine.inputs.items():
            self._inputs[name][:] = field.values
        self._refresh_pointers(self._inputs)

    def _start(self, config_file: Any) -> Engine:
        is_loaded = isinstance(config_file, Config)
        config = config_file if is_loaded else load_config(config_file, self._scenario)
        with ExitStack() as on_failure:
            simulation = on_failure.enter_context(Simulation(config))
            engine = FishEngine(simulation)
            on_failure.pop_all()
        return engine


class FishEngine(Engine):
    """A `Simulation`, with the result file that its config may ask for."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation, self.clock = simulation, simulation.clock
        self.grid, self.cells = grid_of(simulation.cells), simulation.cells
        self.inputs, self.warnings = simulation.forcing.hosted, simulation.warnings
        self.outputs: dict[str, Published] = {}
        #: For each BMI name: the result's variable, the species' row, and whether it is by patch.
        self._source: dict[str, tuple[str, int | None, bool]] = {}
        slugs = [slug(name) for name in simulation.config.species]
        for name, output in outputs_of(simulation).items():
            rows = enumerate(slugs) if "species" in output.dims else [(None, "")]
            for row, species in rows if output.bmi_name else ():
                bmi_name = str(output.bmi_name).format(species)
                self.outputs[bmi_name] = Published(
                    output.units, not {"cell", "patch"} & {*output.dims}
                )
                self._source[bmi_name] = name, row, "patch" in output.dims
        self._check_names()
        path = simulation.config.output.path
        self._recorder = Recorder(simulation, path) if path else None
        self._checkpoints = Checkpoints(simulation)
        self._snapshot = Snapshot(simulation)
        self._is_whole = True

    @property
    def time(self) -> int:
        """The simulation's time."""
        return self.simulation.time

    def step(self) -> tuple[int, int]:
        """Return the start and end of the fish step."""
        return self.simulation.step.start, self.simulation.step.end

    def note_setting(self, name: str) -> None:
        """Take note that the host gives a variable now, whether or not its values are new."""
        if self._is_whole and name in self.simulation.fast_water.level_inputs:
            self.simulation.begin_record()
            self._snapshot = Snapshot(self.simulation)

    def update(self, inputs: Mapping[str, Floats], time: int, then: Callable[[], None]) -> None:
        """Take the `inputs`, go on to `time`, and call `then`; if any of it fails, undo it all."""
        simulation = self.simulation
        self._take(inputs)
        # The populations change only at the end of a step, so until then they need no copy.
        with self._all_or_nothing(copy=time >= simulation.step.end):
            (self._recorder or simulation).advance_to(time)
            simulation.check_forcing()
            then()

    def read(self, inputs: Mapping[str, Floats], name: str) -> Floats:
        """Return an output as it is now, with these `inputs`."""
        self._take(inputs)
        variable, row, by_patch = self._source[name]
        values = self._snapshot[variable] if row is None else self._snapshot[variable][row]
        return self.simulation.patches.on_cells(values) if by_patch else values

    def save(self, inputs: Mapping[str, Floats], path: Path, host_time: float) -> None:
        """Write a checkpoint, with these `inputs` and the time as the host knows it."""
        self._take(inputs)
        notes = {"host_time": np.array(host_time)}
        self._checkpoints.save(path, notes, self._recorder, with_records=True)

    def load(self, path: Path) -> float:
        """Go to a checkpoint, and return the time as the host knew it."""
        recorder = self._recorder
        with self._checkpoints.open(path, recorder) as saved:
            journal = recorder and recorder.journal_of(saved.recorded(recorder), saved.records())
        self._is_whole = False
        saved.restore(self.simulation)
        if recorder and journal:
            recorder.close()
            recorder.carry_on(journal, saved.next_record)
        self._snapshot, self._is_whole = Snapshot(self.simulation), True
        return float(saved.notes.get("host_time", 0.0))

    def finalize(self, inputs: Mapping[str, Floats]) -> None:
        """Finish any result file and release the input files, or fail and change nothing."""
        # A run that never began has nothing to put in the place of an earlier result.
        if self._recorder and self._is_whole and (self.time or not self._recorder.path.exists()):
            with suppress(InputError):  # a bad last input must not cost the whole result
                self._take(inputs)
            self._recorder.finish()
        self.close()

    def close(self) -> None:
        """Release the files, and write no result."""
        if self._recorder is not None:
            self._recorder.close()
        self.simulation.close()

    def _take(self, inputs: Mapping[str, Floats]) -> None:
        if not self._is_whole:
            raise InputError(
                "An interrupt left the model in the middle of a step. Call load_checkpoint or "
                "initialize."
            )
        if self.simulation.set_inputs(inputs):
            self._snapshot = Snapshot(self.simulation)

    @contextmanager
    def _all_or_nothing(self, *, copy: bool) -> Iterator[None]:
        simulation, recorder = self.simulation, self._recorder
        before, mark = simulation.state(copy=copy), recorder.mark() if recorder else None
        try:
            self._snapshot = Snapshot(simulation)
            yield
        except BaseException:
            self._is_whole = False  # and so it stays, if undoing is interrupted as well
            simulation.restore(before)
            if recorder and mark:
                recorder.rewind(mark)
            self._snapshot, self._is_whole = Snapshot(simulation), True
            raise

    def _check_names(self) -> None:
        taken = set(self.outputs)
        for field in self.inputs.values():
            if field.bmi_names[0] in taken:
                with self.simulation.reporting():
                    raise InputError(f"{field.origin}: {field.bmi_names[0]} is taken. Rename it.")
            taken.update(field.bmi_names)
