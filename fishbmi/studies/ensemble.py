"""Monte Carlo over a config's uncertain parameters and the model's own randomness."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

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
    read_blocks,
    study_file,
    write_csv,
)
from fishbmi.studies.members import Member, draw_members
from fishbmi.studies.records import EXTINCTION_RISK, Records
from fishbmi.studies.runner import Runner
from fishbmi.studies.store import Finished
from fishbmi.studies.totals import TOTAL, Totals

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


def ensemble(
    runner: Runner,
    config: Config,
    count: int,
    variable: str | None = None,
    since: str | None = None,
) -> Findings:
    """Run `count` members, and write their means, quantiles and risk of local extinction.

    `variable` and `since` choose the `Totals` that the tables show.
    """
    tables = {name: runner.table_path(name) for name in ("species", "members", "risk")}
    members = draw_members(config, count)
    with Simulation(config) as simulation:
        totals = Totals.of(simulation, variable, since)
        records = Records.of(simulation, totals)
        records = records.without(records.coded)
        has_fish = simulation.model.counts_fish or "relative_density" in outputs_of(simulation)
        if has_fish:
            outputs = records.outputs | {"extinction_risk": EXTINCTION_RISK}
            records = replace(records, outputs=outputs)
        runner.prepare([config], tables.values())
        check_space(runner, records, count, 1 + len(QUANTILES))
        outcomes = runner.run(members, records)
        warn_of_members(runner, config, outcomes)
        finished = [outcome for outcome in outcomes if outcome]
        with study_file("ensemble", runner, simulation, records) as file:
            file.add(quantile=labelled("quantile", QUANTILES, "fraction of the members below", "1"))
            file.add(**_describe(members, outcomes))
            for name in records.outputs:
                _write_statistics(file, records, name, finished)
        species, (place, places) = list(config.species), place_labels(simulation)

    total = np.array([m.read(TOTAL) if m else np.full(len(species), np.nan) for m in outcomes])
    known = total[[outcome is not None for outcome in outcomes]]
    low, median, high = np.quantile(known, [0.05, 0.5, 0.95], axis=0)
    columns = {"mean": mean_over_members(known), "5%": low, "median": median, "95%": high}
    notes = []
    if has_fish:
        size = len(species) * len(places)
        risk, lost = np.zeros((len(species), len(places))), np.zeros(len(species))
        for member in finished:
            absent = member.read("extinction_risk", (len(records.times) - 1) * size)
            risk += absent.reshape(risk.shape)
            lost += absent.reshape(risk.shape).all(axis=1)
        risk /= len(finished)
        columns |= {"local risk": risk.mean(axis=1), "risk everywhere": lost / len(finished)}
        by_place = long_table({"species": species, place: places}, {"extinction_risk": risk})
        write_csv(tables["risk"], by_place)
        notes = [f"Risk: of ending up absent from the average {place}, and from every one."]
        if simulation.model.counts_fish:
            most = config.output.richness_threshold
            notes.append(f"Absent means at most {most:g} fish there (output.richness_threshold).")
    else:
        del tables["risk"]
    table = long_table({"species": species}, columns)
    write_csv(tables["species"], table.assign(quantity=str(totals)))
    drawn = {p.label: [[member.values[p]] for member in members] for p in members[0].values}
    drawn = {"seed": [[member.settings["seed"]] for member in members], **drawn}
    labels = {"member": range(count), "species": species}
    write_csv(tables["members"], long_table(labels, drawn | {totals.quantity.label: total}))
    return Findings(str(totals), table, [runner.result, *tables.values()], notes)


def warn_of_members(runner: Runner, config: Config, outcomes: Sequence[Finished | None]) -> None:
    """Say so if drawn members are all alike, or if those that failed bias the rest."""
    if not config.uncertainty and not runner.stochastic:
        runner.warn(
            f"the config has no 'uncertainty' and the {config.model.kind} model drew nothing at "
            "random, so all members are the same. Their spread of 0 does not mean certainty."
        )
    if failed := outcomes.count(None):
        runner.warn(
            f"{failed} of {len(outcomes)} members failed and are left out. If their parameters "
            "are the cause, the rest are a biased sample: narrow the distributions."
        )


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
            spread[:, *index] = np.quantile(values, QUANTILES, axis=0, overwrite_input=True)
