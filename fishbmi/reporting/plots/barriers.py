"""Barriers on a map, and the gain from fixing them against the cost."""

from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from fishbmi.basics.arrays import Bools, Floats
from fishbmi.reporting.plots.fields import Layer, choose
from fishbmi.reporting.plots.labels import axis_label, literal, number, units_of
from fishbmi.reporting.plots.style import COLOURS, tidy
from fishbmi.results.reading import Result
from fishbmi.space.cells import positions_of

#: How a barrier that stays is marked, and one that is fixed.
STAYS, FIXED = "#1a1a1a", COLOURS[1]
#: A mark stands this far up its reach's last stretch, so that it shows which branch it is on.
_UP_THE_REACH = 0.25


@dataclass(frozen=True)
class Marks:
    """Where a result's barriers are drawn, in its coordinates, and what each is."""

    points: Floats
    texts: list[str]


def marks_of(result: Result) -> Marks | None:
    """Return the barriers, or None if the result has none."""
    if "barrier_x" not in result:
        return None
    points = np.column_stack([result["barrier_x"].values, result["barrier_y"].values])
    if result.grid == "network":
        reach = positions_of(result["barrier_reach"].values.astype(str), result["cell_id"].values)
        course, counts = result.outlines()
        end, before = (course[np.cumsum(counts)[reach] - back] for back in (1, 2))
        points = end + _UP_THE_REACH * (before - end)
    if result["x"].attrs.get("units") == "degrees_east":  # as the cells are drawn
        points[:, 0] -= 360 * np.round((points[:, 0] - float(result["x"][0])) / 360)
    ways = (result[f"barrier_{way}"].values for way in ("upstream", "downstream"))
    texts = [
        f"{name}: {number(100 * up)}% pass up, {number(100 * down)}% down"
        for name, up, down in zip(result.labels("barrier"), *ways, strict=True)
    ]
    return Marks(points, texts)


def selected_in(layer: Layer) -> Bools:
    """Say which barriers are fixed in what a layer shows."""
    result = layer.result
    if "selected" not in result or layer.name == "base_access":
        return np.zeros(len(result.labels("barrier")), dtype=bool)
    return np.asarray(result["selected"].sel(layer.labels).values, dtype=bool)


def draw_marks(ax: Axes, layer: Layer) -> list[Artist]:
    """Mark the barriers on a map of a layer, and return what the legend needs."""
    if (marks := marks_of(layer.result)) is None:
        return []
    fixed, size = selected_in(layer), 26 if len(marks.texts) < 200 else 5
    kinds = (
        ("barrier", ~fixed, STAYS, "s", size),
        ("barrier to fix", fixed, FIXED, "o", 2.2 * size),
    )
    x, y = marks.points.T
    return [
        ax.scatter(
            x[own], y[own], area, colour, marker=marker, edgecolors="w", zorder=3, label=name
        )
        for name, own, colour, marker, area in kinds
        if own.any()
    ]


def draw_gains(ax: Axes, result: Result, species: str | None = None) -> Axes:
    """Draw the gain of each budget's set against what that set costs."""
    name = "gain" if species is None else "species_gain"
    gain = result[name].sel(choose(result, name, {"species": species}, free="budget"))
    cost, gains = np.append(0, result["cost"].values), np.append(0, gain.values)
    order = np.argsort(cost, kind="stable")
    ax.plot(
        cost[order], gains[order], "o-", color=COLOURS[0], drawstyle="steps-post", clip_on=False
    )
    units = {"percent": "points", "count": "fish"}.get(gain.attrs["units"], units_of(gain))
    ax.set(xlabel="Cost", ylabel=axis_label("gain", units), xlim=(0, None))
    ax.set_title(literal(species or "Gain against cost"), loc="left")
    tidy(ax)
    return ax
