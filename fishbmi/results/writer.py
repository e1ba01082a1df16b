"""Writing a result file record by record, without ever damaging an earlier one."""

import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from fishbmi.arrays import Floats
from fishbmi.clock import SECOND
from fishbmi.population.model import Output
from fishbmi.results.layout import Fixed, cell_attributes, fixed_variables, global_attributes
from fishbmi.results.outputs import Snapshot
from fishbmi.simulation import Simulation
from fishbmi_adapters.errors import InputError

_BATCH_BYTES = 4_000_000  # small records are written many at a time, which is far quicker
_CHUNK_VALUES = 250_000


class ResultWriter:
    """Writes to a hidden file beside `path`, which takes its place only when it is finished.

    Parameters
    ----------
    path
        The result file. Its folder is made if need be.
    simulation
        The run.
    outputs
        The variables to write in each record.
    """

    def __init__(self, path: Path, simulation: Simulation, outputs: Mapping[str, Output]) -> None:
        self.path, self._simulation = path, simulation
        self._partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
        self._outputs = dict(outputs)
        #: The number of records so far.
        self.count = 0
        self._batch: list[dict[str, Floats]] = []
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file for the result, such as result.nc.")
        with self._writing():
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = netCDF4.Dataset(self._partial, "w")
            self._define()

    def append(self, snapshot: Snapshot) -> None:
        """Add the record of the simulation's current time."""
        if self.count == 0 and self._fixed_area:
            with self._writing():
                self._file["cell_area"][:] = snapshot["cell_area"]
        precision = self._simulation.config.output.precision
        record = {name: snapshot[name].astype(precision) for name in self._outputs}
        self._batch.append(record | {"time": np.array(self._simulation.time / SECOND)})
        self.count += 1
        if len(self._batch) * (1000 + sum(v.nbytes for v in record.values())) > _BATCH_BYTES:
            self._flush()

    def rewind(self, count: int) -> None:
        """Take back the records after the first `count`."""
        del self._batch[max(len(self._batch) - (self.count - count), 0) :]
        self.count = count

    def finish(self) -> None:
        """Put the file in its place."""
        self._flush()
        simulation = self._simulation
        with self._writing():
            self._file.setncatts(global_attributes(simulation))
            stopped = f"stopped at {simulation.clock.text(simulation.time)}, before time.end"
            self._file.run_status = (
                stopped if simulation.time < simulation.clock.end else "complete"
            )
            taken_back = len(self._file.dimensions["time"]) > self.count
            self._file.close()
            if taken_back:
                _truncate(self._partial, self.count)
            with self._partial.open("rb+") as file:
                os.fsync(file.fileno())
            self._partial.replace(self.path)

    def discard(self) -> None:
        """Remove the unfinished file."""
        with suppress(AttributeError, OSError, RuntimeError):
            self._file.close()
        with suppress(OSError):
            self._partial.unlink()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (OSError, RuntimeError) as error:  # netCDF4 reports a full disk as RuntimeError
            self.discard()
            raise InputError(
                f"{self.path} cannot be written: {getattr(error, 'strerror', None) or error}. "
                "Check the folder's permissions and free space, or write elsewhere."
            ) from None

    def _flush(self) -> None:
        records = slice(self.count - len(self._batch), self.count)
        with self._writing():
            for name in self._batch[0] if self._batch else ():
                self._file[name][records] = np.stack([record[name] for record in self._batch])
        self._batch = []

    def _define(self) -> None:
        simulation, file = self._simulation, self._file
        fixed = fixed_variables(simulation)
        wanted = {dim for output in self._outputs.values() for dim in output.dims}
        for name, variable in fixed.items():
            if variable.dims != (name,) or name in wanted | {"species", "patch"}:
                write_fixed(file, name, variable)
        file.createDimension("time", None)
        clock = simulation.clock
        time = {"standard_name": "time", "axis": "T", "calendar": clock.calendar}
        time["units"] = f"seconds since {clock.start.isoformat(' ')}"
        file.createVariable("time", "f8", ("time",)).setncatts(time)

        self._fixed_area = "cell_area" in self._outputs and not simulation.forcing.area_varies
        for name, output in self._outputs.items():
            if name in file.variables or "/" in name:
                raise InputError(f"output: '{name}' cannot be a variable's name. Rename it.")
            self._define_output(name, output, in_time=name != "cell_area" or not self._fixed_area)
        if self._fixed_area:
            del self._outputs["cell_area"]

    def _define_output(self, name: str, output: Output, in_time: bool) -> None:
        settings, file = self._simulation.config.output, self._file
        shape = [len(file.dimensions[dim]) for dim in output.dims]
        size = int(np.prod(shape))
        chunks = (
            shape
            if size <= _CHUNK_VALUES
            else [1] * (len(shape) - 1) + [min(shape[-1], _CHUNK_VALUES)]
        )
        storage: dict[str, Any] = {
            "compression": "zlib" if settings.compression else None,
            "complevel": settings.compression,
            "chunksizes": [max(min(4096 // size, 64), 1), *chunks] if in_time else chunks,
            "chunk_cache": 8 * _CHUNK_VALUES,
        }
        dims = ("time", *output.dims) if in_time else output.dims
        variable = file.createVariable(name, settings.precision, dims, fill_value=np.nan, **storage)
        attrs: dict[str, Any] = {"long_name": output.long_name}
        attrs |= {"units": output.units} if output.units else {}
        attrs |= cell_attributes(self._simulation.cells) if "cell" in output.dims else {}
        if output.meanings:
            attrs["flag_values"] = np.arange(len(output.meanings), dtype=settings.precision)
            attrs["flag_meanings"] = " ".join("_".join(text.split()) for text in output.meanings)
        variable.setncatts(attrs)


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


def _truncate(path: Path, records: int) -> None:
    """Drop the records after the first few, which NetCDF can only do by copying."""
    import xarray as xr

    shorter = path.with_suffix(".shorter")
    with xr.open_dataset(path, decode_cf=False) as dataset:
        dataset.isel(time=slice(records)).to_netcdf(shorter)
    shorter.replace(path)
