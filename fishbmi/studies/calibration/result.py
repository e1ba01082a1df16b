"""What a calibration writes and says."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from fishbmi.results.layout import Fixed
from fishbmi.studies.calibration.ages import named
from fishbmi.studies.calibration.comparison import identify
from fishbmi.studies.calibration.errors import Counts
from fishbmi.studies.calibration.sampling import EVERYWHERE
from fishbmi.studies.calibration.study import Fit, Plan
from fishbmi.studies.calibration.trials import spans
from fishbmi.studies.files import Findings, labelled, study_file
from fishbmi.studies.runner import Runner

_LIKELY = 0.5
#: The description of each column of the effects that were tried.
_EFFECTS = {
    "species": "species",
    "stage": "stage that it acts on",
    "variable": "variable",
    "transform": "transform of the variable",
    "months": "season",
    "chosen": "1 if it is in the fitted config",
    "weight": "part of the weight that lies on sets with this effect",
    "skill_alone": "part of the variance among left-out years that it predicts alone",
    "coefficient": "coefficient",
    "percent_per_deviation": "change in the stage for one standard deviation more (%)",
}


def table_names(plan: Plan) -> list[str]:
    """Name the tables that go beside the result."""
    return ["observations", "scores", *["sites"] * plan.by_site, *["effects"] * bool(plan.effects)]


def write_fit(
    fit: Fit,
    plan: Plan,
    runner: Runner,
    fitted_config: Path,
    text: Callable[[Sequence[str]], str],
) -> Findings:
    """Write the result, its tables and the fitted config. `text` gives that, below some notes."""
    comparison, notes = fit.comparison, _notes(fit, plan)
    simulation, observed, errors = comparison.simulation, comparison.observed, comparison.errors
    variables, more = comparison.variables() | _parameters(fit, plan), {}
    if observed.is_index:
        long_name = "catch per effort for each unit that the model has per wetted hectare"
        by_stage = comparison.for_each_stage(fit.catchability)
        by_species = pd.DataFrame(by_stage).mean(axis=1).fillna(0)
        variables["catchability"] = labelled("species", by_species, long_name)
        variables["stage_catchability"] = labelled("species survey_stage", by_stage, long_name)
    if isinstance(errors, Counts) and np.isfinite(errors.chance).any():
        more["removal_estimate"], chance = errors.estimate, comparison.for_each_stage(errors.chance)
        variables |= {
            "removal_estimate": labelled(
                "observation", errors.estimate, "fish at the site", "count"
            ),
            "capture_chance": labelled("species survey_stage", chance, "chance in each pass", "1"),
        }
    tables = {"observations": comparison.rows(**more), "scores": comparison.table()}
    if plan.by_site:
        tables["sites"], variables["capacity_factor"] = _sites(fit)
    if plan.effects:
        tables["effects"] = fit.effects.reindex(columns=list(_EFFECTS))
        variables |= _effects(fit.effects)
    attributes = comparison.attributes() | {"config": json.dumps(fit.settings, ensure_ascii=False)}
    with study_file("calibration", runner, simulation, None, **attributes) as file:
        file.add(**variables)
        for name, table in tables.items():
            file.write_table(runner.table_path(name), table)
        file.write_text(fitted_config, text([*notes, *_skill_notes(comparison.table())]))
    units = "" if observed.units == "1" else f" ({observed.units})"
    files = [fitted_config, runner.result, *map(runner.table_path, tables)]
    return Findings(
        f"fit to the observed {observed.name}{units}", comparison.table(brief=True), files, notes
    )


def _notes(fit: Fit, plan: Plan) -> list[str]:
    comparison, notes = fit.comparison, []
    for parameter, value in fit.values.items():
        bounds, unit = plan.bounds[parameter], parameter.units(fit.settings)[0]
        stated = f"{parameter.label} = {value:.6g} {unit}".rstrip()
        notes.append(f"{stated}, sought from {bounds.low:g} to {bounds.high:g}")
    if plan.effects:
        notes += _weather_notes(fit.effects)
    if isinstance(errors := comparison.errors, Counts):
        rows = identify(comparison.observed, comparison.simulation).assign(chance=errors.chance)
        chances = rows.dropna().groupby(["species", "stage"])["chance"].first()
        notes += [f"A pass catches {p:.0%} of the {named(*whom)}." for whom, p in chances.items()]
        if fit.levels is not None:
            low, high = np.quantile(errors.capacity(fit.levels), [0, 1])
            notes.append(f"The sites' capacities are {low:.2g} to {high:.2g} times the habitat's.")
        notes.append("Errors and skill are in ln(1 + count).")
    return [*notes, f"Held out: {spans(comparison.observed.years[comparison.held]) or 'nothing'}."]


def _skill_notes(scores: pd.DataFrame) -> list[str]:
    """Give the held-out skill, so that it goes with the config into the reports of later runs."""
    held = scores[(scores["years"] == "held out") & scores["skill"].notna()]
    return [
        f"Held-out skill for {named(row['species'], row.get('stage', 'all'))}: {row['skill']:.2f}"
        for _, row in held.iterrows()
    ]


def _weather_notes(effects: pd.DataFrame) -> list[str]:
    if effects.empty:
        return ["Weather: there was nothing to try."]
    chosen = effects[effects["chosen"]].sort_values("weight", ascending=False, kind="stable")
    likely = chosen[chosen["weight"] >= _LIKELY]
    notes = [f"Weather: {len(chosen)} of the {len(effects)} effects tried were chosen."]
    notes += [
        f"  {named(one.species, one.stage)}: {one.percent_per_deviation:+.0f}% for a standard "
        f"deviation more {one.variable} in {one.months} (weight {one.weight:.2f})"
        for one in likely.itertuples()
    ]
    if doubtful := len(chosen) - len(likely):
        notes.append(
            f"  {doubtful} with a weight under {_LIKELY} may be chance, and are shrunk for it."
        )
    return notes


def _parameters(fit: Fit, plan: Plan) -> dict[str, Fixed]:
    if not (bounds := plan.bounds):
        return {}
    units = [", ".join(parameter.units(fit.settings)) for parameter in bounds]
    return {
        "parameter": labelled("parameter", [p.label for p in bounds], "parameter"),
        "parameter_value": labelled("parameter", list(fit.values.values()), "fitted value"),
        "parameter_low": labelled("parameter", [b.low for b in bounds.values()], "lower bound"),
        "parameter_high": labelled("parameter", [b.high for b in bounds.values()], "upper bound"),
        "parameter_unit": labelled("parameter", units, "unit, if the config writes one"),
    }


def _sites(fit: Fit) -> tuple[pd.DataFrame, Fixed]:
    """Return a row for each site and stage, and the capacities' factors by (species, patch)."""
    comparison, errors = fit.comparison, fit.comparison.errors
    assert isinstance(errors, Counts) and fit.levels is not None
    observed, simulation = comparison.observed, comparison.simulation
    factors = errors.capacity(fit.levels)
    rows = identify(observed, simulation).drop(columns="date")
    grouped = rows.assign(
        surveys=~comparison.held, capacity_factor=factors, catchability=fit.catchability
    ).groupby(list(rows.columns), as_index=False)
    table = grouped.agg({"surveys": "sum", "capacity_factor": "first", "catchability": "mean"})
    by_patch = np.full((len(simulation.config.species), simulation.patches.count), np.nan)
    if observed["patch"][0] == EVERYWHERE:
        by_patch[observed["species"]] = factors[:, None]
    else:
        by_patch[observed["species"], observed["patch"]] = factors
    return table, labelled("species patch", by_patch, "factor of a surveyed site's capacity", "1")


def _effects(table: pd.DataFrame) -> dict[str, Fixed]:
    if table.empty:
        return {}
    table = table.astype({"chosen": np.int8})
    return {
        f"effect_{k}": labelled("effect", table[k].tolist(), text) for k, text in _EFFECTS.items()
    }
