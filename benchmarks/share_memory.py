"""Measure how a worker's peak memory falls as a network's basins are dealt out to more shares.

    python benchmarks/share_memory.py [REACHES [MODEL ...]]

Six species live on a synthetic network of 64 basins, by default of a million reaches, for a year
by months under a seasonal temperature. Two workers take the shares. Linux only.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from fishbmi.config import load_config

SHARES = (2, 4, 16, 64)
SEASONS = [4, 5, 8, 12, 16, 19, 21, 20, 17, 13, 8, 5]
WARM = {"curves": {"temperature": {"x": [0, 18, 28], "y": [0.3, 1, 0]}}}
FISH = {
    "stages": {
        "spawning": {"habitat": WARM, "season": ["04-15", "05-30"], "degree_days": 300},
        "young": {"habitat": WARM, "ages": 1, "survival": 0.08, "capacity": 900},
        "adult": {"habitat": WARM, "ages": [2, 3, 4, 5], "survival": 0.5, "capacity": 600},
    },
    "fecundity": [0, 100, 250, 400, 500],
    "initial_density": [300, 100, 50, 25, 12],
    "dispersal": "100 m",
}
FISH["stages"]["spawning"]["survival"] = 0.3


def settings(model: str, reaches: int) -> dict:
    """Return the config: Hyco Creek's species, or as many with a life cycle of five years."""
    config = load_config("hyco-creek").resolved() | {"uncertainty": {}}
    config["time"] = {"start": "2000-01-01", "end": "2001-01-01", "step": "1 month"}
    config["domain"] = {"synthetic": {"reaches": reaches, "seed": 1, "basins": 64}}
    config["forcing"] = [
        {"adapter": "hydro_tool", "province": "piedmont"},
        {"adapter": "constant", "monthly": {"temperature": SEASONS}},
    ]
    config["output"] = {"every": "1 year", "variables": ["abundance"], "precision": "float32"}
    if model == "life_cycle":
        config |= {"model": {"kind": model}, "species": {f"fish {n}": FISH for n in range(6)}}
    return config


def peaks(folder: str, *options: str) -> tuple[float, float, float]:
    """Return the peak memory (GB) of the command and its largest worker, and the CPU time (s)."""
    command = [sys.executable, "-m", "fishbmi", "run", "config.yaml", *options]
    with tempfile.TemporaryFile() as said:
        main = psutil.Popen(command, cwd=folder, stdout=said, stderr=said)
        memory, seconds = {}, {}
        while main.poll() is None:
            with suppress(psutil.Error, OSError):
                for process in (main, *main.children(recursive=True)):
                    status = Path(f"/proc/{process.pid}/status").read_text()
                    if peak := re.search(r"VmHWM:\s*(\d+)", status):
                        memory[process.pid] = int(peak[1]) * 1024 / 1e9
                        seconds[process.pid] = sum(process.cpu_times()[:2])
            time.sleep(0.1)
        if main.returncode:
            said.seek(0)
            raise subprocess.SubprocessError(said.read().decode())
    return memory.pop(main.pid), max(memory.values(), default=0), sum(seconds.values())


if __name__ == "__main__":
    reaches = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    for model in sys.argv[2:] or ("metacommunity", "life_cycle"):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "config.yaml").write_text(json.dumps(settings(model, reaches)))
            whole, _, seconds = peaks(folder)
            print(
                f"{model}, {reaches:,} reaches in one process: {whole:.2f} GB, {seconds:.0f} s CPU"
            )
            for shares in SHARES:
                main, worker, seconds = peaks(folder, "--workers=2", f"--shares={shares}")
                print(
                    f"  {shares} shares: {worker:.2f} GB a worker, {main:.2f} GB to cut and join, "
                    f"{seconds:.0f} s CPU",
                    flush=True,
                )
