"""What a run, a comparison or an ensemble found, in plain numbers."""

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import Floats
from fishbmi.basics.clock import Duration
from fishbmi.reporting.plots.fields import BASE
from fishbmi.reporting.plots.labels import axis_label, capital, counted, number
from fishbmi.reporting.plots.studies import units_in
from fishbmi.reporting.plots.totals import RANGES, Total, total_of
from fishbmi.reporting.summary import WHAT_RANGES_COVER, Findings, Table, listed, percent_change
from fishbmi.results.reading import Result

#: The measures of how a species fares, by weight. Of each, the first that a result has is used.
_MEASURES = (
    ("total_abundance", "abundance", "cell_abundance", "density"),
    ("total_adults", "adults"),
    ("spawners",),
    ("total_biomass", "biomass"),
    ("occupied_patches", "relative_density"),
    ("usable_area", "suitability"),
    ("stage_usable_area", "stage_suitability"),
)
#: A smaller change than this fraction is not counted as a rise or a fall.
_STEADY = 0.01
_MOST_NAMED = 3


def measures_of(result: Result) -> dict[str, Total]:
    """Return the figures for the whole domain that sum a result up, the foremost first."""
    found = (next((name for name in choices if name in result), None) for choices in _MEASURES)
    return {name: total_of(result, name) for name in found if name}


def findings_of(result: Result, measures: dict[str, Total]) -> Findings:
    """Sum up a result that runs through time."""
    totals = list(measures.values())
    if not totals:
        held = listed(result.variables) or "no variables"
        return Findings([f"This result holds {held}, and no figures by species to sum up."])
    found = {"compare": _compared, "ensemble": _ensemble}.get(result.study or "", _run)(
        result, totals
    )
    found.figures = _figures(result, totals[0])
    return found


def _run(result: Result, totals: list[Total]) -> Findings:
    lead, first, last = totals[0], result.dates[0], result.dates[-1]
    start, end = lead.values.isel(time=0), lead.values.isel(time=-1)
    columns = {
        _heading(lead, "at the start"): _numbers(start),
        "At the end": _numbers(end),
        "Change": _changes(start, end, lead.units),
        "Lowest": _numbers(lead.values.min("time")),
    }
    tables = []
    for total in totals[1:]:
        if _subject(total) == _subject(lead):
            columns[_heading(total, "at the end")] = _numbers(total.values.isel(time=-1))
        else:
            by_time = total.values
            extremes = {"Lowest": by_time.min("time"), "Mean of the records": by_time.mean("time")}
            extremes |= {"Highest": by_time.max("time"), "At the end": by_time.isel(time=-1)}
            texts = {name: _numbers(values) for name, values in extremes.items()}
            tables.append(_table(_heading(total), total, texts))
    if "abundance" in result and _subject(lead) == "species":
        threshold = result.config["output"]["richness_threshold"]
        held = (result["abundance"].isel(time=-1) > threshold).sum("patch").values
        columns[f"{capital(_patches(result))} with over {threshold:g} fish"] = [
            f"{count:,} of {result.dataset.sizes['patch']:,}" for count in held
        ]
    note = "Counts include young fish." if lead.units == "fish" else ""
    if first[5:7] != last[5:7]:
        note += (
            " The start and the end fall in different months, so part of a change may be seasonal."
        )
    sentences = [f"At {last}, {_standing(lead, end)}."]
    if len(result.dates) > 1:
        sentences.append(
            f"From the start, at {first}, {_trend(start, end, lead.units, ('rose', 'fell'))}."
        )
        if _is_unsettled(result):
            sentences.append(
                "There was no spin-up, so a change may only be the model settling from the "
                "numbers that it was started with."
            )
    return Findings(sentences, tables=[_table("", lead, columns, note.strip()), *tables])


def _is_unsettled(result: Result) -> bool:
    """Whether the populations start as the config gives them."""
    kind, species = result.config["model"]["kind"], result.config["species"].values()
    settles = kind == "life_cycle" and not any("initial_density" in keys for keys in species)
    has_fish = kind != "habitat" and not settles
    return has_fish and not Duration.parse(result.config["time"]["spin_up"]).typical


