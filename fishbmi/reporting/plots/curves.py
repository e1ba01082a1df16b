"""Curves against one quantity: usable area against discharge, and the findings of a sweep."""

import math
import warnings
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from fishbmi.basics.arrays import HECTARE
from fishbmi.reporting.plots.labels import axis_label, literal, units_of
from fishbmi.reporting.plots.style import COLOURS, DASHES, INK, tidy

#: What a sweep may hold by (value, species), and what a chart calls it.
SWEPT = {
    "adults": "adults",
    "spawners": "spawners",
    "abundance": "all fish",
    "relative_density": "relative density",
    "biomass": "biomass",
    "usable_area": "usable area",
}
_PANEL = 4.6, 2.9  # inches


def usable_area_figure(curves: xr.Dataset) -> Figure:
    """Draw a chart for each species, with a curve for each of its life stages."""
    species = curves["species"].values.tolist()
    figure, axes = _grid(len(species), min(len(species), 3))
    for ax, name in zip(axes, species, strict=True):
        _stage_curves(ax, curves["discharge"], curves, name)
        ax.set_xlabel("Discharge (m³ s⁻¹)")
    return figure


def sweep_figure(sweep: xr.Dataset) -> Figure:
    """Draw a row of charts for each species: its fish, and then its habitat."""
    species, names = sweep["species"].values.tolist(), [name for name in SWEPT if name in sweep]
    figure, axes = _grid(len(species) * len(names), len(names))
    for ax, (one, name) in zip(axes, ((s, n) for s in species for n in names), strict=True):
        draw_sweep(ax, sweep, name, one)
    return figure


def draw_sweep(ax: Axes, sweep: xr.Dataset, name: str, species: str) -> Axes:
    """Draw one of `SWEPT` against the key's value, with the level of the config as it stands."""
    values = sweep["value"]
    if name == "usable_area":
        _stage_curves(ax, values, sweep, species)
    else:
        own = sweep.sel(species=species)
        ax.plot(values, own[name], "o-", color=COLOURS[0], markersize=4)
        if f"member_{name}" in own:
            low, high = np.quantile(own[f"member_{name}"], [0.05, 0.95], axis=1)
            band = {"color": COLOURS[0], "alpha": 0.2, "linewidth": 0}
            ax.fill_between(values, low, high, label="nine in ten members", **band)  # type: ignore[arg-type]
        ax.axhline(float(own[f"base_{name}"]), color=INK, linestyle=":", label="base")
        ax.legend(frameon=False, fontsize="small")
        _finish(ax, species, axis_label(SWEPT[name], units_of(own[name].rename(""))))
    units = values.attrs.get("units", "")
    ax.set_xlabel(literal(sweep.attrs["key"] + (f" ({units})" if units else "")))
    return ax


def save(figure: Figure, path: Path, ending: str) -> None:
    """Write a figure in the format that a name with this `ending` would promise."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(path, format=ending.removeprefix("."), dpi=150)


def _grid(charts: int, columns: int) -> tuple[Figure, list[Axes]]:
    rows, enlarged = math.ceil(charts / columns), 1.5 if charts == 1 else 1
    size = _PANEL[0] * columns * enlarged, _PANEL[1] * rows * enlarged
    figure = Figure(size, layout="constrained")
    return figure, [figure.add_subplot(rows, columns, n + 1) for n in range(charts)]


def _stage_curves(ax: Axes, along: xr.DataArray, found: xr.Dataset, species: str) -> None:
    areas = found["stage_usable_area"].isel(stage=found["stage_species"].values == species)
    per, units = (HECTARE, "ha") if areas.max() >= HECTARE else (1, "m²")
    for n, stage in enumerate(areas["stage"].values.tolist()):
        style = {"color": COLOURS[n % len(COLOURS)], "linestyle": DASHES[n % len(DASHES)]}
        label = literal(stage.removeprefix(f"{species}: "))
        ax.plot(along, areas.isel(stage=n) / per, marker="o", markersize=4, label=label, **style)  # type: ignore[arg-type]
    if areas.sizes["stage"] > 1:  # beside the chart, since the curves may run anywhere in it
        ax.legend(frameon=False, fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    _finish(ax, species, axis_label("usable area", units))


def _finish(ax: Axes, title: str, label: str) -> None:
    ax.set_title(literal(title), loc="left")
    ax.set_ylabel(label)
    ax.set_ylim(0, 1.08 * ax.dataLim.y1 if 0 < ax.dataLim.y1 < math.inf else 1)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    tidy(ax)
