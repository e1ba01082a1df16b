"""What a NetCDF file says beyond its names, and the models of rivers that write it."""

import numpy as np
import pytest
import xarray as xr

from adapters.hydraulic_files import TRIANGLES, X, Y, dates, hours, write_netcdf
from fishbmi_adapters import InputWarning, open_dataset
from fishbmi_adapters.opening import open_data
from fishbmi_adapters.variables import VARIABLES

AIR = {"standard_name": "air_temperature"}


def recognised(title="", **variables):
    """Our names for a series of each of `variables`, which give their attributes."""
    data = xr.Dataset({name: ("time", [1.0, 2.0], attrs) for name, attrs in variables.items()})
    water = open_data(
        data.assign_coords(time=dates("2001-01-01", "2001-01-02")).assign_attrs(title=title)
    )
    return {name: water[name].attrs["source_name"] for name in water if name in VARIABLES}


@pytest.mark.parametrize(
    ("name", "attrs", "ours"),
    [
        ("temperature", {}, "temperature"),
        ("temperature", {"long_name": "surface air temperature"}, "air_temperature"),
        ("temp", {"long_name": "2 m temperature"}, "air_temperature"),
        ("temp", {"long_name": "Water temperature, 15-min mean"}, "temperature"),
        (
            "temp",
            {"standard_name": "sea_water_temperature", "long_name": "under ice"},
            "temperature",
        ),
        ("temp", {"long_name": "5 m temperature"}, "temperature"),
        ("temp", {"long_name": "soil temperature"}, None),
        ("temp", {"long_name": "Temperature anomaly"}, None),
        ("temp", {"standard_name": "sea_water_temperature_anomaly"}, None),
        ("temperature", {"cell_methods": "time: minimum within days time: mean over days"}, None),
        ("tas", AIR | {"cell_methods": "area: time: mean"}, "air_temperature"),
        ("tg", AIR | {"long_name": "mean of daily max and min temperature"}, "air_temperature"),
        ("tasmax", AIR, None),
        ("tx", AIR | {"cell_methods": "time: maximum (interval: 1 hour)"}, None),
        ("discharge", {"long_name": "Annual peak discharge"}, None),
        ("flow", {"long_name": "Reservoir inflow"}, None),
        ("q_in", {"units": "m3 s-1"}, None),
        ("speed", {"long_name": "Wind speed"}, None),
        ("depth", {"long_name": "bankful depth of segment"}, None),
        ("depth", {"long_name": "snow depth"}, None),
    ],
)
def test_attributes_are_weighed(name, attrs, ours):
    assert recognised(**{name: attrs}) == ({ours: name} if ours else {})


def test_the_mean_is_found_behind_a_maximum_with_its_standard_name():
    assert recognised(tmax=AIR, tmean=AIR) == {"air_temperature": "tmean"}


def test_a_bare_temperature_among_the_weather_is_left_to_the_user():
    assert recognised(temp={}, rain={}, snow_depth={}) == {}
    assert recognised("Airport weather station", temp={}) == {}
    assert recognised("Lake model driven by weather", temp={}) == {"temperature": "temp"}
    assert recognised(temp={}, rain={}, salinity={})["temperature"] == "temp"
    assert recognised(temp={}, rain={}, air_temp={})["temperature"] == "temp"


def test_what_is_passed_over_can_still_be_mapped(shared):
    path = shared / "data" / "field" / "CanESM2_1950-2100.nc"
    assert '{air_temperature: "tasmax"}' in open_dataset(path).attrs["hint_air_temperature"]
    mapped = open_dataset(path, variables={"air_temperature": "tasmax"})
    assert mapped["air_temperature"][0, 0] == pytest.approx(278.15024 - 273.15, abs=1e-4)


def test_ravens_discharge_is_its_simulated_outflow(shared):
    flow = open_dataset(shared / "data" / "field" / "raven_q_sim.nc")["discharge"]
    assert flow.attrs["source_name"] == "q_sim"
    assert flow[1, 0] == pytest.approx(170.9109)


def test_a_valid_range_that_blanks_everything_is_warned_of(tmp_path):
    attrs = {"units": "degC", "valid_range": np.array([270.0, 320.0])}
    path = write_netcdf(
        tmp_path / "a.nc", hours(0, 1) | {"water_temp": ("time", [9.0, 9.5], attrs)}
    )
    with pytest.warns(InputWarning, match="outside its valid range"):
        open_dataset(path)


