"""A Dataset in memory reads as its file does."""

import numpy as np
import pytest
import xarray as xr

from fishbmi_adapters import InputError, open_dataset
from fishbmi_adapters.opening import open_data

FILES = [
    "anuga/holl_bch_wave.sww",
    "cfgrid/Arctic20_1to5Feb_2016.nc",
    "cfgrid/gnome_gridded_current.nc",
    "dflowfm/dflow1d_map.nc",
    "dflowfm/simplebox_hex7_map.nc",
    "unstructured/schism_out2d_alt_1.nc",
    "field/raven_q_sim.nc",
]


def assert_same(ours, theirs):
    assert set(ours.data_vars) == set(theirs.data_vars)
    ends = {"time": [0, -1]}
    ours, theirs = (one.isel(ends, missing_dims="ignore") for one in (ours, theirs))
    xr.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-6)  # xarray unpacks to float32
    assert ours.attrs.get("crs") == theirs.attrs.get("crs")


@pytest.mark.parametrize("decode_coords", [True, "all"])
@pytest.mark.parametrize("name", FILES)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_real_files_read_alike_through_xarray(shared, name, decode_coords):
    path = shared / "data" / name
    with xr.open_dataset(path, engine="netcdf4", decode_coords=decode_coords) as data:
        assert_same(open_data(data), open_dataset(path))


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day"])
def test_calendars_bounds_units_and_ids(tmp_path, calendar):
    edges = xr.date_range("2001-01-01", periods=4, freq="MS", calendar=calendar).values
    data = xr.Dataset(
        {
            "streamflow": (("site", "time"), [[1, 2, 3], [4, 5, 6]], {"units": "cfs"}),
            "time_bnds": (("time", "two"), np.stack([edges[:-1], edges[1:]], axis=1)),
        },
        {"time": ("time", edges[1:], {"bounds": "time_bnds"}), "site": [b"up", b"down"]},
    )
    before = data.copy(deep=True)
    opened = open_data(data)
    assert list(opened["time"].values) == list(edges[:-1])
    assert list(opened["cell_id"].values) == ["up", "down"]
    np.testing.assert_allclose(opened["discharge"][:, 1], np.array([4, 5, 6]) * 0.3048**3)
    xr.testing.assert_identical(data, before)


def test_the_valid_range_of_packed_values_is_unpacked_with_them(tmp_path):
    attrs = {"units": "K", "valid_range": np.array([0, 200], "i2")}
    data = xr.Dataset({"water_temperature": ("time", [283.0, 299.0], attrs)})
    data["time"] = np.array(["2001-01-01", "2001-01-02"], "M8[s]")
    packing = {"dtype": "i2", "scale_factor": 0.1, "add_offset": 273.0, "_FillValue": -1}
    data.to_netcdf(tmp_path / "packed.nc", encoding={"water_temperature": packing})
    with xr.open_dataset(tmp_path / "packed.nc") as read:
        np.testing.assert_allclose(open_data(read)["temperature"], [9.85, np.nan])


def test_an_edited_dataset_of_our_own_keeps_its_grid(shared):
    water = open_dataset(shared / "data" / "selafin" / "f2d_bumpcri.slf")
    doubled = open_data(water.assign(depth=2 * water["depth"]))
    np.testing.assert_array_equal(doubled["depth"], 2 * water["depth"])
    np.testing.assert_array_equal(doubled["cell_area"], water["cell_area"])
    assert "time" not in open_data(water.isel(time=-1)).coords
    with pytest.raises(InputError, match="only some cells of its mesh"):
        open_data(water.isel(cell=slice(9)))
