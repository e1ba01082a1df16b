"""The findings and charts of the studies that end in a table."""

from functools import partial

import numpy as np

from fishbmi.plots.labels import axis_label, counted, number
from fishbmi.plots.studies import CHARTS, INDICES, MOST_BARS, units_in
from fishbmi.reporting.charts import Gallery, picture
from fishbmi.reporting.summary import Findings, Table, listed, percent_change
from fishbmi.results.reading import Result

_MOST_ROWS = 50


def _barriers(result: Result) -> tuple[Findings, list[Gallery]]:
    names, species = result.labels("barrier"), result.labels("species")
    gain, total = result["gain"].values, result["total_gain"].values
    base, units = float(result["base"].sum()), units_in(result, "gain")
    rows = [
        (names[n], number(total[n], True), percent_change(base, base + total[n]))
        + (tuple(number(value, True) for value in gain[n]) if len(species) > 1 else ())
        for n in range(min(len(names), _MOST_ROWS))
    ]
    headings = ["Barrier", axis_label("gain", units), "Of the total"]
    headings += species if len(species) > 1 else []
    note = "Each is removed alone, so gains do not add up where barriers lie in a row."
    if len(names) > len(rows):
        note += f" These are the first {len(rows)} of {len(names):,}."
    sentence = f"Removing none of the {counted(len(names), 'barrier')} gains anything by itself."
    if total[0] > 0:
        amount = f"{number(total[0])} {units}".strip()
        sentence = (
            f"Of {counted(len(names), 'barrier')}, removing “{names[0]}” gains the most: {amount} "
            f"({rows[0][2]}), on {number(base)} with every barrier in place."
        )
    findings = Findings([sentence, _measure(result)], tables=[Table("", headings, rows, note)])
    charted = [None, *species] if len(species) > 1 else species
    return findings, [_gallery("Gain from removing each barrier", result, charted, _height(names))]


def _sensitivity(result: Result) -> tuple[Findings, list[Gallery]]:
    name, title = INDICES[result.dataset.attrs["method"]]
    parameters, species = result.labels("parameter"), result.labels("species")
    index = result[name].values
    foremost: dict[str, list[str]] = {}
    for one, sizes in zip(species, np.nan_to_num(np.abs(index)).T, strict=True):
        if sizes.any():
            foremost.setdefault(parameters[sizes.argmax()], []).append(one)
    clauses = [f"{parameter} for {listed(whom)}" for parameter, whom in foremost.items()]
    sentence = f"Of the {counted(len(parameters), 'parameter')} tried, " + (
        f"the one that matters most is {'; '.join(clauses)}." if clauses else "none has any effect."
    )
    texts = [[number(value, name == "change") for value in row] for row in index]
    note = ""
    if f"{name}_margin" in result:
        note = "After ± is the margin, at 95%, that comes from the number of samples."
        for row, margins in zip(texts, result[f"{name}_margin"].values, strict=True):
            row[:] = [f"{text} ± {number(m)}" for text, m in zip(row, margins, strict=True)]
    rows = [(parameter, *row) for parameter, row in zip(parameters, texts, strict=True)]
    table = Table(axis_label(title, units_in(result, name)), ["Parameter", *species], rows, note)
    findings = Findings([sentence, _measure(result)], tables=[table])
    return findings, [
        _gallery("The effect of each parameter", result, species, _height(parameters))
    ]


def _calibration(result: Result) -> tuple[Findings, list[Gallery]]:
    names = ("observations", "rmse", "rmse_of_mean", "yao_mae", "yao_bias")
    scores = result.dataset[list(names)].to_dataframe(["species", "period"]).reset_index()
    scores, units = scores[scores["observations"] > 0], units_in(result, "rmse")
    rows = [
        (row.species, row.period, f"{row.observations:,.0f}", *(number(v) for v in row[3:]))
        for row in scores[["species", "period", *names]].itertuples(index=False)
    ]
    headings = ["Species", "Years", "Observations", axis_label("model's error", units)]
    headings += [axis_label("the mean's error", units), "Normalised MAE (%)", "Normalised bias (%)"]
    note = "Errors are root mean squares. “The mean” predicts each site's mean of the fitted years."
    sentences = [
        f"In the held-out years the model predicts {row.species} "
        f"{'better' if row.rmse < row.rmse_of_mean else 'no better'} than the mean of the fitted "
        f"years does: an error of {number(row.rmse)} against "
        + f"{number(row.rmse_of_mean)} {units}".strip()
        + "."
        for row in scores[scores["period"] == "held out"].itertuples()
    ] or ["No years were held out, so nothing here shows how well the model predicts."]
    fitted = zip(
        result.labels("parameter"),
        *(map(number, result[f"parameter_{part}"].values) for part in ("value", "low", "high")),
        strict=True,
    )
    tables = [
        Table("The fit", headings, rows, note, text_columns=2),
        Table("Fitted values", ("Parameter", "Value", "Sought from", "Up to"), list(fitted)),
    ]
    seen = list(dict.fromkeys(scores["species"]))
    return Findings(sentences, tables=tables), [
        _gallery("Simulated against observed", result, seen, 4)
    ]


def _measure(result: Result) -> str:
    return f"The measure is {result.dataset.attrs['quantity']}."


def _height(bars: list[str]) -> float:
    return 1.2 + 0.24 * min(len(bars), MOST_BARS)


def _gallery(title: str, result: Result, species: list[str | None], height: float) -> Gallery:
    chart = CHARTS[str(result.study)]
    pictures = [picture(partial(chart, result=result, species=s), 5.2, height) for s in species]
    return Gallery(title, pictures, wide=True)


TABLE_STUDIES = {"barriers": _barriers, "sensitivity": _sensitivity, "calibration": _calibration}