def _compared(result: Result, totals: list[Total]) -> Findings:
    lead, scenarios = totals[0], result.labels("scenario")[1:]
    records, period = _averaged(result)
    standing = _standing(lead, lead.values.isel(time=records).mean("time").sel(scenario=BASE))
    found = Findings([f"In the base, {period}, {standing}."])
    for total in totals:
        end = total.values.isel(time=records).mean("time")
        base = end.sel(scenario=BASE)
        columns = [("Base", _numbers(base))]
        for scenario in scenarios:
            other = end.sel(scenario=scenario)
            pairs = zip(_numbers(other), _changes(base, other, total.units), strict=True)
            columns.append((f"“{scenario}” (change)", [f"{a} ({b})" for a, b in pairs]))
            if total is lead:
                trend = _trend(base, other, lead.units, ("is higher", "is lower"))
                found.sentences.append(f"With “{scenario}”, {trend}.")
        found.tables.append(_table(_heading(total, period), total, dict(columns)))
    if "member_total" in result:
        found.tables.insert(1, _paired(result))
    return found


def _averaged(result: Result) -> tuple[slice, str]:
    """Return the records that the comparison's own tables are the mean of, and their dates."""
    dates = result.dates
    first = len(dates) - int(result.dataset.attrs["averaged_records"])
    if first == len(dates) - 1:
        return slice(first, None), f"at {dates[-1]}"
    return slice(first, None), f"on average from {dates[first]} to {dates[-1]}"


