"""Figures for the whole domain against time, and usable area against discharge."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from fishbmi.reporting.plots.fields import choose, label_dims
from fishbmi.reporting.plots.labels import axis_label, capital, literal
from fishbmi.reporting.plots.style import COLOURS, DASHES, axis_or_new, tidy
from fishbmi.reporting.plots.totals import RANGES, Total, total_of
from fishbmi.results.reading import Result, ResultSource, open_result
from fishbmi_adapters.errors import InputError

_DAY = 86_400


def plot_series(
    result: ResultSource,
    variable: str = "total_abundance",
    *,
    ax: Axes | None = None,
    **labels: Any,
) -> Axes:
    """Plot a variable against time, with an ensemble's 50% and 90% ranges as bands.

    Parameters
    ----------
    result
        A result file, or the dataset.
    variable
        If it is given by cell or patch, fish are summed and all else is averaged over the wet area.
    ax
        Where to draw. By default, in a new figure.
    **labels
        Which ``species``, ``stage`` or ``scenario``. One that is left out gets a line for each.

    Returns
    -------
    matplotlib.axes.Axes
    """
    with open_result(result) as opened:
        chosen = _chosen(opened, variable, labels)
        return draw_series(axis_or_new(ax), opened, total_of(opened, variable), chosen)


def plot_flow_curve(
    result: ResultSource, variable: str = "usable_area", *, ax: Axes | None = None, **labels: Any
) -> Axes:
    """Plot usable area against the domain's largest discharge, with a point for each record.

    The result needs ``output: {also: [discharge]}``. The parameters are those of `plot_series`.
    """
    with open_result(result) as opened:
        chosen = _chosen(opened, variable, labels)
        total = total_of(opened, variable)
        return draw_flow_curve(axis_or_new(ax), largest_discharge(opened), total, chosen)


def largest_discharge(result: Result) -> xr.DataArray:
    """Return the discharge (m3 s-1) by time where it is largest, which is usually the outlet."""
    if "discharge" not in result:
        raise InputError(f"{result.name} has no discharge. Run it with output.also: [discharge].")
    discharge = result["discharge"]
    if "cell" not in discharge.dims:
        return discharge
    block = max(4_000_000 * discharge.sizes["time"] // discharge.size, 1)
    starts = range(0, discharge.sizes["time"], block)
    return xr.concat([discharge.isel(time=slice(n, n + block)).max("cell") for n in starts], "time")


def draw_series(ax: Axes, result: Result, total: Total, labels: dict[str, Any]) -> Axes:
    """Draw a total against time, with a line for each label of the dimension that is left open."""
    time, lines = _time_axis(ax, result), _lines(total, labels)
    for name, at, style in lines:
        marker = "o" if time.size == 1 else None
        ax.plot(time, total.values.sel(at), label=name, marker=marker, zorder=3, lw=1.8, **style)
        if total.quantiles is None:
            continue
        for ends in RANGES:
            low, high = (total.quantiles.sel(at).sel(quantile=end) for end in ends)
            ax.fill_between(time, low, high, color=style["color"], alpha=0.17, linewidth=0)
    return _finish(ax, total, labels, len(lines))


def draw_flow_curve(ax: Axes, flow: xr.DataArray, total: Total, labels: dict[str, Any]) -> Axes:
    """Draw a total against discharge. Points are not joined, as more than flow may differ."""
    lines = _lines(total, labels)
    for n, (name, at, style) in enumerate(lines):
        discharge = flow.sel({dim: label for dim, label in at.items() if dim in flow.dims})
        style.update(linestyle="", marker="osD^v"[n % 5], rasterized=discharge.size > 1000)
        ax.plot(discharge, total.values.sel(at), label=name, markersize=4, **style)
    ax.set_xlabel("Discharge (m³ s⁻¹)")
    return _finish(ax, total, labels, len(lines))


def _chosen(result: Result, variable: str, labels: dict[str, Any]) -> dict[str, Any]:
    open_dims = [dim for dim in label_dims(result[variable]) if labels.get(dim) is None]
    return choose(result, variable, labels, free=open_dims[0] if open_dims else "")


def _lines(
    total: Total, labels: dict[str, Any]
) -> list[tuple[str, dict[str, Any], dict[str, Any]]]:
    """Return each line's name, labels and style. Dashes differ as well as colours."""
    for dim in label_dims(total.values):
        if dim not in labels:
            return [
                (literal(label), labels | {dim: label}, _style(n))
                for n, label in enumerate(total.values[dim].values.tolist())
            ]
    return [(literal(", ".join(map(str, labels.values()))), labels, _style(0))]


def _style(line: int) -> dict[str, Any]:
    return {"color": COLOURS[line % len(COLOURS)], "linestyle": DASHES[line % len(DASHES)]}


def _finish(ax: Axes, total: Total, labels: dict[str, Any], lines: int) -> Axes:
    ax.set_ylabel(literal(axis_label(total.title.removesuffix(" by life stage"), total.units)))
    ax.set_title(literal(", ".join(map(str, labels.values())) or capital(total.title)), loc="left")
    if 0 <= ax.dataLim.y0 < np.inf and total.units != "°C":
        top = 1.06 * ax.dataLim.y1 or 1
        ax.set_ylim(-0.015 * top, top)  # so that a line at 0 shows
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    if lines > 1:
        ax.legend(edgecolor="none", framealpha=0.85, fontsize="small")
    tidy(ax)
    return ax


def _time_axis(ax: Axes, result: Result) -> NDArray[Any]:
    """Label the x axis, and return the records' places on it."""
    times = result.dataset.indexes["time"]
    calendar = result["time"].dt.calendar
    ax.margins(x=0)
    if calendar in ("standard", "gregorian", "proleptic_gregorian") and times[0].year > 1582:
        locator = AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        ax.set_xlabel("Date" if (times[-1] - times[0]).days > 2 else "Time")
        return np.array(result.dates, dtype="datetime64[ms]")
    # Such dates as 30 February have no place on an axis of real ones.
    days = np.asarray((times - times[0]).total_seconds() / _DAY)
    if days[-1] < 720:
        ax.set_xlabel(f"Days since {result.dates[0]} ({calendar} calendar)")
        return days
    ax.set_xlabel(f"Year ({calendar} calendar)")
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.ticklabel_format(axis="x", useOffset=False)
    return np.asarray(result["time"].dt.decimal_year)
