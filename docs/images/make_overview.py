"""Draw overview.png from the built-in examples."""

import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

import fishbmi
from fishbmi.plots import plot_map, plot_series

plt.rcParams.update({"font.size": 9, "axes.titlesize": 10, "axes.titleweight": "bold"})
figure = plt.figure(figsize=(10, 6), layout="constrained")
above, below = figure.subfigures(2, height_ratios=[1, 1.7])
mesh, (network, series) = above.subplots(), below.subplots(1, 2)
plot_map(fishbmi.run("trout-reach"), "density", time="2010-04-01", ax=mesh)
mesh.set_title("Trout in a pool-riffle reach, in April", loc="left")

with tempfile.TemporaryDirectory() as folder:
    larger = [
        "--set",
        "domain.synthetic.reaches=150",
        "--set",
        "domain.synthetic.drainage_area=900",
    ]
    for study in (["compare", *larger], ["ensemble", "--members", "100"]):
        command = [sys.executable, "-m", "fishbmi", *study, "hyco-creek", "--workers", "1"]
        subprocess.run(command, cwd=folder, check=True)
    chub = {"species": "bluehead chub"}
    plot_map(Path(folder, "compare.nc"), scenario="warmer", change=True, ax=network, **chub)
    network.set_title("Chub in a synthetic network, 1 °C warmer", loc="left")
    plot_series(Path(folder, "ensemble.nc"), ax=series, **chub)
    series.set_title("Chub in 100 runs, with 50% and 90% ranges", loc="left")

figure.savefig(Path(__file__).with_name("overview.png"), dpi=100)
