"""Inputs that could give a wrong number, or be lost, with nothing to show for it."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import fishbmi
from adapters.hydraulic_files import write_raster
from builders import WARM_IS_GOOD, chain, config, constant
from fishbmi import InputError

TWO_DAYS = {"start": "2001-01-01", "end": "2001-01-03", "step": "1 day"}


def test_ravens_means_act_late_until_a_start_moves_them(tmp_path):
    rows = [f"{n},2001-01-0{n + 1},00:00:00,{10 * n}\n" for n in range(4)]
    (tmp_path / "q.csv").write_text("time,date,hour,Sub1 [m3/s]\n" + "".join(rows))

    def run(**keys):
        file = {"adapter": "file", "path": tmp_path / "q.csv", **keys}
        return fishbmi.run(config(forcing=[file], time=TWO_DAYS, output={"also": ["discharge"]}))

    assert "'start: 2000-12-31' in the entry to move" in run().attrs["warnings"]
    moved = run(start="2000-12-31")
    assert moved["discharge"][0, 0] == 10
    assert "step late" not in moved.attrs["warnings"]


@pytest.mark.parametrize("zone", ["America/Denver", "Europe/Zurich"])
def test_a_run_may_be_dated_by_a_dataframes_own_clock(zone):
    days = pd.date_range("2001-01-01", periods=2, tz=zone)
    data = {"adapter": "data", "data": pd.DataFrame({"temperature": [8, 9]}, days)}
    result = fishbmi.run(config(forcing=[data], time=TWO_DAYS))
    assert "once converted to UTC" in result.attrs["warnings"]


def test_a_wet_cell_with_no_velocity_is_not_still_water(tmp_path):
    values = {"h1": [[1, 1]], "u1": [[2, -1]], "h3": [[3, 2]], "u3": [[4, 6]]}
    files = {n: write_raster(tmp_path / f"{n}.tif", v, nodata=-1) for n, v in values.items()}
    units = {"depth": {"units": "m"}, "velocity": {"units": "m/s"}}
    lookups = [
        {
            "adapter": "flow_lookup",
            "results": [{"discharge": flow, "path": files[f"{prefix}{flow}"]} for flow in (1, 3)],
            "variables": {name: units[name]},
        }
        for name, prefix in (("depth", "h"), ("velocity", "u"))
    ]
    trout = {"habitat": {"curves": {"velocity": {"x": [0, 9], "y": [1, 0]}}}}
    settings = config({"path": files["h1"], "variables": {"depth": units["depth"]}}, trout=trout)
    with pytest.raises(InputError, match="velocity"):
        fishbmi.run(settings | {"forcing": [constant(discharge=2, temperature=10), *lookups]})


def test_a_way_of_reading_what_no_curve_reads_is_warned_of():
    habitat = WARM_IS_GOOD | {"read": {"depth": {"statistic": "annual_mean"}}}
    result = fishbmi.run(config(trout={"habitat": habitat}))
    assert "read.depth has no effect" in result.attrs["warnings"]


@pytest.fixture
def warmth():
    days = pd.date_range("2001-01-01", periods=2)
    return xr.Dataset({"temperature": ("time", [8.0, 9], {"units": "degC"})}, {"time": days})


@pytest.mark.parametrize(("name", "written"), [("res", "res"), ("res.2020",) * 2, ("res1", "res*")])
def test_another_scenarios_file_is_spared_whatever_it_ends_in(tmp_path, warmth, name, written):
    warmth.to_netcdf(tmp_path / name, engine="netcdf4")
    other = {"forcing": [{"adapter": "file", "path": str(tmp_path / written)}]}
    with pytest.raises(InputError, match="is an input"):
        fishbmi.run(config(scenarios={"other": other}), output=tmp_path / name)


def test_the_file_behind_a_dataset_is_spared(tmp_path, warmth):
    warmth.to_netcdf(path := tmp_path / "warmth.nc")
    with xr.open_dataset(path) as data:
        settings = config(forcing=[{"adapter": "data", "data": data}], time=TWO_DAYS)
        with pytest.raises(InputError, match="is an input"):
            fishbmi.run(settings, output=path)
        with pytest.raises(InputError, match="is an input"):
            fishbmi.export(fishbmi.run(settings), path)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("reach,p_up\n2,0\n", "nothing is read from 'p_up'"),
        ("reach,efficiency\n2,0.5\n", "nothing is read from 'efficiency'"),
        ("reach,Status\n2,Removed\n3,Standing\n", "'Status', 1 barriers are gone"),
        ("reach,Year Removed\n2,2011\n3,0\n4,\n", "'Year Removed', 1 barriers are gone"),
    ],
)
def test_what_a_barrier_table_says_and_is_not_read(tmp_path, text, warning):
    (tmp_path / "dams.csv").write_text(text)
    dams = {"path": tmp_path / "dams.csv", "upstream": 0.1, "downstream": 1}
    with pytest.warns(fishbmi.InputWarning, match=warning):
        fishbmi.connectivity({"domain": chain(5) | {"barriers": [dams]}})


def test_a_withdrawal_in_millions_of_gallons_a_day():
    taken = {"variable": "discharge", "add": "-10 MGD", "reaches": [2], "downstream": True}
    settings = config(forcing=[constant(discharge=1)], changes=[taken])
    flows = fishbmi.run(settings | {"output": {"also": ["discharge"]}})["discharge"][0]
    np.testing.assert_allclose(flows, [1 - 0.438126, 1 - 0.438126, 1, 1, 1], rtol=1e-5)


def test_means_by_day_of_the_year_repeat_in_any_year():
    days = np.arange(1, 366)
    data = xr.Dataset({"depth": ("dayofyear", days / 100, {"units": "m"})}, {"dayofyear": days})
    time = {"start": "1994-12-30", "end": "1995-01-03", "step": "1 day"}
    output = {"also": ["depth"], "every": "1 day"}
    settings = config(forcing=[{"adapter": "data", "data": data}], time=time, output=output)
    np.testing.assert_allclose(
        fishbmi.run(settings)["depth"][:4, 0], [3.64, 3.65, 0.01, 0.02], 1e-6
    )
