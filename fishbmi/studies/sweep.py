"""Fish and habitat over a range of one key's values, such as a minimum flow."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fishbmi.basics.arrays import Floats
from fishbmi.basics.clock import Clock, Step
from fishbmi.basics.schema import split_quantity, under
from fishbmi.config import Config, load_config
from fishbmi.config.overlay import split_key, with_value
from fishbmi.config.written import as_written
from fishbmi.habitat.exposure import Exposure
from fishbmi.results.layout import Fixed
from fishbmi.simulation import Simulation
from fishbmi.studies.compare import run_pairs
from fishbmi.studies.files import Findings, labelled, long_table, study_file
from fishbmi.studies.members import Parameter, Settings
from fishbmi.studies.runner import Runner
from fishbmi.studies.totals import (
    ADULTS,
    TOTAL,
    TOTAL_ADULTS,
    USABLE_AREA,
    Quantity,
    Totals,
    paired_values,
)
from fishbmi_adapters.errors import InputError, collect_warnings, some, warn
from fishbmi_adapters.variables import VARIABLES

_BY_STAGE = "/usable area by stage"
#: The keys of a change that are amounts of its variable.
_AMOUNTS = ("add", "set", "minimum", "maximum", "leave")


@dataclass(frozen=True)
class Sweep:
    """The rising `values` that a config's `key` takes, in `unit`; if that is empty, the usual."""

    key: str
    values: tuple[float, ...]
    unit: str

    @classmethod
    def of(cls, given: Mapping[str, Iterable[float | str]], settings: Settings) -> "Sweep":
        """Read ``{key: values}``. Bare numbers are in the unit that `settings` has at the key."""
        if not isinstance(given, Mapping) or len(given) != 1:
            raise InputError('sweep: needs one key, as in {"changes[0].minimum": [1, 2, 4]}.')
        ((key, listed),) = given.items()
        with under(f"--sweep {key}"):
            is_several = isinstance(listed, Iterable) and not isinstance(listed, str)
            quantities = [split_quantity(value) for value in listed] if is_several else []
            values = sorted({number for number, _ in quantities})
            if len(values) < 2:
                raise InputError("needs a list of two or more different values.")
            units = {unit for _, unit in quantities if unit}
            if not units and Parameter(key).is_in(settings):
                units = set(Parameter(key).units(settings))
            if len(units) > 1:
                raise InputError(f"it has the units {some(sorted(units))}. Give the values in one.")
        return cls(key, tuple(values), units.pop() if units else "")

    def text(self, value: float) -> str:
        """Return a value as a config would have it."""
        return f"{value:.15g} {self.unit}".strip()

    def applied(self, settings: Settings, value: float) -> Settings:
        """Return the config at one of the values."""
        parameter, given = Parameter(self.key), self.text(value) if self.unit else value
        if parameter.is_in(settings) or "*" in self.key:
            return parameter.replaced(settings, given)
        return with_value(settings, self.key, given)

    def unit_shown(self, config: Config) -> str:
        """Return the unit, or for a bare amount in a change, that of its variable."""
        keys = split_key(self.key)
        if self.unit or keys[0] != "changes" or keys[-1] not in _AMOUNTS or not keys[1].isdecimal():
            return self.unit
        known = VARIABLES.get(config.changes[int(keys[1])].variables[0])
        return "" if known is None else known.units


@dataclass(frozen=True)
class _Measure:
    """A `Measure`: the `totals`, and each stage's usable area as a mean through their period.

    Records would not do for that: below a peaking dam, every midnight has the same low flow.
    A stage with `months` has the mean through those alone.
    """

    totals: Totals

    def __call__(self, simulation: Simulation) -> Iterator[Mapping[str, Floats]]:
        stages, species = simulation.habitats.stages, simulation.config.species
        in_season = np.ones((len(stages), 12))
        for row, (name, stage) in enumerate(stages):
            if (own := (species[name].stages or {}).get(stage)) and own.months:
                in_season[row] = np.isin(np.arange(1, 13), own.months)
        area_time, duration = np.zeros(in_season.shape), np.zeros(12)

        def add(step: Step, habitat: Exposure) -> None:
            nonlocal area_time, duration
            if step.end > min(self.totals.since, simulation.clock.end - 1):
                spent = _time_by_month(step, simulation.clock)
                area_time += np.outer(habitat.usable_area.sum(axis=1), spent)
                duration += spent

        simulation.population()  # so that the steps of a spin-up are over
        simulation.on_step = add
        yield from self.totals(simulation)
        if not duration.any():
            raise InputError("the run ends before its first step does. Shorten time.step.")
        for row in np.flatnonzero(in_season @ duration == 0).tolist():
            in_season[row] = 1
            warn(
                f"{': '.join(stages[row])} has none of its 'months' in the sweep's period, so its "
                "usable area is the mean of all that period. Set 'since' earlier."
            )
        yield {_BY_STAGE: (in_season * area_time).sum(axis=1) / (in_season @ duration)}


def _time_by_month(step: Step, clock: Clock) -> Floats:
    """Return how much of a step lies in each month of the year."""
    months = np.arange(clock.month_at(step.start), clock.month_at(step.end - 1) + 1)
    edges = [step.start, *(clock.month_start(int(month)) for month in months[1:]), step.end]
    return np.asarray(np.bincount(months % 12, np.diff(edges), 12), dtype=np.float64)


