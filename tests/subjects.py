"""Every BMI component on every grid, for the tests that all of them have to pass.

The fish component is there once for each file in kinds/, so ``-k logistic`` picks one model.
"""

from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest
import yaml

import fishbmi
from builders import DOMAINS, TEMPERATURE, WARM_IS_GOOD, constant, coupled, value
from fishbmi.basics.examples import bundled
from fishbmi.config.overlay import merge

KINDS = {path.stem: path for path in sorted(Path(__file__).with_name("kinds").glob("*.yaml"))}
GRIDS = ("network", "mesh", "raster")
TIME = {"start": "2001-01-01", "end": "2003-01-01", "step": "30 d"}
AIR_TEMPERATURE = "atmosphere_bottom_air__temperature"
DISCHARGE = "channel_water_flowing_x-section__volume_rate"
SAMPLE_SERIES = str(bundled("meta") / "ForcingFile" / "pymt_sample_air.csv")


@dataclass(frozen=True)
class Subject:
    component: str
    settings: dict
    #: An input that takes any value from 1 to 20, and a value that it cannot take.
    input: str | None = None
    impossible: float = 280

    def but(self, **keys):
        return replace(self, settings=merge(self.settings, keys))

    def start(self):
        model = getattr(fishbmi, self.component)()
        model.initialize(deepcopy(self.settings))
        return model


def fish(kind, grid):
    """The model of kinds/KIND.yaml, with temperature and depth coupled."""
    keys = yaml.safe_load(KINDS[kind].read_text("utf-8"))
    water = [constant(width=10), coupled(temperature=10, depth=1), *keys.pop("forcing", [])]
    trout = keys["species"]["trout"] or {}
    keys["species"]["trout"] = trout if "stages" in trout else {"habitat": WARM_IS_GOOD} | trout
    settings = merge({"time": TIME, "domain": DOMAINS[grid], "forcing": water}, keys)
    return Subject("FishBmi", settings, TEMPERATURE)


FISH = [pytest.param(fish(k, grid), id=f"{k}-{grid}") for k in KINDS for grid in GRIDS]
STEFAN = [
    pytest.param(
        Subject(
            "StefanBmi",
            {"time": TIME, "domain": DOMAINS.get(grid), "initial": {"air_temperature": 10}},
            AIR_TEMPERATURE,
        ),
        id=f"stefan-{grid}",
    )
    for grid in (*GRIDS, "scalar")
]
_AIR = {"time": TIME, "domain": DOMAINS["raster"], "initial": {"air_temperature": 10}}
DAILY = [
    pytest.param(Subject(name, _AIR | keys, AIR_TEMPERATURE), id=name)
    for name, keys in {
        "MohseniBmi": {"alpha": 21, "beta": 11, "gamma": 0.18},
        "Air2streamBmi": {"parameters": [3, 0.7, 1, 1.6, 0.58]},
    }.items()
]
_BASIN = {"time": TIME, "domain": DOMAINS["network"], "province": "piedmont"}
_GIVEN = _BASIN | {"discharge": "given", "initial": {"discharge": 1}}
HYDRO_TOOL = pytest.param(Subject("HydroToolBmi", _GIVEN, DISCHARGE, np.inf), id="hydro-given")
_YEAR = {"path": SAMPLE_SERIES, "outside": "repeat", "time": TIME}
PLAYERS = [
    pytest.param(Subject("FileBmi", _YEAR | {"domain": DOMAINS.get(grid)}), id=f"file-{grid}")
    for grid in (*GRIDS, "scalar")
]
WITH_INPUTS = [*FISH, *STEFAN, *DAILY, HYDRO_TOOL]
EVERY = [*WITH_INPUTS, *PLAYERS, pytest.param(Subject("HydroToolBmi", _BASIN), id="hydro-mean")]
#: Each component on each grid, with one kind of population model.
COMPONENTS = [
    each for each in EVERY if each.values[0].component != "FishBmi" or "metacommunity" in each.id
]


def outputs(model):
    """All of a component's outputs, end to end."""
    return np.concatenate([value(model, name) for name in model.get_output_var_names()])
