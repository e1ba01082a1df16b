"""The findings and charts of a calibration and of a forecast."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fishbmi.population.classes import SPAWNING
from fishbmi.reporting.charts import picture
from fishbmi.reporting.findings.skill import fish_called, skill_of
from fishbmi.reporting.plots.labels import axis_label, counted, number
from fishbmi.reporting.plots.studies import CHARTS, units_in
from fishbmi.reporting.plots.surveys import draw_errors, draw_years, surveys_of
from fishbmi.reporting.summary import Findings, Gallery, Section, Table
from fishbmi.reporting.words import few, percent, plain_keys
from fishbmi.results.reading import Result

_MOST_ROWS = 50
_MOST_SITE_CHARTS = 18
_STEADY = 0.05
#: The weight from which a weather effect is more likely real than not.
_LIKELY = 0.5


def survey_findings(result: Result) -> Findings:
    """Say what is forecast or was fitted, and how well the model predicts the surveys."""
    rows = surveys_of(result)
    verdicts, skill = skill_of(result, rows)
    by_year, *galleries = _galleries(result, rows)
    answer, why = Section(galleries=[by_year]), Section()
    if "forecast" in result:
        answer.sentences, answer.tables = _forecast(result, rows)
    answer.sentences += verdicts
    if "effect_weight" in result:
        why.sentences, why.tables = _weather(result)
    if "parameter_value" in result:
        text, table = _values(result)
        why.sentences.append(text)
        why.tables.append(table)
    seen = rows.dropna(subset="observed")
    figures = [(f"{len(seen):,}", "observations"), (f"{seen['place'].nunique():,}", "sites")]
    figures.append(
        (
            f"{seen['year'].nunique()}",
            f"years, of which {seen['year'][seen['held_out'] == 1].nunique()} held out",
        )
    )
    answer.sentences += why.sentences[: max(4 - len(answer.sentences), 0)][:2]
    if len(answer.sentences) < 2:
        answer.sentences.append(f"It was set against {counted(len(seen), 'observation')}.")
    return Findings(answer, why, skill, Section(galleries=galleries), figures)


def _forecast(result: Result, rows: pd.DataFrame) -> tuple[list[str], list[Table]]:
    """Tell of the first year beyond the surveys, against what each site usually has."""
    seen, coming = rows.dropna(subset="observed"), rows[rows["observed"].isna()]
    if (later := coming[coming["date"] > seen["date"].max()]).size:
        coming = later
    year = coming["year"].min() if later.size else coming["year"].max()
    usual = seen.groupby(["species", "stage", "place"])["observed"].median().rename("usual")
    coming = coming.join(usual, on=["species", "stage", "place"])
    coming = coming.sort_values("year", key=lambda years: abs(years - year), kind="stable")
    quantity, units = result.dataset.attrs["quantity"], units_in(result, "observed")
    level, told = result.dataset.attrs["level"], []
    for who, own in coming[coming["year"] == year].groupby(["species", "stage"], sort=False):
        expected, low, high, was = own[["simulated", "low", "high", "usual"]].median()
        change = expected / was - 1 if was >= (units == "fish") and was > 0 else np.nan
        against = f"where {number(was)} is usual"
        if low <= was <= high or abs(change) < _STEADY:
            against = f"which is no clear change from the usual {number(was)}"
        elif np.isfinite(change):
            against = (
                f"{percent(abs(change))} {'above' if change > 0 else 'below'} the usual "
                f"{number(was)}"
            )
        within = f" (likely {number(low)} to {number(high)})" * bool(np.isfinite(low))
        text = f"{number(expected)} {units}".strip() + f"{within}, {against}"
        told.append((np.nan_to_num(abs(change)), fish_called(*who), text))
    site = " at a typical site" * (coming["place"].nunique() > 1)
    told.sort(reverse=True)
    sentences = [
        f"In {year}, the expected {quantity} of {who}{site} is {text}." for _, who, text in told[:1]
    ]
    sentences += [f"For {who} it is {text}." for _, who, text in told[1:2]]
    cells = [
        (
            fish_called(r.species, r.stage),
            r.place,
            r.date,
            *map(number, (r.usual, r.simulated, r.low, r.high)),
        )
        for r in coming[:_MOST_ROWS].itertuples()
    ]
    note = (
        f"The intervals are meant to hold {level:.0%} of the surveys. The usual is the site's "
        "median."
    )
    if len(coming) > len(cells):
        note += (
            f" These are the first {len(cells)} of {len(coming):,}; fishbmi export gives them all."
        )
    headings = ["Fish", "Site", "Date", "Usual", "Expected", "From", "To"]
    return sentences, [
        Table(axis_label(f"forecast {quantity}", units), headings, cells, note, text_columns=3)
    ]


def _values(result: Result) -> tuple[str, Table]:
    names, fitted = result.labels("parameter"), result["parameter_value"].values
    units = result["parameter_unit"].values if "parameter_unit" in result else [""] * len(names)
    plain = plain_keys([name.removesuffix(" (factor)") for name in names], result.config)
    each = [
        (
            f"{key} at {number(value)} "
            f"{'times its first value' if name.endswith('(factor)') else unit}"
        ).strip()
        for name, key, value, unit in zip(names, plain, fitted, units, strict=True)
    ]
    labels = [f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=True)]
    values = (map(number, result[f"parameter_{part}"].values) for part in ("value", "low", "high"))
    headings = ("Parameter", "Value", "Sought from", "Up to")
    return f"The fit puts {few(each, 'more values')}.", Table(
        "Fitted values", headings, list(zip(labels, *values, strict=True))
    )


def _weather(result: Result) -> tuple[list[str], list[Table]]:
    names = [str(name) for name in result.dataset if str(name).startswith("effect_")]
    tried = pd.DataFrame({name.removeprefix("effect_"): result[name].values for name in names})
    tried = tried.sort_values(["chosen", "weight"], ascending=False)
    rows = [
        (
            *(fish_called(one.species, one.stage), one.variable, one.months),
            f"{one.percent_per_deviation:+.0f}%" if one.chosen else "not chosen",
            *(f"{one.weight:.2f}", f"{one.skill_alone:.2f}"),
        )
        for one in tried.itertuples()
    ]
    headings = ["Acts on", "Variable", "Months", "For a deviation more", "Weight", "Skill alone"]
    note = (
        "The weight, from 0 to 1, is how much predicting years that were left out relies on an "
        "effect. Skill alone is the part of those years' variance that it predicts by itself."
    )
    if len(rows) > _MOST_ROWS:
        note += f" These are the first {_MOST_ROWS} of {len(rows)}."
    likely = tried[tried["chosen"].astype(bool) & (tried["weight"] >= _LIKELY)]
    largest = likely.sort_values("percent_per_deviation", key=abs, ascending=False)[:3]
    sentences = [_effect(one) for one in largest.itertuples()]
    count = counted(len(tried), "weather effect")
    sentences.append(
        f"Of the {count} tried, {len(likely) or 'none'} {'is' if len(likely) < 2 else 'are'} well "
        "supported by the surveys."
    )
    return sentences, [Table("Weather", headings, rows[:_MOST_ROWS], note, text_columns=3)]


def _effect(one: Any) -> str:
    size, way = percent(abs(one.percent_per_deviation) / 100), int(one.percent_per_deviation > 0)
    effect = f"there are {size} {('fewer', 'more')[way]} {fish_called(one.species, one.stage)}"
    if one.stage == SPAWNING:
        effect = f"the next brood of {one.species} is {size} {('smaller', 'larger')[way]}"
    variable = one.variable.replace("_", " ")
    return f"When {variable} in {one.months} is one standard deviation above its usual, {effect}."


def _galleries(result: Result, rows: pd.DataFrame) -> list[Gallery]:
    quantity = axis_label(result.dataset.attrs["quantity"], units_in(result, "observed"))
    groups = {
        fish_called(*whom): own for whom, own in rows.groupby(["species", "stage"], sort=False)
    }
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
