"""A config's scenarios against its base, per species and per reach."""

import json
from collections.abc import Mapping, Sequence
from contextlib import closing

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Floats, ratio
from fishbmi.config import Config
from fishbmi.config.written import as_written
from fishbmi.simulation import Simulation
from fishbmi.simulation.domain_cache import DomainCache
from fishbmi.studies.ensemble import warn_of_members
from fishbmi.studies.files import (
    Findings,
    check_space,
    labelled,
    long_table,
    mean_over_members,
    place_labels,
    read_blocks,
    study_file,
)
from fishbmi.studies.members import (
    Member,
    Settings,
    check_scenario_counts,
    draw_members,
    paired,
)
from fishbmi.studies.records import IN_CELLS, Records
from fishbmi.studies.runner import Runner
from fishbmi.studies.store import Finished
from fishbmi.studies.totals import ADULTS, TOTAL_ADULTS, Quantity, Totals, of_adults, paired_values
from fishbmi.studies.worker import Measure
from fishbmi_adapters.errors import InputError, some

BASE = "base"
_OF_MEMBERS = ("member_total", "member_adults")


def compare_scenarios(
    runner: Runner,
    base: Config,
    scenarios: Mapping[str, Config],
    count: int | None = None,
    variable: str | None = None,
    since: str | None = None,
) -> Findings:
    """Run the base and each scenario, once or as `count` paired members, and write them together.

    `variable` and `since` choose the `Totals` that the tables show.
    """
    with base.origin.naming():
        _check_scenarios(base, scenarios, count)
    names = [BASE, *scenarios]
    with closing(DomainCache()) as cache, Simulation(base) as simulation:
        runner.note(simulation.warnings)
        check_space(runner, simulation, len(names) * (count or 1), len(names))
        totals = Totals.of(simulation, variable, since)
        records = Records.of(simulation, totals)
        place, places = place_labels(simulation)
        tables = [runner.table_path("species"), runner.table_path(f"{place}es")]
        runner.prepare([base, *scenarios.values()], tables)
        for name, scenario in scenarios.items():
            with Simulation(scenario, cache=cache) as other, base.origin.naming():
                runner.note(other.warnings)
                check_space(runner, other, count or 1, 1)
                theirs = Records.of(other, Totals.of(other, variable, since))
                _check_comparable(name, simulation, other, records, theirs)
            if scenario.resolved() == base.resolved() and base.scenarios[name]:
                runner.warn(f"scenarios.{name}: it changes nothing in this config.")
            records = records.joined(theirs)
            if theirs.partition != records.partition and records.on_patches:
                runner.warn(
                    f"scenarios.{name}: it is cut into other patches than the base, which itself "
                    f"can change the numbers a little. The result leaves out "
                    f"{some(records.on_patches)}."
                )
                records = records.without(records.on_patches)
        records = records.without(records.coded if count else ())
        others = {name: as_written(scenario) for name, scenario in scenarios.items()}
        groups = run_pairs(runner, base, others, count, records)

        species = list(records.labels["species"])
        found = {totals.quantity: paired_values(groups)}
        if records.totals.with_adults:
            found[ADULTS] = paired_values(groups, TOTAL_ADULTS)
        shown = {"scenario": names[1:], "species": species}
        columns = {one: _differences(one, values, count) for one, values in found.items()}
        own, *adults = columns.values()
        beside = {"quantity": str(totals)} | (of_adults(*adults) if adults else {})
        table = long_table(shown, own | beside)
        by_patch = np.array([_by_patch(simulation, records, members) for members in groups])
        by_place = long_table(
            shown | {place: places}, _differences(totals.quantity, by_patch[:, None], None)
        )
        attributes = {
            "scenarios": json.dumps(
                {name: base.scenarios[name] for name in scenarios}, default=str
            ),
            "averaged_records": np.int32(len(totals.times)),
            "variable": variable or "",
        }
        with study_file("compare", runner, simulation, records, **attributes) as file:
            file.add(scenario=labelled("scenario", names, "scenario"))
            for name in records.outputs:
                stored = file.define(records, name, ["scenario"])
                for row, members in enumerate(groups):
                    blocks = read_blocks(members, name, records.shape(name)) if members else ()
                    for index, values in blocks:
                        stored[row, *index] = mean_over_members(values)
            for name, (one, values) in zip(
                _OF_MEMBERS if count else (), found.items(), strict=False
            ):
                long_name = f"{one.label}, {totals.period}, in each of the paired members"
                dims = "scenario member species"
                file.add(**{name: labelled(dims, values, long_name, one.units)})
            for path, rows in zip(tables, (table, by_place), strict=True):
                file.write_table(path, rows.assign(quantity=str(totals)))

    notes = (
        ["In nine of ten pairs of members, the change (%) is in the range given."] if count else []
    )
    (title, first), *more = (
        (f"{one.label}, {totals.period}", _for_reading(long_table(shown, of_one)))
        for one, of_one in columns.items()
    )
    return Findings(title, first, [runner.result, *tables], notes, more)


