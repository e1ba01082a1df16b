"""A result that never was a file, against the one that is written."""

from pathlib import Path

import pytest
import xarray as xr
import yaml

import fishbmi
from builders import DOMAINS, chain, config, coupled
from fishbmi.config.overlay import merge

LIFE_CYCLE = yaml.safe_load((Path(__file__).parents[2] / "kinds" / "life_cycle.yaml").read_text())
NAMED = {"type": "network", "id": ["a", "bb"], "downstream_id": [None, "a"], "length": [90, 99]}
DAM = {"reach": "bb", "upstream": 0.5, "downstream": 1}
MIXED = {"type": "mesh", "x": [0, 9, 9, 0, 18], "y": [0, 0, 9, 9, 0]}
CASES = {
    **{name: config(domain) for name, domain in DOMAINS.items()},
    "named reaches": config({"grid": NAMED, "barriers": [DAM]}),
    "padded faces": config({"grid": MIXED | {"faces": [[0, 1, 2, 3], [1, 4, 2, -1]]}}),
    "360 days": config(time={"calendar": "360_day", "step": "45 days", "spin_up": "1 year"}),
    "float32": config(output={"precision": "float32", "every": "7 months", "also": ["depth"]}),
    "no host": config(forcing=[coupled(width=4)]),
    "life cycle": merge(config(chain(3)) | {"species": {}}, LIFE_CYCLE),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", CASES)
def test_it_is_what_the_file_gives(name, tmp_path):
    held, written = fishbmi.run(CASES[name]), fishbmi.run(CASES[name], output=tmp_path / "a.nc")
    xr.testing.assert_identical(held, written)
    assert list(held.data_vars) == list(written.data_vars)
    for key, variable in written.variables.items():
        assert held[key].dtype == variable.dtype, key
    held.to_netcdf(tmp_path / "b.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "b.nc"), written)


def test_water_that_returns_each_year_is_scored_as_if_it_were_new(monkeypatch):
    habitat = {"depth": {"x": [0, 1], "y": [0, 0.6]}, "temperature": {"x": [0, 20], "y": [0, 1]}}
    settings = config(
        forcing=[{"adapter": "constant", "monthly": {"temperature": list(range(6, 18))}}],
        trout={"habitat": {"curves": habitat}},
        time={"step": "1 month", "end": "2006-01-01"},
        changes=[
            {"variable": "temperature", "add": 3, "start": "2004-03-01"},
            {"variable": "depth", "multiply": 0.5, "reaches": [2], "start": "2005-02-01"},
        ],
    )
    kept = fishbmi.run(settings)
    monkeypatch.setattr("fishbmi.habitat.survey.returns_yearly", lambda fields: False)
    xr.testing.assert_identical(kept, fishbmi.run(settings))
    assert set(kept.limiting_factor.values.ravel()) == {1, 2}
