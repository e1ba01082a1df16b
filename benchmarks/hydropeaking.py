"""Time the peaking-dam example's trout on 20,000 cells, with a new discharge every 15 minutes.

    python benchmarks/hydropeaking.py [YEARS [FIGURES]]

The default is ten years of discharges to 12 figures, so that none comes twice. For a short form
give 2 years: the first includes the settled start, and each later one takes as long as the second.
Memory is printed as the run goes, to show that it stays flat. Linux only.
"""

import os
import resource
import runpy
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import fishbmi

EXAMPLE = Path(__file__).parents[1] / "examples/peaking-dam"


def write_inputs(years: int, figures: int) -> dict:
    """Write uniform flow on a fine mesh and a hydrograph, and return the config."""
    river = runpy.run_path(str(EXAMPLE / "make_flow.py"))
    along, across = np.meshgrid(np.linspace(0, 1500, 201), np.linspace(-99, 99, 51), indexing="ij")
    node = np.arange(along.size).reshape(along.shape)
    a, b, c, d = node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]
    triangles = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    xy = np.column_stack([along.ravel(), across.ravel()])
    x, y = xy[triangles].mean(axis=1).T
    level = river["uniform_level"](np.array(river["DISCHARGE"]), 0)[:, None] - river["SLOPE"] * x
    depth = np.maximum(level - river["bed"](x, y), 0)
    speed = depth ** (2 / 3) * river["SLOPE"] ** 0.5 / river["MANNING"]
    river["write"]("flow.nc", xy, triangles, {"depth": (depth, "m"), "velocity": (speed, "m s-1")})

    end = f"{2001 + years}-01-01"
    dates = pd.date_range("2001-01-01", end, freq="15min", name="time")
    days = np.arange(dates.size) / 96
    flow = 330 + 150 * np.sin(2 * np.pi * days) + 60 * np.sin(days / 58.1)
    table = pd.DataFrame({"discharge (m3/s)": flow}, dates)
    table.to_csv("release.csv", float_format=f"%.{figures}g")
    config = yaml.safe_load((EXAMPLE / "config.yaml").read_text("utf-8"))
    del config["forcing"][0]["outside"]
    config["time"]["end"], config["output"]["path"] = end, "result.nc"
    return config


def resident_megabytes() -> float:
    """Return the memory that the process holds now."""
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


def main(years: int = 10, figures: int = 12) -> None:
    """Run it through the BMI, a year at a time."""
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        config, model = write_inputs(years, figures), fishbmi.FishBmi()
        wall, cpu = time.perf_counter(), time.process_time()
        model.initialize(config)
        used = []
        for year in range(1, years + 1):
            model.update_until(model.get_end_time() * year / years)
            used.append(time.process_time() - cpu)
            print(f"year {year}: {used[-1]:.0f} s of CPU so far, {resident_megabytes():.0f} MB")
        model.finalize()
        print(
            f"{time.perf_counter() - wall:.0f} s in all, {time.process_time() - cpu:.0f} s of CPU"
        )
        if years > 1:
            each = (used[-1] - used[0]) / (years - 1)
            print(f"{each / 35.04:.2f} ms a record, and {used[0] + 9 * each:.0f} s for ten years")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
