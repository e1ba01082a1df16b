"""The page's charts of what fish and eggs were lost to."""

from functools import partial

import xarray as xr
from matplotlib.axes import Axes

from fishbmi.reporting.charts import Gallery, picture
from fishbmi.reporting.plots.labels import literal, number
from fishbmi.reporting.plots.style import COLOURS, tidy
from fishbmi.results.reading import Result

_MOST_SPECIES = 9
_NOTES = {
    "losses": (
        "What the fish were lost to",
        "Most are fry, so a small cause can matter more than it looks if it takes adults.",
    ),
    "egg_losses": ("What the eggs were lost to", ""),
}


def loss_galleries(result: Result) -> list[Gallery]:
    """Chart each species' losses over a whole run, by cause."""
    galleries = []
    for name, (title, note) in _NOTES.items():
        if result.study is not None or name not in result or "cause" not in result[name].dims:
            continue
        losses = result[name].isel(time=-1).load()
        shown = [own for own in losses if (abs(own) >= 0.5).any()]
        notes = ["Over the whole run.", note]
        if (losses < -0.5).any():
            notes.append("Weather that spared more than it took is below 0.")
        if len(shown) > _MOST_SPECIES:
            notes.append(f"Only the first {_MOST_SPECIES} species are shown.")
        size = (5.2, 2.4) if len(shown) < 3 else (3.6, 2.4)
        if pictures := [picture(partial(_draw, own), *size) for own in shown[:_MOST_SPECIES]]:
            galleries.append(Gallery(title, pictures, " ".join(filter(None, notes))))
    return galleries


def _draw(losses: xr.DataArray, ax: Axes) -> Axes:
    found = losses[abs(losses) >= 0.5]
    found = found.sortby(found)
    bars = ax.barh(found["cause"].values, found.values, height=0.6, color=COLOURS[0])
    ax.bar_label(bars, [number(value) for value in found.values], padding=3)
    ax.margins(x=0.25)
    lost = "Eggs lost" if losses.name == "egg_losses" else "Fish lost"
    ax.set(title=literal(losses["species"].item()), xlabel=lost, ylabel="Cause")
    ax.locator_params(axis="x", nbins=4)
    tidy(ax, "x")
    return ax
