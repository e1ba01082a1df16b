"""Turning a run's records into the result file."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.population.model import Output
from fishbmi.results.attributes import output_attributes, time_attributes
from fishbmi.results.identity import record_of_inputs
from fishbmi.results.journal import Journal
from fishbmi.results.layout import Fixed, fixed_variables, global_attributes
from fishbmi.results.storage import CHUNK_VALUES, KeptElsewhere, chunk_shape, replacing
from fishbmi.simulation import Simulation
from fishbmi_adapters.errors import InputError

_NETCDF_NAME = re.compile(r"\w[^/\x00-\x1f]{0,200}(?<! )")

#: Variables' names, each with its next few records.
Batches = Iterable[tuple[str, Floats]]


class ResultWriter:
    """Lays out the result of a `simulation` with these `outputs`."""

    def __init__(self, simulation: Simulation, outputs: Mapping[str, Output]) -> None:
        self._simulation, self.outputs = simulation, outputs
        self._spare: Path | None = None
        wanted = {"species", "patch", *(dim for output in outputs.values() for dim in output.dims)}
        self.fixed = {
            name: variable
            for name, variable in fixed_variables(simulation).items()
            if variable.dims != (name,) or name in wanted
        }
        for name in outputs:
            if name in {*self.fixed, "time", "cell"} or not _NETCDF_NAME.fullmatch(name):
                raise InputError(f"output: '{name}' cannot be a variable's name. Rename it.")
        #: The outputs that each record holds.
        self.recorded = [n for n in outputs if n != "cell_area" or simulation.forcing.area_varies]

    def record_bytes(self) -> int:
        """Return the size of one record, before any compression."""
        sizes = {name: np.size(variable.values) for name, variable in self.fixed.items()}
        sizes["cell"] = self._simulation.cells.count
        shapes = ([sizes[dim] for dim in self.outputs[name].dims] for name in self.recorded)
        values = sum(int(np.prod(shape)) for shape in shapes)
        return values * np.dtype(self._simulation.config.output.precision).itemsize

    def attributes(self, reached: int) -> dict[str, Any]:
        """Return the global attributes of a run that has `reached` a time."""
        simulation, clock = self._simulation, self._simulation.clock
        stopped = f"stopped at {clock.text(reached)}, before time.end"
        status = {"run_status": stopped if reached < clock.end else "complete"}
        inputs = record_of_inputs(simulation.config.origin.files)
        return status | global_attributes(simulation) | inputs

    @contextmanager
    def following(self, path: Path, journal: Journal) -> Iterator[Callable[[], None]]:
        """Begin the file, and give a function that adds the journal's new records to it.

        The file takes the place of any earlier one when the block ends without an error.
        """
        position = 0

        def catch_up() -> None:
            nonlocal position
            add(journal.batches(position))
            position = journal.size

        with self._open(path, lambda: self._simulation.time) as add:
            yield catch_up
            catch_up()
            add(journal.waiting())

    def write_whole(self, path: Path, batches: Batches) -> None:
        """Write the records of a whole run that took place elsewhere."""
        with self._open(path, lambda: self._simulation.clock.end) as add:
            add(batches)

    @contextmanager
    def _open(self, path: Path, reached: Callable[[], int]) -> Iterator[Callable[[Batches], None]]:
        written: Counter[str] = Counter()

        def add(batches: Batches) -> None:
            for name, records in batches:
                shape, first = file[name].shape[1:], written[name]
                written[name] += len(records)
                file[name][first : written[name]] = records.reshape(-1, *shape)

        with self._replacing(path) as part, netCDF4.Dataset(part, "w") as file:
            file.run_status = "unfinished"
            self._define(file)
            yield add
            file.setncatts(self.attributes(reached()))

    @contextmanager
    def _replacing(self, path: Path) -> Iterator[Path]:
        """Replace `path`, and then remove what an earlier try had to keep under another name."""
        try:
            with replacing(path) as part:
                yield part
        except KeptElsewhere as refusal:
            self._spare = refusal.kept
            raise
        if self._spare is not None:
            with suppress(OSError):
                self._spare.unlink()

    def _define(self, file: netCDF4.Dataset) -> None:
        for name, variable in self.fixed.items():
            write_fixed(file, name, variable)
        file.createDimension("time", None)
        time = file.createVariable("time", "f8", ("time",))
        time.setncatts(time_attributes(self._simulation.clock))
        for name, output in self.outputs.items():
            self._define_output(file, name, output)
            if name not in self.recorded:
                file[name][:] = self._simulation.forcing.cell_area(0)

    def _define_output(self, file: netCDF4.Dataset, name: str, output: Output) -> None:
        settings, in_time = self._simulation.config.output, name in self.recorded
        shape = [len(file.dimensions[dim]) for dim in output.dims]
        size = int(np.prod(shape))
        chunks = chunk_shape(shape)
        storage: dict[str, Any] = {
            "compression": "zlib" if settings.compression else None,
            "complevel": settings.compression,
            "chunksizes": [max(min(4096 // size, 64), 1), *chunks] if in_time else chunks,
            "chunk_cache": 8 * CHUNK_VALUES,
        }
        dims = ("time", *output.dims) if in_time else output.dims
        variable = file.createVariable(name, settings.precision, dims, fill_value=np.nan, **storage)
        variable.setncatts(output_attributes(self._simulation, output))


def write_fixed(file: netCDF4.Dataset, name: str, variable: Fixed) -> None:
    """Write a whole variable, and make any of its dimensions that `file` lacks."""
    values, attrs = np.asarray(variable.values), dict(variable.attrs)
    for dim, size in zip(variable.dims, values.shape, strict=True):
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    is_text = values.dtype.kind in "OU"
    fill = attrs.pop("_FillValue", None)
    stored = file.createVariable(
        name, str if is_text else values.dtype, variable.dims, fill_value=fill
    )
    stored.setncatts(attrs)
    stored[...] = values.astype(object) if is_text else values
