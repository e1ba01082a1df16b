"""What a run or an ensemble found."""

from dataclasses import replace

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.basics.clock import Duration
from fishbmi.reporting.findings.effects import Effect, changes, effects_of, largest_first, the_rest
from fishbmi.reporting.findings.measures import (
    Measure,
    members_of,
    names_in,
    period_of,
    what_is_counted,
    years_back,
)
from fishbmi.reporting.findings.reasons import reasons_of
from fishbmi.reporting.findings.risk import risk_of
from fishbmi.reporting.plots.totals import RANGES, Total
from fishbmi.reporting.summary import Findings, Section, Table
from fishbmi.reporting.words import day, few, listed, percent, sentence
from fishbmi.results.reading import Result

#: The fall within a run that is worth telling of, although the species recovers.
_DIP = 0.15
_FEWEST_YEARS = 5  # from which to judge how much years differ
_MOST_NAMED = 3


def run_findings(result: Result, totals: dict[str, tuple[Measure, Total]]) -> Findings:
    """Say how many fish there are in the end, how that has changed, and why."""
    (name, (measure, total)), *others = totals.items()
    back = years_back(result)
    records = int(result.dataset.attrs.get("averaged_records", np.count_nonzero(back == 0)))
    if result.study and "averaged_records" not in result.dataset.attrs:
        records = 1  # an ensemble of release 0.1.0 has ranges only record by record
    period, names = period_of(result, records), names_in(total.values)
    end, likely = _last(total, records), _likely(result, name, measure, total, records)
    trends, since, dip = _trends(result, total.values, measure, back)

    sentences = [_standing(names, end, likely, measure, period)]
    if len(result.dates) > 1:
        present = [one for one in trends if one.course != "is absent"]
        clauses = [*changes(present, measure, brief=True), *the_rest(present, measure)]
        is_clear = bool(trends[0].size)
        told = [sentence(f"{since}, {clauses[0]}", *clauses[1:2])] if clauses else []
        told += [sentence(*clauses[2:])] if clauses[2:] else []
        sentences = told + sentences if is_clear and not _is_unsettled(result) else sentences + told
        if _is_unsettled(result) and is_clear:
            sentences.append(
                "There was no spin-up, so that may only be the model settling from the numbers "
                "that it was started with."
            )
        elif dip:
            sentences.append(dip)

    change = {one.species: one.change for one in trends}
    columns = {measure.heading(): [measure.short(value) for value in end]}
    if likely is not None:
        columns["Likely range"] = [measure.short(*ends) for ends in likely.T]
    if len(result.dates) > 1:
        columns["Change over the run"] = [change[name] for name in names]
    details = Section()
    for _, (other, own) in others:
        if names_in(own.values) == names:
            columns[other.heading()] = [other.short(value) for value in _last(own, records)]
        else:
            details.tables.append(_extremes(other, own))
    cells = list(zip(names, *columns.values(), strict=True))
    rows = [cells[n] for n in np.argsort(-end, kind="stable")]
    note = f"Figures are for the river {period}. {what_is_counted(result, measure)}"
    answer = Section(sentences, [Table("", ["Species", *columns], rows, note)])
    if "extinction_risk" in result:
        risk, table = risk_of(result)
        answer.sentences.insert(3, risk)
        answer.tables.append(table)
    foremost, why = reasons_of(result)
    answer.sentences += foremost[: max(4 - len(answer.sentences), 0)]
    if len(answer.sentences) < 2:
        answer.sentences.append("The result holds nothing that would say why.")
    first = {"species": rows[0][0]}
    return Findings(answer, why, details=details, has_ranges=likely is not None, foremost=first)


def _last(total: Total, records: int) -> Floats:
    return np.asarray(total.values[-records:].values.mean(axis=0))


def _likely(
    result: Result, name: str, measure: Measure, total: Total, records: int
) -> Floats | None:
    """Return the ends of an ensemble's likely range, by (end, species)."""
    if (members := members_of(result, name, measure)) is not None:
        return np.asarray(np.nanquantile(members, RANGES[0], axis=0))
    if total.quantiles is None or records > 1:
        return None
    return np.asarray(total.quantiles.isel(time=-1).sel(quantile=list(RANGES[0])).values)


