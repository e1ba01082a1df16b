"""Running a config from start to end."""

import os
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from io import FileIO
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import State
from fishbmi.basics.progress import progress_bar
from fishbmi.basics.signals import stop_requests
from fishbmi.config import Config, ConfigSource, load_config
from fishbmi.results.checkpoint import Checkpoints
from fishbmi.results.guard import NETCDF, Output, check_output
from fishbmi.results.in_memory import run_in_memory
from fishbmi.results.outputs import Snapshot, outputs_of
from fishbmi.results.recorder import Recorder, chosen_outputs, record_count
from fishbmi.results.storage import KeptElsewhere, beside, claim, give_up, writing
from fishbmi.results.writer import ResultWriter
from fishbmi.simulation import Simulation
from fishbmi_adapters.errors import InputError, warn

LARGEST_IN_MEMORY = 16e9  # bytes
_SMALL_RESULT = 5e7  # bytes, which need not pass through a file
_TOTALS = ("total_abundance", "occupied_patches")
_AREAS = ("usable_area", "wetted_area")
_CHECKPOINT_SECONDS = 5.0  # or longer, so that checkpoints take at most
_CHECKPOINT_SHARE = 0.02  # this part of the run's time
_STRIDE_SECONDS = 0.1  # how often a run looks up from its work


def run(
    config: ConfigSource,
    scenario: str | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    output: Output | None = None,
) -> xr.Dataset:
    """Run a config and return its result.

    Parameters
    ----------
    config
        A YAML file, the name of a built-in example, or the same keys as a mapping.
    scenario
        One of the config's ``scenarios``.
    set
        Values to set last, by key path, such as ``{"species.trout.capacity": 90}``.
    output
        A NetCDF file to write the result to as well; by default the config's ``output.path``.

    Returns
    -------
    xarray.Dataset
        The result, in memory: ``density`` (ha-1), ``abundance``, ``suitability`` and so on.

    Raises
    ------
    InputError
        If the config or a file cannot be used, with the place and the fix.
    """
    with Simulation(load_config(config, scenario, set)) as simulation:
        writer = ResultWriter(simulation, chosen_outputs(simulation))
        if (size := writer.record_bytes() * record_count(simulation)) > LARGEST_IN_MEMORY:
            with simulation.reporting():
                raise InputError(
                    f"output: the result would take {size / 1e9:.3g} GB, and fishbmi.run returns "
                    f"at most {LARGEST_IN_MEMORY / 1e9:g}. Use 'fishbmi run', or write "
                    "less with output.every or output.variables."
                )
        with progress_bar("run") as progress:
            if output is None and simulation.config.output.path is None and size <= _SMALL_RESULT:
                warn_of_no_host(simulation)
                return run_in_memory(simulation, writer, progress)
            with tempfile.TemporaryDirectory() as scratch:
                path = result_path(simulation.config, output, Path(scratch, "result.nc"))
                run_to_file(simulation, path, progress)
                return xr.load_dataset(path, engine="netcdf4")


def result_path(config: Config, output: Output | None, default: Path) -> Path:
    """Return where a run's result goes, once that has passed the guard."""
    chosen = config.output.path or default if output is None else output
    return check_output(chosen, config.origin.files, NETCDF)


def run_to_file(
    simulation: Simulation,
    path: Path,
    progress: Callable[[float], None] | None = None,
    *,
    resume: bool = False,
) -> State:
    """Run to the end, write the result to `path`, and tell `progress` the fraction done.

    Until then the run keeps its records and a checkpoint beside `path`, from which another call
    can `resume`. Returns the model's totals by species at the start, by output.
    """
    warn_of_no_host(simulation)
    with writing(path):
        check_output(path, simulation.config.origin.files, NETCDF)
        try:
            records = claim(beside(path, "records"), wait=False)
        except BlockingIOError:
            raise InputError(
                f"Another run is writing {path}. Wait for it, or write elsewhere."
            ) from None
    try:
        job = _Job(simulation, path, records)
        job.begin(resume)
        job.complete(progress)
        return job.at_start
    except KeptElsewhere:
        if simulation.time == simulation.clock.end:  # nothing is left to resume
            checkpoint_of(path).unlink(missing_ok=True)
        raise
    finally:
        if checkpoint_of(path).exists():
            records.close()
        else:
            give_up(records)


