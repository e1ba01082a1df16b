"""How much of the water suits each species, in which season least, and for which reason."""

import numpy as np
import xarray as xr

from fishbmi.basics.clock import DAY, QUARTERS, SECOND
from fishbmi.reporting.findings.measures import names_in
from fishbmi.reporting.plots.fields import BASE, Layer
from fishbmi.reporting.summary import Section, Table
from fishbmi.reporting.words import SEASONS, percent, sentence, whom
from fishbmi.results.reading import Result

#: A season is lean if it has less than this part of the best one's habitat.
_LEAN = 0.9
_MOST_VALUES = 2_000_000  # of the limiting factor that are read for a species


def misses_the_day(result: Result) -> bool:
    """Whether the water changes within a day and the records do not, as below a peaking dam."""
    times, water = (
        result.dataset.indexes["time"],
        result.dataset.attrs.get("forcing_interval", np.inf),
    )
    spacing = (times[-1] - times[0]).total_seconds() / max(len(times) - 1, 1)
    return bool(water < DAY / SECOND and spacing > 1.5 * water)


def habitat_of(result: Result) -> Section:
    """Describe the habitat of a run, or of a comparison's base."""
    if "usable_area" not in result or "wetted_area" not in result:
        return Section()
    area, water = _of_base(result, "usable_area"), float(_of_base(result, "wetted_area").mean())
    species, shares = names_in(area), area.values.mean(axis=0) / (water or np.inf)
    if not (known := np.flatnonzero(np.isfinite(shares))).size:
        return Section()
    order = known[np.argsort(-shares[known], kind="stable")]
    most, least = order[0], order[-1]
    text = f"{percent(shares[most])} of the water is usable habitat for {species[most]}"
    if percent(shares[most]) == percent(shares[least]):
        text = (
            f"{percent(shares[most])} of the water is usable habitat for "
            f"{whom(species, len(species))}"
        )
    else:
        text += (
            f", {'but only' if shares[least] < shares[most] / 2 else 'and'} "
            f"{percent(shares[least])} for {species[least]}"
        )
    columns = {"Usable share of the water": [percent(shares[n]) for n in order]}

    factors, lean = _factors(result), _lean_seasons(result)
    by_factor: dict[str, list[str]] = {}
    for name, (factor, _) in factors.items():
        by_factor.setdefault(factor, []).append(name)
    sentences = [sentence(f"on average, {text}")]
    if by_factor:
        factor, names = max(by_factor.items(), key=lambda item: len(item[1]))
        of = f" for {whom(names, len(species))}" * (len(species) > 1)
        sentences.append(sentence(f"{factor} is what most often makes water unsuitable{of}"))
    if factors:
        found = (factors.get(species[n]) for n in order)
        columns["Most often limited by"] = [
            f"{one[0]} ({percent(one[1])})" if one else "n/a" for one in found
        ]
    if lean:
        name, (stage, season, part) = min(lean.items(), key=lambda item: item[1][2])
        sentences.append(
            f"The leanest time is {SEASONS[season]}, when {name}{f' ({stage})' * bool(stage)} have "
            + (f"{percent(part)} of the habitat of their best season." if part else "no habitat.")
        )
        leanest = (lean.get(species[n]) for n in order)
        columns["Leanest season, against the best"] = [
            f"{one[0]} {one[1]} ({percent(one[2])})".strip() if one else "none" for one in leanest
        ]
    note = ""
    if misses_the_day(result):
        note = (
            "The water changes within the day, and these figures are only of the records' moments."
        )
        sentences = []
    rows = list(zip((species[n] for n in order), *columns.values(), strict=True))
    table = Table("The habitat", ["Species", *columns], rows, note)
    return Section(sentences, [table] if len(rows) > 1 or len(columns) > 1 else [])


def _of_base(result: Result, name: str) -> xr.DataArray:
    return result[name].isel(scenario=0, missing_dims="ignore").load()


def _factors(result: Result) -> dict[str, tuple[str, float]]:
    """Return each species' commonest limiting factor, and the part of the water that it limits."""
    if "limiting_factor" not in result:
        return {}
    count = np.clip(_MOST_VALUES // result.dataset.sizes["cell"], 1, min(len(result.dates), 25))
    records = np.unique(np.linspace(len(result.dates) - 1, 0, count).astype(int)).tolist()
    found = {}
    for species in result.config["species"]:
        layer = Layer(result, "limiting_factor", {"species": species, "scenario": BASE})
        codes = np.nan_to_num(layer.read(records)).astype(int)
        wet = np.array([layer.area(record) * ~layer.dry(record) for record in records])
        areas = np.bincount(codes.ravel(), wet.ravel())
        if areas[1:].any():  # the first code is for none
            code = int(areas[1:].argmax()) + 1
            found[species] = layer.classes[code], float(areas[code] / areas.sum())
    return found


def _lean_seasons(result: Result) -> dict[str, tuple[str, str, float]]:
    """Return the stage and season with the least of its best habitat, and that part, by species."""
    area = _of_base(result, "stage_usable_area" if "stage_usable_area" in result else "usable_area")
    months = np.array([int(date[5:7]) for date in result.dates])
    found: dict[str, tuple[str, str, float]] = {}
    if not all(np.isin(own, months).any() for own in QUARTERS.values()):
        return {}
    for species, keys in result.config["species"].items():
        stages = keys.get("stages", {}) if "stage" in area.dims else {}
        labels = [x for x in names_in(area) if x == species or x.rpartition(": ")[0] == species]
        for label in labels:
            stage = label.rpartition(": ")[2] if stages else ""
            counts = np.isin(months, stages.get(stage, {}).get("months", months))
            series = area.values[:, names_in(area).index(label)]
            means = {
                season: float(series[chosen].mean())
                for season, own in QUARTERS.items()
                if (chosen := counts & np.isin(months, own)).any()
            }
            if means and (best := max(means.values())) > 0:
                season = min(means, key=means.__getitem__)
                if (part := means[season] / best) < found.get(species, ("", "", _LEAN))[2]:
                    found[species] = stage, season, part
    return found
