"""Ranking barriers by the fish gained from removing each."""

import math

import numpy as np
import pandas as pd

from fishbmi.config import Config
from fishbmi.config.written import as_written
from fishbmi.simulation import Simulation
from fishbmi.space.barriers import Barrier, barrier_names
from fishbmi.studies.compare import run_pairs
from fishbmi.studies.files import Findings, labelled, long_table, study_file
from fishbmi.studies.runner import Runner
from fishbmi.studies.totals import TOTAL_ADULTS, Totals, paired_values
from fishbmi_adapters.errors import InputError

_SHOWN = 15


def rank_barriers(
    runner: Runner,
    config: Config,
    count: int | None = None,
    variable: str | None = None,
    since: str | None = None,
) -> Findings:
    """Remove one barrier at a time, and rank them by the gain summed over the species.

    With `count`, the gain is the mean of that many paired members.
    """
    tables = [runner.table_path("ranking"), runner.table_path("species")]
    with Simulation(config) as simulation:
        totals = Totals.of(simulation, variable, since)
        with config.origin.naming():
            barriers = config.domain.list_barriers(simulation.cells)
            _check(config, barriers, totals, count)
        names, settings = barrier_names(barriers), as_written(config)
        listed = [barrier.model_dump(mode="json", exclude_none=True) for barrier in barriers]
        others = {}
        for n, (name, barrier) in enumerate(zip(names, barriers, strict=True)):
            # Patches are cut along a line unless all fish pass it. With all but a rounding error
            # passing they stay as they are, so that the gain is the barrier's alone.
            passing = 1.0 if barrier.line is None else math.nextafter(1.0, 0.0)
            opened = listed[n] | {"upstream": passing, "downstream": passing}
            opened |= dict.fromkeys(("upstream_after", "downstream_after", "species"))
            domain = settings["domain"] | {"barriers": [*listed[:n], opened, *listed[n + 1 :]]}
            others[f"the run without {name}"] = settings | {"domain": domain}
        runner.prepare([config], tables)
        species = list(config.species)
        groups = run_pairs(runner, config, others, count, totals)
        total = paired_values(groups)

        gains = total[1:] - total[0]  # by (barrier, member, species)
        adults = paired_values(groups, TOTAL_ADULTS) if totals.with_adults else total
        gained = adults[1:] - adults[0]
        # A life cycle's fish are nearly all fry, and a sea-run species is mostly not in the river.
        by_adults = config.model.kind == "life_cycle" and variable is None
        merit = (gained if by_adults else gains).mean(axis=1).sum(axis=1)
        order = np.argsort(-merit, kind="stable")
        gains, base = gains[order], total[0].mean(axis=0)
        gain, ranked = gains.mean(axis=1), [names[n] for n in order]
        columns = {"barrier": ranked}
        if simulation.cells.is_network:
            columns["reach"] = [str(barriers[n].reach) for n in order]
        if by_adults:
            columns["adults gained"] = merit[order].tolist()
        units, whole = totals.quantity.units, gain.sum(axis=1)
        table = pd.DataFrame({"rank": np.arange(1, len(order) + 1), **columns, "gain": whole})
        table["gain (%)"] = totals.quantity.percent_change(base.sum() + whole, base.sum())
        by_member = gains.sum(axis=2)
        if count:
            table["gain, 5%"], table["gain, 95%"] = np.quantile(by_member, [0.05, 0.95], axis=1)
        by_species = long_table(
            {"barrier": ranked, "species": species},
            {
                "base": base,
                "gain": gain,
                "gain (%)": totals.quantity.percent_change(base + gain, base),
            },
        )
        with study_file("barriers", runner, simulation, quantity=str(totals)) as file:
            file.reorder("barrier", order)
            file.add(
                base=labelled("species", base, f"{totals}, with every barrier", units),
                gain=labelled("barrier species", gain, "gain from removing the barrier", units),
                total_gain=labelled("barrier", whole, "gain of all species together", units),
            )
            if totals.with_adults:
                gained, dims = gained[order], "barrier member species"
                file.add(
                    adult_base=labelled("species", adults[0].mean(axis=0), "adults", units),
                    adult_gain=labelled(dims, gained, "adults gained by removing it", units),
                )
            if count:
                long_name = "gain of all species together, in each of the paired members"
                file.add(member_gain=labelled("barrier member", by_member, long_name, units))
            for path, rows in zip(tables, (table, by_species), strict=True):
                file.write_table(path, rows.assign(quantity=str(totals)))

    notes = ["Each is removed alone, so gains do not add up where barriers lie in a row."]
    if by_adults:
        notes.append("They are ranked by adults, which for a sea-run species are its spawners.")
    if len(table) > _SHOWN:
        notes.append(f"These are the first {_SHOWN} of {len(table)}.")
    return Findings(f"gain in {totals}", table.head(_SHOWN), [runner.result, *tables], notes)


def _check(config: Config, barriers: list[Barrier], totals: Totals, count: int | None) -> None:
    if not barriers:
        raise InputError("domain.barriers: there are none to rank. List some, or name their file.")
    if totals.quantity.name == "usable_area":
        raise InputError("barriers hold back fish and change no habitat. Rank them by fish.")
    check_draws(config, count)


def check_draws(config: Config, count: int | None) -> None:
    """Refuse members whose draws would change the barriers."""
    for key in config.uncertainty if count else ():
        if key.startswith("domain.barriers"):
            raise InputError(
                f"uncertainty.{key}: its draws would put a removed barrier back. Leave it out."
            )