@pytest.mark.parametrize("dims", ["time expver", "time expver site"])
def test_era5s_final_values_come_before_its_provisional_ones(tmp_path, dims):
    values = np.array([[1, 9], [np.nan, 2]]).reshape((2, 2, 1)[: len(dims.split())])
    variables = {"expver": ("expver", [1, 5]), "t2m": (dims, values, {"units": "degC"})}
    water = open_dataset(write_netcdf(tmp_path / "a.nc", hours(0, 1) | variables))
    np.testing.assert_array_equal(water["air_temperature"].values.ravel(), [1, 2])


@pytest.mark.parametrize(
    ("name", "numbers", "units", "second"),
    [
        ("date", [202301, 202302], "1", "2023-02-01"),
        ("time", [20230131, 20230131.5], "day as %Y%m%d.%f", "2023-01-31T12:00"),
        ("date", [2023013100, 2023013106], "", "2023-01-31T06:00"),
        ("time", [20230101, 20230102], "seconds since 2000-01-01", "2000-08-22T03:28:22"),
    ],
)
def test_numbers_that_spell_dates(tmp_path, name, numbers, units, second):
    time = (name, np.array(numbers, float), {"units": units})
    path = write_netcdf(tmp_path / "a.nc", {name: time, "x1": (name, [1.0, 2.0])})
    assert open_dataset(path)["time"].values[1] == np.datetime64(second)


def test_tuflow_fv_weighs_its_layers_from_the_top_down(tmp_path):
    variables = {
        "ResTime": ("Time", [24.0], {"units": "hours", "long_name": "relative to 02/01/1990"}),
        "cell_node": ("NumCells2D MaxNumCellVert", np.c_[TRIANGLES + 1, [0, 0]]),
        "node_X": ("NumVert2D", X),
        "node_Y": ("NumVert2D", Y),
        "NL": ("NumCells2D", [2, 1]),
        "layerface_Z": ("Time NumLayerFaces3D", [[4.0, 3, 0, 1, 1]]),
        "stat": ("Time NumCells2D", [[-1, 0]]),
        "D": ("Time NumCells2D", [[4.0, 0.005]]),
        "TEMP": ("Time NumCells3D", [[20.0, 12, 7]], {"units": "degrees celsius"}),
    }
    path = write_netcdf(tmp_path / "a.nc", variables)
    for layer, expected in {"mean": 14, "surface": 20, "bottom": 12}.items():
        water = open_dataset(path, layer=layer)
        np.testing.assert_allclose(water["temperature"], [[expected, 7]])
    np.testing.assert_array_equal(water["depth"], [[4, 0]])
    np.testing.assert_array_equal(water["cell_area"], [6, 6])
    assert water["time"].values[0] == np.datetime64("1990-01-03")


def test_mizuroutes_drainage_area_includes_the_reachs_own_basin(shared):
    river = open_dataset(shared / "data" / "field" / "NTOPO_sample_mod.nc")
    assert river["cell_id"][0] == 14000001
    assert river["drainage_area"][0] == pytest.approx(51.737539772)
    assert river["slope"].mean() == pytest.approx(0.036688, abs=1e-6)


@pytest.mark.parametrize(
    ("link", "to", "below", "length"),
    [
        ("segId", "downSegId", [30, 30, -9999], "length"),
        ("seg_id", "Tosegment", [30, 30, 0], "Length"),
        ("nhm_seg", "tosegment_nhm", [30, 30, 77], "seg_length"),
        ("nhm_seg", "tosegment", [3, 3, 0], "seg_length"),
        ("id", "downstream_id", [30, 30, np.nan], "length"),
    ],
)
def test_networks_of_mizuroute_prms_and_plain_tables(tmp_path, link, to, below, length):
    variables = {
        link: ("n", [10, 20, 30]),
        to: ("n", below),
        length: ("n", [1.0, 2, 3], {"units": "km"}),
    }
    river = open_dataset(write_netcdf(tmp_path / "a.nc", variables))
    assert list(river["cell_id"].values) == [10, 20, 30]
    assert list(river["length"].values) == [1000, 2000, 3000]
    assert list(river["to_node"].values[:2]) == [river["from_node"].values[2]] * 2


@pytest.mark.parametrize(
    ("link", "name", "attrs", "expected"),
    [
        ("reachID", "KWTroutedRunoff", {"units": "m3/s"}, 1),
        ("nhm_seg", "seg_outflow", {}, 0.3048**3),
    ],
)
def test_their_discharges_are_by_reach(tmp_path, link, name, attrs, expected):
    variables = {link: ("n", [10, 20]), name: ("time n", [[1.0, 1.0]], attrs)}
    water = open_dataset(write_netcdf(tmp_path / "a.nc", hours(0) | variables))
    assert list(water["cell_id"].values) == [10, 20]
    np.testing.assert_allclose(water["discharge"], expected)
