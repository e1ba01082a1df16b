"""Time five daily years of six species in a food web, for growing numbers of patches.

    python benchmarks/bioenergetic.py [PATCHES ...]

Each size runs in a process of its own, so that its peak memory is its own. Linux only.
"""

import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor

from fishbmi.config import load_config
from fishbmi.simulation import Simulation

SPECIES = {  # the initial kg/ha; 48 cohorts, of which 19 eat fish
    "catostomus-commersoni": 30,
    "semotilus-atromaculatus": 5,
    "rhinichthys-cataractae": 2,
    "hypentelium-nigricans": 4,
    "ambloplites-rupestris": 4,
    "salvelinus-fontinalis": 2,
}
HABITAT = {"curves": {"depth": {"x": [0, 0.5], "y": [0.5, 0.9]}}}
TEMPERATURE = [2, 3, 6, 11, 15, 18, 21, 20, 17, 12, 8, 3]


def measure(patches: int) -> tuple[float, float, float]:
    """Return the CPU seconds, the wall seconds and the peak megabytes of one run."""
    warnings.simplefilter("ignore")
    config = {
        "time": {"start": "2000-01-01", "end": "2005-01-01", "step": "1 day"},
        "domain": {"synthetic": {"reaches": patches, "seed": 1}},
        "forcing": [
            {"adapter": "hydro_tool", "province": "appalachian_plateau"},
            {"adapter": "constant", "monthly": {"temperature": TEMPERATURE}},
        ],
        "model": {"kind": "bioenergetic", "food": {"benthos": 9.52, "periphyton": 71.6}},
        "species": {
            name: {"preset": f"bass-{name}", "habitat": HABITAT, "initial_biomass": biomass}
            for name, biomass in SPECIES.items()
        },
    }
    cpu, wall = time.process_time(), time.perf_counter()
    with Simulation(load_config(config)) as simulation:
        simulation.advance_to(simulation.clock.end)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return time.process_time() - cpu, time.perf_counter() - wall, peak


if __name__ == "__main__":
    print("patches   CPU s   wall s   peak MB")
    for size in map(int, sys.argv[1:] or (250, 500, 1000, 2000)):
        with ProcessPoolExecutor(1) as pool:
            print("{:7} {:7.1f} {:8.1f} {:9.0f}".format(size, *pool.submit(measure, size).result()))
