"""A small result, made without a file. Writing and reading one would take longer than the run."""

from typing import Any

import numpy as np
import xarray as xr

from fishbmi.basics.clock import NEVER, SECOND
from fishbmi.basics.progress import Progress
from fishbmi.results.attributes import output_attributes, time_attributes
from fishbmi.results.layout import Fixed
from fishbmi.results.outputs import Snapshot
from fishbmi.results.recorder import next_output_time
from fishbmi.results.writer import ResultWriter
from fishbmi.simulation import Simulation


def run_in_memory(
    simulation: Simulation, writer: ResultWriter, progress: Progress | None = None
) -> xr.Dataset:
    """Run to the end, and return what xarray would read from the file that `writer` writes."""
    precision, clock = simulation.config.output.precision, simulation.clock
    records: dict[str, list[Any]] = {name: [] for name in writer.recorded}
    time, times = 0, []
    while time != NEVER:
        simulation.advance_to(time)
        snapshot = Snapshot(simulation)
        for name, so_far in records.items():
            so_far.append(np.array(snapshot[name], precision))
        times.append(time / SECOND)
        if progress:
            progress(time / clock.end)
        time = next_output_time(simulation, time)

    variables = writer.fixed | {"time": Fixed(("time",), times, time_attributes(clock))}
    for name, output in writer.outputs.items():
        attrs = output_attributes(simulation, output)
        if name in records:
            variables[name] = Fixed(("time", *output.dims), records.pop(name), attrs)
        else:
            area = simulation.forcing.cell_area(0).astype(precision)
            variables[name] = Fixed(output.dims, area, attrs)
    stored = {name: _as_stored(variable) for name, variable in variables.items()}
    result = xr.decode_cf(xr.Dataset(stored, attrs=writer.attributes(clock.end))).load()
    result.encoding["unlimited_dims"] = {"time"}
    if level := simulation.config.output.compression:  # for when the caller saves it
        for name in writer.outputs:
            result.variables[name].encoding |= {"zlib": True, "complevel": level}
    return result


def _as_stored(variable: Fixed) -> xr.Variable:
    # A copy, since the caller may change it. Without `fastpath`, xarray imports dask.array.
    values = np.array(variable.values, order="C")
    return xr.Variable(variable.dims, values, dict(variable.attrs), fastpath=True)
