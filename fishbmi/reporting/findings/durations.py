"""Habitat through time: how often it is scarce, and for how long."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr

from fishbmi.basics.clock import QUARTERS
from fishbmi.reporting.charts import picture
from fishbmi.reporting.plots.durations import plot_duration, plot_under_threshold
from fishbmi.reporting.plots.labels import capital, number
from fishbmi.reporting.summary import Findings, Gallery, Section, Table
from fishbmi.reporting.words import few, listed, percent, quoted, sentence
from fishbmi.results.durations.curves import THRESHOLDS, WHOLE_YEAR, curves_of
from fishbmi.results.durations.series import from_result
from fishbmi.results.reading import Result

_FEWEST_RECORDS = 12
_MOST_STAGES = 9
_STEADY = 0.05


def duration_galleries(result: Result) -> list[Gallery]:
    """Chart both kinds of curve for each stage whose usable area changes."""
    has_area = "usable_area" in result or "stage_usable_area" in result
    if (
        result.study not in (None, "compare")
        or not has_area
        or len(result.dates) <= _FEWEST_RECORDS
    ):
        return []
    series, compares = from_result(result), result.study == "compare"
    if series.edges[1] > series.clock.add_months(0, 1):  # yearly records are all of one season
        return []
    seasons = WHOLE_YEAR | ({} if compares else QUARTERS)
    curves = curves_of(series, seasons, THRESHOLDS[-1:] if compares else THRESHOLDS)
    own = "A stage with months of its own counts only in those." if series.months else ""
    return _galleries(curves, [own, *series.doubts], series.doubts)


def _galleries(curves: xr.Dataset, notes: Sequence[str], doubts: Sequence[str]) -> list[Gallery]:
    whole = curves.isel(season=[0])
    spread = (whole["area"].max("exceedance") > whole["area"].min("exceedance")).any(
        [dim for dim in whole["mean_area"].dims if dim != "stage"]
    )
    if not (stages := whole["stage"].values[spread].tolist()):
        note = " ".join(["Usable area is the same in every record.", *doubts])
        return [Gallery("Habitat duration", [], note)] if doubts else []
    more = f"Only the first {_MOST_STAGES} are shown." if len(stages) > _MOST_STAGES else ""
    compares = "scenario" in curves.dims
    levels = listed(list(map(str, curves["threshold"].values)))
    kinds = {
        "Habitat duration": (
            partial(plot_duration, curves),
            ["The usable area that is exceeded for a part of the time.", more, *notes],
        ),
        "Continuous time under a threshold": (
            partial(plot_under_threshold, whole),
            [
                f"How long usable area stays below {levels} without a break.",
                "A percentage is of the largest area"
                + ", in the base." * compares
                + "." * (not compares),
            ],
        ),
    }
    if not (whole["spells"] > 0).any():
        del kinds["Continuous time under a threshold"]
    size = (5.2, 2.8) if len(stages) < 3 else (3.6, 2.7)
    return [
        Gallery(
            title,
            [picture(lambda ax: plot(ax=ax, stage=s), *size) for s in stages[:_MOST_STAGES]],  # noqa: B023
            " ".join(filter(None, words)),
            wide=len(stages) < 3,
        )
        for title, (plot, words) in kinds.items()
    ]


def duration_findings(result: Result) -> Findings:
    """Say whose habitat falls furthest below its usual size, and for how long."""
    curves = result.dataset.load()
    columns = {f"at {part}": curves["area"].sel(exceedance=part, drop=True) for part in (0, 50, 90)}
    lines = xr.Dataset(columns | {"days": curves["counted_days"]}).to_dataframe(
        curves["mean_area"].dims
    )
    lines = lines.dropna().assign(drop=lambda rows: (1 - rows["at 90"] / rows["at 50"]).fillna(0))
    sentences, rows = list[str](), []
    for labels, line in lines.sort_values("drop", ascending=False, kind="stable").iterrows():
        at = dict(zip(lines.index.names, labels, strict=True))
        own, who = curves.sel(at), _whose(at)
        areas = [number(line[f"at {part}"]) for part in (0, 50, 90)]
        spell = own.isel(threshold=int(own["threshold_area"].values.argmax()))
        below, longest = number(float(spell["threshold_area"])), float(spell["longest_spell"])
        rows.append((who, *areas, below, _length(longest) if longest else "none"))
        if line["drop"] < _STEADY or len(sentences) > 2:
            continue
        if sentences:
            sentences.append(
                f"For {who}, that low point is {percent(line['drop'])} below the usual {areas[1]} "
                "m²."
            )
            continue
        sentences.append(
            f"Habitat is least dependable for {who}: it is usually {areas[1]} m², but for a tenth "
            "of "
            f"the time it is {areas[2]} m² or less, {percent(line['drop'])} lower."
        )
        if longest:
            sentences.append(
                f"It is under {below} m² for {percent(float(spell['time_below'][0]) / 100)} of "
                "the time, "
                f"and for up to {_length(longest)} at a stretch."
            )
    if steady := [row[0] for row in rows[np.count_nonzero(lines["drop"] >= _STEADY) :]]:
        sentences.append(
            sentence(
                f"for {few(steady, 'more')}, habitat is within 5% of its usual size, or above it, "
                "nine tenths of the time"
            )
        )
    if len(sentences) < 2:
        sentences.append(f"The record that this rests on is {_length(lines['days'].max())} long.")
    headings = [
        "Habitat of",
        "Largest (m²)",
        "Usual (m²)",
        "Low (m²)",
        "Threshold (m²)",
        "Longest spell below it",
    ]
    note = "The usual area is exceeded half of the time, and the low one nine tenths of it."
    table = Table("", headings, [(capital(who), *cells) for who, *cells in rows], note)
    return Findings(
        Section(sentences, [table]), details=Section(galleries=_galleries(curves, [], []))
    )


def _whose(at: dict[str, str]) -> str:
    species, _, stage = at["stage"].removesuffix(": all").partition(": ")
    season = "" if at["season"] in WHOLE_YEAR else f" in {at['season']}"
    scenario = f" with {quoted(at['scenario'])}" if at.get("scenario", "base") != "base" else ""
    return species + f" ({stage})" * bool(stage) + season + scenario


def _length(days: float) -> str:
    return f"{number(days)} days" if days >= 2 else f"{number(24 * days)} hours"
