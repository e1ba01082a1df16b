"""The findings and maps of a river's connectivity, and of the barriers to fix."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fishbmi.reporting.charts import picture
from fishbmi.reporting.findings.effects import Effect
from fishbmi.reporting.plots.barriers import draw_gains
from fishbmi.reporting.plots.labels import axis_label, capital, counted, number
from fishbmi.reporting.plots.maps import plot_map
from fishbmi.reporting.summary import Findings, Gallery, Section, Table
from fishbmi.reporting.words import dated, few, percent, quoted, sentence
from fishbmi.results.reading import Result

_MOST_ROWS, _MOST_MAPS = 50, 4
#: Beyond this, a picture of every reach would make the page heavy. Its own map shows them.
_MOST_DRAWN = 5000
#: The access below which a reach counts as cut off.
_CUT_OFF = 0.1
#: For the unit in a result: the one that is shown, and how many of the first make one of those.
_UNITS = {"percent": ("points", 1), "count": ("adults", 1), "m2": ("ha", 1e4), "m": ("km", 1e3)}
_INDICES = {
    "dci_d": "the river's connection to the sea",
    "dci_p": "the connection between the river's reaches",
}


def connectivity_findings(result: Result) -> Findings:
    """Give the indices, say how much is cut off, and map each reach's own index."""
    within, sea = (number(float(result[name])) for name in ("dci_p", "dci_d"))
    names, length = result.labels("barrier"), result["length"].values / 1000
    sentences = [
        f"With {counted(len(names), 'barrier') if names else 'no barriers'}, the river scores "
        f"{sea} out of 100 for fish that "
        f"come from the sea, and {within} for fish that stay in it; 100 is a river with none."
    ]
    if cut_off := float(length[result["access"].values < _CUT_OFF].sum()):
        sentences.append(
            f"Of its {number(length.sum())} km, {number(cut_off)} km are all but cut off: fewer "
            "than one in ten fish from the sea would get there and back."
        )
    else:
        sentences.append(
            "No reach is cut off: at least one in ten fish from the sea would get to each, and "
            "back."
        )
    both: Any = (result["barrier_upstream"] * result["barrier_downstream"]).values if names else []
    why = passage_of(result, [names[n] for n in np.argsort(both, kind="stable")[:3]])
    answer = Section([*sentences, *why.sentences[:1]])
    why.sentences.append(
        "Each score is the chance of passing every barrier on the way, both up and down, as a "
        f"mean over the river by {result.dataset.attrs['basis']}."
    )
    why.tables = (
        _barrier_table(result, "The barriers", [np.ones(len(names), dtype=bool)], [])
        if names
        else []
    )
    if outlets := result.labels("basin")[:_MOST_ROWS]:
        own = (map(number, result[f"basin_dci_{kind}"].values) for kind in "dp")
        rows = list(zip(outlets, *own, strict=False))
        answer.tables.append(
            Table("The largest rivers, each alone", ("Outlet", "DCI_D", "DCI_P"), rows)
        )
    answer.galleries = _maps("", result, [{"variable": v} for v in ("access", "dci_by_reach")])
    figures = [(sea, "with the sea (DCI_D)"), (within, "between reaches (DCI_P)")]
    return Findings(answer, why, figures=figures)


def passage_of(result: Result, names: list[str]) -> Section:
    """Say how many fish some barriers let past."""
    if "barrier_upstream" not in result or not names:
        return Section()
    clauses: list[str] = []
    for name in names:
        at = result.labels("barrier").index(name)
        up, down = (
            _part(float(result[f"barrier_{way}"][at])) for way in ("upstream", "downstream")
        )
        clauses.append(
            f"{quoted(name)} passes {up} up and {down} down"
            if clauses
            else f"{quoted(name)} passes {up} of the fish going up and {down} of those going down"
        )
    return Section([sentence(*clauses)])


def _part(passability: float) -> str:
    return {0.0: "none", 1.0: "all"}.get(passability) or percent(passability)


