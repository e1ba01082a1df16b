"""The studies as functions. Each returns what its command writes.

All take ``config``, ``set``, ``output``, ``workers`` and ``scheduler`` as `Study` describes them.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import xarray as xr

from fishbmi.config import ConfigSource
from fishbmi.results.guard import Output
from fishbmi.studies.barriers import rank_barriers
from fishbmi.studies.compare import compare_scenarios
from fishbmi.studies.ensemble import run_ensemble
from fishbmi.studies.sensitivity import find_sensitivity
from fishbmi.studies.study import Study, check_count
from fishbmi_adapters.errors import InputError


def compare(
    config: ConfigSource,
    *,
    scenarios: str | Sequence[str] | None = None,
    barriers: bool = False,
    members: int | None = None,
    variable: str | None = None,
    since: str | None = None,
    set: Mapping[str, Any] | None = None,
    output: Output | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Compare a config's scenarios with its base, or rank its barriers."""
    study, names = Study(config, set, output, workers, scheduler), _listed(scenarios)
    if members is not None:
        check_count("members", members, 2)
    if barriers:
        if len(names) > 1:
            raise InputError("--barriers ranks them under one scenario. Give --scenario once.")
        chosen = study.load(*names, for_draws=bool(members))
        return study.run("barriers", lambda r: rank_barriers(r, chosen, members, variable, since))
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
    """Run a config many times, for its means, quantiles and risk of local extinction."""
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
    """Find which parameters matter most to each species."""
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
