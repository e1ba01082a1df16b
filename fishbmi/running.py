"""Running a config from start to end."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import xarray as xr

from fishbmi.config import ConfigSource, load_config
from fishbmi.results.recorder import Recorder
from fishbmi.simulation import Simulation
from fishbmi_adapters.errors import warn

_PROGRESS_REPORTS = 200


def run(config: ConfigSource, scenario: str | None = None) -> xr.Dataset:
    """Run a config and return its result.

    Parameters
    ----------
    config
        A YAML file, the name of a built-in example, or the same keys as a mapping.
    scenario
        One of the config's ``scenarios``.

    Returns
    -------
    xarray.Dataset
        The result, in memory: ``density`` (ha-1), ``abundance``, ``suitability`` and so on.
        It is also written to ``output.path``, if the config has one.

    Raises
    ------
    InputError
        If the config or a file cannot be used, with the place and the fix.
    """
    with (
        Simulation(load_config(config, scenario)) as simulation,
        tempfile.TemporaryDirectory() as scratch,
    ):
        path = simulation.config.output.path or Path(scratch, "result.nc")
        run_to_file(simulation, path)
        return xr.load_dataset(path, engine="netcdf4")


def run_to_file(
    simulation: Simulation, path: Path, progress: Callable[[float], None] | None = None
) -> None:
    """Run to the end, write the result to `path`, and tell `progress` the fraction done."""
    if hosted := simulation.forcing.hosted:
        with simulation.reporting():
            warn(f"no host sets the coupled {', '.join(hosted)}, so the initial values hold.")
    recorder, end = Recorder(simulation, path), simulation.clock.end
    try:
        for report in range(1, _PROGRESS_REPORTS + 1) if progress else [_PROGRESS_REPORTS]:
            recorder.advance_to(end * report // _PROGRESS_REPORTS)
            if progress:
                progress(report / _PROGRESS_REPORTS)
        recorder.finish()
    except BaseException:
        recorder.discard()
        raise
