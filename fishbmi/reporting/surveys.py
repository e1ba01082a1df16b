"""The findings and charts of a calibration and of a forecast."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fishbmi.reporting.charts import Gallery, picture
from fishbmi.reporting.plots.labels import axis_label, counted, number
from fishbmi.reporting.plots.studies import CHARTS, units_in
from fishbmi.reporting.plots.surveys import draw_errors, draw_years, surveys_of
from fishbmi.reporting.summary import Findings, Table, listed
from fishbmi.results.reading import Result

_MOST_ROWS = 50
_MOST_SITE_CHARTS = 18
_UNTESTED = "No years were held out, so nothing here shows how well the model predicts."


def survey_findings(result: Result) -> tuple[Findings, list[Gallery]]:
    """Say how well the model predicts the surveys, and what was fitted or is forecast."""
    rows = surveys_of(result)
    findings = Findings()
    if result.dataset.attrs.get("errors") != "counts":
        findings = _squared_errors(result)
    if "skill" in result:
        sentences, table = _skill(result)
        findings.sentences = findings.sentences or sentences
        findings.tables += [table] if table.rows else []
    for name, add in (("forecast", _forecast), ("parameter", _values), ("effect_weight", _effects)):
        if name in result.dataset.variables:
            add(result, rows, findings)
    return findings, _galleries(result, rows)


def _whom(species: Any, stage: Any) -> str:
    return str(species) if stage == "all" else f"{species} ({stage})"


def _squared_errors(result: Result) -> Findings:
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
        + f", over {counted(int(row.observations), 'observation')}."
        for row in scores[scores["period"] == "held out"].itertuples()
    ] or [_UNTESTED]
    poor = scores[(scores["period"] == "fitted") & (scores["rmse"] > scores["rmse_of_mean"])]
    if len(poor):
        whom = listed(poor["species"].tolist())
        sentences.append(
            f"In the years that it was fitted to, it does worse than the mean for {whom}."
        )
    return Findings(sentences, tables=[Table("The fit", headings, rows, note, text_columns=2)])


def _skill(result: Result) -> tuple[list[str], Table]:
    names = [name for name in ("skill", "smoother_skill", "coverage") if name in result]
    scores = result.dataset[names].to_dataframe(["species", "survey_stage", "period"])
    rows, sentences = [], []
    for (species, stage, period), one in scores.dropna(subset="skill").iterrows():
        texts = [f"{one[name]:.0%}" if name == "coverage" else f"{one[name]:.2f}" for name in names]
        rows.append((_whom(species, stage), period, *texts))
        if period == "held out":
            sentences.append(
                f"In the held-out years the model predicts {rows[-1][0]} "
                f"{'better' if one['skill'] > 0 else 'no better'} than each site's mean does: "
                f"a skill of {texts[0]}, where the smoother's is {texts[1]}."
                + (f" Its intervals held {texts[2]} of the surveys." if texts[2:] else "")
            )
    if not sentences:
        too_few = "No held-out site has three fitted years, so there is no skill to show."
        sentences = [too_few if result["held_out"].values.any() else _UNTESTED]
    sees = "So does the model." if "forecast" in result else "The model sees no held-out survey."
    scale = ", in ln(1 + count)" * (result.dataset.attrs["errors"] == "counts")
    note = (
        f"Skill is the part of the squared error of each site's mean that is saved{scale}: 1 is "
        f"perfect, and 0 no better. The smoother predicts each year from all before it. {sees}"
    )
    headings = ["Fish", "Years", "Model's skill", "Smoother's skill", "Within the interval"]
    return sentences, Table("Skill", headings[: len(names) + 2], rows, note, text_columns=2)


def _forecast(result: Result, rows: pd.DataFrame, findings: Findings) -> None:
    coming, level = rows[rows["observed"].isna()], result.dataset.attrs["level"]
    texts = [
        (_whom(r.species, r.stage), r.place, r.date, *map(number, (r.simulated, r.low, r.high)))
        for r in coming[:_MOST_ROWS].itertuples()
    ]
    note = f"The intervals are meant to hold {level:.0%} of the surveys."
    if len(coming) > len(texts):
        note += f" These are the first {len(texts)} of {len(coming):,}."
    expected = axis_label(
        f"expected {result.dataset.attrs['quantity']}", units_in(result, "observed")
    )
    headings = ["Fish", "Site", "Date", expected, "From", "To"]
    findings.tables.append(Table("The forecast", headings, texts, note, text_columns=3))


def _values(result: Result, _: pd.DataFrame, findings: Findings) -> None:
    names = result.labels("parameter")
    if "parameter_unit" in result:
        units = result["parameter_unit"].values
        names = [f"{n} ({unit})" if unit else n for n, unit in zip(names, units, strict=True)]
    values = (map(number, result[f"parameter_{part}"].values) for part in ("value", "low", "high"))
    headings = ("Parameter", "Value", "Sought from", "Up to")
    findings.tables.append(Table("Fitted values", headings, list(zip(names, *values, strict=True))))


def _effects(result: Result, _: pd.DataFrame, findings: Findings) -> None:
    names = [str(name) for name in result.dataset if str(name).startswith("effect_")]
    tried = pd.DataFrame({name.removeprefix("effect_"): result[name].values for name in names})
    rows = [
        (
            *(_whom(one.species, one.stage), one.variable, one.months),
            f"{one.percent_per_deviation:+.0f}%" if one.chosen else "not chosen",
            *(f"{one.weight:.2f}", f"{one.skill_alone:.2f}"),
        )
        for one in tried.sort_values(["chosen", "weight"], ascending=False).itertuples()
    ]
    headings = ["Acts on", "Variable", "Months", "For a deviation more", "Weight", "Skill alone"]
    note = (
        "The weight, from 0 to 1, is how much predicting years that were left out relies on an "
        "effect. Skill alone is the part of those years' variance that it predicts by itself."
    )
    if len(rows) > _MOST_ROWS:
        note += f" These are the first {_MOST_ROWS} of {len(rows)}."
    findings.tables.append(Table("Weather", headings, rows[:_MOST_ROWS], note, text_columns=3))
    chosen = int(tried["chosen"].sum())
    findings.sentences.append(
        f"Of {counted(len(tried), 'weather effect')} tried, {chosen} were chosen."
    )


def _galleries(result: Result, rows: pd.DataFrame) -> list[Gallery]:
    quantity = axis_label(result.dataset.attrs["quantity"], units_in(result, "observed"))
    groups = {_whom(*whom): own for whom, own in rows.groupby(["species", "stage"], sort=False)}
    years = partial(draw_years, quantity=quantity)
    typical = "With several sites, each point is the typical value of those surveyed that year."
    by_year = [picture(partial(years, rows=own, title=n), 5.2, 3) for n, own in groups.items()]
    galleries = [Gallery("By year", by_year, typical, wide=True)]
    if several := {name: own for name, own in groups.items() if own["place"].nunique() > 1}:
        height = np.clip(1.6 + 0.12 * rows["place"].nunique(), 2.5, 6)
        errors = [
            picture(partial(draw_errors, rows=own, title=name), 5.2, height)
            for name, own in several.items()
        ]
        galleries.append(Gallery("By site and year", errors, "Grey: no survey.", wide=True))
        charts = []
        for name, own in several.items():
            most = own["place"].value_counts().index[: max(_MOST_SITE_CHARTS // len(several), 1)]
            charts += [
                partial(
                    years, rows=own[own["place"] == site], title=f"{name}\n{site}", legend=False
                )
                for site in most
            ]
        pictures = [picture(chart, 3.6, 2.5) for chart in charts]
        galleries.append(Gallery("The sites surveyed most often", pictures))
    scatter = partial(CHARTS["calibration"], result=result)
    pictures = [picture(partial(scatter, species=s), 5.2, 4) for s in rows["species"].unique()]
    return [*galleries, Gallery("Simulated against observed", pictures, wide=True)]
