"""How every study takes its config, runs its members, shows progress and returns its result."""

import tempfile
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any

import xarray as xr

from fishbmi.basics.progress import progress_bar
from fishbmi.config import Config, ConfigSource, load_config
from fishbmi.forcing.memory import holding_data
from fishbmi.results.guard import NETCDF, Output, check_output
from fishbmi.studies.files import Findings
from fishbmi.studies.members import check_scenario_counts
from fishbmi.studies.runner import Runner
from fishbmi_adapters.errors import InputError

_LARGEST_LOADED = 200e6  # bytes; a larger result that has a file is read from it when asked for


class Study:
    """The arguments that all study functions share.

    Parameters
    ----------
    config
        A YAML file, the name of a built-in example, or the same keys as a mapping.
    set
        Values to set last, by key path, as ``--set`` does.
    output
        The NetCDF result, beside which go its tables and its members. Without it no file is left.
    workers
        The number of local processes: with 1 this process does the work, and None is one per core.
    scheduler
        The address of a Dask cluster to use instead.
    """

    def __init__(
        self,
        config: ConfigSource,
        set: Mapping[str, Any] | None = None,
        output: Output | None = None,
        workers: int | None = 1,
        scheduler: str | None = None,
    ) -> None:
        self.config, self.set = holding_data(config), holding_data(set)  # described only once
        self.output, self.workers, self.scheduler = output, workers, scheduler
        self._reads: list[Path] = []

    def load(
        self, scenario: str | None = None, *, for_draws: bool = False, domain_only: bool = False
    ) -> Config:
        """Return the config under a `scenario`; `for_draws`, refuse draws that would undo that."""
        config = load_config(self.config, scenario, self.set, domain_only=domain_only)
        self._reads += config.origin.files
        if for_draws and scenario is not None and config.uncertainty:
            with config.origin.naming():
                check_scenario_counts(load_config(self.config, None, self.set), config)
        return config

    def run(self, name: str, work: Callable[[Runner], Findings]) -> xr.Dataset:
        """Do the `work`, which writes ``runner.result``, and return what it wrote.

        The `Findings`, which the command line prints, are in the result's ``encoding``.
        """
        with ExitStack() as stack:
            if self.output is not None:
                path = check_output(self.output, self._reads, NETCDF)
            else:  # a cluster's workers are likelier to see the working folder than our /tmp
                folder = Path.cwd() if self.scheduler else None
                scratch = tempfile.TemporaryDirectory(prefix="fishbmi-", dir=folder)
                path = Path(stack.enter_context(scratch), f"{name}.nc")
            workers = None if self.scheduler and self.workers == 1 else self.workers
            if workers is not None:
                check_count("workers", workers, 1)
            with progress_bar(name) as bar, Runner(path, workers, self.scheduler, bar) as runner:
                runner.keeps_files = self.output is not None
                findings = work(runner)
            result = xr.open_dataset(path, engine="netcdf4", decode_timedelta=False)
            if self.output is None or result.nbytes <= _LARGEST_LOADED:
                result.load().close()
        if self.output is None:
            findings = replace(findings, files=[])
            del result.encoding["source"]
        result.encoding["findings"] = replace(findings, effort=runner.effort())
        return result


def check_count(name: str, given: object, least: int) -> None:
    """Refuse an argument that is not a whole number of at least `least`."""
    if isinstance(given, bool) or not isinstance(given, Integral) or int(given) < least:
        raise InputError(f"{name}: needs a whole number of {least} or more, not {given!r}.")
