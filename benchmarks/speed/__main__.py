"""Measure fishbmi's speed and memory, and print each figure beside its mark.

    python benchmarks/speed [NAME ...]

With no NAME it measures all of them, which takes about half an hour, 7 GB of memory and 6 GB in
the temporary folder. Each measurement has a process of its own. Linux only.

On a busy machine set BENCHMARK_CLOCK=cpu. Then `yearly`, `reaches`, `order`, `small` and `curves`
count the CPU time of all threads together, which leaves out what a second core gains.
"""

import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path

import commands
import library
import life_cycle
import selafin
import small

BENCHMARKS = {
    "yearly": library.yearly,
    "reaches": library.monthly,
    "order": library.order,
    "small": small.small,
    "curves": library.curves,
    "host": library.host,
    "scaling": commands.scaling,
    "startup": commands.startup,
    "nation": commands.nation,
    "mesh": commands.mesh,
    "range": commands.long_range,
    "life-cycle": life_cycle.year,
    "life-cycle-nation": life_cycle.nation,
    "life-cycle-settled": life_cycle.settling,
    "basins": commands.basins,
    "selafin": selafin.streaming,
}


def machine() -> str:
    """Describe the hardware and the libraries."""
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.split(": ")[1] for line in lines if "model name" in line), "unknown CPU")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba"))
    cores = f"{len(os.sched_getaffinity(0))} cores, load {os.getloadavg()[0]:.2f}"
    return f"{model}, {cores}; Python {platform.python_version()}, {libraries}"


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - BENCHMARKS.keys():
        sys.exit(
            f"There is no benchmark {', '.join(unknown)}. Choose from {', '.join(BENCHMARKS)}."
        )
    print(machine())
    commands.compile_kernels()
    for name in sys.argv[1:] or BENCHMARKS:
        print(f"\n{name}: {BENCHMARKS[name].__doc__}")
        for line in BENCHMARKS[name]():
            print(f"  {line}", flush=True)