def _standing(
    names: list[str], end: Floats, likely: Floats | None, measure: Measure, period: str
) -> str:
    """Say how much there is of the commonest species, and of the scarcest."""
    order = [n for n in np.argsort(-end) if end[n] >= 1 or (end[n] > 0 and not measure.is_fish)]
    if not order:
        return sentence(f"{period}, the river has no {measure.noun}")

    def told(n: int) -> str:
        doubt = "" if likely is None else measure.short(*likely[:, n])
        amount = measure.of(names[n], end[n])
        if n != order[0]:
            amount = f"{measure.short(end[n])} {'for ' * (not measure.is_fish)}{names[n]}"
        return amount + f" ({'likely range ' * int(n == order[0])}{doubt})" * (" to " in doubt)

    text = f"the river has {listed([told(n) for n in order])}"
    if len(order) > _MOST_NAMED:
        text = (
            f"the {len(order)} species present range from {told(order[0])} down to "
            f"{told(order[-1])}"
        )
    lacking = [name for n, name in enumerate(names) if n not in order]
    return sentence(f"{period}, {text}", f"{few(lacking)} have none" * bool(lacking))


def _trends(
    result: Result, values: xr.DataArray, measure: Measure, back: Ints
) -> tuple[list[Effect], str, str]:
    """Compare the end with the start, season for season. Say over what, and tell of any dip."""
    names, dates, series = names_in(values), result.dates, values.values
    if back[0] < 2:
        seasonal = " (which ends in another season than it began)" * (
            dates[0][5:7] != dates[-1][5:7]
        )
        return effects_of(names, series[0], series[-1], measure), f"over the run{seasonal}", ""
    years = np.array([series[back == year].mean(axis=0) for year in np.unique(back)[::-1][1:]])
    is_first = np.array(
        [int(d[:4]) - int(dates[0][:4]) - (d[4:] < dates[0][4:]) == 0 for d in dates]
    )
    first, noise = series[is_first].mean(axis=0), np.zeros(len(names))
    if len(years) >= _FEWEST_YEARS:  # a trend or a single step leaves most differences small
        noise = 2 * np.median(np.abs(np.diff(years, axis=0)), axis=0)
    effects = [
        replace(one, noise=noise[names.index(one.species)])
        for one in effects_of(names, first, years[-1], measure)
    ]
    ends = np.minimum(first, years[-1])
    with np.errstate(divide="ignore", invalid="ignore"):
        depth = np.nan_to_num(1 - years.min(axis=0) / ends) * (ends >= measure.is_fish)
    worst, dip = int(depth.argmax()), ""
    if depth[worst] > _DIP:
        year = np.unique(back)[::-1][1:][years[:, worst].argmin()]
        dip = (
            f"The worst year for {names[worst]} is the one to "
            f"{day(np.array(dates)[back == year][-1])}, "
            f"when they are {percent(1 - years[:, worst].min() / first[worst])} below where they "
            "began."
        )
    return largest_first(effects), "over the run", dip


def _is_unsettled(result: Result) -> bool:
    """Whether the populations start as the config gives them."""
    kind, species = result.config["model"]["kind"], result.config["species"].values()
    settles = kind == "life_cycle" and not any("initial_density" in keys for keys in species)
    has_fish = kind != "habitat" and not settles
    return has_fish and not Duration.parse(result.config["time"]["spin_up"]).typical


def _extremes(measure: Measure, total: Total) -> Table:
    series = total.values.values
    columns = series.min(axis=0), series.mean(axis=0), series.max(axis=0), series[-1]
    rows = list(zip(names_in(total.values), *(map(measure.short, c) for c in columns), strict=True))
    headings = ["Stage", "Lowest", "Mean of the records", "Highest", "At the end"]
    return Table(measure.heading(), headings, rows)
