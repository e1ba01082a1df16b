"""The findings and charts of the studies that end in a table."""

from functools import partial

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.reporting.barriers import connectivity_findings, priority_findings
from fishbmi.reporting.charts import Gallery, picture
from fishbmi.reporting.plots.labels import axis_label, counted, number
from fishbmi.reporting.plots.studies import CHARTS, INDICES, MOST_BARS, units_in
from fishbmi.reporting.plots.totals import RANGES
from fishbmi.reporting.summary import WHAT_RANGES_COVER, Findings, Table, listed, percent_change
from fishbmi.reporting.surveys import survey_findings
from fishbmi.reporting.sweep import sweep_findings
from fishbmi.results.reading import Result

_MOST_ROWS = 50
_MARGIN = "Below each is its margin, at 95%, that comes from the number of samples."
_HOW_TO_READ = {
    "plus10": "Each parameter is raised by 10% while the others stay as they are.",
    "morris": "Each is how far the measure moves, up or down, over the middle three quarters of "
    f"the parameter's distribution. {_MARGIN}",
    "sobol": "Each is the part of the spread, from 0 to 1, that the parameter causes alone or "
    f"with others, so a column may add up to more than 1. A single one above 1 only shows "
    f"that the samples are too few. {_MARGIN}",
}


def _barriers(result: Result) -> tuple[Findings, list[Gallery]]:
    names, species = result.labels("barrier"), result.labels("species")
    gain, total = result["gain"].values, result["total_gain"].values
    base, units = float(result["base"].sum()), units_in(result, "gain")
    changes = [percent_change(base, base + value, units) for value in total]
    columns = [("Barrier", names), (axis_label("gain", units), _signed(total))]
    columns.append(("Of the total", changes))
    note = "Each is removed alone, so gains do not add up where barriers lie in a row."
    if "member_gain" in result:
        low, high = map(_signed, np.quantile(result["member_gain"].values, RANGES[0], axis=1))
        ranges = [f"{a} to {b}" for a, b in zip(low, high, strict=True)]
        columns.append(("Nine in ten gains lie within", ranges))
        note += f" {WHAT_RANGES_COVER}"
    if len(species) > 1:
        columns += zip(species, map(_signed, gain.T), strict=True)
    headings, texts = zip(*columns, strict=True)
    rows = list(zip(*texts, strict=True))[:_MOST_ROWS]
    if len(names) > len(rows):
        note += f" These are the first {len(rows)} of {len(names):,}."
    sentence = f"Of {counted(len(names), 'barrier')}, none brings a gain if it alone is removed."
    if total[0] > 0:
        amount = f"{number(total[0])} {units}".strip()
        sentence = (
            f"Of {counted(len(names), 'barrier')}, removing “{names[0]}” gains the most: {amount} "
            f"({changes[0]}), on {number(base)} with every barrier in place."
        )
    sentences = [sentence, _measure(result)]
    known = np.nan_to_num(gain)
    if others := [one for n, one in enumerate(species) if known[:, n].max() > max(known[0, n], 0)]:
        sentences.insert(1, f"Another barrier comes first for {listed(others)}.")
    findings = Findings(sentences, tables=[Table("", headings, rows, note)])
    charted = [None, *species] if len(species) > 1 else species
    return findings, [_gallery("Gain from removing each barrier", result, charted, _height(names))]


def _signed(values: Floats) -> list[str]:
    return [number(value, signed=True) for value in values]


def _sensitivity(result: Result) -> tuple[Findings, list[Gallery]]:
    method = result.dataset.attrs["method"]
    name, title = INDICES[method]
    parameters, species = result.labels("parameter"), result.labels("species")
    index = result[name].values
    if f"{name}_margin" in result:
        margin = result[f"{name}_margin"].values
        write = "{:.2f}".format if method == "sobol" else number
        texts = [
            [
                "n/a" if np.isnan(v) else f"{write(v)}\n± {write(m)}"
                for v, m in zip(*row, strict=True)
            ]
            for row in zip(index, margin, strict=True)
        ]
    else:
        margin, texts = np.zeros_like(index), [_signed(row) for row in index]
    rows = [(parameter, *row) for parameter, row in zip(parameters, texts, strict=True)]
    heading = axis_label(title, units_in(result, name))
    table = Table(heading, ["Parameter", *species], rows, _HOW_TO_READ[method])
    sentences = [*_foremost(parameters, species, index, margin), _measure(result)]
    gallery = _gallery("The effect of each parameter", result, species, _height(parameters))
    return Findings(sentences, tables=[table]), [gallery]


def _foremost(
    parameters: list[str], species: list[str], index: Floats, margin: Floats
) -> list[str]:
    """Say which parameter matters most, wherever its lead is more than the margins allow."""
    leads: dict[str, list[str]] = {}
    too_close = []
    for one, sizes, margins in zip(species, np.nan_to_num(np.abs(index)).T, margin.T, strict=True):
        if not sizes[top := sizes.argmax()]:
            continue
        if np.delete(sizes[top] - sizes < np.hypot(margins[top], margins), top).any():
            too_close.append(one)
        else:
            leads.setdefault(parameters[top], []).append(one)
    tried, sentences = counted(len(parameters), "parameter"), []
    if clauses := [f"{parameter} for {listed(whom)}" for parameter, whom in leads.items()]:
        sentences.append(
            f"Of the {tried} tried, the one that matters most is {'; '.join(clauses)}."
        )
    if too_close:
        sentences.append(
            f"For {listed(too_close)}, there are too few samples to tell which matters most."
        )
    return sentences or [f"Of the {tried} tried, none shows any effect."]


def _measure(result: Result) -> str:
    return f"The measure is {result.dataset.attrs['quantity']}."


def _height(bars: list[str]) -> float:
    return 1.2 + 0.24 * min(len(bars), MOST_BARS)


def _gallery(title: str, result: Result, species: list[str | None], height: float) -> Gallery:
    chart = CHARTS[str(result.study)]
    pictures = [picture(partial(chart, result=result, species=s), 5.2, height) for s in species]
    return Gallery(title, pictures, wide=True)


TABLE_STUDIES = {
    "sweep": sweep_findings,
    "barriers": _barriers,
    "connectivity": connectivity_findings,
    "priorities": priority_findings,
    "sensitivity": _sensitivity,
    "calibration": survey_findings,
    "forecast": survey_findings,
}
