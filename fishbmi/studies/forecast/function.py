"""``fishbmi.forecast``, and what it writes."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import Bools
from fishbmi.config import ConfigSource
from fishbmi.results.guard import Output
from fishbmi.simulation import Simulation
from fishbmi.studies.calibration import options
from fishbmi.studies.calibration.comparison import Comparison, identify, label_variables
from fishbmi.studies.calibration.observations import SurveySource, files_in, read_observations
from fishbmi.studies.calibration.trials import held_out, need_life_cycle, noting_warnings, spans
from fishbmi.studies.files import Findings, labelled, study_file
from fishbmi.studies.forecast.future import with_efforts, with_next_year
from fishbmi.studies.forecast.study import KINDS, Forecast, forecast_of
from fishbmi.studies.forecast.updating import Gains
from fishbmi.studies.runner import Runner
from fishbmi.studies.study import Study
from fishbmi_adapters.errors import InputError

_TABLES = ("fish", "observations", "scores")
_MOST_SAID = 12


def forecast(
    config: ConfigSource,
    observations: SurveySource,
    *,
    level: float = 0.9,
    hold_out: options.Years = None,
    scenario: str | None = None,
    set: Mapping[str, Any] | None = None,
    output: Output | None = None,
    workers: int | None = 1,
    scheduler: str | None = None,
) -> xr.Dataset:
    """Forecast next year's surveys by site and stage, and test such forecasts on held-out years.

    Parameters
    ----------
    config, scenario, set, output, workers, scheduler
        As in the other studies. The model is ``life_cycle``, and is best calibrated first.
    observations
        The surveys, as for `calibrate`. Rows with no value are forecast. Unless some lie after
        the last year surveyed, so is each site and stage in the year that follows.
    level
        The part of the surveys that the intervals should hold.
    hold_out
        The years to test on; by default the last quarter. Give those that `calibrate` held out.

    Returns
    -------
    xarray.Dataset
        ``forecast``, ``forecast_low`` and ``forecast_high``; the same for each past survey, as
        ``simulated``; and their ``skill`` and ``coverage``.
    """
    if not isinstance(level, Real) or not 0 < level < 1:
        raise InputError(f"--level {level}: write a part between 0 and 1, such as 0.9.")
    study, years = Study(config, set, output, workers, scheduler), options.read_years(hold_out)
    checked = study.load(scenario)
    need_life_cycle(checked, "a forecast")

    def work(runner: Runner) -> Findings:
        runner.prepare([checked], map(runner.table_path, _TABLES), files_in(observations))
        with Simulation(checked) as simulation:
            with noting_warnings(runner):
                observed = read_observations(observations, simulation, to_forecast=True)
                observed = with_efforts(with_next_year(observed, simulation.clock))
                held = held_out(observed, years, checked)
                if not (~held & ~np.isnan(observed.values)).any():
                    raise InputError(
                        "--hold-out leaves no survey to learn from. Hold out fewer years."
                    )
                found = forecast_of(observed, held, runner, simulation, level)
                comparison = _hindcasts(found, held, simulation)
                comparison.warn_of_failings()
            return _write(found, comparison, runner, level)

    return study.run("forecast", work)


def _hindcasts(found: Forecast, held: Bools, simulation: Simulation) -> Comparison:
    observed = found.counts.observed
    past = ~np.isnan(observed.values)
    inside = (found.low <= observed.values) & (observed.values <= found.high)
    within = np.where(np.isnan(found.low), np.nan, inside)[past]
    errors = found.counts.taken(past)
    return Comparison(simulation, errors.observed, found.ahead[past], held[past], errors, within)


def _write(found: Forecast, comparison: Comparison, runner: Runner, level: float) -> Findings:
    simulation, observed = comparison.simulation, found.counts.observed
    coming, name, units = np.isnan(observed.values), observed.name, observed.units
    columns = {
        "low": (found.low, f"lower end of the {level:.0%} interval"),
        "high": (found.high, f"upper end of the {level:.0%} interval"),
        "free": (found.free, f"{name} expected without the held-out surveys"),
    }
    fish = identify(observed.taken(coming), simulation)
    variables = comparison.variables() | label_variables(fish, "forecast", "survey")
    variables["forecast"] = labelled("survey", found.ahead[coming], f"expected {name}", units)
    for key, (values, text) in columns.items():
        variables[f"forecast_{key}"] = labelled("survey", values[coming], text, units)
        variables[f"simulated_{key}"] = labelled("observation", values[~coming], text, units)
    fish = fish.assign(forecast=found.ahead[coming], low=found.low[coming], high=found.high[coming])
    if np.isfinite(chance := found.counts.chance[coming]).any():
        fish["population"] = fish["forecast"] * observed["effort"][coming] / chance
        text = "fish expected at the site, caught or not"
        variables["forecast_population"] = labelled("survey", fish["population"], text, "count")
    variables |= {
        "survey_kind": labelled("survey_kind", KINDS, "whom a survey counts"),
        "updating": labelled("updating", Gains._fields, "what a survey moves"),
        "updating_gain": labelled("survey_kind updating", found.gains, "how far", "1"),
    }
    past = comparison.rows(**{key: values[~coming] for key, (values, _) in columns.items()})
    attributes = comparison.attributes() | {"level": float(level)}
    with study_file("forecast", runner, simulation, None, **attributes) as file:
        file.add(**variables)
        for table, rows in zip(_TABLES, (fish, past, comparison.table()), strict=True):
            file.write_table(runner.table_path(table), rows)
    notes = [
        "Errors and skill are in ln(1 + count), each year from the surveys before it.",
        "In fitted years the mean has seen the survey itself, so only held-out skill is fair.",
        f"Held out: {spans(comparison.observed.years[comparison.held]) or 'nothing'}.",
        f"Forecast for {spans(observed.years[coming])}, with {level:.0%} intervals:",
        *(
            f"  {', '.join(row[:4])}: {row.forecast:.4g} ({row.low:.4g} to {row.high:.4g})"
            for row in fish[:_MOST_SAID].itertuples(index=False)
        ),
        f"  and {len(fish) - _MOST_SAID} more." if len(fish) > _MOST_SAID else "",
    ]
    files = [runner.result, *map(runner.table_path, _TABLES)]
    return Findings(f"forecasts of the past {name}", comparison.table(brief=True), files, notes)
