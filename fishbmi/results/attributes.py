"""The NetCDF attributes of time and of each output, alike in a run's result and a study's."""

from typing import Any

import numpy as np

from fishbmi.basics.clock import Clock
from fishbmi.population.model import Output
from fishbmi.results.layout import cell_attributes
from fishbmi.simulation import Simulation


def time_attributes(clock: Clock) -> dict[str, str]:
    """Return the attributes of a time in seconds since the start."""
    units = f"seconds since {clock.start.isoformat(' ')}"
    attrs = {"standard_name": "time", "axis": "T", "calendar": clock.calendar, "units": units}
    is_real = clock.calendar.endswith(("gregorian", "julian", "standard"))
    return attrs | ({"units_metadata": "leap_seconds: none"} if is_real else {})


def output_attributes(simulation: Simulation, output: Output) -> dict[str, Any]:
    """Return what an output is, its unit, its tie to the mesh, and the meaning of any codes."""
    attrs: dict[str, Any] = {"long_name": output.long_name}
    attrs |= {"units": output.units} if output.units else {}
    attrs |= cell_attributes(simulation.cells) if "cell" in output.dims else {}
    if output.meanings:
        precision = simulation.config.output.precision
        attrs["flag_values"] = np.arange(len(output.meanings), dtype=precision)
        attrs["flag_meanings"] = " ".join("_".join(text.split()) for text in output.meanings)
    return attrs
