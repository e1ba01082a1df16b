"""Ordinary inputs that could easily give a wrong number without a word."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import (
    chain,
    config,
    constant,
    coupled,
    mesh,
    raster,
    series,
    simulate,
    triangles,
    write_mesh,
)
from fishbmi import InputError, InputWarning


def statistic(name="annual_mean", **keys):
    curve = {"x": [0, 40], "y": [0, 1], "statistic": name, **keys}
    return {"habitat": {"curves": {"temperature": curve}}}


def first_reading(run):
    return 40 * simulate(run).conditions().scores.suitability[0, 0]


def test_the_peak_of_an_interpolated_line_counts(tmp_path):
    entry = series(tmp_path, step="6MS", temperature=[0, 30, 0]) | {"interpolate": True}
    keys = {"forcing": [entry], "time": {"end": "2001-12-01"}}
    assert first_reading(config(trout=statistic("annual_max"), **keys)) == pytest.approx(30)
    july = first_reading(config(trout=statistic(months=7), **keys))
    assert july == pytest.approx(30 * (1 - 15.5 / 184))
    result = fishbmi.run(config(trout={"lethal": {"temperature": [None, 25]}}, **keys))
    assert result.total_abundance[-1] == 0


def test_moved_monthly_records_stay_on_their_months(tmp_path):
    entry = series(tmp_path, "2000-01-01", "MS", temperature=range(12)) | {"start": "2001-01-01"}
    result = fishbmi.run(config(forcing=[entry], time={"end": "2001-12-01", "step": "1 month"}))
    assert_allclose(20 * result.suitability[:, 0, 0], range(12), atol=1e-12)


def test_means_dated_at_the_end_of_their_month_are_pointed_out(tmp_path):
    with pytest.warns(InputWarning, match="dated at the end of a month"):
        simulate(config(forcing=[series(tmp_path, "2000-12-31", "ME", temperature=[5] * 40)]))


def test_an_initial_value_reaches_what_is_derived_from_it_and_takes_changes(tmp_path):
    stefan, warmer = {"adapter": "stefan"}, [{"variable": "temperature", "add": 5}]
    air = series(tmp_path, air_temperature=[20] * 1100) | {"initial": {"air_temperature": 4}}
    for source in (air, coupled(air_temperature=4)):
        assert first_reading(config(forcing=[source, stefan], trout=statistic())) == pytest.approx(
            8
        )
    assert first_reading(config(trout=statistic(initial=15), changes=warmer)) == pytest.approx(20)


def test_an_initial_value_in_kelvin_is_refused():
    entry = constant(temperature=9) | {"initial": {"temperature": 288}}
    for run in (config(trout=statistic(initial=288)), config(forcing=[entry])):
        with pytest.raises(InputError, match=r"initial.*Kelvin"):
            simulate(run)


def test_stations_are_not_taken_for_the_reaches_of_their_numbers(tmp_path):
    domain = {"synthetic": {"reaches": 3}}
    x, y = simulate(config(domain)).cells.centres
    rows = "".join(f"{3 - n},{x[n]},{y[n]},{n}\n" for n in range(3))
    (tmp_path / "t.csv").write_text(f"station,x,y,temperature\n{rows}")
    entry = {"adapter": "file", "path": tmp_path / "t.csv"}
    with pytest.raises(InputError, match="'match: nearest' if it holds stations"):
        simulate(config(domain, [entry]))
    forcing = simulate(config(domain, [entry | {"match": "nearest"}])).forcing
    assert_array_equal(forcing.read("temperature", 0), [0, 1, 2])


def test_a_fine_grid_that_is_shifted_by_a_row_is_another_grid(tmp_path):
    x, y, faces = triangles(3, 1, 0.5, 0.5)
    domain = write_mesh(tmp_path / "a.nc", x + 5e5, y + 5e6, faces, depth=np.ones(6))
    other = write_mesh(tmp_path / "b.nc", x + 5e5, y + 5e6 + 0.5, faces, temperature=np.ones(6))
    with pytest.raises(InputError, match="misses 2 of the domain's 6 cells"):
        simulate(config({"path": domain}, [{"adapter": "file", "path": other}]))


def test_classes_are_not_averaged():
    from fishbmi.forcing.matching import Match

    fine, coarse = (simulate(config(d)).cells for d in (raster(2, 3, 10), mesh(1, 1, 20, 10)))
    assert set(Match(fine.grid, coarse).classes(np.array([2.0, 8, 8, 2, 2, 2]))) == {2, 8}


def test_scenarios_of_a_flow_lookup_share_their_patches(tmp_path):
    depth = [np.tile([1, 1, 0, 0], 4), np.ones(16)]
    path = write_mesh(
        tmp_path / "q.nc", *triangles(1, 8), ["2001-01-01", "2001-01-02"], depth=depth
    )
    results = [{"discharge": 1, "record": 0}, {"discharge": 2, "record": 1}]
    entries = [constant(discharge=2), {"adapter": "flow_lookup", "path": path, "results": results}]
    for changes in ([], [{"variable": "discharge", "multiply": 0.5}]):
        assert simulate(config({"path": path}, entries, changes=changes)).patches.count == 1


def test_flooding_dry_land_by_a_change_is_pointed_out():
    with pytest.warns(InputWarning, match="floods every dry cell"):
        simulate(
            config(chain(2), [constant(depth=[0, 1])], changes={"variable": "depth", "add": 1})
        )


def test_a_barrier_that_stops_short_of_the_bank_is_pointed_out():
    weir = {"line": [[20, 25], [20, 5]], "upstream": 0, "downstream": 0}
    with pytest.warns(InputWarning, match="swim round"):
        simulate(config(raster(3, 5, barriers=weir)))
    assert not simulate(
        config(raster(3, 5, barriers=weir | {"line": [[25, 35], [25, -9]]}))
    ).warnings


def test_a_lag_is_not_in_months(tmp_path):
    with pytest.raises(InputError, match=r"forcing\[2\].lag"):
        simulate(
            config(forcing=[constant(air_temperature=9), {"adapter": "stefan", "lag": "1 month"}])
        )


@pytest.mark.parametrize("density", ["80 /ha", "80 per ha", "80 fish/ha", "0.008 m-2"])
def test_densities_as_people_write_them(density):
    assert simulate(config(trout={"capacity": density})).config.species[
        "trout"
    ].capacity == pytest.approx(80)


@pytest.mark.parametrize(
    "keys",
    [
        {"trout": {"fecundity": [0, 1e308, 1]}},
        {"domain": raster(2, 2, patch_length=1e308)},
        {"domain": raster(2, 2, outlet=[10**40, 0])},
        {"domain": {"grid": chain(2)["grid"] | {"id": [[1], 2]}}},
        {"domain": {"path": "~nobody-at-all/river.csv"}},
        {"time": {"step": "0.001 s"}},
        {"seed": True},
        {"changes": {"variable": "depth", "add": 1, "reaches": []}},
    ],
)
def test_nonsense_is_refused(keys):
    with pytest.raises(InputError):
        simulate(config(**keys))


@pytest.mark.parametrize(
    "trout",
    [
        {"lethal": {"temperature": [None, 298]}},
        {"habitat": {"curves": {"temperature": {"x": [273, 300], "y": [0, 1]}}}},
    ],
)
def test_kelvin_in_a_species_is_refused(trout):
    with pytest.raises(InputError, match=r"species.trout.*Kelvin"):
        simulate(config(trout=trout))


def test_a_gap_in_a_reach_that_floods_later_is_refused_before_the_run(tmp_path):
    (tmp_path / "t.csv").write_text("reach,temperature\n1,9\n2,\n")
    entries = [{"adapter": "file", "path": tmp_path / "t.csv"}, constant(depth=[1, 0])]
    flood = {"variable": "depth", "set": 1, "start": "2003-06-01"}
    with pytest.raises(InputError, match="reach 2 on 2003-06-01 is missing"):
        simulate(config(chain(2), entries, changes=flood))


def test_a_start_in_a_river_that_is_still_filling_is_pointed_out():
    filling = {"variable": "depth", "set": 0, "end": "2001-01-03", "reaches": [1, 2, 3, 4]}
    with pytest.warns(InputWarning, match="only 20% of the usual area"):
        simulate(config(changes=filling))


def test_a_file_that_nothing_reads_is_pointed_out(tmp_path):
    with pytest.warns(InputWarning, match="nothing reads series.csv's temprature"):
        simulate(config(forcing=[series(tmp_path, temprature=[1, 2])]))


def test_a_yearly_step_that_would_wait_on_too_many_records_is_pointed_out():
    with pytest.warns(InputWarning, match="There is room for 3355 a year"):
        simulate(config(raster(200, 200), [coupled(temperature=9, depth=1)], statistic()))


def test_monthly_records_of_a_model_calendar_keep_their_dates(tmp_path):
    # The file starts in another month than the run, and their months differ in length.
    times = xr.date_range("2000-02-01", periods=24, freq="MS", calendar="noleap", use_cftime=True)
    months = ("time", [float(time.month) for time in times], {"units": "degC"})
    xr.Dataset({"temperature": months}, {"time": times}).to_netcdf(tmp_path / "climate.nc")
    entry = {"adapter": "file", "path": tmp_path / "climate.nc"}
    time = {"end": "2001-12-01", "step": "1 month", "calendar": "noleap"}
    result = fishbmi.run(config(forcing=[entry], time=time))
    assert_allclose(20 * result.suitability[:, 0, 0], range(1, 13))
