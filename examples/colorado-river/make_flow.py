"""Write flow.nc and hydrograph.csv: an imaginary canyon reach below a dam, and its releases.

The flow is an approximation, not a solution of the shallow-water equations. The water surface is a
plane at the level where Manning's formula carries the discharge on average, and each cross-section
shares the discharge among its cells by depth^(5/3). There are no eddies or backwaters. The example
needs only the two files, not this script.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy.optimize import brentq

DISCHARGES = [150, 250, 350, 500, 700, 1000]  # m3/s
SLOPE, MANNING, CELL_WIDTH = 0.0003, 0.035, 6.0
X, Y = np.arange(10, 1600, 20.0), np.arange(-87, 88, CELL_WIDTH)
#: Illustrative: each year's mean release (m3/s), and each month's as a multiple of that.
YEARS = [380, 330, 300, 280, 280, 320, 400, 520, 620, 450]
MONTHS = [1.1, 0.95, 0.85, 0.85, 0.9, 1.05, 1.3, 1.3, 0.9, 0.8, 0.85, 1.15]


def bed():
    """Return the height (m) above a sloping plane: pools that swing from wall to wall, and bars."""
    x, y = np.meshgrid(X, Y)
    swing = np.sin(2 * np.pi * x / 800)
    bars = 3.2 * np.tanh(((y - 28 * swing) / 42) ** 2) + 1.2 * ((y - 28 * swing) / 100) ** 2
    return bars - 1.2 * swing**2 * np.exp(-(((y - 28 * swing) / 30) ** 2)) + 4 * (y / 87) ** 8


def flow(discharge):
    """Return the depth (m) and speed (m/s) by (y, x)."""

    def conveyance(level):
        return (np.maximum(level - bed(), 0) ** (5 / 3)).sum(axis=0) * CELL_WIDTH

    level = brentq(lambda z: conveyance(z).mean() * SLOPE**0.5 / MANNING - discharge, 0, 20)
    depth = np.maximum(level - bed(), 0)
    return depth, discharge / conveyance(level) * depth ** (2 / 3)


def main():
    """Write both files beside this script."""
    depth, speed = np.float32([flow(discharge) for discharge in DISCHARGES]).swapaxes(0, 1)
    grain_size = 0.002 + 0.04 * speed[-1] ** 3  # sand in slack water, cobbles in the current
    fields = {
        "depth": (("time", "y", "x"), depth, {"units": "m"}),
        "velocity": (("time", "y", "x"), speed, {"units": "m s-1"}),
        "grain_size": (("y", "x"), grain_size, {"units": "m"}),
    }
    axes = {
        name: (name, values, {"standard_name": f"projection_{name}_coordinate", "units": "m"})
        for name, values in (("x", X), ("y", Y))
    }
    records = pd.date_range("2000-01-01", periods=len(DISCHARGES))  # the dates mean nothing
    title = f"An imaginary reach at {DISCHARGES} m3/s, by Manning's formula"
    xr.Dataset(fields, axes | {"time": records}, {"title": title}).to_netcdf(
        Path(__file__).with_name("flow.nc"), encoding={name: {"zlib": True} for name in fields}
    )
    months = pd.date_range("2000-01-01", periods=12 * len(YEARS), freq="MS", name="date")
    releases = pd.Series(np.outer(YEARS, MONTHS).ravel(), months, name="discharge")
    releases.to_csv(Path(__file__).with_name("hydrograph.csv"), float_format="%.0f")


if __name__ == "__main__":
    main()
