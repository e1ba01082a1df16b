"""The chart of a study that ends in a table: barriers, sensitivity or calibration."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from fishbmi.basics.arrays import Floats
from fishbmi.reporting.plots.barriers import draw_gains
from fishbmi.reporting.plots.curves import SWEPT, draw_sweep
from fishbmi.reporting.plots.fields import choose
from fishbmi.reporting.plots.labels import axis_label, literal, units_of
from fishbmi.reporting.plots.style import COLOURS, INK, axis_or_new, tidy
from fishbmi.results.reading import Result, ResultSource, open_result
from fishbmi_adapters.errors import InputError

#: The index that each method of sensitivity analysis is read by, and its name on an axis.
INDICES = {
    "plus10": ("change", "change for 10% more"),
    "morris": ("mu_star", "mean size of effect, μ*"),
    "sobol": ("total_order", "share of the variance, total order"),
}
MOST_BARS = 20


def plot_study(result: ResultSource, *, species: str | None = None, ax: Axes | None = None) -> Axes:
    """Chart a sweep, the gain from each barrier, each parameter's effect, or a calibration.

    Parameters
    ----------
    result
        A study's result file, or the dataset.
    species
        Which one, where there are several. For barriers the default is all of them together.
    ax
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    with open_result(result) as opened:
        if opened.study not in CHARTS:
            raise InputError(
                f"{opened.name} is not from a study of {', '.join(CHARTS)}. "
                "Use plot_series or plot_map."
            )
        return CHARTS[opened.study](axis_or_new(ax), opened, species)


def units_in(result: Result, name: str) -> str:
    """Return the unit of a study's variable, in which a count is one of fish."""
    return "fish" if result[name].attrs.get("units") == "count" else units_of(result[name])


def _barriers(ax: Axes, result: Result, species: str | None) -> Axes:
    name = "total_gain" if species is None else "gain"
    gain = result[name].sel(choose(result, name, {"species": species}, free="barrier"))
    ax.set_xlabel(axis_label("gain from removing the barrier", units_in(result, name)))
    return draw_bars(ax, species or "All species", gain, -gain)


def _sensitivity(ax: Axes, result: Result, species: str | None) -> Axes:
    name, title = INDICES[result.dataset.attrs["method"]]
    at = choose(result, name, {"species": species}, free="parameter")
    margin = result[f"{name}_margin"].sel(at).values if f"{name}_margin" in result else None
    return draw_indices(ax, result[name].sel(at), margin, axis_label(title, units_in(result, name)))


def draw_indices(ax: Axes, index: xr.DataArray, margin: Floats | None, label: str) -> Axes:
    """Draw one species' `index` by parameter, the largest first."""
    ax.set_xlabel(label)
    ends = None if margin is None else index.values + np.outer([-1, 1], margin)
    draw_bars(ax, index["species"].item(), index, -abs(index), ends)
    if index.name == "total_order":  # a wide margin would squeeze the bars, far outside 0 to 1
        ax.set_xlim(0, 1.05 * max(1.0, float(index.fillna(0).max())))
    elif index.name == "mu_star":
        ax.set_xlim(left=0)
    return ax


def bars_height(count: int) -> float:
    """Return the height (inches) of a chart of so many bars."""
    return 1.2 + 0.24 * min(count, MOST_BARS)


def draw_bars(
    ax: Axes, title: str, values: xr.DataArray, rank: xr.DataArray, ends: Floats | None = None
) -> Axes:
    """Draw the first bars by `rank`, from the top, with a line between any two `ends`."""
    order = np.argsort(rank.values, kind="stable")[:MOST_BARS]
    lengths, names = values.values[order], values[values.dims[0]].values[order]
    ax.barh(
        np.arange(order.size),
        np.nan_to_num(lengths),
        color=[COLOURS[int(length < 0)] for length in lengths],
        height=0.65,
    )
    if ends is not None and np.isfinite(ends).any():
        ax.hlines(np.arange(order.size), ends[0, order], ends[1, order], color=INK)
    texts = [
        f"{name} (no value)" if np.isnan(v) else name
        for name, v in zip(names, lengths, strict=True)
    ]
    ax.set_yticks(np.arange(order.size), [literal(_shortened(text)) for text in texts])
    ax.set_ylim(order.size - 0.4, -0.6)
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.locator_params(axis="x", nbins=5)
    more = f" (the first {order.size} of {values.size})" if values.size > order.size else ""
    ax.set_title(literal(title) + more, loc="left")
    tidy(ax, "x")
    return ax


def _shortened(text: str) -> str:
    return text if len(text) <= 36 else f"{text[:17]}…{text[-18:]}"


def _calibration(ax: Axes, result: Result, species: str | None) -> Axes:
    """Draw simulated against observed values, which lie on the diagonal where they agree."""
    species = choose(result, "rmse", {"species": species}, free="period")["species"]
    own = result["observation_species"].values == species
    observed, simulated = result["observed"].values, result["simulated"].values
    for held_out, period in enumerate(result.labels("period")):
        if (rows := own & (result["held_out"].values == held_out)).any():
            marker, colour = "o^"[held_out], COLOURS[held_out]
            ax.plot(observed[rows], simulated[rows], marker, color=colour, alpha=0.8, label=period)
    top = 1.05 * max(ax.dataLim.x1, ax.dataLim.y1, 0) or 1
    if result.dataset.attrs.get("errors") == "counts":
        one = observed[observed > 0].min(initial=top)
        ax.set_xscale("symlog", linthresh=one, linscale=0.3)
        ax.set_yscale("symlog", linthresh=one, linscale=0.3)
    ax.plot([0, top], [0, top], color=INK, linewidth=0.8, label="agreement")
    name, units = result.dataset.attrs["quantity"], units_in(result, "observed")
    ax.set(xlim=(0, top), xlabel=axis_label(f"observed {name}", units))
    ax.set(ylim=(0, top), ylabel=axis_label(f"simulated {name}", units))
    ax.set_title(literal(species), loc="left")
    ax.legend(frameon=False, fontsize="small")
    tidy(ax)
    return ax


def _sweep(ax: Axes, result: Result, species: str | None) -> Axes:
    name = next(name for name in SWEPT if name in result)
    species = choose(result, name, {"species": species}, free="value")["species"]
    return draw_sweep(ax, result.dataset, name, species)


CHARTS = {
    "sweep": _sweep,
    "barriers": _barriers,
    "priorities": draw_gains,
    "sensitivity": _sensitivity,
    "calibration": _calibration,
    "forecast": _calibration,
}
