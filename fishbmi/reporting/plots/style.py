"""Colours that readers with any common colour blindness can tell apart, and the look of an axis."""

from dataclasses import dataclass
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap, ListedColormap
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from fishbmi.reporting.plots.fields import Layer

#: After Okabe and Ito (2008), Color Universal Design.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#f0e442")
DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)))
DRY, UNKNOWN, INK, FAINT = "#d6d0c4", "#ffffff", "#46505a", "#e4e7ea"
#: The thin edge of a reach, which lets a pale one show on white.
CASING = "#8d969e"

_CLASSES = tuple(COLOURS[n] for n in (5, 4, 0, 3, 2, 1, 7, 6))
_FRACTIONS = ("suitability", "stage_suitability", "extinction_risk", "access", "base_access")
#: A few extreme cells would otherwise take up the whole scale.
_TOP_PERCENTILE = 99


@dataclass(frozen=True)
class Scale:
    """How values become colours: from `low` to `high`, or one for each of `classes`."""

    colours: Colormap
    low: float
    high: float
    #: Which ends have values beyond them.
    beyond: Literal["neither", "min", "max", "both"] = "neither"
    classes: tuple[str, ...] = ()
    #: Below 1, the low values get more of the colours.
    power: float = 1.0

    def ticks(self) -> list[float]:
        """Return round values along the scale."""
        if self.power != 1:
            return [float(f"{self.high * part:.1g}") for part in (0, 0.06, 0.25, 0.55)] + [
                self.high
            ]
        ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(self.low, self.high)
        slack = 1e-9 * (self.high - self.low)
        return [float(tick) for tick in ticks if self.low - slack <= tick <= self.high + slack]


def scale_for(layer: Layer, values: NDArray[Any]) -> Scale:
    """Choose the scale on which to show the `values` of a layer."""
    if classes := layer.classes:
        each = [_CLASSES[code % len(_CLASSES)] for code in range(len(classes))]
        return Scale(ListedColormap(each), -0.5, len(classes) - 0.5, classes=classes)
    if layer.name in _FRACTIONS and not layer.change:
        return Scale(mpl.colormaps["magma_r" if "risk" in layer.name else "viridis"], 0, 1)
    if layer.name == "opened":  # river that gains nothing recedes, and shows the barriers on it
        return Scale(
            LinearSegmentedColormap.from_list("opened", [FAINT, COLOURS[5], "#08306b"]), 0, 1
        )
    known = values[np.isfinite(values) & (values != 0)]
    if not known.size:
        known = np.array([1.0])
    least, most = float(known.min()), float(known.max())
    if layer.change:
        reach = _round_out(0, float(np.percentile(np.abs(known), _TOP_PERCENTILE)))[1]
        low, high = -reach, reach
    else:
        floor = least if layer.name.endswith("temperature") else min(least, 0)
        low, high = _round_out(floor, float(np.percentile(known, _TOP_PERCENTILE)))
    ends: Any = ("neither", "min", "max", "both")[(least < low) + 2 * (most > high)]
    skewed = low == 0 and np.median(known) < high / 5
    colours = mpl.colormaps["RdBu" if layer.change else "viridis"]
    return Scale(colours, low, high, ends, power=0.5 if skewed else 1)


def _round_out(low: float, high: float) -> tuple[float, float]:
    ticks = MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(low, high if high > low else low + 1)
    return float(ticks[0]), float(ticks[-1])


def axis_or_new(ax: Axes | None) -> Axes:
    """Return the axis to draw on: the given one, or that of a new figure."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def tidy(ax: Axes, grid: Literal["x", "y"] = "y") -> None:
    """Give a chart a light grid and no box."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis=grid, color=FAINT)
    ax.set_axisbelow(True)