def _paired(result: Result) -> Table:
    """Say how sure each scenario's change is, from members that share their draws."""
    totals = result["member_total"].transpose("scenario", "member", "species").values
    is_fish, rows = units_in(result, "member_total") == "fish", []
    has_base = (totals[0] >= 1 if is_fish else totals[0] > 0).all(axis=0)
    for scenario, values in zip(result.labels("scenario")[1:], totals[1:], strict=True):
        change = values - totals[0]
        low, high = np.quantile(change, RANGES[0], axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            least, most = np.quantile(values / totals[0], RANGES[0], axis=0)
        for n, species in enumerate(result.labels("species")):
            within = f"{number(low[n], signed=True)} to {number(high[n], signed=True)}"
            relative = f"{percent_change(1, least[n])} to {percent_change(1, most[n])}"
            lower = f"{np.count_nonzero(change[:, n] < 0)} of {len(change)}"
            texts = within, relative if has_base[n] else "n/a", lower
            rows.append((scenario, species, *(["n/a"] * 3 if np.isnan(low[n]) else texts)))
    likely = axis_label("nine in ten changes lie within", units_in(result, "member_total"))
    headings = ("Scenario", "Species", likely, "Of the base", "Members with a fall")
    note = f"{capital(result['member_total'].attrs['long_name'])}. {WHAT_RANGES_COVER}"
    return Table("How sure the changes are", headings, rows, note, text_columns=2)


def _ensemble(result: Result, totals: list[Total]) -> Findings:
    found, last = Findings(), result.dates[-1]
    for total in totals:
        end = total.values.isel(time=-1)
        columns = {"Mean": _numbers(end)}
        if total.quantiles is not None:
            low, middle, high = (
                _numbers(total.quantiles.isel(time=-1).sel(quantile=quantile))
                for quantile in (RANGES[0][0], 0.5, RANGES[0][1])
            )
            ranges = [f"{a} to {b}" for a, b in zip(low, high, strict=True)]
            columns |= {"Median": middle, "Nine in ten members lie within": ranges}
        note = WHAT_RANGES_COVER if total is totals[0] else ""
        found.tables.append(_table(_heading(total, f"at {last}"), total, columns, note))
    lead = totals[0]
    found.sentences = [f"At {last}, on average, {_standing(lead, lead.values.isel(time=-1))}."]
    if "extinction_risk" in result:
        sentence, table = _risk(result)
        found.sentences.append(sentence)
        found.tables.insert(1, table)
    return found


def _risk(result: Result) -> tuple[str, Table]:
    """Sum up the risk of local extinction, where each species was present to begin with."""
    first, last = result["extinction_risk"].isel(time=[0, -1]).values
    had, patches = first <= 0.5, _patches(result)
    counts, likely = had.sum(axis=1), (had & (last > 0.5)).sum(axis=1)
    species = result.labels("species")
    rows = [
        (name, f"{counts[n]:,} of {had[n].size:,}", _chance(last[n, had[n]]), f"{likely[n]:,}")
        for n, name in enumerate(species)
    ]
    headings = ["Species", f"{capital(patches)} with it at the start", "Their mean risk"]
    headings.append("Those with a risk over 50%")
    note = "The risk is the share of the members in which the species is absent there"
    if {"total_abundance", "abundance", "density"}.intersection(result.variables):
        note += f", which means at most {result.config['output']['richness_threshold']:g} fish"
    note += ". The map also shows a high risk wherever it never was."
    table = Table(f"Risk of local extinction at {result.dates[-1]}", headings, rows, note)
    named = [
        f"{species[n]} (in {likely[n]:,} of its {counts[n]:,} {patches})"
        for n in np.argsort(-likely, kind="stable")
        if likely[n]
    ]
    whom = _few(named) or f"no species, in any of the {patches} that had it at the start"
    return f"Local extinction is more likely than not for {whom}.", table


def _chance(risks: Floats) -> str:
    """Write the mean of some risks. What is only rare must not read as impossible."""
    if not risks.size:
        return "n/a"
    mean = risks.mean()
    return "in no member" if mean == 0 else "under 1%" if mean < 0.01 else f"{mean:.0%}"


def _standing(total: Total, values: xr.DataArray) -> str:
    """Say how a measure stands, from the species with the most."""
    names, amounts = _names(total), values.values
    units = "" if total.units in ("", "0 to 1") else f" {total.units}"
    each = [f"{_amount(amounts[n])}{units} for {names[n]}" for n in np.argsort(-amounts)]
    if len(each) > _MOST_NAMED:
        return f"the {total.title} ranges from {each[0]} to {each[-1]}"
    return f"the {total.title} is {listed(each)}"


def _trend(before: xr.DataArray, after: xr.DataArray, units: str, verbs: tuple[str, str]) -> str:
    """Say for which species a measure went up and down, from those that moved the most."""
    names, old, new = before[before.dims[0]].values, before.values, after.values
    with np.errstate(divide="ignore", invalid="ignore"):
        moved = np.nan_to_num((new - old) / np.abs(old))
    moved[(np.maximum(old, new) < 1) & (units == "fish")] = 0
    clauses = []
    for verb, sign in zip(verbs[::-1], (-1, 1), strict=True):
        order = [n for n in np.argsort(-sign * moved) if sign * moved[n] > _STEADY]
        named = [f"{names[n]} ({percent_change(old[n], new[n], units)})" for n in order]
        clauses += [f"{verb} for {_few(named)}"] if named else []
    if np.isnan(new - old).any():
        clauses.append(f"has no value to compare for {_few(names[np.isnan(new - old)].tolist())}")
    return f"it {', and '.join(clauses)}" if clauses else f"it differs by under {_STEADY:.0%}"


def _few(named: list[str]) -> str:
    rest = len(named) - _MOST_NAMED
    return listed(named if rest < 2 else [*named[:_MOST_NAMED], f"{rest} others"])


def _figures(result: Result, lead: Total) -> list[tuple[str, str]]:
    at_end, of = {"time": -1, "scenario": 0}, "at the end"
    of += {"compare": ", in the base", "ensemble": ", on average"}.get(result.study or "", "")
    figures = []
    if lead.units == "fish" and result.study != "compare":  # whose figures are a year's means
        fish = float(lead.values.isel(at_end, missing_dims="ignore").sum(skipna=False))
        figures.append((number(fish), f"fish {of}"))
    if "wetted_area" in result:
        water = total_of(result, "wetted_area").values.isel(at_end, missing_dims="ignore")
        figures.append((f"{number(float(water))} ha", f"of water {of}"))
    if "length" in result:
        length = float(result["length"].sum()) / 1000
        reaches = counted(result.dataset.sizes["cell"], "reach")
        figures.append((f"{number(length)} km", f"of river, in {reaches}"))
    figures.append((f"{len(result.config['species'])}", "species"))
    if members := result.dataset.sizes.get("member"):
        members -= int(result["member_failed"].sum()) if "member_failed" in result else 0
        figures.append((f"{members:,}", "members: runs with different draws"))
    return figures


def _table(title: str, total: Total, columns: dict[str, list[str]], note: str = "") -> Table:
    rows = list(zip(_names(total), *columns.values(), strict=True))
    return Table(title, [capital(_subject(total)), *columns], rows, note)


def _subject(total: Total) -> str:
    return "species" if "species" in total.values.dims else "stage"


def _names(total: Total) -> list[str]:
    return [str(name) for name in total.values[_subject(total)].values]


def _heading(total: Total, when: str = "") -> str:
    return axis_label(f"{total.title} {when}".strip(), total.units)


def _numbers(values: xr.DataArray) -> list[str]:
    return [_amount(value) for value in values.values]


def _amount(value: float) -> str:
    """Write an amount, with no exponent for the trace that a dying population leaves."""
    return "under 0.0001" if 0 < value < 1e-4 else number(value)


def _changes(before: xr.DataArray, after: xr.DataArray, units: str) -> list[str]:
    return [percent_change(*pair, units) for pair in zip(before.values, after.values, strict=True)]


def _patches(result: Result) -> str:
    return "reaches" if result.grid == "network" else "patches"
