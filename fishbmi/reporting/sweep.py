"""The findings and charts of a sweep."""

from functools import partial

import numpy as np

from fishbmi.reporting.charts import Gallery, picture
from fishbmi.reporting.plots.curves import SWEPT, draw_sweep
from fishbmi.reporting.plots.labels import axis_label, capital, number
from fishbmi.reporting.plots.studies import units_in
from fishbmi.reporting.summary import WHAT_RANGES_COVER, Findings, Table, percent_change
from fishbmi.results.reading import Result

_NEARLY_ALL = 0.95


def sweep_findings(result: Result) -> tuple[Findings, list[Gallery]]:
    """Say where each species fares best, and tabulate and chart every measure."""
    sweep, species = result.dataset, result.labels("species")
    key, unit = sweep.attrs["key"], sweep["value"].attrs.get("units", "")
    values = [f"{value:g} {unit}".strip() for value in result.labels("value")]
    names = [name for name in SWEPT if name in result]
    findings = Findings([f"{key} takes {len(values)} values, from {values[0]} to {values[-1]}."])
    findings.sentences += [_best(result, names[0], one, values) for one in species]
    findings.sentences.append(f"Figures are {sweep.attrs['period']}.")
    note, galleries = WHAT_RANGES_COVER if "member" in sweep.dims else "", []
    for name in names:
        base, units = result[f"base_{name}"].values, units_in(result, name)
        rows = [["base", *map(number, base)]]
        for value, row in zip(values, result[name].values, strict=True):
            pairs = zip(base, row, strict=True)
            rows.append(
                [value, *(f"{number(b)} ({percent_change(a, b, units)})" for a, b in pairs)]
            )
        title = axis_label(SWEPT[name], "" if units == "fish" else units)
        findings.tables.append(Table(title, [key, *species], rows))
        charts = (partial(draw_sweep, sweep=sweep, name=name, species=one) for one in species)
        pictures = [picture(chart, 5.2, 3) for chart in charts]
        galleries.append(Gallery(capital(SWEPT[name]), pictures, note, wide=True))
    return findings, galleries


def _best(result: Result, name: str, species: str, values: list[str]) -> str:
    amounts, units = result[name].sel(species=species).values, units_in(result, name)
    subject = f"For {species}, the figure for {SWEPT[name]}"
    if np.nanmax(amounts) < 1 and units == "fish":
        return f"{subject} is under one fish at every value."
    near = np.flatnonzero(amounts >= _NEARLY_ALL * np.nanmax(amounts))
    if near.size == amounts.size:
        return f"{subject} is within 5% of {number(np.nanmax(amounts))} at every value."
    best = int(np.nanargmax(amounts))
    first = f", and first comes within 5% of that at {values[near[0]]}" if near[0] < best else ""
    return f"{subject} is highest at {values[best]}, with {number(amounts[best])}{first}."
