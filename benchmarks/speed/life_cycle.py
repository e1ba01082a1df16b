"""The benchmarks of the life-cycle model."""

import time

import commands
import numpy as np
from library import MILLION, apart

from fishbmi.config import load_config
from fishbmi.simulation import Simulation

SEASONS = [3, 3, 5, 8, 12, 15, 17, 17, 14, 10, 7, 4]


def six_species(reaches, years, *, settled=False):
    """Return six species of five classes in three stages, in rivers that shrink every summer."""

    def suits(shallowest, best):
        return {"curves": {"depth": {"x": [shallowest, best, 20 * best], "y": [0.02, 1, 0.2]}}}

    def fish(n):
        spawning = {"season": [f"{month:02}-10" for month in (2 * n + 1, 2 * n + 2)]}
        spawning |= {"degree_days": 500, "survival": 0.3, "capacity": 20000}
        stages = {
            "spawning": spawning | {"habitat": suits(0.02, 0.2 + n / 20)},
            "young": {"ages": 1, "survival": 0.08, "capacity": 900},
            "adult": {"ages": [2, 3, 4, 5], "survival": 0.5, "capacity": 600},
        }
        stages["young"]["habitat"], stages["adult"]["habitat"] = suits(0, 0.2), suits(0.05, 0.6)
        keys = {"stages": stages, "fecundity": [0, 60, 150, 260, 350], "dispersal": 300 + 100 * n}
        return keys if settled else keys | {"initial_density": [400, 100, 40, 20, 10]}

    return {
        "time": {"start": "2001-01-01", "end": f"{2001 + years}-01-01"},
        "domain": {"synthetic": {"reaches": reaches, "seed": 1}},
        "forcing": [
            {"adapter": "hydro_tool", "province": "piedmont"},
            {"adapter": "constant", "monthly": {"temperature": SEASONS}},
        ],
        "changes": [{"variable": "depth", "multiply": 0.6, "months": [7, 8, 9]}],
        "model": {"kind": "life_cycle"},
        "species": {f"fish {n}": fish(n) for n in range(6)},
        "output": {"every": "10 years", "variables": ["abundance"], "precision": "float32"},
    }


def year():
    """life_cycle: six species on 1M reaches, a year by months (must: 4 times NumPy; aim: 8)."""
    plain, _, expected = apart(_second_year, FISHBMI_BACKEND="numpy")
    fast, busy, found = apart(_second_year)
    yield f"NumPy and SciPy {plain:.1f} s, kernels {fast:.1f} s: {plain / fast:.1f} times"
    yield f"  the threads together took {busy:.1f} s of CPU: {plain / busy:.1f} times"
    yield f"  numbers differ by {np.abs(found - expected).max() / expected.mean():.0e} of the mean"


def _second_year(reaches=MILLION):
    """Time a year, after two months in which each back end orders its solve."""
    simulation = Simulation(load_config(six_species(reaches, 2)))
    simulation.advance_to(simulation.clock.add_months(0, 2))
    began = time.perf_counter(), time.process_time()
    simulation.advance_to(simulation.clock.add_months(0, 14))
    seconds = time.perf_counter() - began[0], time.process_time() - began[1]
    return *seconds, simulation.population().numbers()


def nation():
    """life_cycle: six species on 2.7M reaches, ten years by months (must: 8 GB; aim: 4)."""
    yield f"from an initial density: {commands.run(six_species(2_700_000, 10))}"


def settling():
    """life_cycle: the same with a settled start."""
    yield str(commands.run(six_species(2_700_000, 10, settled=True)))