def run_sweep(
    runner: Runner,
    base: Config,
    config: Config,
    given: Mapping[str, Iterable[float | str]],
    count: int | None = None,
    variable: str | None = None,
    since: str | None = None,
) -> Findings:
    """Run the `base`, and `config` at each value, once or as `count` paired members.

    `config` is the base, or the base under a scenario.
    """
    base = base if _outline(base) == _outline(config) else config
    settings = as_written(config)
    sweep = Sweep.of(given, settings)
    with config.origin.naming(), under(f"--sweep {sweep.key}"):
        others = _configs(config, settings, sweep, count)
    table_path, curve_path = runner.table_path("table"), runner.beside("curve.png")
    runner.prepare([base, config], [table_path, curve_path])
    with Simulation(config) as simulation:
        runner.note(simulation.warnings)
        totals = Totals.of(simulation, variable, since)
        groups = run_pairs(runner, base, others, count, _Measure(totals))
        of_stage = simulation.habitats.species_of_stage
        by_stage = paired_values(groups, _BY_STAGE)
        # Each by (config, member, species), with the base first.
        found = {totals.quantity: paired_values(groups, TOTAL)}
        if totals.with_adults:
            found[ADULTS] = paired_values(groups, TOTAL_ADULTS)
        weights = (of_stage[:, None] == np.unique(of_stage)) / np.bincount(of_stage)
        found[USABLE_AREA] = by_stage @ weights
        if all((values[1:] == values[1]).all() for values in found.values()):
            runner.warn(f"{sweep.key}: every one of its values gives the same result.")

        unit, species = sweep.unit_shown(config), list(config.species)
        heading = f"{sweep.key} ({unit})" if unit else sweep.key
        columns: dict[str, Any] = {}
        for quantity, values in found.items():
            mean = values.mean(axis=1)
            columns[quantity.label] = mean
            columns[f"change in {quantity.name.replace('_', ' ')} (%)"] = quantity.percent_change(
                mean, mean[0]
            )
        table = long_table({heading: ["base", *sweep.values], "species": species}, columns)
        attributes = {"key": sweep.key, "quantity": str(totals), "period": totals.period}
        with study_file("sweep", runner, simulation, None, **attributes) as file:
            variables = _by_stage(simulation.habitats.stages, by_stage[1:].mean(axis=1))
            variables["value"] = labelled("value", sweep.values, sweep.key, unit)
            for quantity, values in found.items():
                variables |= _by_species(quantity, values)
            file.add(**variables)
            file.write_table(table_path, table.assign(period=totals.period))
            if runner.keeps_files:
                from fishbmi.reporting.plots.curves import save, sweep_figure

                arrays = {name: (v.dims, v.values, v.attrs) for name, v in variables.items()}
                curves = xr.Dataset(arrays, {"species": species}, attributes)
                save(sweep_figure(curves), file.part_of(curve_path), ".png")
    under_what = f"the scenario '{base.origin.scenario}'" if base.origin.scenario else "no scenario"
    notes = [f"Changes are from the base, which is the config as it stands, under {under_what}."]
    notes.append("Usable area is a mean through time, over the steps that lead to those records.")
    title = f"fish and habitat against {sweep.key}, {totals.period}"
    files = [runner.result, table_path, curve_path]
    return Findings(title, _for_reading(table, heading, species), files, notes)


def _by_stage(stages: list[tuple[str, str]], usable_area: Floats) -> dict[str, Fixed]:
    return {
        "stage": labelled(
            "stage", [f"{species}: {name}" for species, name in stages], "life stage"
        ),
        "stage_species": labelled("stage", [species for species, _ in stages], "its species"),
        "stage_usable_area": labelled("value stage", usable_area, "usable area of the stage", "m2"),
    }


def _by_species(quantity: Quantity, values: Floats) -> dict[str, Fixed]:
    """Return a quantity's variables, given it by (config, member, species) with the base first."""
    name, about = quantity.name, (quantity.label, quantity.units)
    variables = {
        name: labelled("value species", values[1:].mean(axis=1), *about),
        f"base_{name}": labelled("species", values[0].mean(axis=0), *about),
    }
    if values.shape[1] > 1:
        variables[f"member_{name}"] = labelled("value member species", values[1:], *about)
        variables[f"member_base_{name}"] = labelled("member species", values[0], *about)
    return variables


def _outline(config: Config) -> tuple[object, ...]:
    """Return what two configs must share for their figures to stand in one table."""
    stages = [(name, list(one.habitats)) for name, one in config.species.items()]
    return stages, config.model.kind, config.time, config.uncertainty


def _configs(
    config: Config, settings: Settings, sweep: Sweep, count: int | None
) -> dict[str, Settings]:
    """Return the config at each value, once sure that each is one and that no draw undoes it."""
    others = {}
    for value in sweep.values:
        swept = sweep.applied(settings, value)
        try:
            with collect_warnings([], quietly=True):
                load_config(swept)
        except InputError as error:
            reason = str(error).removeprefix("config: ")
            raise InputError(f"it cannot take the value {sweep.text(value)}. {reason}") from None
        others[f"{sweep.key} = {sweep.text(value)}"] = swept
    for key, spread in config.uncertainty.items() if count else ():
        drawn = Parameter(key, spread.apply)
        if spread.apply != "multiply" and drawn.is_in(swept):
            shared = set(drawn.places(swept)) & set(Parameter(sweep.key).places(swept))
            if shared and (spread.apply == "set" or drawn.units(swept) != drawn.units(settings)):
                raise InputError(
                    f"the draws of uncertainty.{key} would replace its values, or be in another "
                    "unit. Draw a factor, with 'apply: multiply'."
                )
    return others


def _for_reading(table: pd.DataFrame, heading: str, species: list[str]) -> pd.DataFrame:
    """Put each species' rows together, and shorten the headings."""
    rows = table.sort_values("species", key=lambda names: names.map(species.index), kind="stable")
    rows[heading] = [value if value == "base" else f"{value:.6g}" for value in rows[heading]]
    rows = rows[["species", heading, *table.columns[2:]]]
    return rows.rename(columns=lambda name: "change (%)" if name.startswith("change in") else name)
