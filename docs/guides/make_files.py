"""Write made-up files on which to practise a guide.

    python docs/guides/make_files.py GUIDE FOLDER

GUIDE is a page's name: watershed, flow, barriers, forecast or coupling.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr


def season(days, peak):
    """Return a yearly wave from -1 to 1, which is highest on the day `peak` of the year."""
    return np.cos(2 * np.pi * (days.day_of_year.to_numpy() - peak) / 365.25)


def write_river(folder):
    """Write a branching river in Virginia, and return its reaches' lines."""
    random, features = np.random.default_rng(3), []
    degrees_per_km = np.array([1 / 87, 1 / 111])

    def grow(mouth, heading, area, below):
        turns = heading + random.normal(0, 0.35, 6)
        steps = np.c_[np.sin(turns), np.cos(turns)] * 0.2 * area**0.25 * degrees_per_km
        line = np.vstack([mouth, mouth + steps.cumsum(axis=0)])[::-1].round(5)
        reach = {"id": len(features) + 1, "downstream_id": below}
        reach |= {"drainage_area_km2": round(area, 1), "slope": round(0.06 / area**0.5, 4)}
        geometry = {"type": "LineString", "coordinates": line.tolist()}
        features.append({"type": "Feature", "properties": reach, "geometry": geometry})
        if area > 18:
            side, share = random.choice([-1, 1]), random.uniform(0.2, 0.4)
            grow(line[0], heading - 0.2 * side, area * (0.95 - share), reach["id"])
            grow(line[0], heading + 0.9 * side, area * share, reach["id"])

    grow(np.array([-79.3, 38.3]), 0.0, 240, 0)
    layer = {"type": "FeatureCollection", "features": features}
    (folder / "river.geojson").write_text(json.dumps(layer))
    return [feature["geometry"]["coordinates"] for feature in features]


def write_logger(folder, mean, swing):
    """Write a year of water temperatures, by month."""
    days = pd.date_range("2001-01-01", periods=12, freq="MS", name="date")
    water = (mean + swing * season(days, 190)).round(1)
    pd.DataFrame({"water temperature (degC)": water}, days).to_csv(folder / "logger.csv")


def watershed(folder):
    """Write a river and a logger's record."""
    write_river(folder)
    write_logger(folder, 14, 8)


def barriers(folder):
    """Write a river and ten barriers, each near the lower end of a reach."""
    lines = write_river(folder)
    rows = [
        ("Mill dam", 2, 0.2, 0.9, 320),
        ("Town weir", 3, 0.5, 1, 140),
        ("Intake weir", 5, 0.3, 0.9, 90),
        ("Farm culvert", 9, 0.2, 1, 40),
        ("Quarry culvert", 12, 0.4, 1, 25),
        ("Splash dam", 17, 0, 0.8, 60),
        ("Railway culvert", 20, 0, 1, 110),
        ("Forest culvert", 25, 0.1, 1, 45),
        ("Highway culvert", 27, 0.1, 1, 180),
        ("Pond dam", 31, 0, 0.5, 150),
    ]
    table = pd.DataFrame(
        [(name, *lines[reach - 1][-2], *rest) for name, reach, *rest in rows],
        columns=["name", "longitude", "latitude", "upstream", "downstream", "cost"],
    )
    table.to_csv(folder / "barriers.csv", index=False)


def flow(folder):
    """Write steady flows through pools and riffles, by Manning's equation, and a gauge's record."""
    x, y = np.arange(2, 240, 4.0), np.arange(-14, 15, 1.0)
    pool = 0.5 + 0.5 * np.cos(2 * np.pi * x / 80)
    across = y[:, None] - 4 * np.sin(2 * np.pi * x / 160)
    bed = (0.007 + 0.016 * pool) * across**2
    levels = np.linspace(0, 3, 600)
    depths = np.maximum(levels[:, None, None] - bed, 0)
    speeds = depths ** (2 / 3) * np.sqrt(0.004 * 0.03**pool) / 0.045
    ratings = (depths * speeds).sum(axis=1).T
    for discharge in (0.1, 0.5, 1, 2, 4, 10):
        level = np.array([np.interp(discharge, rating, levels) for rating in ratings])
        depth = np.maximum(level - bed, 0)
        velocity = depth ** (2 / 3) * discharge / (depth ** (5 / 3)).sum(axis=0)
        fields = {
            "depth": (("y", "x"), depth, {"units": "m"}),
            "velocity": (("y", "x"), velocity, {"units": "m s-1"}),
        }
        axes = {name: (name, values, {"units": "m"}) for name, values in [("x", x), ("y", y)]}
        xr.Dataset(fields, axes).to_netcdf(folder / f"q{discharge}.nc")
    days = pd.date_range("2001-01-01", "2007-01-01", freq="SMS", name="date")
    wetness = np.random.default_rng(1).normal(0, 0.15, len(days))
    discharge = (3.5 * np.exp(0.6 * season(days, 60) + wetness)).round(1)
    pd.DataFrame({"discharge (m3/s)": discharge}, days).to_csv(folder / "gauge.csv")
    write_logger(folder, 10, 6)


def forecast(folder):
    """Write surveys of trout whose young do badly after a wet winter, with sites and flows."""
    random, years = np.random.default_rng(2), np.arange(2003, 2021)
    sites = pd.DataFrame({"site": ["Ash", "Birch", "Cedar", "Elm", "Fir", "Hazel"]})
    sites["length (m)"], sites["width (m)"] = 100, [2.5, 3, 3.5, 4, 5, 6]
    sites["drainage_area (km2)"], sites["slope (%)"] = [3, 5, 7, 9, 14, 20], [5, 4, 4, 3, 2, 2]
    sites.to_csv(folder / "sites.csv", index=False)
    write_logger(folder, 9, 7)

    wetness = pd.Series(random.normal(0, 0.6, len(years)), years)
    days = pd.date_range("2002-01-01", "2020-12-01", freq="MS", name="date")
    winter = wetness.reindex((days + pd.DateOffset(months=1)).year).fillna(0).to_numpy()
    log_flow = winter * days.month.isin([12, 1, 2]) + random.normal(0, 0.2, len(days))
    gauge = pd.DataFrame({"discharge (m3/s)": np.exp(log_flow).round(2)}, days)
    gauge.to_csv(folder / "gauge.csv")

    size, rows = random.uniform(15, 70, len(sites)), []
    older = 0.6 * size
    for year in years:
        young = size * np.exp(-0.9 * wetness[year] + random.normal(0, 0.25, len(sites)))
        for stage, fish in [("young", young), ("older", older)]:
            catch = {"stage": stage, "catch": random.poisson(fish)}
            rows.append(sites[["site"]].assign(date=f"{year}-07-15", **catch))
        older = 0.4 * older + 0.35 * young
    pd.concat(rows).to_csv(folder / "surveys.csv", index=False)


def coupling(folder):
    """Write the ground of a winding valley that falls to the west, as an ESRI ASCII grid."""
    y, x = np.mgrid[:15, :40] * 10.0
    ground = 0.002 * x + 3e-4 * (y - 70 - 20 * np.sin(x / 50)) ** 2
    header = "ncols 40\nnrows 15\nxllcenter 0\nyllcenter 0\ncellsize 10"
    np.savetxt(folder / "valley.asc", ground, "%.4f", header=header, comments="")


GUIDES = {guide.__name__: guide for guide in (watershed, flow, barriers, forecast, coupling)}

if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in GUIDES:
        sys.exit(__doc__)
    Path(sys.argv[2]).mkdir(parents=True)  # a new one, so that no file is replaced
    GUIDES[sys.argv[1]](Path(sys.argv[2]))
