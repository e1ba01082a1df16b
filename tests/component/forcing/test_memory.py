"""Data in memory, as forcing and as the domain."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

import fishbmi
from builders import config, constant
from fishbmi.config import load_config
from fishbmi.config.writing import as_yaml
from fishbmi_adapters import InputError

MONTHS = pd.date_range("2001-01-01", periods=36, freq="MS")
WARMTH = 50 + 10 * np.sin(np.arange(36))  # degF


def dataset():
    values = WARMTH[:, None] + np.arange(5)
    return xr.Dataset(
        {"water_temperature": (("time", "reach"), values, {"units": "degF"})},
        {"time": MONTHS, "reach": [5, 4, 3, 2, 1]},
    )


def entry(data, **keys):
    return {"adapter": "data", "data": data, **keys}


def abundance(settings):
    return fishbmi.run(settings)["abundance"].values


def test_a_dataset_gives_the_numbers_of_its_file_and_is_left_alone(tmp_path):
    data = dataset()
    data.to_netcdf(tmp_path / "water.nc")
    from_file = abundance(config(forcing=[{"adapter": "file", "path": tmp_path / "water.nc"}]))
    np.testing.assert_array_equal(abundance(config(forcing=[entry(data)])), from_file)
    assert not np.array_equal(from_file, abundance(config()))
    xr.testing.assert_identical(data, dataset())


@pytest.mark.parametrize("in_index", [True, False])
def test_a_frame_gives_the_numbers_of_its_file_and_is_left_alone(tmp_path, in_index):
    frame = pd.DataFrame({"date": MONTHS, "Tw": np.where(np.arange(36) == 7, np.nan, WARMTH)})
    frame.to_csv(tmp_path / "water.csv", index=False)
    frame = frame.set_index("date").rename_axis(None) if in_index else frame
    before = frame.copy()
    keys = {
        "variables": {"temperature": {"name": "Tw", "units": "degF"}},
        "gaps": {"temperature": "interpolate"},
    }
    file = {"adapter": "file", "path": tmp_path / "water.csv", **keys}
    np.testing.assert_allclose(
        abundance(config(forcing=[entry(frame, **keys)])), abundance(config(forcing=[file])), 1e-13
    )
    pd.testing.assert_frame_equal(frame, before)
    assert frame.attrs == {}


def test_a_frame_of_reaches_is_a_domain():
    reaches = pd.DataFrame({"id": [1, 2, 3, 4, 5], "downstream_id": [None, 1, 2, 3, 4]})
    settings = config() | {"domain": {"data": reaches.assign(length_km=0.1)}}
    np.testing.assert_array_equal(abundance(settings), abundance(config()))


def test_a_raster_in_memory_is_a_domain_and_is_left_alone():
    depth = (("y", "x"), np.ones((2, 3)), {"units": "ft"})
    data = xr.Dataset({"depth": depth}, {"y": [0.0, 10.0], "x": [0.0, 10.0, 20.0]})
    before = data.copy(deep=True)
    domain = {"data": data, "crs": "EPSG:2229"}
    result = fishbmi.run(config() | {"domain": domain, "forcing": [constant(temperature=10)]})
    assert result["wetted_area"].isel(time=0).sum() == pytest.approx(600 * 0.3048006**2)
    xr.testing.assert_identical(data, before)


def test_the_stored_config_names_the_data_and_cannot_be_rerun_without_them():
    result = fishbmi.run(config(forcing=[entry(dataset())]))
    stored = json.loads(result.attrs["config"])
    assert "Dataset (36 time, 5 reach) of water_temperature" in stored["forcing"][1]["data"]
    with pytest.raises(InputError, match=r"forcing\[1\].data: this config cannot be rerun"):
        fishbmi.run(stored)
    stored["forcing"][1]["data"] = dataset()
    np.testing.assert_array_equal(abundance(stored), result["abundance"])


def test_a_resolved_config_takes_its_data_to_a_worker_and_tells_them_apart():
    resolved = load_config(config(forcing=[entry(dataset())])).resolved()
    sent = load_config(pickle.loads(pickle.dumps(resolved)))
    xr.testing.assert_identical(sent.forcing[1].data.data, dataset())
    assert yaml.safe_load(as_yaml(resolved)) == resolved
    other = dataset()
    other["water_temperature"][20, 3] += 1e-9
    assert load_config(config(forcing=[entry(other)])).resolved() != resolved
    assert load_config(config(forcing=[entry(dataset())])).resolved() == resolved


def test_a_scenario_replaces_a_dataset_whole():
    def raster(columns):
        depth = (("y", "x"), np.ones((2, columns)), {"units": "m"})
        return xr.Dataset({"depth": depth}, {"y": [0.0, 9.0], "x": 9.0 * np.arange(columns)})

    scenarios = {"longer": {"domain": {"data": raster(4)}}}
    settings = config() | {"domain": {"data": raster(2)}, "scenarios": scenarios}
    assert fishbmi.run(settings, scenario="longer").sizes["cell"] == 8


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (entry("water.csv"), "For a file, write 'path'"),
        (entry(pd.Series([1.0])), r"not Series. Use its to_frame\(\)"),
        (entry(np.ones(3)), "not ndarray"),
        (entry(dataset(), format="table"), "read as netcdf, not table"),
        (entry(dataset(), sheet=1), "no option 'sheet'"),
        (entry(dataset().isel(time=slice(9))), "the Dataset covers 2001-01-01 to 2001-10-01"),
        (entry(dataset() * 0 + 400), "temperature"),
    ],
)
def test_bad_data_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        fishbmi.run(config(forcing=[given]))
