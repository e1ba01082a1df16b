"""What a comparison of scenarios found."""

import json
from functools import partial
from itertools import product

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from fishbmi.reporting.charts import picture
from fishbmi.reporting.findings.effects import Effect, changes, effects_of, the_rest
from fishbmi.reporting.findings.fates import HAZARDS, stages_of
from fishbmi.reporting.findings.habitat import misses_the_day
from fishbmi.reporting.findings.measures import (
    Measure,
    members_of,
    names_in,
    period_of,
    what_is_counted,
)
from fishbmi.reporting.findings.reasons import reasons_of
from fishbmi.reporting.findings.scenarios import described
from fishbmi.reporting.plots.fields import BASE
from fishbmi.reporting.plots.labels import number
from fishbmi.reporting.plots.studies import bars_height, draw_bars
from fishbmi.reporting.plots.totals import Total
from fishbmi.reporting.summary import Findings, Gallery, Section, Table
from fishbmi.reporting.words import few, listed, percent, quoted, sentence
from fishbmi.results.reading import Result

_MOST_TOLD, _FEWEST_CHARTED = 3, 3
#: The least change in the logarithm of survival or of habitat that is given as a reason.
_REASON = 0.02


def comparison_findings(result: Result, totals: dict[str, tuple[Measure, Total]]) -> Findings:
    """Say what each scenario does to the fish, the largest effect first, and why."""
    records = int(result.dataset.attrs["averaged_records"])
    period, (name, (measure, total)) = period_of(result, records), next(iter(totals.items()))
    members = members_of(result, name, measure)
    values = _means(total, records).values if members is None else members
    found = {
        scenario: effects_of(names_in(total.values), values[0], own, measure)
        for scenario, own in zip(result.labels("scenario")[1:], values[1:], strict=True)
    }
    found = dict(sorted(found.items(), key=lambda item: -item[1][0].size))

    reasons = [text for item in found.items() for text in _reasons(result, *item, records, measure)]
    foremost, why = reasons_of(result)
    sentences = [*_told(found, measure), *reasons[:1]]
    if len(sentences) < 2:
        sentences += foremost[:1] or [f"The figures are {period}."]
    if why.sentences:
        why.sentences.insert(0, "What follows is about the base, without any scenario.")
    why.sentences[:0] = reasons[: 2 * _MOST_TOLD]

    note = f"Figures are for the river {period}. {what_is_counted(result, measure)}"
    written = json.loads(result.dataset.attrs.get("scenarios", "{}"))
    notes = [
        described(written[scenario] or {}) if scenario in written else "" for scenario in found
    ]
    notes[-1] += f" {note}"
    tables = [
        _table(scenario, effects, measure, own, has_range=members is not None)
        for (scenario, effects), own in zip(found.items(), notes, strict=True)
    ]
    charts = [
        picture(partial(_draw, scenario, shown, measure), 5.2, bars_height(len(shown)))
        for scenario, effects in found.items()
        if len(shown := [one for one in effects if np.isfinite(one.fraction)]) >= _FEWEST_CHARTED
        and effects[0].size
    ]
    answer = Section(sentences, tables, [Gallery("", charts, wide=True)] if charts else [])
    others = [_side_by_side(*one, records, period) for one in list(totals.values())[1:]]
    first = next({"scenario": key, "species": own[0].species} for key, own in found.items())
    details = Section(tables=others)
    return Findings(answer, why, details=details, has_ranges=members is not None, foremost=first)


def _means(total: Total, records: int) -> xr.DataArray:
    return total.values.isel(time=slice(-records, None)).mean("time")


def _told(found: dict[str, list[Effect]], measure: Measure) -> list[str]:
    """Give a lone scenario up to three sentences, and each of several one."""
    if len(found) == 1:
        ((scenario, effects),) = found.items()
        clauses, rest = changes(effects, measure), the_rest(effects, measure)
        parts = [part for part in (clauses[:1], clauses[1:], rest) if part]
        parts[0][0] = f"with {quoted(scenario)}, {parts[0][0]}"
        return [sentence(*part) for part in parts]
    sentences, idle = [], []
    for scenario, effects in found.items():
        if {one.course for one in effects} <= {"stays", "is absent"}:
            idle.append(quoted(scenario))
            continue
        first, *more = [*changes(effects, measure, brief=True), *the_rest(effects, measure)]
        sentences.append(sentence(f"with {quoted(scenario)}, {first}", *more))
    if len(sentences) > _MOST_TOLD:
        rest = [quoted(scenario) for scenario in list(found)[_MOST_TOLD - 1 :]]
        return [
            *sentences[: _MOST_TOLD - 1],
            f"The tables below have {few(rest, 'more')}, which do less.",
        ]
    if idle:
        sentences.append(f"There is no clear change in {measure.noun} with {few(idle, 'more')}.")
    return sentences


