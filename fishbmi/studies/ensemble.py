"""Monte Carlo over a config's uncertain parameters and the model's own randomness."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Floats
from fishbmi.config import Config
from fishbmi.results.layout import Fixed
from fishbmi.results.outputs import outputs_of
from fishbmi.simulation import Simulation
from fishbmi.studies.files import (
    Findings,
    StudyFile,
    check_space,
    labelled,
    long_table,
    mean_over_members,
    place_labels,
    quantiles_over_members,
    read_blocks,
    study_file,
)
from fishbmi.studies.members import Member, draw_members
from fishbmi.studies.records import EXTINCTION_RISK, Records
from fishbmi.studies.runner import Runner
from fishbmi.studies.store import Finished
from fishbmi.studies.totals import ADULTS, TOTAL_ADULTS, Totals, of_adults, totals_by_member

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
#: With fewer members, less than one is expected beyond the 5% or the 95% point.
_FEWEST_FOR_RANGES = 20


def run_ensemble(
    runner: Runner,
    config: Config,
    count: int,
    variable: str | None = None,
    since: str | None = None,
) -> Findings:
    """Run `count` members, and write their means, quantiles and risk of local extinction.

    `variable` and `since` choose the `Totals` that the tables show.
    """
    members, species = draw_members(config, count), list(config.species)
    with Simulation(config) as simulation:
        runner.note(simulation.warnings)
        check_space(runner, simulation, count, 1 + len(QUANTILES))
        totals = Totals.of(simulation, variable, since)
        records = Records.of(simulation, totals)
        records = records.without(records.coded)
        paths = {name: runner.table_path(name) for name in ("species", "members")}
        if simulation.model.counts_fish or "relative_density" in outputs_of(simulation):
            outputs = records.outputs | {"extinction_risk": EXTINCTION_RISK}
            records, paths["risk"] = replace(records, outputs=outputs), runner.table_path("risk")
        runner.prepare([config], paths.values())
        outcomes = runner.run(members, records)
        warn_of_members(runner, config, outcomes)
        finished = [outcome for outcome in outcomes if outcome]

        total = totals_by_member(outcomes)
        columns, drawn = _spread(total), _draws(members) | {totals.quantity.label: total}
        adults, more = {}, []
        if totals.with_adults:
            drawn["adults"] = by_member = totals_by_member(outcomes, TOTAL_ADULTS)
            adults = _spread(by_member)
            more = [(f"adults, {totals.period}", long_table({"species": species}, adults))]
        attributes = {"averaged_records": np.int32(len(totals.times)), "variable": variable or ""}
        with study_file("ensemble", runner, simulation, records, **attributes) as file:
            kept = {"total": (totals.quantity, total)}
            kept |= {"adults": (ADULTS, by_member)} if totals.with_adults else {}
            for name, (one, values) in kept.items():
                about = f"{one.label}, {totals.period}, in each member", one.units
                file.add(**{f"member_{name}": labelled("member species", values, *about)})
            file.add(quantile=labelled("quantile", QUANTILES, "fraction of the members below", "1"))
            file.add(**_describe(members, outcomes))
            for name in records.outputs:
                _write_statistics(file, records, name, finished)
            if "risk" in paths:
                risks, by_place = _risks(simulation, records, finished)
                columns |= risks
                file.write_table(paths["risk"], by_place)
            table = long_table({"species": species}, columns)
            file.write_table(
                paths["species"], table.assign(quantity=str(totals), **of_adults(adults))
            )
            labels = {"member": range(count), "species": species}
            file.write_table(paths["members"], long_table(labels, drawn))
        notes = _explain_risks(simulation) if "risk" in paths else []
    return Findings(str(totals), table, [runner.result, *paths.values()], notes, more)


def warn_of_members(runner: Runner, config: Config, outcomes: Sequence[Finished | None]) -> None:
    """Say so if drawn members are all alike or too few, or if those that failed bias the rest."""
    if not config.uncertainty and not runner.stochastic:
        runner.warn(
            f"the config has no 'uncertainty' and the {config.model.kind} model drew nothing at "
            "random, so all members are the same. Their spread of 0 does not mean certainty."
        )
    elif (finished := len(outcomes) - outcomes.count(None)) < _FEWEST_FOR_RANGES:
        runner.warn(
            f"ranges from only {finished} members are likely too narrow, and rare outcomes are "
            f"missed. Raise --members to at least {_FEWEST_FOR_RANGES}."
        )
    if failed := outcomes.count(None):
        runner.warn(
            f"{failed} of {len(outcomes)} members failed and are left out. If their parameters "
            "are the cause, the rest are a biased sample: narrow the distributions."
        )


def _spread(by_member: Floats) -> dict[str, Floats]:
    low, median, high = quantiles_over_members(by_member, [0.05, 0.5, 0.95])
    return {"mean": mean_over_members(by_member), "5%": low, "median": median, "95%": high}


def _risks(
    simulation: Simulation, records: Records, members: Sequence[Finished]
) -> tuple[dict[str, Floats], pd.DataFrame]:
    """Return the risks at the last record: columns by species, and a table by species and place."""
    shape = records.shape("extinction_risk")[1:]
    size = shape[0] * shape[1]
    first, last, everywhere = np.zeros(shape), np.zeros(shape), np.zeros(shape[0])
    for member in members:
        first += member.read("extinction_risk", 0, size).reshape(shape)
        absent = member.read("extinction_risk", (len(records.times) - 1) * size).reshape(shape)
        last += absent
        everywhere += absent.all(axis=1)
    first, last, everywhere = (count / len(members) for count in (first, last, everywhere))
    # A species cannot be lost from where it never was, such as dry land or beyond its range.
    local = np.ma.masked_where(first > 0.5, last).mean(axis=1).filled(np.nan)
    place, places = place_labels(simulation)
    labels = {"species": records.labels["species"], place: places}
    by_place = long_table(labels, {"extinction_risk": last, "absent_at_start": first})
    return {"local risk": local, "risk everywhere": everywhere}, by_place


def _explain_risks(simulation: Simulation) -> list[str]:
    place = place_labels(simulation)[0]
    notes = [
        f"Risk: of ending up absent from the average {place} that had the species at the start, "
        f"and from every {place}."
    ]
    if simulation.model.counts_fish:
        most = simulation.config.output.richness_threshold
        notes.append(f"Absent means at most {most:g} fish there (output.richness_threshold).")
    return notes


def _draws(members: Sequence[Member]) -> dict[str, object]:
    """Return the seed and each parameter as a column by (member, 1)."""
    drawn = {p.label: [[member.values[p]] for member in members] for p in members[0].values}
    return {"seed": [[member.settings["seed"]] for member in members], **drawn}


def _describe(members: Sequence[Member], outcomes: Sequence[Finished | None]) -> dict[str, Fixed]:
    parameters = list(members[0].values)
    seeds = [member.settings["seed"] for member in members]
    failed = np.array([outcome is None for outcome in outcomes], dtype=np.int8)
    variables = {
        "member": labelled("member", range(len(members)), "member"),
        "member_seed": labelled("member", seeds, "seed of the member"),
        "member_failed": labelled("member", failed, "1 if the member failed and is left out", "1"),
    }
    if parameters:
        values = [list(member.values.values()) for member in members]
        variables["parameter"] = labelled("parameter", [p.label for p in parameters], "parameter")
        variables["parameter_value"] = labelled("member parameter", values, "value drawn")
        units = [", ".join(p.units(members[0].settings)) for p in parameters]
        variables["parameter_unit"] = labelled("parameter", units, "unit, if the config writes one")
    return variables


def _write_statistics(
    file: StudyFile, records: Records, name: str, members: Sequence[Finished]
) -> None:
    mean, spread = file.define(records, name), None
    if name not in ("extinction_risk", "wet"):  # the mean of a yes or no says all
        spread = file.define(records, name, ["quantile"], "_quantile")
    for index, values in read_blocks(members, name, records.shape(name)):
        mean[index] = mean_over_members(values)
        if spread is not None:
            spread[:, *index] = quantiles_over_members(values, QUANTILES)
