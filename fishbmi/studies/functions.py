"""The studies as functions. Each returns what its command writes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import xarray as xr

from fishbmi.config import ConfigSource
from fishbmi.results.guard import Output
from fishbmi.studies.barriers import rank_barriers
from fishbmi.studies.compare import compare_scenarios
from fishbmi.studies.ensemble import run_ensemble
from fishbmi.studies.sensitivity import find_sensitivity
from fishbmi.studies.study import Study, check_count
from fishbmi.studies.sweep import run_sweep
from fishbmi_adapters.errors import InputError


def compare(
    config: ConfigSource,
    *,
    scenarios: str | Sequence[str] | None = None,
    sweep: Mapping[str, Iterable[float | str]] | None = None,
    barriers: bool = False,
    members: int | None = None,
    variable: str | None = None,
    since: str | None = None,
    set: Mapping[str, Any] | None = None,
    output: Output | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Compare a config's scenarios with its base, sweep one key, or rank its barriers.

    Parameters
    ----------
    config
        A YAML file, the name of a built-in example, or the same keys as a mapping.
    scenarios
        Those to compare; by default all. For a sweep or barriers, the one to do that under.
    sweep
        One key and its values, as in ``{"changes[0].minimum": [1, 2, 4]}``. Bare numbers are in
        the unit that the config writes at the key.
    barriers
        Rank the barriers by the gain from removing each.
    members
        Run each config this many times, with common draws and seeds.
    variable, since
        What the tables show, and the date from which they average it; by default the last year.
    set
        Values to set last, by key path, such as ``{"species.trout.capacity": 90}``.
    output
        The NetCDF result, beside which go its tables and its members. Without it no file is left.
    workers, scheduler
        The number of local processes (None is one per core), or the address of a Dask cluster.

    Returns
    -------
    xarray.Dataset
        What ``fishbmi compare`` writes: a run's variables, behind a ``scenario`` dimension.
    """
    study, names = Study(config, set, output, workers, scheduler), _listed(scenarios)
    if members is not None:
        check_count("members", members, 2)
    if barriers and sweep is not None:
        raise InputError("give either --barriers or --sweep.")
    if barriers or sweep is not None:
        if len(names) > 1:
            what = "--barriers ranks them" if barriers else "--sweep runs"
            raise InputError(f"{what} under one scenario. Give --scenario once.")
        one = study.load(*names, for_draws=bool(members))
        if sweep is not None:
            both = study.load() if names else one, one
            return study.run(
                "sweep", lambda r: run_sweep(r, *both, sweep, members, variable, since)
            )
        return study.run("barriers", lambda r: rank_barriers(r, one, members, variable, since))
    base = study.load()
    others = {name: study.load(name) for name in names or base.scenarios}
    return study.run(
        "compare", lambda r: compare_scenarios(r, base, others, members, variable, since)
    )


def ensemble(
    config: ConfigSource,
    *,
    members: int = 100,
    variable: str | None = None,
    since: str | None = None,
    scenario: str | None = None,
    set: Mapping[str, Any] | None = None,
    output: Output | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Run a config many times, for its means, quantiles and risk of local extinction.

    It has `members` runs, under one `scenario` or none. The other arguments are as for `compare`.
    """
    check_count("members", members, 2)
    study = Study(config, set, output, workers, scheduler)
    checked = study.load(scenario, for_draws=True)
    return study.run("ensemble", lambda r: run_ensemble(r, checked, members, variable, since))


def sensitivity(
    config: ConfigSource,
    *,
    method: str = "plus10",
    parameters: str | Sequence[str] = (),
    samples: int | None = None,
    variable: str | None = None,
    since: str | None = None,
    scenario: str | None = None,
    set: Mapping[str, Any] | None = None,
    output: Output | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Find which parameters matter most to each species.

    The `method` ``plus10`` raises each of the `parameters` by 10%. ``morris`` and ``sobol`` take
    `samples` over the config's ``uncertainty``. The other arguments are as for `compare`.
    """
    if samples is not None:
        check_count("samples", samples, 2)
    study, keys = Study(config, set, output, workers, scheduler), _listed(parameters)
    checked = study.load(scenario, for_draws=method != "plus10")
    return study.run(
        "sensitivity",
        lambda runner: find_sensitivity(runner, checked, method, keys, samples, variable, since),
    )


def _listed(names: str | Sequence[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else [] if names is None else list(names)
