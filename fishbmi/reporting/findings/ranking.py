"""What a ranking of barriers found."""

from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from fishbmi.basics.arrays import Floats
from fishbmi.reporting.charts import picture
from fishbmi.reporting.findings.barriers import passage_of
from fishbmi.reporting.findings.effects import Effect, changes, effects_of, the_rest
from fishbmi.reporting.findings.measures import Measure, measure_of, what_is_counted
from fishbmi.reporting.plots.labels import axis_label, counted, number
from fishbmi.reporting.plots.studies import bars_height, draw_bars
from fishbmi.reporting.plots.totals import RANGES
from fishbmi.reporting.summary import Findings, Gallery, Section, Table
from fishbmi.reporting.words import dated, few, percent, quoted, sentence
from fishbmi.results.reading import Result

_MOST_ROWS = 50


def ranking_findings(result: Result) -> Findings:
    """Rank the barriers by the adults that each one's removal gains, where those are known."""
    quantity, species = result.dataset.attrs["quantity"], result.labels("species")
    of_adults = "adult_gain" in result
    measure = measure_of(result, "adults" if of_adults else quantity)
    base = result["adult_base" if of_adults else "base"].values
    gain = result["adult_gain"].values if of_adults else result["gain"].values[:, None]
    by_member = (
        result["member_gain"].values
        if "member_gain" in result and not of_adults
        else gain.sum(axis=2)
    )
    order = np.argsort(-by_member.mean(axis=1), kind="stable")
    names, gain, by_member = (
        [result.labels("barrier")[n] for n in order],
        gain[order],
        by_member[order],
    )
    has_ranges = by_member.shape[1] > 1
    ends = (
        np.quantile(by_member, RANGES[0], axis=1)
        if has_ranges
        else np.full((2, len(names)), np.nan)
    )
    totals = [
        Effect(name, base.sum(), base.sum() + own.mean(), measure.is_fish, *likely)
        for name, own, likely in zip(names, by_member, ends.T, strict=True)
    ]
    effects = effects_of(species, np.broadcast_to(base, gain[0].shape), base + gain[0], measure)
    sentences = _told(names, totals, effects, by_member, measure)
    mean = np.nan_to_num(gain.mean(axis=1))
    firsts = {
        one: names[best]
        for n, one in enumerate(species)
        if (best := int(mean[:, n].argmax()))
        and Effect(one, base[n], base[n] + mean[best, n], measure.is_fish).size
    }
    if firsts:
        each = [
            f"{quoted(name)} for {few([s for s in firsts if firsts[s] == name])}"
            for name in dict.fromkeys(firsts.values())
        ]
        sentences.append(f"Some species would do better with another: {few(each, 'more')}.")
    if len(names) > 1:
        sentences.append(
            "Each was removed alone, so gains do not add up where barriers lie in a row."
        )

    columns = {
        "Barrier": names,
        _gain_in(measure): _signed(by_member.mean(axis=1), measure),
    }
    columns["Of the total"] = [one.change for one in totals]
    if has_ranges:
        columns["Likely range"] = [one.likely for one in totals]
    note = (
        f"With every barrier in place there are {measure.amount(base.sum())} "
        f"({dated(quantity.partition(', ')[2])}). "
    )
    note += what_is_counted(result, measure)
    if len(names) > _MOST_ROWS:
        note += f" These are the first {_MOST_ROWS} of {len(names):,}."
    table = Table("", list(columns), list(zip(*columns.values(), strict=True))[:_MOST_ROWS], note)
    values = xr.DataArray(by_member.mean(axis=1), {"barrier": names})
    chart = picture(partial(_draw, values, ends, measure), 5.2, bars_height(len(names)))
    details = Section()
    if len(species) > 1:
        rows = [
            (name, *_signed(row, measure))
            for name, row in zip(names[:_MOST_ROWS], mean, strict=False)
        ]
        details.tables = [Table(f"{_gain_in(measure)}, by species", ["Barrier", *species], rows)]
    answer = Section(sentences, [table], [Gallery("", [chart], wide=True)])
    return Findings(answer, passage_of(result, names[:3]), details=details, has_ranges=has_ranges)


def _told(
    names: list[str],
    totals: list[Effect],
    effects: list[Effect],
    by_member: Floats,
    measure: Measure,
) -> list[str]:
    best, barriers = quoted(names[0]), counted(len(names), "barrier")
    if totals[0].after <= totals[0].before or not (
        clauses := changes(effects, measure, brief=True)
    ):
        most = totals[0].after - totals[0].before
        text = (
            f"Removing {'any one of the ' + barriers if names[1:] else best} brings no clear gain "
            f"in {measure.noun}."
        )
        if most < measure.is_fish or most <= 0:
            return [text, f"With none removed, the river has {measure.amount(totals[0].before)}."]
        return [
            text,
            f"The largest is from {best}: {measure.amount(most)}, on top of "
            f"{measure.short(totals[0].before)}.",
        ]
    opening = (
        f"of the {barriers}, {best} is the one to remove first: without it"
        if names[1:]
        else f"without {best}"
    )
    sentences = [sentence(f"{opening}, {clauses[0]}", *clauses[1:], *the_rest(effects, measure))]
    if not names[1:]:
        return [*sentences, "It is the only barrier, so there is none to rank it against."]
    part, wins = by_member[1].mean() / by_member[0].mean(), (by_member[1] > by_member[0]).mean()
    if part < 0.01:
        return [*sentences, "No other barrier brings as much as 1% of that gain."]
    close = f", and comes first in {percent(wins)} of the runs" * bool(wins > RANGES[0][0])
    return [*sentences, f"Next is {quoted(names[1])}, which brings {percent(part)} as much{close}."]


def _gain_in(measure: Measure) -> str:
    return axis_label(f"gain in {measure.noun}", "" if measure.is_fish else measure.units)


def _signed(values: Floats, measure: Measure) -> list[str]:
    return [number(value, signed=True) for value in (values.round() if measure.is_fish else values)]


def _draw(values: xr.DataArray, ends: Floats, measure: Measure, ax: Axes) -> Axes:
    ax.set_xlabel(_gain_in(measure))
    return draw_bars(ax, "Gain from removing each barrier", values, -values, ends)
