"""Checkpoints: a simulation's whole state in a NetCDF file."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray

from fishbmi.basics.arrays import State, nest, unnest
from fishbmi.results.guard import check_output
from fishbmi.results.identity import Identity
from fishbmi.results.recorder import Recorder
from fishbmi.results.storage import replacing
from fishbmi.simulation import Simulation
from fishbmi.version import __version__
from fishbmi_adapters.errors import InputError, some, warn

#: The version of the checkpoint format.
CHECKPOINT_VERSION = 1
_BLOCK = 2**20


class Saved:
    """What an open checkpoint `file` holds."""

    def __init__(self, file: netCDF4.Dataset) -> None:
        self._file = file
        stored = (variable for name, variable in file.variables.items() if name != "records")
        self._arrays = {variable.long_name: _read_array(variable) for variable in stored}
        self._warnings: list[str] = json.loads(file.warnings)
        self._recorded: list[str] | None = json.loads(getattr(file, "recorded", "null"))
        #: The arrays that were saved beside the state.
        self.notes = unnest("notes", self._arrays)
        self.has_recorder = "recorder" in self._arrays
        #: The time of the result's next record, and the size of its journal so far.
        self.next_record, self.journal_size = map(int, self._arrays.get("recorder", (0, 0)))

    def recorded(self, recorder: Recorder) -> list[str]:
        """Return the variables of the journal's records."""
        if self._recorded is not None:
            return self._recorded
        # Release 0.1.0 did not list them. It wrote those of today, but for the adults.
        return [name for name in recorder.journal.names if name != "total_adults"]

    def records(self) -> Iterator[memoryview]:
        """Yield the bytes of the journal, while the file is open."""
        if self.journal_size and "records" not in self._file.variables:
            raise InputError("it belongs to 'fishbmi run'. Carry on there, with --resume.")
        for start in range(0, self.journal_size, _BLOCK):
            with _reading():
                block = self._file["records"][start : start + _BLOCK]
            yield block.data

    def restore(self, simulation: Simulation) -> None:
        """Give a simulation the state, and the warnings that led up to it."""
        with simulation.reporting():
            simulation.restore_stored(unnest("state", self._arrays))
            for message in self._warnings:
                warn(message)
        simulation.warnings[:] = dict.fromkeys([*self._warnings, *simulation.warnings])


class Checkpoints:
    """Writes and opens the checkpoints of a `simulation` that has not yet begun."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation, self._identity = simulation, Identity(simulation.config)

    def save(
        self, path: Path, notes: State, recorder: Recorder | None, *, with_records: bool = False
    ) -> None:
        """Write the state, some `notes`, and how far the `recorder` has come."""
        simulation = self._simulation
        check_output(
            path, [*simulation.config.origin.files, *([recorder.path] if recorder else [])]
        )
        arrays = nest("state", simulation.state_to_store()) | nest("notes", notes)
        with replacing(path) as part, netCDF4.Dataset(part, "w") as file:
            file.title = f"fishbmi checkpoint at {simulation.clock.text(simulation.time)}"
            file.fishbmi_checkpoint_version = np.int32(CHECKPOINT_VERSION)
            file.run = json.dumps(self._identity.description)
            file.warnings = json.dumps(simulation.warnings)
            if recorder:
                recorder.journal.flush()
                file.recorded = json.dumps(recorder.journal.names)
                arrays["recorder"] = np.array([recorder.due, recorder.journal.size])
            _write_arrays(file, arrays)
            if recorder and with_records and recorder.journal.size:
                stored, end = _define(file, "records", "u1", (recorder.journal.size,)), 0
                for block in recorder.journal.blocks():
                    start, end = end, end + len(block)
                    stored[start:end] = np.asarray(block)

    @contextmanager
    def open(self, path: Path, recorder: Recorder | None) -> Iterator[Saved]:
        """Read a checkpoint, or refuse it if it is not of this run."""
        try:
            with _reading():
                file = netCDF4.Dataset(path)
            with file:
                file.set_auto_mask(False)
                with _reading():
                    self._check(file)
                    saved = Saved(file)
                if recorder and not saved.has_recorder:
                    raise InputError(
                        "it was saved with no output.path, so the result's first records are "
                        "not in it. Remove output.path."
                    )
                yield saved
        except InputError as error:
            raise InputError(f"{path} cannot be resumed: {error}") from None

    def _check(self, file: netCDF4.Dataset) -> None:
        version = getattr(file, "fishbmi_checkpoint_version", None)
        if version is None:
            raise InputError("it is not a fishbmi checkpoint.")
        if version != CHECKPOINT_VERSION:
            raise InputError(
                f"its format is version {version}, and this fishbmi reads {CHECKPOINT_VERSION}."
            )
        run = json.loads(file.run)
        if differences := list(self._identity.differences(run)):
            raise InputError(
                f"it is of another run: {some(differences)}. Undo that, or run from the start."
            )
        if run["version"] != __version__:
            with self._simulation.reporting():
                warn(
                    f"this run was begun by fishbmi {run['version']}, and goes on in {__version__}."
                )


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError("there is no such file.") from None
    except (OSError, RuntimeError, AttributeError) as error:  # as netCDF4 reports damage
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"it is damaged, or not a checkpoint ({reason}).") from None


def _define(file: netCDF4.Dataset, name: str, type: Any, shape: tuple[int, ...]) -> Any:
    dims = [f"size{size}" for size in shape]
    for dim, size in zip(dims, shape, strict=True):
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    return file.createVariable(name, type, dims, fletcher32=True, fill_value=False)


def _write_arrays(file: netCDF4.Dataset, arrays: State) -> None:
    """Store each array with its type and its layout in memory, on which a sum's order depends."""
    defined = []
    for number, (key, array) in enumerate(arrays.items()):
        values = np.asarray(array)
        axes = np.argsort([-abs(stride) for stride in values.strides], kind="stable")
        numbers = np.atleast_1d(values.transpose(axes))
        if values.dtype.kind not in "iuf":
            numbers = np.ascontiguousarray(numbers).view(np.uint8)
        stored = _define(file, f"array{number}", numbers.dtype, numbers.shape)
        stored.long_name = key
        stored.layout = json.dumps([values.dtype.str, values.shape, axes.tolist()])
        defined.append((stored, numbers))
    # A write after a definition has the library go over all that is defined, which is quadratic.
    for stored, numbers in defined:
        if numbers.size:
            stored[...] = numbers


def _read_array(stored: Any) -> NDArray[Any]:
    type, shape, axes = json.loads(stored.layout)
    laid_out = np.ascontiguousarray(stored[...]).reshape(-1).view(type)
    return np.asarray(laid_out.reshape([shape[axis] for axis in axes]).transpose(np.argsort(axes)))