def priority_findings(result: Result) -> Findings:
    """Name the barriers to fix, chart the gain against the cost, and map what they open."""
    plans, names = result.dataset, np.array(result.labels("barrier"))
    is_curve = "budget" in plans.dims
    each = [plans.sel(budget=b) for b in sorted(result.labels("budget"))] if is_curve else [plans]
    last, (units, per) = each[-1], _UNITS[plans["gain"].attrs["units"]]
    chosen = names[last["selected"].values].tolist()
    answer = Section(_advice(result, each, chosen))
    if is_curve:
        rows = [
            [
                _money(p["budget"]),
                "proven" if p["exact"] else "best found",
                _money(p["cost"]),
                f"{int(p['selected'].sum()):,}",
                number(float(p["gain"]) / per, True),
            ]
            for p in each
        ]
        headings = ("Budget", "Best set", "Cost", "Barriers", axis_label("gain", units))
        note = "Each budget is solved afresh, so a larger one may drop a barrier."
        answer.tables.append(Table("The budgets", headings, rows, note, text_columns=2))
        answer.galleries = [
            Gallery("", [picture(partial(draw_gains, result=result), 5.2, 3)], wide=True)
        ]
    answer.tables += _barrier_table(
        result,
        "The barriers to fix",
        [p["selected"].values for p in each],
        [_money(p["budget"]) for p in each],
    )
    if len(species := result.labels("species")) > 1:
        columns = (
            map(number, plans["species_base"].values / per),
            (number(v, True) for v in last["species_gain"].values / per),
        )
        of_species = ("Species", axis_label("now", units), axis_label("gain", units))
        answer.tables.append(
            Table("By species", of_species, list(zip(species, *columns, strict=True)))
        )

    if "shortlist" in result:
        answer.tables.append(_shortlist(result))
    why = passage_of(result, chosen[:3])
    if opened := float(result["length"].values[last["opened"].values > 0].sum()) / 1000:
        whole = number(float(result["length"].sum()) / 1000)
        why.sentences.append(
            f"The fixes make {number(opened)} km of the river's {whole} km easier to reach."
        )
    shown = np.unique(np.linspace(len(each) - 1, 0, _MOST_MAPS).round().astype(int))
    layers = [
        {"variable": "opened"} | ({"budget": float(each[n]["budget"])} if is_curve else {})
        for n in shown
        if each[n]["selected"].any()
    ]
    why.galleries = _maps("The chosen barriers, and the river that they open", result, layers)
    return Findings(answer, why)


def _shortlist(result: Result) -> Table:
    names, gain = np.array(result.labels("barrier")), result["shortlist_gain"].values
    sets, cost = result["shortlist"].values.astype(bool), result["shortlist_cost"].values
    order = [n for n in np.argsort(-gain, kind="stable") if sets[n].any()][:_MOST_ROWS]
    rows = [
        (few(names[sets[n]].tolist(), "more"), _money(cost[n]), number(gain[n].round(), True))
        for n in order
    ]
    note = "They were shortlisted by the habitat that they open."
    return Table(
        "The sets for which the fish were run",
        ("Barriers fixed", "Cost", "Adults gained"),
        rows,
        note,
    )


def _advice(result: Result, each: list[Any], chosen: list[str]) -> list[str]:
    """Say what the largest budget buys, what a smaller one would, and how sure that is."""
    last, attrs, count = each[-1], result.dataset.attrs, len(result.labels("barrier"))
    proof = "No other set within a budget does better."
    if not last["exact"]:
        proof = "The search was not exhaustive, so another set may be better."
    if not chosen:
        return [
            f"Within a budget of {_money(last['budget'])}, no fix was found that brings a gain.",
            proof,
        ]
    units, per = _UNITS[result["gain"].attrs["units"]]
    effect = Effect("", float(last["base"]) / per, float(last["value"]) / per, units == "adults")
    before, after = (
        number(round(x) if effect.is_fish else x) for x in (effect.before, effect.after)
    )
    what = (
        _INDICES.get(attrs["objective"])
        or f"the {dated(attrs['quantity'].partition(', mean')[0].partition(', on ')[0])}"
    )
    amount = {"points": " out of 100", "adults": ""}.get(units, f" {units}")
    relative = f" ({effect.change})" * bool(units != "points" and np.isfinite(effect.fraction))
    sentences = [
        f"With a budget of {_money(last['budget'])}, fix {len(chosen):,} of the "
        f"{counted(count, 'barrier')}: "
        f"{few([quoted(name) for name in chosen], 'more')}.",
        f"That costs {_money(last['cost'])}, and raises {what} from {before} to "
        f"{after}{amount}{relative}.",
    ]
    cheaper = [p for p in each if 0 < p["cost"] < last["cost"] and p["gain"] > 0]
    if cheaper and last["gain"] > 0:
        best = max(
            cheaper, key=lambda p: float(p["gain"] / last["gain"] - p["cost"] / last["cost"])
        )
        sentences.append(
            f"For {_money(best['cost'])}, which is {percent(float(best['cost'] / last['cost']))} "
            "of that cost, "
            f"fixing {counted(int(best['selected'].sum()), 'barrier')} brings "
            f"{percent(float(best['gain'] / last['gain']))} of the gain."
        )
    return [*sentences, proof]


def _barrier_table(
    result: Result, title: str, selected: list[Any], budgets: list[str]
) -> list[Table]:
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
        columns[capital(f"fish that pass {way}")] = [
            _part(v) for v in result[f"barrier_{way}"].values
        ]
    rows = [[column[n] for column in columns.values()] for n in order[:_MOST_ROWS]]
    note = f"These are the first {len(rows)} of {order.size:,}." if order.size > len(rows) else ""
    return [Table(title, list(columns), rows, note, texts)] if rows else []


def _maps(title: str, result: Result, layers: list[dict[str, Any]]) -> list[Gallery]:
    if not layers or result.dataset.sizes["cell"] > _MOST_DRAWN:
        return []

    def draw(ax: Axes, layer: dict[str, Any]) -> Axes:
        return plot_map(result.dataset, ax=ax, **layer)

    maps = [picture(partial(draw, layer=layer), 5.2, 4.6) for layer in layers]
    return [Gallery(title, maps, wide=True)]


def _money(amount: Any) -> str:
    return f"{float(amount):,.10g}"
