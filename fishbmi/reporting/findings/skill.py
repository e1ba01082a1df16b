"""How well a calibrated model predicts the surveys."""

from typing import Any

import pandas as pd

from fishbmi.reporting.plots.labels import axis_label, counted, number
from fishbmi.reporting.plots.studies import units_in
from fishbmi.reporting.summary import Section, Table
from fishbmi.reporting.words import few, percent, sentence
from fishbmi.results.reading import Result

_UNTESTED = "No years were held out, so nothing here shows how well the model predicts."
#: A smaller skill is no clear gain on the mean.
_LEAST_SKILL = 0.02


def fish_called(species: Any, stage: Any) -> str:
    """Name the fish of a survey."""
    if stage in ("young", "older", "juvenile", "adult"):
        return f"{stage} {species}"
    return str(species) if stage == "all" else f"{species} ({stage})"


def skill_of(result: Result, rows: pd.DataFrame) -> tuple[list[str], Section]:
    """Return the verdict on the held-out years, and all of the scores."""
    years = rows["year"][rows["held_out"] == 1]
    when = f"in the {counted(years.nunique(), 'year')} kept out of the fit"
    verdicts, section = [_UNTESTED], Section()
    if result.dataset.attrs.get("errors") != "counts":
        verdicts, table = _squared_errors(result, when)
        section.tables.append(table)
    if "skill" in result:
        names = [name for name in ("skill", "smoother_skill", "coverage") if name in result]
        scores = result.dataset[names].to_dataframe(["species", "survey_stage", "period"])
        scores = scores.dropna(subset="skill").reset_index()
        scores["who"] = list(map(fish_called, scores["species"], scores["survey_stage"]))
        held = scores[scores["period"] == "held out"]
        if not section.tables and years.size:
            too_few = "No held-out site has three fitted years, so there is no skill to show."
            verdicts = [_against_the_mean(held, when) if len(held) else too_few]
        if "coverage" in held and (covered := held["coverage"].dropna()).size:
            level = percent(result.dataset.attrs["level"])
            verdicts.append(
                f"Its intervals held {percent(*covered)} of those surveys, where {level} was meant."
            )
        if beaten := held["who"][held["skill"] < held["smoother_skill"] - _LEAST_SKILL].tolist():
            section.sentences.append(
                f"For {few(beaten, 'more')}, a running mean of each site's earlier surveys "
                "predicts better than the model does."
            )
        section.tables += [_skills(result, scores, names)] if len(scores) else []
    section.sentences[:0] = verdicts
    return verdicts, section


def _against_the_mean(held: pd.DataFrame, when: str) -> str:
    held = held.sort_values("skill", ascending=False)
    better, worse = held[held["skill"] >= _LEAST_SKILL], held[held["skill"] < _LEAST_SKILL]
    if not len(better):
        return sentence(
            f"{when}, the model predicts {few(worse['who'].tolist(), 'more')} no better than each "
            "site's mean does"
        )
    return sentence(
        f"{when}, the model predicts {few(better['who'].tolist(), 'more')} better than each site's "
        f"mean does, with {percent(*better['skill'])} less squared error",
        f"for {few(worse['who'].tolist(), 'more')} it does no better" * bool(len(worse)),
    )


def _squared_errors(result: Result, when: str) -> tuple[list[str], Table]:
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
    held = scores[scores["period"] == "held out"]
    held = held.assign(
        who=held["species"], skill=(1 - (held["rmse"] / held["rmse_of_mean"]) ** 2).fillna(0)
    )
    sentences = [_against_the_mean(held, when) if len(held) else _UNTESTED]
    if 0 < (count := int(held["observations"].sum())) < 10:
        sentences.append(f"That rests on only {counted(count, 'observation')}, and may be luck.")
    poor = scores[(scores["period"] == "fitted") & (scores["rmse"] > scores["rmse_of_mean"])]
    if len(poor):
        whom = few(poor["species"].tolist())
        sentences.append(
            f"In the years that it was fitted to, it does worse than the mean for {whom}."
        )
    return sentences, Table("The fit", headings, rows, note, text_columns=2)


def _skills(result: Result, scores: pd.DataFrame, names: list[str]) -> Table:
    rows = [
        (
            one["who"],
            one["period"],
            *(f"{one[n]:.0%}" if n == "coverage" else f"{one[n]:.2f}" for n in names),
        )
        for _, one in scores.iterrows()
    ]
    sees = "So does the model." if "forecast" in result else "The model sees no held-out survey."
    scale = ", in ln(1 + count)" * (result.dataset.attrs["errors"] == "counts")
    note = (
        f"Skill is the part of the squared error of each site's mean that is saved{scale}: 1 is "
        f"perfect, and 0 no better. The smoother predicts each year from all before it. {sees}"
    )
    headings = ["Fish", "Years", "Model's skill", "Smoother's skill", "Within the interval"]
    return Table("Skill", headings[: len(names) + 2], rows, note, text_columns=2)
