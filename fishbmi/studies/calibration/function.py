"""``fishbmi.calibrate``."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from fishbmi.config import ConfigSource
from fishbmi.results.guard import Output, check_output
from fishbmi.simulation import Simulation
from fishbmi.studies.calibration import options
from fishbmi.studies.calibration.fitted_config import fitted_text
from fishbmi.studies.calibration.observations import SurveySource, files_in, read_observations
from fishbmi.studies.calibration.result import table_names, write_fit
from fishbmi.studies.calibration.study import Plan, fit_to
from fishbmi.studies.calibration.trials import need_life_cycle, noting_warnings
from fishbmi.studies.calibration.weather import SEASONS, reading
from fishbmi.studies.files import Findings
from fishbmi.studies.members import Parameter, Settings, check_parameters
from fishbmi.studies.runner import Runner
from fishbmi.studies.study import Study, check_count
from fishbmi_adapters.errors import InputError

_YAML = (".yaml", ".yml")


def calibrate(
    config: ConfigSource,
    observations: SurveySource,
    *,
    fit: options.Ranges = None,
    scale: options.Ranges = None,
    by_site: bool = False,
    effects: str | Sequence[str] = (),
    seasons: str | Sequence[options.Season] = (),
    errors: str | None = None,
    hold_out: options.Years = None,
    generations: int = 20,
    set: Mapping[str, Any] | None = None,
    output: Output | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Fit a config to surveys, and test the fit on held-out years.

    Parameters
    ----------
    config, set, workers, scheduler
        As in the other studies.
    observations
        A table or DataFrame of date, species, site and stage, with a density, biomass or catch.
    fit, scale
        ``{key: (low, high)}``: seek a key's value, in the unit that the config writes it in, or a
        factor for all of its numbers.
    by_site
        Find a capacity for each surveyed site.
    effects, seasons
        The variables, and the months, among which to choose weather effects. The seasons are
        December to February and the three that follow, unless given.
    errors
        ``"squared"``, or ``"counts"`` for errors in ln(1 + count). The second is the default with
        stages, passes, `by_site` or `effects`.
    hold_out
        The years to test on, such as ``range(2010, 2020)``; by default the last quarter.
    generations
        The most generations of the search for `fit` and `scale`.
    output
        The fitted config, such as ``fitted.yaml``. The result and its tables go beside it.

    Returns
    -------
    xarray.Dataset
        ``observed`` and ``simulated``, the scores and the fitted values. The fitted config, ready
        for `run` or `forecast`, is ``encoding["config"]``.
    """
    bounds = {Parameter(key): one for key, one in options.read_ranges("--fit", fit).items()}
    bounds |= {
        Parameter(k, "multiply"): b for k, b in options.read_ranges("--scale", scale).items()
    }
    variables = list(dict.fromkeys(options.listed(effects)))
    months = list(dict.fromkeys(map(options.read_season, options.listed(seasons))))
    years = options.read_years(hold_out)
    plan = Plan(bounds, by_site, variables, months or SEASONS, errors, years, generations)
    _check(plan, has_seasons=bool(months))
    named = None if output is None else check_output(output, files_in(observations))
    if named is not None and named.suffix.lower() not in (*_YAML, ".nc"):
        raise InputError(f"--output {output}: name the fitted config, such as fitted.yaml.")
    study = Study(config, set, named and named.with_suffix(".nc"), workers, scheduler)
    checked = study.load()
    scenarios = {name: study.load(name) for name in checked.scenarios}
    if by_site or variables:
        need_life_cycle(checked, "--by-site" if by_site else "--effect")
    check_parameters(checked, {parameter: b.at(0.5) for parameter, b in bounds.items()}, "")

    settings: Settings = {}

    def work(runner: Runner) -> Findings:
        is_yaml = named is not None and named.suffix.lower() in _YAML
        fitted = Path(named) if named and is_yaml else runner.result.with_suffix(".yaml")
        reads = files_in(observations)
        others = [file for one in scenarios.values() for file in one.origin.files]
        outputs = [fitted, *map(runner.table_path, table_names(plan))]
        runner.prepare([checked], outputs, [*reads, *others])
        with Simulation(reading(checked, variables)) as simulation:
            with noting_warnings(runner):
                found = fit_to(
                    read_observations(observations, simulation), runner, simulation, plan
                )
            settings.update(found.settings)
            source = reads[0].name if reads else "a DataFrame"
            origin = f"{checked.origin.name}, fitted to {source} by fishbmi calibrate."
            text = partial(fitted_text, found.settings, checked, scenarios, origin)
            return write_fit(found, plan, runner, fitted, text)

    result = study.run("fitted", work)
    result.encoding["config"] = settings
    return result


def _check(plan: Plan, *, has_seasons: bool) -> None:
    check_count("generations", plan.generations, 1)
    if not (plan.bounds or plan.by_site or plan.effects):
        raise InputError(
            "name what to fit, as in --fit species.trout.capacity=10:1000, --by-site or "
            "--effect discharge."
        )
    if has_seasons and not plan.effects:
        raise InputError("--season says when to try each --effect. Name a variable with that.")
    if plan.errors not in (None, "squared", "counts"):
        raise InputError(f"--errors {plan.errors}: write squared or counts.")
    if plan.errors == "squared" and (plan.by_site or plan.effects):
        raise InputError("--by-site and --effect need '--errors counts', which is their default.")
