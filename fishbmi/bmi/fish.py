"""The fish model as a BMI component."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from typing import Any

from fishbmi.arrays import Floats
from fishbmi.bmi.component import Component
from fishbmi.bmi.engine import Engine, Published
from fishbmi.bmi.grids import grid_of
from fishbmi.config import load_config
from fishbmi.config.sections import slug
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

    def _start(self, config_file: Any) -> Engine:
        with ExitStack() as on_failure:
            simulation = on_failure.enter_context(
                Simulation(load_config(config_file, self._scenario))
            )
            engine = FishEngine(simulation)
            on_failure.pop_all()
        return engine


class FishEngine(Engine):
    """A `Simulation`, with the result file that its config may ask for."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation, self.clock = simulation, simulation.clock
        self.grid, self.cell_count = grid_of(simulation.cells), simulation.cells.count
        self.inputs = simulation.forcing.hosted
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
        self._snapshot = Snapshot(simulation)

    def step(self) -> tuple[int, int]:
        """Return the start and end of the fish step."""
        return self.simulation.step.start, self.simulation.step.end

    def update(self, inputs: Mapping[str, Floats], time: int, then: Callable[[], None]) -> None:
        """Take the `inputs`, go on to `time`, and call `then`; if any of it fails, undo it all."""
        simulation, recorder = self.simulation, self._recorder
        simulation.set_inputs(inputs)
        # Copying the populations is as costly as a step, so it is spared where nothing can fail.
        before = simulation.state(copy=simulation.may_fail_midway(time))
        mark = recorder.mark() if recorder else None
        try:
            self._snapshot = Snapshot(simulation)
            (recorder or simulation).advance_to(time)
            simulation.check_forcing()
            then()
        except BaseException:
            simulation.restore(before)
            self._snapshot = Snapshot(simulation)
            if recorder and mark:
                recorder.rewind(mark)
            raise

    def read(self, inputs: Mapping[str, Floats], name: str) -> Floats:
        """Return an output as it is now, with these `inputs`."""
        if self.simulation.set_inputs(inputs):
            self._snapshot = Snapshot(self.simulation)
        variable, row, by_patch = self._source[name]
        values = self._snapshot[variable] if row is None else self._snapshot[variable][row]
        return self.simulation.patches.on_cells(values) if by_patch else values

    def finalize(self, inputs: Mapping[str, Floats]) -> None:
        """Finish any result file, and release the input files."""
        with self.simulation:
            if self._recorder is not None:
                with suppress(InputError):  # a bad last input must not cost the whole result
                    self.simulation.set_inputs(inputs)
                try:
                    self._recorder.finish()
                except BaseException:
                    self._recorder.discard()
                    raise

    def _check_names(self) -> None:
        taken = set(self.outputs)
        for field in self.inputs.values():
            if field.bmi_names[0] in taken:
                with self.simulation.reporting():
                    raise InputError(f"{field.origin}: {field.bmi_names[0]} is taken. Rename it.")
            taken.update(field.bmi_names)