def run_pairs(
    runner: Runner,
    base: Config,
    others: Mapping[str, Settings],
    count: int | None,
    measure: Measure,
) -> list[list[Finished]]:
    """Run the base and each other config with common seeds, and with common draws if `count`.

    Returns the members of each, the base's first. A member that failed for one config is left
    out for all, so that the rest still pair up. A config whose every member failed has none.
    """
    if count:
        members = draw_members(base, count)
        members += [m for name, other in others.items() for m in paired(members, name, other)]
    else:
        members = [Member(name, other) for name, other in {BASE: base.resolved(), **others}.items()]
    outcomes, size = runner.run(members, measure), count or 1
    groups = [outcomes[first : first + size] for first in range(0, len(members), size)]
    whole = [n for n in range(size) if all(group[n] for group in groups if any(group))]
    if not any(groups[0]) or not whole:
        raise InputError(f"nothing is left to compare. {runner.failures[0]}")
    if count:
        warn_of_members(runner, base, [groups[0][n] if n in whole else None for n in range(size)])
    elif runner.stochastic:
        runner.warn(
            f"the {base.model.kind} model draws random numbers. All runs share a seed, but one "
            "run's differences are partly chance: add --members 50 to see how much."
        )
    return [[member for n in whole if (member := group[n])] for group in groups]


def _differences(quantity: Quantity, values: Floats, count: int | None) -> dict[str, Floats]:
    """Return a table's columns, given values by (scenario, member, ...) with the base first."""
    mean = values.mean(axis=1)
    columns = {"base": mean[0], "value": mean[1:], "change": mean[1:] - mean[0]}
    columns["change (%)"] = quantity.percent_change(mean[1:], mean[0])
    if count:
        changes = quantity.percent_change(values[1:], values[0])
        low, high = np.quantile(changes, [0.05, 0.95], axis=1)
        columns |= {"5% of pairs below (%)": low, "95% of pairs below (%)": high}
    return columns


def _for_reading(table: pd.DataFrame) -> pd.DataFrame:
    short = {"5% of pairs below (%)": "from", "95% of pairs below (%)": "to"}
    return table.drop(columns="change").rename(columns=short)


def _by_patch(simulation: Simulation, records: Records, members: Sequence[Finished]) -> Floats:
    """Return the members' mean quantity by (species, patch of the base)."""
    patches, shape = simulation.patches, (len(records.labels["species"]), records.cells)
    if not members:
        return np.full((shape[0], patches.count), np.nan)
    summed = np.zeros(shape)
    for member in members:
        summed += member.read(IN_CELLS).reshape(shape)
    cells = patches.total(np.ones(records.cells)) if records.totals.quantity.is_mean else 1.0
    return ratio(patches.total(summed), cells * len(members))


def _check_scenarios(base: Config, scenarios: Mapping[str, Config], count: int | None) -> None:
    if not scenarios:
        raise InputError(
            "it has no 'scenarios' to compare. Add one, such as "
            "scenarios: {warmer: {changes: [{variable: temperature, add: 1}]}}."
        )
    if BASE in scenarios:
        raise InputError(f"scenarios.{BASE}: that is the name of the config itself. Rename it.")
    for name, scenario in scenarios.items():
        if count:
            check_scenario_counts(base, scenario)
            if scenario.uncertainty != base.uncertainty:
                raise InputError(
                    f"scenarios.{name}.uncertainty: paired members share their draws. "
                    "State it once, outside the scenarios."
                )


def _check_comparable(
    name: str, base: Simulation, other: Simulation, ours: Records, theirs: Records
) -> None:
    key, cells = f"scenarios.{name}", (base.cells, other.cells)
    ids = [c["cell_id"] if c.is_network else np.array(c.centres) for c in cells]
    if not np.array_equal(ids[0], ids[1]):
        raise InputError(f"{key}: it has other cells than the base. Run it by itself instead.")
    if ours.times != theirs.times or base.clock.text(0) != other.clock.text(0):
        raise InputError(
            f"{key}: its records have other dates than the base's. Keep time.start and time.end, "
            "and give both the same output.every."
        )
    if ours.totals.quantity != theirs.totals.quantity:
        raise InputError(
            f"{key}: its model gives {theirs.totals.quantity.name}, and the base's "
            f"{ours.totals.quantity.name}. Compare what both have, with --variable usable_area."
        )
