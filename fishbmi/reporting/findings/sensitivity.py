"""What a sensitivity analysis found."""

from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from fishbmi.basics.arrays import Floats
from fishbmi.reporting.charts import picture
from fishbmi.reporting.findings.measures import Measure, measure_of, what_is_counted
from fishbmi.reporting.plots.labels import axis_label, capital, counted, number
from fishbmi.reporting.plots.studies import INDICES, bars_height, draw_indices, units_in
from fishbmi.reporting.summary import Findings, Gallery, Section, Table
from fishbmi.reporting.words import dated, few, percent, plain_keys, sentence, whom
from fishbmi.results.reading import Result

_MARGIN = "After each is its margin, at 95%, that comes from the number of samples."
_HOW_TO_READ = {
    "plus10": "Each parameter is raised by 10% while the others stay as they are.",
    "morris": "Each is how far the measure moves, up or down, over the middle three quarters of "
    f"the parameter's distribution. {_MARGIN}",
    "sobol": "Each is the part of the spread, from 0 to 1, that the parameter causes alone or "
    f"with others, so a column may add up to more than 1. A single one above 1 only shows "
    f"that the samples are too few. {_MARGIN}",
}
#: A parameter hardly matters if it has less than this part of the foremost one's effect.
_SLIGHT = 0.05


def sensitivity_findings(result: Result) -> Findings:
    """Say which parameters the adults depend on, where a lead is more than the margins allow."""
    method, quantity = (result.dataset.attrs[key] for key in ("method", "quantity"))
    name, title = INDICES[method]
    of_adults = f"adult_{name}" in result
    name, measure = (
        f"adult_{name}" if of_adults else name,
        measure_of(result, "adults" if of_adults else quantity),
    )
    keys, species = result.labels("parameter"), result.labels("species")
    plain, index = plain_keys(keys, result.config), result[name].values
    margin = result[f"{name}_margin"].values if f"{name}_margin" in result else None
    sentences = _told(method, plain, species, index, margin, measure)

    write = "{:.2f}".format if method == "sobol" else partial(number, signed=margin is None)
    texts = np.vectorize(
        lambda value: (
            "n/a" if np.isnan(value) else write(round(value, 2) if margin is None else value)
        ),
        otypes=[object],
    )(index)
    if margin is not None:
        texts = np.where(
            np.isnan(index), texts, texts + " ± " + np.vectorize(write, otypes=[object])(margin)
        )
    labels = [capital(own[4:]) if own.startswith("the ") else own for own in plain]
    sizes = np.nan_to_num(np.abs(index))
    order = np.argsort(-(sizes / np.maximum(sizes.max(axis=0), 1e-300)).sum(axis=1), kind="stable")
    heading = axis_label(title, units_in(result, name))
    note = (
        f"{_HOW_TO_READ[method]} The measure is {measure.noun} "
        f"({dated(quantity.partition(', ')[2])}). "
    )
    rows = [(labels[n], *texts[n]) for n in order]
    table = Table(heading, ["Parameter", *species], rows, note + what_is_counted(result, measure))
    indices = result[name].assign_coords(parameter=labels).rename(INDICES[method][0])
    charts = [
        picture(
            partial(_draw, indices[:, n], None if margin is None else margin[:, n], heading),
            5.2,
            bars_height(len(keys)),
        )
        for n in range(len(species))
    ]
    details = Section(galleries=[Gallery("The effect of each parameter", charts, wide=True)])
    details.tables = [
        Table(
            "The parameters",
            ("Parameter", "Config key"),
            [(labels[n], keys[n]) for n in order],
            text_columns=2,
        )
    ]
    return Findings(Section(sentences, [table]), details=details, has_ranges=True)


def _told(
    method: str,
    plain: list[str],
    species: list[str],
    index: Floats,
    margin: Floats | None,
    measure: Measure,
) -> list[str]:
    sizes, tried = np.nan_to_num(np.abs(index)), counted(len(plain), "parameter")
    leads: dict[int, list[int]] = {}
    too_close, idle = [], []
    for n, own in enumerate(sizes.T):
        top, doubt = int(own.argmax()), np.zeros(own.size) if margin is None else margin[:, n]
        if not own[top]:
            idle.append(species[n])
        elif np.delete(own[top] - own < np.hypot(doubt[top], doubt), top).any():
            too_close.append(species[n])
        else:
            leads.setdefault(top, []).append(n)
    sentences: list[str] = []
    among = f"of the {tried} tried, " * (len(plain) > 1)
    for top, own in sorted(leads.items(), key=lambda item: -len(item[1]))[:2]:
        who = whom([species[n] for n in own], len(species))
        opening = (
            f"for {who}, it is"
            if sentences
            else f"{among}what matters most to the {measure.what} of {who} is"
        )
        sentences.append(
            sentence(f"{opening} {plain[top]}: {_effect(method, index[top, own], measure)}")
        )
    if too_close:
        sentences.append(
            f"For {whom(too_close, len(species))}, there are too few samples to tell which of the "
            f"{tried} matters most."
        )
    if idle:
        sentences.append(
            f"None of the {tried} shows any effect on the {measure.what} of "
            f"{whom(idle, len(species))}."
        )
    relative = (sizes / np.maximum(sizes.max(axis=0), 1e-300)).max(axis=1)
    ranked = [n for n in np.argsort(-relative, kind="stable") if n not in leads]
    if leads and (following := [plain[n] for n in ranked if relative[n] >= _SLIGHT][:2]):
        sentences.append(f"Next in importance {'are' if following[1:] else 'is'} {few(following)}.")
    if sizes.any() and (slight := [plain[n] for n in ranked if relative[n] < _SLIGHT]):
        sentences.append(f"The result hardly depends on {few(slight, 'more')}.")
    if len(sentences) < 2:
        sentences.append("Parameters that were not tried may matter more.")
    return sentences


def _effect(method: str, values: Floats, measure: Measure) -> str:
    if method == "sobol":
        return f"it has a part in {percent(*values.clip(0, 1))} of the uncertainty"
    if method == "morris":
        return (
            f"across its likely values, the result moves by {measure.amount(*values / measure.per)}"
        )
    verb = "raises" if values.min() > 0 else "lowers" if values.max() < 0 else "changes"
    return f"10% more {verb} the result by {percent(*np.abs(values) / 100)}"


def _draw(index: xr.DataArray, margin: Floats | None, label: str, ax: Axes) -> Axes:
    return draw_indices(ax, index, margin, label)
