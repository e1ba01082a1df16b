"""Duration curves and continuous-under-threshold curves."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from fishbmi.reporting.plots.labels import literal, number
from fishbmi.reporting.plots.style import COLOURS, DASHES, axis_or_new, tidy
from fishbmi_adapters.errors import InputError, suggest

_LABELS = ("stage", "season", "scenario", "threshold")


def plot_duration(curves: xr.Dataset, *, ax: Axes | None = None, **labels: Any) -> Axes:
    """Plot usable area against the part of the time for which it is exceeded.

    Parameters
    ----------
    curves
        What `fishbmi.habitat_duration` returns.
    ax
        Where to draw. By default, in a new figure.
    **labels
        Which ``stage``, ``season`` or ``scenario``. One that is left out gets a line for each.
    """
    ax = axis_or_new(ax)
    for name, line, style in _lines(curves[["area"]], labels):
        ax.plot(line["exceedance"], line["area"], label=name, **style)
    ax.set(xlabel="Time exceeded (%)", ylabel="Usable area (m²)", xlim=(0, 100))
    return _finish(ax, labels)


def plot_under_threshold(curves: xr.Dataset, *, ax: Axes | None = None, **labels: Any) -> Axes:
    """Plot the length of spells below each threshold, against the time spent in such or longer.

    The parameters are those of `plot_duration`, and the labels may name a ``threshold`` too.
    """
    ax = axis_or_new(ax)
    for name, line, style in _lines(curves[["time_below", "threshold_area"]], labels):
        below = line["time_below"]
        shown = below.isel(days=slice(max(int((below > 0).sum()), 1)))
        words = f"below {number(float(line['threshold_area']))} m²"
        label = f"{name}, {words}" if name else words
        points = [*shown.values, 0], [*shown["days"].values, float(shown["days"][-1])]
        ax.plot(*points, drawstyle="steps-post", label=label, clip_on=False, **style)
    ax.set(xlabel="Time in spells at least this long (%)", ylabel="Length of spell (days)")
    ax.set_xlim(0, max(ax.dataLim.x1, 1) * 1.03)
    return _finish(ax, labels, legend=True)


def draw_all(curves: xr.Dataset) -> Figure:
    """Draw a row for each stage: its duration curves, then its spells in each season."""
    stages, seasons = (curves[dim].values.tolist() for dim in ("stage", "season"))
    figure = Figure((4.4 * (1 + len(seasons)), 3.2 * len(stages)), layout="constrained")
    rows = figure.subplots(len(stages), 1 + len(seasons), squeeze=False)
    for stage, (first, *others) in zip(stages, rows, strict=True):
        plot_duration(curves, ax=first, stage=stage)
        for season, ax in zip(seasons, others, strict=True):
            plot_under_threshold(curves, ax=ax, stage=stage, season=season)
            ax.set_visible(bool(ax.lines))
    return figure


def _lines(
    curves: xr.Dataset, labels: dict[str, Any]
) -> Iterator[tuple[str, xr.Dataset, dict[str, Any]]]:
    """Yield each line that has values, with the labels that tell it from the others."""
    for dim, label in labels.items():
        known = curves[dim].values.tolist() if dim in _LABELS and dim in curves.dims else []
        if label not in known:
            raise InputError(
                f"the curves have no {dim} '{label}'. {suggest(label, map(str, known))}"
            )
    chosen = curves.sel(labels)
    dims = [dim for dim in _LABELS if dim in chosen.dims]
    for n, at in enumerate(product(*(chosen[dim].values for dim in dims))):
        line = chosen.sel(dict(zip(dims, at, strict=True)))
        if all(values.notnull().all() for values in line.values()):
            told = [
                line[dim].item() for dim in dims if chosen.sizes[dim] > 1 and dim != "threshold"
            ]
            style = {"color": COLOURS[n % len(COLOURS)], "linestyle": DASHES[n % len(DASHES)]}
            yield literal(", ".join(told)), line, style | {"linewidth": 1.8}


def _finish(ax: Axes, labels: dict[str, Any], *, legend: bool = False) -> Axes:
    title = ", ".join(str(label).removesuffix(": all") for label in labels.values())
    ax.set_title(literal(title), loc="left")
    ax.set_ylim(0, max(ax.dataLim.y1, 0) * 1.06 or 1)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    if len(ax.lines) > (0 if legend else 1):
        ax.legend(edgecolor="none", framealpha=0.85, fontsize="small")
    tidy(ax)
    return ax