def warn_of_no_host(simulation: Simulation) -> None:
    """Say so if a run that no host drives has coupled inputs."""
    if hosted := simulation.forcing.hosted:
        with simulation.reporting():
            warn(f"no host sets the coupled {', '.join(hosted)}, so the initial values hold.")


def summed_up(simulation: Simulation) -> list[str]:
    """Name the outputs that sum a run up, as far as its model has them."""
    known = outputs_of(simulation)
    spawners = ["spawners"] if any(sea_run(simulation.config)) else []
    return [name for name in (*_TOTALS, "total_adults", *spawners, *_AREAS) if name in known]


def sea_run(config: Config) -> list[bool]:
    """Say of each species whether it goes to sea, so that its adults are seldom in the river."""
    stages = ((one.stages or {}).values() for one in config.species.values())
    return [any(getattr(stage, "at_sea", False) for stage in own) for own in stages]


def checkpoint_of(path: Path) -> Path:
    """Return where an unfinished run to the result `path` keeps its checkpoint."""
    return beside(path, "checkpoint")


class _Stopped(Exception):
    """Leaves a run unfinished, once its checkpoint is saved."""


class _Job:
    """A run that can be stopped at any moment.

    The checkpoint is replaced whole, and names a length of the `records` that is on the disk.
    """

    def __init__(self, simulation: Simulation, path: Path, records: FileIO) -> None:
        self._simulation, self._path, self._records = simulation, path, records
        self._recorder = Recorder(simulation, path, records)
        self._checkpoints, self._checkpoint = Checkpoints(simulation), checkpoint_of(path)
        self._saved_at, self._interval = monotonic(), _CHECKPOINT_SECONDS
        self.at_start: State = {}

    def begin(self, resume: bool) -> None:
        if resume and self._checkpoint.exists():
            self._restore()
        else:
            if resume:
                warn(f"{self._path} has no checkpoint, so the run begins at the start.")
            elif self._checkpoint.exists():
                warn("this run replaces an unfinished one, which --resume would have continued.")
            now, known = Snapshot(self._simulation), outputs_of(self._simulation)
            self.at_start = {name: np.array(now[name]) for name in _TOTALS if name in known}
            self._checkpoint.unlink(missing_ok=True)
        with writing(self._path):
            self._records.truncate(self._recorder.journal.size)
            for ending in ("part", "lock"):  # left by a kill in the middle of a checkpoint
                beside(self._checkpoint, ending).unlink(missing_ok=True)

    def complete(self, progress: Callable[[float], None] | None) -> None:
        with stop_requests() as stops, suppress(_Stopped):
            with self._recorder.writing_along() as catch_up:
                for done in self._strides():
                    if stops or monotonic() - self._saved_at > self._interval:
                        self._save()
                    if stops:
                        raise _Stopped
                    catch_up()
                    if progress:
                        progress(done)
            self._checkpoint.unlink(missing_ok=True)

    def _strides(self) -> Iterator[float]:
        """Advance to the end, pausing several times a second with the fraction done."""
        simulation, end = self._simulation, self._simulation.clock.end
        stride = simulation.step.end - simulation.step.start
        while simulation.time < end:
            began = monotonic()
            self._recorder.advance_to(min(simulation.time + stride, end))
            # Where the clock stops changes no digit, so it may depend on the machine's speed.
            stride = 2 * stride if monotonic() - began < _STRIDE_SECONDS else max(stride // 2, 1)
            yield simulation.time / end

    def _save(self) -> None:
        began = monotonic()
        with writing(self._path):
            self._recorder.journal.flush()
            os.fsync(self._records.fileno())
        self._checkpoints.save(self._checkpoint, self.at_start, self._recorder)
        self._saved_at = monotonic()
        self._interval = max(_CHECKPOINT_SECONDS, (self._saved_at - began) / _CHECKPOINT_SHARE)

    def _restore(self) -> None:
        with self._checkpoints.open(self._checkpoint, self._recorder) as saved:
            if os.fstat(self._records.fileno()).st_size < saved.journal_size:
                name = Path(str(self._records.name)).name
                raise InputError(f"{name} is missing or cut short. Run from the start.")
        saved.restore(self._simulation)
        journal = self._recorder.new_journal(saved.recorded(self._recorder), self._records)
        journal.size = saved.journal_size
        self._recorder.carry_on(journal, saved.next_record)
        self.at_start = saved.notes
