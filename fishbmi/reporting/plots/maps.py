"""A map of one variable at one time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import PowerNorm, to_rgba
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore[import-untyped]

from fishbmi.reporting.plots.barriers import draw_marks
from fishbmi.reporting.plots.drawing import DRY_VALUE, Drawing, draw
from fishbmi.reporting.plots.fields import BASE, Layer, choose
from fishbmi.reporting.plots.labels import axis_label, capital, literal, number
from fishbmi.reporting.plots.style import CASING, DRY, UNKNOWN, axis_or_new, scale_for
from fishbmi.results.reading import Result, ResultSource, open_result
from fishbmi_adapters.errors import InputError

_MOST_SPOTS = 100_000


def plot_map(
    result: ResultSource,
    variable: str = "density",
    *,
    time: str | None = None,
    change: bool = False,
    ax: Axes | None = None,
    **labels: Any,
) -> Axes:
    """Map a variable on the network, mesh or raster, with dry cells in grey.

    Parameters
    ----------
    result
        A result file, or the dataset.
    variable
        Any variable that is given by cell or by patch.
    time
        The date of a record, or enough of it to single one out. By default, the last.
    change
        For a comparison, show the scenario's value less that of the base.
    ax
        Where to draw. By default, in a new figure.
    **labels
        Which ``species``, ``stage``, ``scenario`` and so on, where there are several.

    Returns
    -------
    matplotlib.axes.Axes
    """
    with open_result(result) as opened:
        if not opened.is_spatial(variable):
            raise InputError(f"'{variable}' is not given by cell or patch. Use plot_series.")
        layer = Layer(opened, variable, choose(opened, variable, labels), change)
        if change and (layer.labels.get("scenario", BASE) == BASE or layer.classes):
            raise InputError(
                "change=True needs an amount from fishbmi compare, and scenario= to name one "
                "other than the base."
            )
        ax, record, drawing = axis_or_new(ax), opened.record(time), draw(opened, _MOST_SPOTS)
        _paint(ax, drawing, layer, record)
        _frame(ax, drawing, opened)
        chosen = (f"budget {v:,.10g}" if dim == "budget" else v for dim, v in layer.labels.items())
        title = ", ".join(map(str, [*chosen, *opened.dates[record:][:1]]))
        notes = [drawing.note, "dry cells are not marked" * opened.lacks_wetness]
        ax.set_title(literal(title) + "".join(f"\n({n})" for n in notes if n), loc="left")
    return ax


def _paint(ax: Axes, drawing: Drawing, layer: Layer, record: int) -> None:
    values = drawing.show(layer, [record])[0, drawing.spot_of_shape]
    scale = scale_for(layer, values)
    key = ScalarMappable(PowerNorm(scale.power, scale.low, scale.high), scale.colours)
    colours = key.to_rgba(values)
    dry = values == DRY_VALUE
    colours[dry], colours[np.isnan(values)] = to_rgba(DRY), to_rgba(UNKNOWN)

    shapes, n = np.split(drawing.points, np.cumsum(drawing.counts)[:-1]), drawing.polygons
    if n:  # an edge of the same colour hides the seams between cells
        ax.add_collection(
            PolyCollection(shapes[:n], color=colours[:n], linewidths=0.3, rasterized=n > 5000)
        )
    if lines := shapes[n:]:
        widths = (0.5 + 3 * drawing.line_widths(layer.result)) * (2 if len(lines) < 100 else 1)
        casing = np.where(dry[n:], 0, widths + 0.5)
        ax.add_collection(LineCollection(lines, colors=CASING, linewidths=casing, capstyle="round"))
        ax.add_collection(
            LineCollection(lines, colors=colours[n:], linewidths=widths, capstyle="round")
        )

    entries = {name: scale.colours(code) for code, name in enumerate(scale.classes)}
    entries |= {"dry": to_rgba(DRY)} if dry.any() else {}
    patches = [Patch(color=colour, label=literal(name)) for name, colour in entries.items()]
    if handles := [*patches, *draw_marks(ax, layer)]:
        ax.legend(  # beside or above the map, so as to hide none of it
            handles=handles,
            title=capital(layer.title) if scale.classes else None,
            loc="upper left" if scale.classes else "lower right",
            bbox_to_anchor=(1, 1),
            borderaxespad=0,
            frameon=False,
        )
    if not scale.classes:
        label = literal(axis_label(layer.title, layer.units))
        bar = ax.figure.colorbar(key, ax=ax, label=label, extend=scale.beyond, shrink=0.8, pad=0.02)
        bar.set_ticks(scale.ticks(), labels=[number(tick, layer.change) for tick in scale.ticks()])


def _frame(ax: Axes, drawing: Drawing, result: Result) -> None:
    ax.autoscale_view()
    ax.ticklabel_format(style="plain", useOffset=False)
    if result.is_diagram:
        ax.set(xticks=[], xlabel="A diagram of the network, not a map")
        ax.set_ylabel("Distance above the outlet (m)")
        return
    ax.set_aspect(drawing.metres[1] / drawing.metres[0], adjustable="datalim")
    ax.xaxis.set_major_locator(MaxNLocator(4))
    _add_scale_bar(ax, drawing)
    if result["x"].attrs.get("units") == "degrees_east":
        ax.set(xlabel="Longitude (°E)", ylabel="Latitude (°N)")
    else:
        metres = drawing.metres[0]
        unit = "m" if metres == 1 else "ft" if round(metres, 4) == 0.3048 else f"{metres:g} m"
        ax.set(xlabel=f"x ({unit})", ylabel=f"y ({unit})")


def _add_scale_bar(ax: Axes, drawing: Drawing) -> None:
    """Add a round length of up to a quarter of the map's longer side."""
    most = float((np.ptp(drawing.points, axis=0) * drawing.metres).max()) / 4 or 1
    power = 10 ** np.floor(np.log10(most))
    metres = power * max(step for step in (1, 2, 5) if step * power <= most)
    label = f"{metres:g} m" if metres < 1000 else f"{metres / 1000:,g} km"
    bar = AnchoredSizeBar(
        ax.transData,
        metres / drawing.metres[0],
        label,
        "lower left",
        pad=0.3,
        sep=3,
        label_top=True,
    )
    bar.size_bar.get_children()[0].set_linewidth(2.5)
    bar.patch.set(alpha=0.8, linewidth=0)
    ax.add_artist(bar)
