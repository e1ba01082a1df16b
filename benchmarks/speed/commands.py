"""The benchmarks that time whole commands, from the start of Python to the finished result."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import inputs

FISHBMI = [sys.executable, "-m", "fishbmi"]
# A child's peak memory starts at its parent's, so a small process stands between.
LAUNCHER = (
    "import os, subprocess, sys, time; began = time.perf_counter();"
    "_, code, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=2).pid, 0);"
    "print(time.perf_counter() - began, usage.ru_maxrss, code)"
)


class Cost(NamedTuple):
    """What a command took, and the last line that it printed."""

    seconds: float
    gigabytes: float
    said: str

    def __str__(self):
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB"


def timed(command, *, fails=False, **environment):
    """Run a command, and return its wall time and peak memory."""
    launch = [sys.executable, "-c", LAUNCHER, *map(str, command)]
    done = subprocess.run(launch, capture_output=True, text=True, env=os.environ | environment)
    seconds, kilobytes, code = map(float, done.stdout.split())
    if bool(code) != fails:
        raise RuntimeError(f"{command} ended with {code}: {done.stderr}")
    return Cost(seconds, kilobytes * 1024 / 1e9, done.stderr.strip().rpartition("\n")[2])


@contextmanager
def scratch():
    """Give a temporary folder."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def run(config, *flags, **options):
    """Time ``fishbmi run`` on a config."""
    with scratch() as folder:
        (path := folder / "config.yaml").write_text(json.dumps(config))
        return timed([*FISHBMI, "run", path, "-o", folder / "result.nc", *flags], **options)


def compile_kernels():
    """Fill numba's cache, so that no figure includes the compiler."""
    with scratch() as folder:
        for config in (inputs.hyco(100, 1), inputs.river(folder, 2000)):
            run(config, FISHBMI_BACKEND="numba")


def scaling():
    """Ten times the work (must: under 15 times the time, and memory flat in steps; aim: 11)."""

    def compare(what, small, large):
        return f"{what}: {small} to {large}: {large.seconds / small.seconds:.1f} times"

    runs = (run(inputs.hyco(reaches, 40, every="10 years")) for reaches in (100_000, 1_000_000))
    yield compare("100,000 to 1M reaches, 40 years", *runs)
    with scratch() as folder:
        runs = (run(inputs.river(folder, cells)) for cells in (100_000, 1_000_000))
        yield compare("100,000 to 1M cells, 365 days", *runs)
    runs = (run(inputs.hyco(100_000, years, "1 month", every="1 year")) for years in (20, 200))
    yield compare("240 to 2,400 steps, 100,000 reaches", *runs)


def startup():
    """A small run against importing xarray and netCDF4 (must: 2.5 times; aim: 1.5)."""
    with scratch() as folder:
        imports = [sys.executable, "-c", "import xarray, netCDF4"]
        example = [*FISHBMI, "run", "hyco-creek", "-o", folder / "result.nc"]
        times = [[timed(command).seconds for command in (imports, example)] for _ in range(7)]
    bare, whole = map(statistics.median, zip(*times, strict=True))
    yield f"fishbmi run hyco-creek: {whole:.2f} s against {bare:.2f} s: {whole / bare:.2f} times"
    command = [sys.executable, "-X", "importtime", *FISHBMI[1:], "--help"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    loaded = {line.rpartition("|")[2].strip() for line in lines}
    numerical = loaded & {"numpy", "scipy", "pandas", "xarray", "numba", "netCDF4", "matplotlib"}
    seconds = timed([*FISHBMI, "--help"]).seconds
    yield f"fishbmi --help: {seconds:.2f} s; numerical libraries: {', '.join(numerical) or 'none'}"
    with scratch() as folder:
        config = inputs.hyco(100_000, 1)
        cold, warm = (run(config, NUMBA_CACHE_DIR=str(folder)).seconds for _ in range(2))
    yield f"compiling the kernels of a network run, once: {cold - warm:.1f} s"


def nation():
    """Six species on 2.7M reaches for 40 years, writing float32 abundance (must: under 4 GB)."""
    yield f"every 10 years: {run(inputs.hyco(2_700_000, 40, every='10 years'))}"
    yield f"compressed: {run(inputs.hyco(2_700_000, 40, every='10 years', compression=1))}"
    warming = [
        {"variable": "temperature", "add": 0.05, "start": f"{2000 + n}-01-01"} for n in range(40)
    ]
    yield f"every year, warming: {run(inputs.hyco(2_700_000, 40) | {'changes': warming})}"


def mesh():
    """Three species on a 1M-cell mesh, from a file of daily records through 365 daily steps."""
    with scratch() as folder:
        config = inputs.river(folder, 1_000_000)
        yield f"kernels: {run(config)}"
        yield f"NumPy: {run(config, FISHBMI_BACKEND='numpy')}"
        config["time"]["end"] = "2001-01-02"
        yield f"kernels, to the end of the first day: {run(config)}"


def long_range():
    """Long movement ranges on 1M reaches."""
    config = inputs.hyco(1_000_000, 1)
    config["species"]["bluehead chub"]["range"] = "20 km"
    yield f"20 km, run for a year: {run(config)}"
    config["species"]["bluehead chub"]["range"] = "5000 km"
    cost = run(config, fails=True)
    yield f"5000 km, refused: {cost}: {cost.said.partition('range: ')[2]}"


def basins():
    """Six species on 200,000 reaches in 20 basins, monthly for 40 years."""
    config = inputs.hyco(200_000, 40, "1 month", basins=20, every="10 years")
    yield f"one process, one thread: {run(config, FISHBMI_THREADS='1').seconds:.1f} s"
    yield f"one process, all threads: {run(config).seconds:.1f} s"
    yield f"--workers 2: {run(config, '--workers', '2').seconds:.1f} s"
