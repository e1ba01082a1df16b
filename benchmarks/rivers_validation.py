"""Print the table of real rivers in docs/validation.md, and draw its figure.

    python benchmarks/rivers_validation.py OUTPUT_FOLDER FOLDER=FIRST:LAST ...

Each FOLDER goes through rivers.py, unless OUTPUT_FOLDER has its predictions already.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from rivers import SERIES, predict, read_surveys

from fishbmi.reporting.plots.style import COLOURS, FAINT, tidy
from fishbmi.studies.calibration.scores import against_baselines, skill

PREDICTED = ["free", "ahead"]


def results(folder: Path, first: int, last: int, kept: Path) -> pd.DataFrame:
    """Return ln(1 + catch) and its predictions, for each site, species, stage and surveyed year."""
    if not (kept / "predictions.csv").exists():
        predict(folder, first, last, kept).to_csv(kept / "predictions.csv", index=False)
    keys, surveys = [*SERIES, "year"], read_surveys(folder, last)
    surveys = surveys.assign(year=surveys["date"].dt.year, catch=np.log1p(surveys["catch"]))
    predictions = pd.read_csv(kept / "predictions.csv", dtype={"site": str}, keep_default_na=False)
    rows = surveys.groupby(keys)[["catch"]].mean().join(np.log1p(predictions.set_index(keys)))
    return rows.reset_index().assign(held=lambda rows: rows["year"] >= first)


def scores(rows: pd.DataFrame, kept: Path) -> pd.DataFrame:
    """Return each stage's skills on the held-out years, and how often the intervals held."""
    series, table = rows.groupby(SERIES).ngroup().to_numpy(), {}
    with xr.open_dataset(kept / "forecast.nc") as run:
        within = (run["simulated_low"] <= run["observed"]) & (
            run["observed"] <= run["simulated_high"]
        )
        within = within.where(run["held_out"]).groupby(run["observation_stage"]).mean().to_series()
    for name in PREDICTED:
        given = (rows[column].to_numpy() for column in (name, "catch", "held"))
        errors = against_baselines(*given, series, rows["year"].to_numpy())
        errors = errors.set_index("row").join(rows).query("held").groupby("stage")
        table[name] = errors.apply(skill, "model")
    table |= {
        "smoother": errors.apply(skill, "smoother"),
        "within": within,
        "surveys": errors.size(),
    }
    return pd.DataFrame(table)[::-1]


def draw(ax: Axes, rows: pd.DataFrame, title: str) -> None:
    """Draw each year's catch and predictions, relative to the earlier mean of the same sites."""
    earlier = rows["catch"].where(~rows["held"]).groupby([rows[key] for key in SERIES])
    apart = rows[["catch", *PREDICTED]].sub(earlier.transform("mean"), axis=0)
    yearly = np.exp(apart[earlier.transform("count") >= 3].groupby(rows["year"]).mean())
    held = rows["year"][rows["held"]]
    ax.axvspan(held.min() - 0.5, held.max() + 0.5, color=FAINT, label="held out")
    ax.axhline(1, color="grey", linewidth=0.8)
    ax.plot(yearly["catch"], "o-", color="black", markersize=3, linewidth=0.6, label="caught")
    ax.plot(yearly["free"], color=COLOURS[1], label="free of held-out surveys")
    ax.plot(yearly["ahead"], color=COLOURS[0], label="one year ahead")
    ax.set_ylim(bottom=0)
    ax.locator_params(axis="x", integer=True, nbins=5)
    ax.set_title(title, loc="left", fontsize=10)
    tidy(ax)


def main(output: Path, cases: list[str]) -> None:
    """Score each case, and draw them all."""
    tables, panels = {}, {}
    for case in cases:
        folder, _, years = case.rpartition("=")
        name, kept = Path(folder).name.replace("_", " ").title(), output / Path(folder).name
        rows = results(Path(folder), *map(int, years.split(":")), kept)
        tables[name] = scores(rows, kept)
        panels |= {f"{name}, {stage}": rows[rows["stage"] == stage] for stage in tables[name].index}
    print(pd.concat(tables).round(2).to_string())
    lines = len(panels) // 2 + 1
    figure = Figure((9, 2 * lines), layout="constrained")
    for number, (title, rows) in enumerate(panels.items(), start=1):
        draw(figure.add_subplot(lines, 2, number), rows, title)
    figure.supylabel("Catch, relative to the same sites' earlier mean", fontsize=10)
    key = figure.add_subplot(lines, 2, len(panels) + 1)
    key.legend(*figure.axes[0].get_legend_handles_labels(), loc="center", frameon=False)
    key.set_axis_off()
    figure.savefig(output / "rivers.png", dpi=100)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])
