"""Stopping a simulation at each output time, and writing its record."""

import shutil
from pathlib import Path

import numpy as np

from fishbmi.clock import NEVER
from fishbmi.population.model import Output
from fishbmi.results.layout import fixed_variables
from fishbmi.results.outputs import Snapshot, outputs_of
from fishbmi.results.writer import ResultWriter
from fishbmi.simulation import Simulation
from fishbmi_adapters.errors import InputError, suggest


def chosen_outputs(simulation: Simulation) -> dict[str, Output]:
    """Return the variables that the config asks for."""
    settings, known = simulation.config.output, outputs_of(simulation)
    for key in ("variables", "also"):
        for name in getattr(settings, key) or ():
            if name not in known:
                choices = [*known, *simulation.forcing.chain.fields]
                with simulation.reporting():
                    raise InputError(
                        f"output.{key}: there is no '{name}'. {suggest(name, choices)}"
                    )
    usual = [name for name, output in known.items() if output.default]
    names = usual if settings.variables is None else settings.variables
    return {name: known[name] for name in (*names, *settings.also)}


def next_output_time(simulation: Simulation, time: int) -> int:
    """Return the time of the record after the one at `time`. The first is at 0."""
    clock, every = simulation.clock, simulation.config.output.every
    if time >= clock.end:
        return NEVER
    return clock.step_from(time).end if every is None else clock.next_tick(every, time)


def record_count(simulation: Simulation) -> int:
    """Return the number of records, give or take one for each model year."""
    clock, config = simulation.clock, simulation.config
    return clock.ticks_until(config.output.every or config.time.step, clock.end - 1) + 2


def result_bytes(simulation: Simulation) -> int:
    """Estimate the size of the result's records, before any compression."""
    fixed = fixed_variables(simulation)
    sizes = {name: np.size(v.values) for name, v in fixed.items()} | {
        "cell": simulation.cells.count
    }
    values = sum(
        int(np.prod([sizes[dim] for dim in output.dims]))
        for name, output in chosen_outputs(simulation).items()
        if name != "cell_area" or simulation.forcing.area_varies
    )
    return values * record_count(simulation) * np.dtype(simulation.config.output.precision).itemsize


class Recorder:
    """Advances a simulation, and writes its records to `path` on the way.

    A record is written when the clock leaves its time, so that it shows the inputs that a host
    set at that time.
    """

    def __init__(self, simulation: Simulation, path: Path) -> None:
        self._simulation = simulation
        outputs = chosen_outputs(simulation)
        _check_path(simulation, path)
        self._writer = ResultWriter(path, simulation, outputs)
        #: The time of the next record.
        self.due = 0

    def advance_to(self, time: int) -> None:
        """Advance the simulation, writing each record before `time`."""
        while self.due < time:
            self._simulation.advance_to(self.due)
            self._write()
        self._simulation.advance_to(time)

    def mark(self) -> tuple[int, int]:
        """Return a position that `rewind` can go back to."""
        return self.due, self._writer.count

    def rewind(self, mark: tuple[int, int]) -> None:
        """Take back the records since a `mark`."""
        self.due = mark[0]
        self._writer.rewind(mark[1])

    def finish(self) -> None:
        """Write the last record if it is due, and put the file in its place."""
        if self.due == self._simulation.time:
            self._write()
        self._writer.finish()

    def discard(self) -> None:
        """Give up, and leave any earlier result as it was."""
        self._writer.discard()

    def _write(self) -> None:
        self._writer.append(Snapshot(self._simulation))
        self.due = next_output_time(self._simulation, self.due)


def _check_path(simulation: Simulation, path: Path) -> None:
    for source in simulation.config.input_paths():
        if source.exists() and path.exists() and source.samefile(path):
            raise InputError(f"{path} is an input of this run. Write the result elsewhere.")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    size, free = result_bytes(simulation), shutil.disk_usage(folder).free
    if size > free * (10 if simulation.config.output.compression else 1):
        with simulation.reporting():
            raise InputError(
                f"output: the result's {record_count(simulation)} records would take "
                f"{size / 1e9:.3g} GB, and {folder} has {free / 1e9:.3g} GB free. Write less, with "
                "output.every, output.variables or 'precision: float32'."
            )