def _reasons(
    result: Result, scenario: str, effects: list[Effect], records: int, measure: Measure
) -> list[str]:
    """Say what changes for the species that gains the most, and for the one that loses the most."""
    leaders = {one.after > one.before: one for one in reversed(effects) if one.size}
    sentences = []
    for one in sorted(leaders.values(), key=lambda one: -one.size):
        way = 1 if one.after > one.before else -1
        clauses = _losses(result, scenario, one.species, way)
        if measure.is_fish or "habitat" not in measure.noun:
            clauses += _habitat(result, scenario, one.species, way, records)
        clauses = sorted(clauses, reverse=True)[:2] + _places(result, scenario, one.species, way)
        if clauses:
            sentences.append(
                sentence(
                    f"{one.species} do {'better' if way > 0 else 'worse'} with {quoted(scenario)} "
                    f"as {listed([text for _, text in clauses])}"
                )
            )
    return sentences


def _losses(result: Result, scenario: str, species: str, way: int) -> list[tuple[float, str]]:
    """Return each change in a stage's losses that works this `way`, with its strength."""
    before, after = (
        {s.name: s for s in stages_of(result, x).get(species, [])} for x in (BASE, scenario)
    )
    found, barred = [], []
    for (name, old), cause in product(before.items(), HAZARDS):
        new = after.get(name, old)
        if (strength := way * (old.mortality(cause) - new.mortality(cause))) <= _REASON:
            continue
        if cause == "barriers":
            barred.append(strength)
        else:
            text = f"takes {_part(new.share(cause))} of their {old.fish} instead of "
            found.append((strength, f"{HAZARDS[cause]} {text}{_part(old.share(cause))}"))
    stopped = f"barriers stop {'fewer' if way > 0 else 'more'} of them"
    return found + [(sum(barred), stopped)] * bool(barred)


def _part(share: float) -> str:
    return percent(share) if share > 1e-9 else "none"


def _habitat(
    result: Result, scenario: str, species: str, way: int, records: int
) -> list[tuple[float, str]]:
    if (
        "usable_area" not in result
        or species not in result.labels("species")
        or misses_the_day(result)
    ):
        return []
    area = result["usable_area"].sel(species=species, scenario=[BASE, scenario])
    old, new = area.values[:, -records:].mean(axis=1)
    if not (old > 0 and (strength := way * np.log(max(new / old, 1e-6))) > _REASON):
        return []
    if not new:
        return [(strength, "their usable habitat is gone")]
    if new >= 2 * old:
        return [(strength, f"their usable habitat grows {number(round(new / old, 1))}-fold")]
    verb = "grows" if way > 0 else "shrinks"
    return [(strength, f"their usable habitat {verb} by {percent(abs(new / old - 1))}")]


def _places(result: Result, scenario: str, species: str, way: int) -> list[tuple[float, str]]:
    if "abundance" not in result or species not in result.labels("species"):
        return []
    fish = result["abundance"].sel(species=species, scenario=[BASE, scenario]).isel(time=-1)
    old, new = (fish.values > result.config["output"]["richness_threshold"]).sum(axis=1)
    if way * (new - old) <= 0.1 * max(old, new):
        return []
    places = "reaches" if result.grid == "network" else "patches"
    return [(0, f"they {'spread' if way > 0 else 'retreat'} from {old:,} {places} to {new:,}")]


def _table(
    scenario: str, effects: list[Effect], measure: Measure, note: str, *, has_range: bool
) -> Table:
    rows = [
        (one.species, measure.short(one.before), measure.short(one.after), one.change)
        + (one.likely,) * has_range
        for one in effects
    ]
    headings = ["Species", "Base", "Scenario", "Change", *["Likely range"] * has_range]
    return Table(measure.heading(f"with {quoted(scenario)}"), headings, rows, note)


def _side_by_side(measure: Measure, total: Total, records: int, period: str) -> Table:
    means, names = _means(total, records), names_in(total.values)
    base, *others = means.values
    rows = [[name, measure.short(value)] for name, value in zip(names, base, strict=True)]
    for values in others:
        for row, old, new in zip(rows, base, values, strict=True):
            row.append(f"{measure.short(new)} ({Effect('', old, new, measure.is_fish).change})")
    headings = ["Species", "Base", *map(quoted, means["scenario"].values[1:])]
    return Table(measure.heading(period), headings, rows)


def _draw(scenario: str, effects: list[Effect], measure: Measure, ax: Axes) -> Axes:
    fractions = np.array([one.fraction for one in effects])
    ends = np.array([(one.least, one.most) for one in effects]).T
    values = xr.DataArray(fractions, {"species": [one.species for one in effects]})
    ax.set_xlabel(f"Change in {measure.noun}")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    return draw_bars(ax, f"With {quoted(scenario)}", values, values, ends)
