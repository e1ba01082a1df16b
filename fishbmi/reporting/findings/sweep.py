"""What a sweep of one key's values found."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from fishbmi.basics.arrays import Floats
from fishbmi.reporting.charts import picture
from fishbmi.reporting.findings.effects import Effect, changes, effects_of, the_rest
from fishbmi.reporting.findings.measures import Measure, measure_of, what_is_counted
from fishbmi.reporting.plots.curves import SWEPT, draw_sweep
from fishbmi.reporting.plots.labels import axis_label, capital, literal, unit_text, units_of
from fishbmi.reporting.summary import Findings, Gallery, Section, Table
from fishbmi.reporting.words import dated, few, percent, plain_keys, sentence, whom
from fishbmi.results.reading import Result
from fishbmi_adapters.variables import VARIABLES

_NEARLY_ALL = 0.95
_MOST_CHARTS_IN_ANSWER = 4


def sweep_findings(result: Result) -> Findings:
    """Say what the key does to each species, and at which value they fare best."""
    sweep, species = result.dataset, result.labels("species")
    (key,), unit = plain_keys([sweep.attrs["key"]], result.config), units_of(sweep["value"])
    if not unit and (water := VARIABLES.get(sweep.attrs["key"].partition(".values.")[2])):
        unit = unit_text(water.units)
    values = [f"{value:,g} {unit}".strip() for value in result.labels("value")]
    asked = sweep.attrs["quantity"].partition(",")[0].partition(" (")[0].replace(" ", "_")
    names = sorted((n for n in SWEPT if n in result), key=lambda n: n != asked or n == "abundance")
    measure = measure_of(result, names[0])
    has_ranges = f"member_{names[0]}" in result
    amounts = (
        result[f"member_{names[0]}"].values if has_ranges else result[names[0]].values[:, None]
    )
    amounts = amounts / measure.per

    effects = effects_of(species, amounts[0], amounts[-1], measure)
    first, *more = [*changes(effects, measure, brief=True), *the_rest(effects, measure)]
    ends = sentence(f"with {key} at {values[-1]} instead of {values[0]}, {first}", *more)
    base = result[f"base_{names[0]}"].values / measure.per
    best, why = (
        _best(species, values, amounts.mean(axis=1), base, measure),
        _habitat(result, values),
    )
    # Two ends that are alike may have a peak between them.
    sentences = (
        [ends, best, *why.sentences[:1]] if effects[0].size else [best, ends, *why.sentences[:1]]
    )

    label = axis_label(key.removeprefix("the "), unit) if key.startswith("the ") else key
    answer, details = Section(sentences), Section()
    for name in names:
        section, own = details if name != names[0] else answer, measure_of(result, name)
        note = (
            "Each figure is "
            f"{'the ' * sweep.attrs['period'].startswith('mean')}{dated(sweep.attrs['period'])}, "
            "with its change from the base: the config as it stands. "
        )
        section.tables.append(
            _table(result, name, own, [label, *values], note + what_is_counted(result, own))
        )
        charts = [picture(partial(_draw, result, name, one, label), 5.2, 3) for one in species]
        section = details if len(species) > _MOST_CHARTS_IN_ANSWER else section
        section.galleries.append(Gallery(own.heading() * (section is details), charts, wide=True))
    first_species = {"species": effects[0].species}
    return Findings(answer, why, details=details, has_ranges=has_ranges, foremost=first_species)


def _best(
    species: list[str], values: list[str], amounts: Floats, base: Floats, measure: Measure
) -> str:
    """Tell of the best value for each group of species that agree on it."""
    groups: dict[int, list[int]] = {}
    is_near = amounts >= _NEARLY_ALL * np.nanmax(amounts, axis=0)
    for n, own in enumerate(np.nan_to_num(amounts).T):
        if not is_near[:, n].all() and own.max() >= measure.is_fish:
            groups.setdefault(int(own.argmax()), []).append(n)
    if not groups:
        return f"Across the {len(values)} values tried, no species varies by more than 5%."
    (best, own), *others = sorted(groups.items(), key=lambda item: -len(item[1]))
    edge = {0: ", the lowest value tried", len(values) - 1: ", the highest value tried"}
    text = f"{whom([species[n] for n in own], len(species))} do best at {values[best]}"
    text += edge.get(best, "")
    if others or own[1:]:
        return sentence(
            text, *(f"{few([species[n] for n in x])} at {values[at]}" for at, x in others)
        )
    gain = Effect("", base[own[0]], amounts[best, own[0]], measure.is_fish)
    text += f", with {measure.amount(gain.after)}"
    text += f" against {measure.short(gain.before)} as things stand" * bool(gain.size)
    first, last = np.flatnonzero(is_near[:, own[0]])[[0, -1]]
    near = f"they stay within 5% of that from {values[first]} to {values[last]}"
    return sentence(text, near * int(first < last and is_near[first:last, own[0]].all()))


def _habitat(result: Result, values: list[str]) -> Section:
    """Name the stages whose habitat answers the key the most."""
    area = result["stage_usable_area"].values
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = np.nan_to_num(1 - area.min(axis=0) / area.max(axis=0))
    if spread.max() < 0.01:
        return Section(
            ["Usable habitat is the same at every value, so any change comes from elsewhere."]
        )
    sentences, told = list[str](), set[str]()
    for n in np.argsort(-spread, kind="stable"):
        species, _, stage = result.labels("stage")[n].rpartition(": ")
        is_shared = np.ptp(spread[result["stage_species"].values == species]) < 1e-9
        if spread[n] < 0.05 or (is_shared and species in told):
            continue
        told.add(species)
        most, least = values[area[:, n].argmax()], values[area[:, n].argmin()]
        sentences.append(
            capital(f"{'' if is_shared else stage + ' '}habitat for {species} ")
            + (
                f"{'changes most: it ' * (not sentences)}is {percent(spread[n])} smaller at "
                f"{least} than at {most}."
            )
        )
    return Section(sentences[:4])


def _table(result: Result, name: str, measure: Measure, labels: list[str], note: str) -> Table:
    base = result[f"base_{name}"].values / measure.per
    rows = [["Base", *map(measure.short, base)]]
    for value, row in zip(labels[1:], result[name].values / measure.per, strict=True):
        effects = (
            Effect("", old, new, measure.is_fish) for old, new in zip(base, row, strict=True)
        )
        rows.append([value, *(f"{measure.short(one.after)} ({one.change})" for one in effects)])
    return Table(measure.heading(), [labels[0], *result.labels("species")], rows, note)


def _draw(result: Result, name: str, species: str, label: str, ax: Axes) -> Axes:
    draw_sweep(ax, result.dataset, name, species).set_xlabel(literal(label))
    return ax
