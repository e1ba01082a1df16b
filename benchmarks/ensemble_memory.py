"""Measure the peak memory of small and large ensembles on a raster of 250,000 cells.

    python benchmarks/ensemble_memory.py

The members take about 0.7 GB in the temporary folder, and are deleted afterwards. Linux only.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

CONFIG = """
time: {start: 2000-01-01, end: 2001-01-01}
domain: {grid: {type: raster, shape: [500, 500], spacing: 4}}
forcing: [{adapter: constant, values: {depth: 0.5, discharge: 1, temperature: 13}}]
species: {chub: {preset: nocomis-leptocephalus}}
uncertainty: {species.chub.capacity: {uniform: [40, 160]}}
"""


def peak_megabytes(folder: str, members: int) -> float:
    """Run an ensemble in one process, so that all of its memory is counted."""
    arguments = ["ensemble", "config.yaml", "--members", str(members), "--workers", "1"]
    command = [sys.executable, "-m", "fishbmi", *arguments, "-o", f"{members}.nc"]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("The ensemble failed.")
    return usage.ru_maxrss / 1e3


if __name__ == "__main__":
    for members in (10, 40):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "config.yaml").write_text(CONFIG)
            print(f"{members} members: {peak_megabytes(folder, members):.0f} MB")
