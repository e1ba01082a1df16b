"""An ensemble's risk of local extinction."""

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.reporting.plots.labels import capital
from fishbmi.reporting.summary import Table
from fishbmi.reporting.words import day, few
from fishbmi.results.reading import Result


def risk_of(result: Result) -> tuple[str, Table]:
    """Sum up the risk where each species was present to begin with."""
    first, last = result["extinction_risk"].isel(time=[0, -1]).values
    had, patches = first <= 0.5, "reaches" if result.grid == "network" else "patches"
    counts, likely = had.sum(axis=1), (had & (last > 0.5)).sum(axis=1)
    species = result.labels("species")
    rows = [
        (name, f"{counts[n]:,} of {had[n].size:,}", _chance(last[n, had[n]]), f"{likely[n]:,}")
        for n, name in enumerate(species)
    ]
    headings = ["Species", f"{capital(patches)} with it at the start", "Their mean risk"]
    headings.append("Those with a risk over 50%")
    note = "The risk is the share of the runs in which the species is absent there"
    if {"total_abundance", "abundance", "density"}.intersection(result.variables):
        note += f", which means at most {result.config['output']['richness_threshold']:g} fish"
    note += ". The map also shows a high risk wherever it never was."
    table = Table(f"Risk of local extinction on {day(result.dates[-1])}", headings, rows, note)
    order = [n for n in np.argsort(-likely / np.maximum(counts, 1), kind="stable") if likely[n]]
    named = [
        f"{species[n]}{' vanish' * int(n == order[0])} from {likely[n]:,} of their {counts[n]:,} "
        f"{patches}"
        for n in order
    ]
    if not named:
        return f"No species is likely to vanish from any of the {patches} where it began.", table
    return f"More likely than not, {few(named, 'other species from some')}.", table


def _chance(risks: Floats) -> str:
    """Write the mean of some risks. What is only rare must not read as impossible."""
    if not risks.size:
        return "n/a"
    mean = risks.mean()
    return "in no run" if mean == 0 else "under 1%" if mean < 0.01 else f"{mean:.0%}"
