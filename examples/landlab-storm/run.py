"""A storm fills a valley in landlab's OverlandFlow, coupled by its BMI (pip install landlab)."""

import os

os.environ.setdefault("OMP_NUM_THREADS", "1")  # on a grid this small, threads only slow landlab

import matplotlib.pyplot as plt
import numpy as np
from landlab.bmi import wrap_as_bmi
from landlab.components import OverlandFlow

import fishbmi

ROWS, COLUMNS, SPACING = 21, 60, 10  # the valley and its fish are imaginary
LANDLAB_CONFIG = f"""
overland_flow: {{mannings_n: 0.08, steep_slopes: true, rainfall_intensity: 1.4e-5}}
clock: {{start: 0, stop: 7200, step: 60, units: s}}
grid:
  RasterModelGrid:
    - [{ROWS}, {COLUMNS}]
    - xy_spacing: {SPACING}
    - fields:
        node:
          topographic__elevation: {{constant: [value: 0.0]}}
          surface_water__depth: {{constant: [value: 0.0]}}
"""
# It gives no grid, so the fish take landlab's.
FISH_CONFIG = {
    "time": {"start": "2001-06-01", "end": "2001-06-01T01:30", "step": "10 min", "units": "s"},
    # One patch. Each of several would keep its own fish through so short a storm, and show seams.
    "domain": {"patch_length": "1 km", "dry_depth": "2 cm"},
    "forcing": [{"adapter": "coupled", "initial": {"depth": 0.1}}],
    "species": {
        "dace": {
            "habitat": {"curves": {"depth": {"x": [0.02, 0.25, 1], "y": [0, 1, 1]}}},
            "growth": [1.0, 0.7, 0.5],
            "fecundity": [0, 3, 6],
            "maturity_age": 2,
            "thinning": [0.6, 1.0],
            "capacity": 2000,
            "initial_density": 1500,
        }
    },
}


def build_valley():
    """Return landlab's model of a winding valley with water in its bottom, open at the left."""
    valley = wrap_as_bmi(OverlandFlow)()
    valley.initialize(LANDLAB_CONFIG)
    y, x = np.mgrid[:ROWS, :COLUMNS] * float(SPACING)
    bank = 2e-4 * (y - y.mean() - 30 * np.sin(x / 70)) ** 2
    flags = np.full((ROWS, COLUMNS), 4, np.uint8)  # closed
    flags[1:-1, 1:-1], flags[1:-1, 0] = 0, 1  # inside, and the outlet
    valley.set_value("topographic__elevation", 0.001 * x + bank)
    valley.set_value("surface_water__depth", np.maximum(0.08 - bank, 1e-5) * (flags == 0))
    valley.set_value("boundary_condition_flag", flags.ravel())
    return valley


def read(model, name):
    """Return a copy of a BMI variable."""
    return model.get_value(name, np.empty(model.get_var_nbytes(name) // 8))


if __name__ == "__main__":
    valley, minutes, usable, maps = build_valley(), range(0, 91, 5), [], []
    with fishbmi.Coupler(valley, FISH_CONFIG, {"depth": "surface_water__depth"}) as coupler:
        for minute in minutes:
            coupler.update_until(60 * minute)
            usable.append(read(coupler.fish, "fish~dace_habitat__area")[0] / 1e4)
            maps.append(read(coupler.fish, "fish~dace__count-per-area_density"))
    valley.finalize()

    figure, axes = plt.subplots(3, figsize=(7, 7.5), layout="constrained")
    extent = np.array([-0.5, COLUMNS - 0.5, -0.5, ROWS - 0.5]) * SPACING
    for ax, index in zip(axes, (0, -1), strict=False):
        density = np.ma.masked_equal(maps[index].reshape(ROWS, COLUMNS), 0)
        picture = ax.imshow(density, origin="lower", extent=extent, vmin=0, vmax=maps[0].max())
        ax.set(title=f"After {minutes[index]} minutes of rain", facecolor="wheat")
        ax.set(xlabel="x (m)", ylabel="y (m)")
    figure.colorbar(picture, ax=axes[:2], label="dace per hectare", extend="max")
    axes[2].plot(minutes, usable)
    axes[2].set(xlabel="minutes of rain at 50 mm/h", ylabel="usable area (ha)", ylim=0)
    figure.savefig("landlab-storm.png", dpi=110)
    print("Wrote landlab-storm.png")
