"""The findings and maps of a river's connectivity, and of the barriers to fix."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fishbmi.reporting.charts import Gallery, picture
from fishbmi.reporting.plots.barriers import draw_gains
from fishbmi.reporting.plots.labels import axis_label, capital, counted, number, units_of
from fishbmi.reporting.plots.maps import plot_map
from fishbmi.reporting.summary import Findings, Table, listed, percent_change
from fishbmi.results.reading import Result

_MOST_ROWS, _MOST_NAMED, _MOST_MAPS = 50, 5, 4
#: Beyond this, a picture of every reach would make the page heavy. Its own map shows them.
_MOST_DRAWN = 5000


def connectivity_findings(result: Result) -> tuple[Findings, list[Gallery]]:
    """Give the indices, and map each reach's own."""
    within, sea = (number(float(result[name])) for name in ("dci_p", "dci_d"))
    barriers = counted(len(result.labels("barrier")), "barrier")
    findings = Findings(
        [
            f"With {barriers}, the river's connectivity is {within} of 100 for fish that stay in "
            f"it, and {sea} for fish that come from the sea.",
            f"Reaches count by {result.dataset.attrs['basis']}, and a fish must pass a barrier "
            "both ways.",
        ],
        [(within, "between reaches (DCI_P)"), (sea, "with the sea (DCI_D)")],
    )
    if outlets := result.labels("basin")[:_MOST_ROWS]:
        own = (map(number, result[f"basin_dci_{kind}"].values) for kind in "pd")
        rows = list(zip(outlets, *own, strict=False))
        findings.tables.append(
            Table("The largest rivers, each alone", ("Outlet", "DCI_P", "DCI_D"), rows)
        )
    return findings, _maps(
        "Where the river is cut off", result, [{"variable": v} for v in ("dci_by_reach", "access")]
    )


def priority_findings(result: Result) -> tuple[Findings, list[Gallery]]:
    """Name the barriers to fix, chart the gain against the cost, and map what they open."""
    plans, names = result.dataset, np.array(result.labels("barrier"))
    is_curve = "budget" in plans.dims
    each = [plans.sel(budget=b) for b in sorted(result.labels("budget"))] if is_curve else [plans]
    base, last, written = float(plans["base"]), each[-1], plans["gain"].attrs["units"]
    units = {"percent": "points", "count": "fish"}.get(written, units_of(plans["gain"]))
    chosen = names[last["selected"].values].tolist()
    whom = listed([f"“{name}”" for name in chosen]) if len(chosen) <= _MOST_NAMED else ""
    sentence = f"Within a budget of {_money(last['budget'])}, no fix was found that brings a gain."
    if chosen:
        sentence = (
            f"Within a budget of {_money(last['budget'])}, fix {len(chosen):,} of "
            f"{counted(names.size, 'barrier')}{f': {whom}' * bool(whom)}. That costs "
            f"{_money(last['cost'])}, and raises the measure from {number(base)} to "
            f"{number(float(last['value']))} ({percent_change(base, float(last['value']), units)})."
        )
    proof = "No other set within the budget does better."
    if not last["exact"]:
        proof = "This is the best set found, and another may be better."
    findings = Findings([sentence, f"The measure is {plans.attrs['quantity']}. {proof}"])
    if is_curve:
        rows = [
            [
                _money(p["budget"]),
                "proven" if p["exact"] else "best found",
                _money(p["cost"]),
                f"{int(p['selected'].sum()):,}",
                number(float(p["gain"]), True),
            ]
            for p in each
        ]
        headings = ("Budget", "Best set", "Cost", "Barriers", axis_label("gain", units))
        note = "Each budget is solved afresh, so a larger one may drop a barrier."
        findings.tables.append(Table("The budgets", headings, rows, note, text_columns=2))
    findings.tables += _barrier_table(
        result, [p["selected"].values for p in each], [_money(p["budget"]) for p in each]
    )
    if len(species := result.labels("species")) > 1:
        columns = (
            map(number, plans["species_base"].values),
            (number(v, True) for v in last["species_gain"].values),
        )
        headings_of_species = ("Species", axis_label("now", units), axis_label("gain", units))
        findings.tables.append(
            Table("By species", headings_of_species, list(zip(species, *columns, strict=True)))
        )

    galleries = []
    if is_curve:
        galleries.append(
            Gallery(
                "Gain against cost",
                [picture(partial(draw_gains, result=result), 5.2, 3)],
                wide=True,
            )
        )
    shown = [
        each[n] for n in np.unique(np.linspace(len(each) - 1, 0, _MOST_MAPS).round().astype(int))
    ]
    layers = [
        {"variable": "opened"} | ({"budget": float(p["budget"])} if is_curve else {})
        for p in shown
        if p["selected"].any()
    ]
    return findings, galleries + _maps(
        "The chosen barriers, and the river that they open", result, layers
    )


def _barrier_table(result: Result, selected: list[Any], budgets: list[str]) -> list[Table]:
    """List each barrier that any budget fixes, those that most budgets agree on first."""
    chosen = np.array(selected)
    order = np.argsort(-chosen.sum(axis=0), kind="stable")[: chosen.any(axis=0).sum()]
    columns = {
        "Barrier": result.labels("barrier"),
        "Reach": result["barrier_reach"].values.tolist(),
    }
    if len(budgets) > 1:
        columns["Fixed at budgets"] = [", ".join(np.array(budgets)[own]) for own in chosen.T]
    texts = len(columns)
    if "barrier_cost" in result:
        columns["Cost"] = [_money(cost) for cost in result["barrier_cost"].values]
    for way in ("upstream", "downstream"):
        columns[capital(f"{way} now")] = [number(v) for v in result[f"barrier_{way}"].values]
    rows = [[column[n] for column in columns.values()] for n in order[:_MOST_ROWS]]
    note = f"These are the first {len(rows)} of {order.size:,}." if order.size > len(rows) else ""
    return [Table("The barriers to fix", list(columns), rows, note, texts)] if rows else []


def _maps(title: str, result: Result, layers: list[dict[str, Any]]) -> list[Gallery]:
    if not layers or result.dataset.sizes["cell"] > _MOST_DRAWN:
        return []

    def draw(ax: Axes, layer: dict[str, Any]) -> Axes:
        return plot_map(result.dataset, ax=ax, **layer)

    maps = [picture(partial(draw, layer=layer), 5.2, 4.6) for layer in layers]
    return [Gallery(title, maps, wide=True)]


def _money(amount: Any) -> str:
    return f"{float(amount):,.10g}"
