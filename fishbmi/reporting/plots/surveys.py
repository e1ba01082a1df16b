"""Observed against predicted surveys, by site and year."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fishbmi.reporting.plots.labels import capital, literal
from fishbmi.reporting.plots.style import COLOURS, FAINT, INK, tidy
from fishbmi.results.reading import Result

_MOST_SITES_NAMED = 40
_FOLD = 8  # the error at which the colours end


def surveys_of(result: Result) -> pd.DataFrame:
    """Return a row for each survey of a calibration or forecast, and for each one forecast."""
    labels = {key: f"observation_{key}" for key in ("date", "species", "place", "stage")}
    names = labels | {key: key for key in ("observed", "simulated", "held_out")}
    names |= {key: f"simulated_{key}" for key in ("low", "high")}
    parts = [names]
    if "forecast" in result:
        parts.append({key: f"forecast_{key}" for key in (*labels, "low", "high")})
        parts[-1]["simulated"] = "forecast"
    tables = [
        pd.DataFrame({key: result[name].values for key, name in part.items() if name in result})
        for part in parts
    ]
    rows = pd.concat(tables, ignore_index=True)
    return rows.assign(year=rows["date"].str[:4].astype(int), stage=rows.get("stage", "all"))


def _one_fish(rows: pd.DataFrame) -> float:
    """Return the least that was found, which is where a scale of logarithms gives way to 0."""
    return float(np.nan_to_num(rows["observed"][rows["observed"] > 0].min(), nan=1))


def draw_years(
    ax: Axes, rows: pd.DataFrame, title: str, quantity: str, legend: bool = True
) -> Axes:
    """Draw one site's surveys and predictions by year, or the typical value of several sites'."""
    one, several = _one_fish(rows), rows["place"].nunique() > 1
    rows = rows.dropna(subset="observed") if several else rows
    values = rows.filter(["observed", "simulated", *(() if several else ("low", "high"))])
    yearly = np.expm1(np.log1p(values / one).groupby(rows["year"]).mean()) * one
    if "low" in yearly:
        ax.vlines(yearly.index, yearly["low"], yearly["high"], color=COLOURS[5], linewidth=3)
    ax.plot(yearly["simulated"], ".-", color=COLOURS[0], label="predicted")
    ax.plot(yearly["observed"], "o", color="black", markersize=3.5, label="observed")
    for n, year in enumerate(rows["year"][rows["held_out"] == 1].unique()):
        label = None if n else "held out"
        ax.axvspan(year - 0.5, year + 0.5, color=FAINT, linewidth=0, zorder=0, label=label)
    if yearly.max(axis=None) > 30 * max(yearly["observed"].min(), one):
        ax.set_yscale("symlog", linthresh=one, linscale=0.3)
        ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.set(xlabel="Year", ylabel=capital(quantity), ylim=(0, None))
    ax.set_title(literal(title), loc="left")
    if legend:
        ax.figure.legend(frameon=False, fontsize="small", ncols=3, loc="outside lower center")
    tidy(ax)
    return ax


def draw_errors(ax: Axes, rows: pd.DataFrame, title: str) -> Axes:
    """Colour each site's years by how many times more fish were found than predicted."""
    rows = rows.dropna(subset="observed")
    one, years = _one_fish(rows), np.arange(rows["year"].min(), rows["year"].max() + 1)
    error = np.log2((rows["observed"] + one) / (rows["simulated"] + one))
    table = error.groupby([rows["place"], rows["year"]], sort=False).mean().unstack()
    table = table.reindex(columns=years)
    reach, extent = np.log2(_FOLD), (years[0] - 0.5, years[-1] + 0.5, len(table) - 0.5, -0.5)
    ax.set_facecolor("#bbbbbb")
    image = ax.imshow(
        table, "RdBu", aspect="auto", interpolation="none", vmin=-reach, vmax=reach, extent=extent
    )
    bar = ax.figure.colorbar(image, ax=ax, extend="both", label="Observed / predicted")
    bar.set_ticks([-reach, -1, 0, 1, reach], labels=[f"1/{_FOLD}", "1/2", "1", "2", f"{_FOLD}"])
    held = np.isin(years, rows["year"][rows["held_out"] == 1])
    for first, last in np.flatnonzero(np.diff(held, prepend=False, append=False)).reshape(-1, 2):
        span = years[0] + first - 0.5, years[0] + last - 0.5
        ax.axvspan(*span, fill=False, edgecolor="black", linewidth=2)
        ax.text(np.mean(span), -0.5, "held out", ha="center", va="bottom", color=INK, fontsize=8)
    named = range(0, len(table), -(-len(table) // _MOST_SITES_NAMED))
    ax.set_yticks(named, [literal(table.index[n]) for n in named], fontsize=6)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.set(xlabel="Year", ylabel="Site")
    ax.set_title(literal(title), loc="left", pad=14)
    return ax
