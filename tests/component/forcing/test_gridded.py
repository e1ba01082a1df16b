"""Climatologies, rasters and t-route's ids, through a run."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import fishbmi
from adapters.hydraulic_files import hours, write_netcdf, write_raster
from builders import config, constant
from fishbmi_adapters import InputError


def played(settings, name, **time):
    settings["time"] |= {"step": "1 month"} | time
    return fishbmi.run(settings | {"output": {"also": [name]}})[name]


@pytest.mark.parametrize("calendar", ["standard", "360_day"])
def test_a_climatology_gives_januarys_value_in_every_january(shared, calendar):
    file = {"adapter": "file", "path": shared / "cases" / "inputs" / "climatology_bounds.nc"}
    time = {"start": "2003-07-01", "calendar": calendar, "end": "2006-01-01"}
    warmth = played(config(forcing=[file]), "temperature", **time)
    np.testing.assert_array_equal(warmth[:, 0], 9.5 + 0.5 * warmth["time"].dt.month)


def test_seasons_run_over_the_new_year(shared):
    file = {"adapter": "file", "path": shared / "cases" / "inputs" / "air_named_temperature.nc"}
    with xr.open_dataset(file["path"]) as stored:
        seasons = stored["temperature"].values[:, 0, 0]  # spring first
    data = xr.open_dataset(file["path"], decode_times=False).isel(lat=0, lon=0, drop=True)
    data["temperature"].values = seasons + np.arange(4)
    entry = {"adapter": "data", "data": data, "variables": {"temperature": "temperature"}}
    warmth = played(config(forcing=[entry]), "temperature")
    season = (warmth["time"].dt.month.values - 3) % 12 // 3
    np.testing.assert_allclose(warmth[:, 0], seasons[season] + season - 273.15)


def test_xarrays_monthly_means_are_a_climatology():
    days = pd.date_range("1990-01-01", "1992-12-31")
    daily = xr.Dataset({"water_temperature": ("time", 1.0 * days.month)}, {"time": days})
    entry = {"adapter": "data", "data": daily.groupby("time.month").mean()}
    warmth = played(config(forcing=[entry]), "temperature")
    np.testing.assert_array_equal(warmth[:, 0], warmth["time"].dt.month)


def test_a_climatology_of_summer_alone_does_not_fill_the_year(tmp_path):
    variables = hours(165, 196, units="days since 2001-01-01", climatology="ends") | {
        "ends": ("time two", [[151.0, 3833], [181, 3864]]),
        "water_temperature": ("time", [15.0, 18], {"units": "degC"}),
    }
    file = {"adapter": "file", "path": write_netcdf(tmp_path / "a.nc", variables)}
    with pytest.raises(InputError, match="covers 2001-06-01 to 2001-08-01"):
        fishbmi.run(config(forcing=[file]))


def test_t_routes_numbers_are_the_hydrofabrics_reaches(shared):
    folder = shared / "cases" / "inputs"
    flows = {"adapter": "file", "path": folder / "troute_ids.nc", "outside": "hold"}
    settings = config({"path": folder / "troute_reaches.csv"}, [flows])
    np.testing.assert_allclose(played(settings, "depth")[0], [0.1, 0.3, 0.5])


def test_t_routes_junctions_are_not_taken_for_reaches(tmp_path):
    (tmp_path / "river.csv").write_text("id,downstream_id,length\nwb-1,,9\nwb-2,wb-1,9\n")
    variables = hours(0) | {
        "feature_id": ("feature_id", [2, 2, 1]),
        "type": ("feature_id", ["nex", "wb", "wb"]),
        "depth": ("feature_id time", [[9.0], [2], [1]], {"units": "m"}),
    }
    file = {
        "adapter": "file",
        "path": write_netcdf(tmp_path / "a.nc", variables),
        "outside": "hold",
    }
    np.testing.assert_array_equal(
        played(config({"path": tmp_path / "river.csv"}, [file]), "depth")[0], [1, 2]
    )


UNITS = {"depth": {"units": "ft"}, "velocity": {"units": "ft/s"}}


@pytest.fixture
def rasters(tmp_path):
    """Depths and speeds at 1 and 3 m3/s; the second cell is dry at the lower flow."""
    values = {"h1": [[1, -1]], "u1": [[2, -1]], "h3": [[3, 2]], "u3": [[4, 6]]}
    return {n: write_raster(tmp_path / f"{n}.tif", v, nodata=-1) for n, v in values.items()}


def on_rasters(rasters, *forcing):
    domain = {"path": rasters["h1"], "variables": {"depth": UNITS["depth"]}}
    settings = config(domain) | {"forcing": [constant(temperature=10), *forcing]}
    settings["output"] = {"also": ["depth", "velocity"]}
    return fishbmi.run(settings).isel(time=0)


def test_rasters_are_a_domain_and_its_forcing(rasters):
    speed = {"adapter": "file", "path": rasters["u1"], "variables": {"velocity": UNITS["velocity"]}}
    first = on_rasters(rasters, speed)
    assert first["wetted_area"] == pytest.approx(100)
    assert (first["depth"][0], first["velocity"][0]) == pytest.approx((0.3048, 0.6096))


@pytest.mark.parametrize("in_one_entry", [True, False])
def test_a_lookup_of_a_depth_and_a_velocity_raster_for_each_discharge(
    rasters, tmp_path, in_one_entry
):
    def lookup(variables, **prefixes):
        results = [
            {"discharge": flow} | {key: rasters[f"{p}{flow}"] for key, p in prefixes.items()}
            for flow in (1, 3)
        ]
        units = {name: UNITS[name] for name in variables}
        return {"adapter": "flow_lookup", "results": results, "variables": units}

    apart = [lookup(["depth"], path="h"), lookup(["velocity"], path="u")]
    lookups = [lookup(UNITS, depth="h", velocity="u")] if in_one_entry else apart
    first = on_rasters(rasters, constant(discharge=2), *lookups)
    np.testing.assert_allclose(first["depth"] / 0.3048, [2, 1])
    np.testing.assert_allclose(first["velocity"] / 0.3048, [3, 3])


def test_a_grid_in_feet_is_warned_of_until_its_unit_or_system_is_stated(tmp_path):
    header = "ncols 2\nnrows 1\nxllcorner 6748600\nyllcorner 2207300\ncellsize 10\n"
    (tmp_path / "h.asc").write_text(f"{header}1 1\n")

    def run(**keys):
        domain = {"path": tmp_path / "h.asc", "variables": {"depth": UNITS["depth"]}, **keys}
        return fishbmi.run(config(domain))

    assert "coordinates are taken as metres" in run().attrs["warnings"]
    for keys in (
        {"length_units": "ft"},
        {"crs": "EPSG:6418"},
        {"length_units": "ft", "crs": "EPSG:6418"},
    ):
        result = run(**keys)
        assert result["wetted_area"][0] == pytest.approx(200 * 0.3048**2, rel=1e-5)
        assert "taken as metres" not in result.attrs["warnings"]


@pytest.mark.parametrize(
    ("unit", "size", "crs"), [("ft", 0.3048, "EPSG:6418"), ("km", 1e3, "EPSG:32610")]
)
def test_stating_a_system_does_not_convert_netcdf_coordinates_twice(unit, size, crs):
    corner = {"ft": (6_748_600, 2_207_300), "km": (500, 4000)}[unit]
    axes = {
        n: (n, at + np.arange(2.0), {"units": unit}) for n, at in zip("xy", corner, strict=True)
    }
    data = xr.Dataset({"depth": (("y", "x"), np.ones((2, 2)), {"units": "m"})}, axes)
    result = fishbmi.run(config() | {"domain": {"data": data, "crs": crs}})
    assert result["wetted_area"][0] == pytest.approx(4 * size**2, rel=1e-5)
