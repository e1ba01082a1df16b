"""Species and rivers for the tests of the life-cycle model."""

import warnings

import numpy as np

import fishbmi
from builders import chain, constant
from fishbmi.config.overlay import merge

SEASONS = [3, 3, 5, 8, 12, 15, 17, 17, 14, 10, 7, 4]


def suits(variable):
    """A habitat whose suitability is a variable, from 0 to 1."""
    return {"curves": {variable: {"x": [0, 1], "y": [0, 1]}}}


TROUT = {
    "stages": {
        "spawning": {
            "habitat": suits("gravel"),
            "season": ["10-15", "11-14"],
            "degree_days": 800,
            "survival": 0.3,
            "capacity": 20000,
        },
        "young": {"ages": 1, "habitat": suits("cover"), "survival": 0.08, "capacity": 900},
        "adult": {"ages": [2, 3, 4], "habitat": suits("cover"), "survival": 0.5, "capacity": 600},
    },
    "fecundity": [0, 60, 150, 260],
}

#: Spawns once, in one batch, with P = 2000 x 0.25 x 0.1 x 0.2 x 0.2 = 2.
SALMON = {
    "stages": {
        "spawning": {
            "habitat": suits("gravel"),
            "season": ["09-20", "09-30"],
            "batches": 1,
            "degree_days": 1000,
            "survival": 0.25,
            "capacity": 50000,
            "dies": 1,
            "straying": 0,
        },
        "parr": {"ages": 1, "habitat": suits("cover"), "survival": 0.1, "capacity": 1500},
        "ocean": {"ages": [2, 3], "at_sea": True, "survival": 0.2},
    },
    "fecundity": [0, 0, 2000],
}


def river(fish=TROUT, keys=None, *, domain=None, years=3, start="2001-07-01", water=None, **more):
    """A species with some `keys` of its own, in reaches of a hectare that suit it wholly."""
    values = {"width": 10, "depth": 1, "gravel": 1, "cover": 1} | (water or {})
    end = f"{int(start[:4]) + years}{start[4:]}"
    settings = {
        "time": {"start": start, "end": end, "calendar": "noleap"},
        "domain": domain or chain(3, length=1000),
        "forcing": [constant(**values) | {"monthly": {"temperature": SEASONS}}],
        "model": {"kind": "life_cycle"},
        "species": {"fish": merge(fish, keys or {})},
        "output": {"every": "1 year", "also": ["abundance_by_age"]},
    }
    if "grid" in settings["domain"] and settings["domain"]["grid"]["type"] != "network":
        del settings["forcing"][0]["values"]["width"]
    return merge(settings, more)


def stage(name, **keys):
    return {"stages": {name: keys}}


def run(settings):
    """Run a config, and return its first species. The result keeps the warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fishbmi.InputWarning)
        return fishbmi.run(settings).isel(species=0)


def drifters(density, dispersal, **more):
    """Adults of one class that neither die nor breed for a year, so that only dispersal acts."""
    fish = merge(TROUT, stage("adult", survival=1, capacity=None, ages=[2, 3]))
    keys = {"fecundity": [0, 0, 0], "initial_density": [0, density, 0], "dispersal": dispersal}
    return merge(fish, keys | more)


def beverton_holt(number, survival, capacity):
    return number * survival / (1 + number * survival / np.asarray(capacity))
