"""Stopping a simulation at each output time, and writing its record."""

import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from io import FileIO
from pathlib import Path

import numpy as np

from fishbmi.basics.clock import NEVER, SECOND
from fishbmi.population.model import Output
from fishbmi.results.fast_water import FALL_OUTPUTS
from fishbmi.results.guard import NETCDF, check_output
from fishbmi.results.journal import Journal, Mark
from fishbmi.results.outputs import Snapshot, outputs_of
from fishbmi.results.storage import writing
from fishbmi.results.writer import ResultWriter
from fishbmi.simulation import Simulation
from fishbmi_adapters.errors import InputError, suggest


def chosen_outputs(simulation: Simulation) -> dict[str, Output]:
    """Return the variables that the config asks for."""
    settings, known = simulation.config.output, outputs_of(simulation)
    for key in ("variables", "also"):
        for name in getattr(settings, key) or ():
            if name not in known:
                choices = [*known, *simulation.forcing.chain.fields, *FALL_OUTPUTS]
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
    writer = ResultWriter(simulation, chosen_outputs(simulation))
    return writer.record_bytes() * record_count(simulation)


def check_destination(simulation: Simulation, path: Path, size: int, written: int = 0) -> None:
    """Refuse a `path` that is an input, or lacks room for `size` bytes less those `written`."""
    check_output(path, simulation.config.origin.files, NETCDF)
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    free = shutil.disk_usage(folder).free
    if 2 * size > (free + written) * (10 if simulation.config.output.compression else 1):
        with simulation.reporting():
            raise InputError(
                f"output: the result's {record_count(simulation)} records would take "
                f"{size / 1e9:.3g} GB, and twice that while it is written. {folder} has "
                f"{free / 1e9:.3g} GB free. Write less, with output.every, output.variables "
                "or 'precision: float32'."
            )


class Recorder:
    """Advances a simulation, keeps its records on the way, and writes them to `path`.

    A record is taken when the clock leaves its time, so that it shows the inputs that a host
    set at that time.

    Parameters
    ----------
    simulation
        The run.
    path
        The result file. Its folder is made if need be.
    file
        Where the records wait. By default a file without a name, which ends with the process.
    """

    def __init__(self, simulation: Simulation, path: Path, file: FileIO | None = None) -> None:
        self._simulation, self.path = simulation, path
        self._writer = ResultWriter(simulation, chosen_outputs(simulation))
        with writing(path):
            written = Path(str(file.name)).stat().st_size if file else 0
            size = self._writer.record_bytes() * record_count(simulation)
            check_destination(simulation, path, size, written)
            path.parent.mkdir(parents=True, exist_ok=True)
            self.journal = self.new_journal(self._writer.recorded, file)
        #: The time of the next record.
        self.due = 0

    def advance_to(self, time: int) -> None:
        """Advance the simulation, taking each record before `time`."""
        while self.due < time:
            self._simulation.advance_to(self.due)
            self._record()
        self._simulation.advance_to(time)

    def mark(self) -> tuple[int, Mark]:
        """Return a position that `rewind` can go back to."""
        return self.due, self.journal.mark()

    def rewind(self, mark: tuple[int, Mark]) -> None:
        """Take back the records since a `mark`."""
        self.due = mark[0]
        self.journal.rewind(mark[1])

    def new_journal(self, names: Iterable[str], file: FileIO | None = None) -> Journal:
        """Return an empty journal for records of these variables."""
        settings = self._simulation.config.output
        types = {"time": "float64"} | dict.fromkeys(names, settings.precision)
        if file is None:
            file = tempfile.TemporaryFile(buffering=0, dir=self.path.parent)  # noqa: SIM115
        return Journal(file, types, compress=bool(settings.compression))

    def journal_of(self, names: Iterable[str], blocks: Iterable[memoryview]) -> Journal:
        """Return a new journal with the bytes of an earlier one."""
        with writing(self.path):
            journal = self.new_journal(names)
            for block in blocks:
                journal.size = journal.write_at(journal.size, block)
        return journal

    def carry_on(self, journal: Journal, due: int) -> None:
        """Go on from a `journal`. Its variables hold, though this release might write more."""
        outputs, lacking = (
            chosen_outputs(self._simulation),
            {*self._writer.recorded} - {*journal.names},
        )
        if lacking:
            kept = {name: output for name, output in outputs.items() if name not in lacking}
            self._writer = ResultWriter(self._simulation, kept)
        self.journal, self.due = journal, due

    @contextmanager
    def writing_along(self) -> Iterator[Callable[[], None]]:
        """Write the result during a block that never rewinds, and finish it when that ends.

        Gives a function that adds the records so far to the file.
        """
        with self._writer.following(self.path, self.journal) as catch_up:
            yield catch_up
            if self.due == self._simulation.time:
                self._record()

    def finish(self) -> None:
        """Write the whole result at once. A failure changes nothing."""
        mark = self.mark()
        try:
            with self.writing_along():
                pass
        finally:
            self.rewind(mark)

    def close(self) -> None:
        """Let go of the records."""
        self.journal.file.close()

    def _record(self) -> None:
        snapshot = Snapshot(self._simulation)
        record = {name: snapshot[name] for name in self.journal.names}
        with writing(self.path):
            self.journal.append(record | {"time": np.array(self.due / SECOND)})
        self.due = next_output_time(self._simulation, self.due)
