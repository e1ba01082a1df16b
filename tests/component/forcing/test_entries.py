import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import fishbmi
from builders import (
    DAY,
    chain,
    config,
    constant,
    raster,
    series,
    simulate,
    triangles,
    write_mesh,
)
from fishbmi import InputError, InputWarning

CFS, SQUARE_MILE = 0.3048**3, 1.609344**2


def read(forcing, name="temperature", days=(0,), domain=None, end="2001-01-05", **keys):
    time = {"end": end} | keys.pop("time", {})
    run = config(domain or chain(1), forcing, time=time, output={"also": name}, **keys)
    forcing = simulate(run).forcing
    cells = forcing.cells.count
    return np.squeeze([np.broadcast_to(forcing.read(name, round(d * DAY)), cells) for d in days])


def test_a_record_holds_until_the_next_or_is_interpolated(tmp_path):
    entry = series(tmp_path, temperature=[2, 4, 8, 9])
    assert_allclose(read([entry], days=[0, 0.99, 1, 1.5, 4]), [2, 2, 4, 4, 9])
    assert_allclose(read([entry | {"interpolate": True}], days=[0, 0.5, 1.75, 4]), [2, 3, 7, 9])


@pytest.mark.parametrize(
    ("start", "covers"), [("2000-12-31", "2001-01-04"), ("2001-01-02", "2001-01-06")]
)
def test_forcing_that_does_not_cover_the_run_is_refused(tmp_path, start, covers):
    message = rf"forcing\[1\]: series.csv covers {start} to {covers}, .*outside: repeat"
    with pytest.raises(InputError, match=message):
        read([series(tmp_path, start, temperature=[2, 4, 8, 9])])


def test_hold_and_repeat(tmp_path):
    entry = series(tmp_path, "2001-01-02", temperature=[2, 4])
    assert_allclose(read([entry | {"outside": "hold"}], days=range(5)), [2, 2, 4, 4, 4])
    assert_allclose(read([entry | {"outside": "repeat"}], days=range(5)), [4, 2, 4, 2, 4])


@pytest.mark.parametrize("year", [1995, 1996])
def test_a_repeated_year_keeps_to_the_calendar(tmp_path, year):
    days = np.arange(f"{year}", f"{year + 1}", dtype="datetime64[D]").tolist()
    entry = series(tmp_path, f"{year}-01-01", temperature=[d.month + d.day / 100 for d in days])
    dates = np.array(["2001-03-01", "2004-02-29", "2004-03-01", "2040-12-31"], "datetime64[D]")
    since = (dates - np.datetime64("2001-01-01")).astype(int)
    found = read([entry | {"outside": "repeat"}], days=since, end="2041-01-01")
    assert_allclose(found, [3.01, 2.29 if year == 1996 else 2.28, 3.01, 12.31])


def test_twelve_monthly_records_cover_a_year(tmp_path):
    entry = series(tmp_path, step="MS", temperature=range(12))
    assert read([entry], days=[364.9], end="2002-01-01") == 11


def test_gaps_are_refused_or_filled_by_a_rule_and_counted(tmp_path):
    entry = series(tmp_path, temperature=[2, None, None, 8])
    with pytest.raises(InputError, match=r"series.csv\): temperature on 2001-01-02 is missing"):
        read([entry])
    rules = [("hold", [2, 2]), ("interpolate", [4, 6]), ({"temperature": "50 degF"}, [10, 10])]
    for rule, filled in rules:
        with pytest.warns(InputWarning, match="filled 2 missing values of temperature"):
            assert_allclose(read([entry | {"gaps": rule}], days=[1, 2]), filled)
    assert_allclose(read([entry | {"gaps": "earlier"}], days=[0, 1]), [2, 10])
    with pytest.raises(InputError, match="is missing"):
        read([entry | {"gaps": "hold", "max_gap": "1 day"}])


def test_missing_rows_are_pointed_out(tmp_path):
    rows = "".join(f"2001-01-{day:02},5\n" for day in (1, 2, 3, 7, 8, 9))
    (tmp_path / "t.csv").write_text(f"date,temperature\n{rows}")
    with pytest.warns(InputWarning, match="skips records in 1 places, longest from 2001-01-03"):
        read([{"adapter": "file", "path": tmp_path / "t.csv"}])


def test_kelvin_is_refused_at_its_source(tmp_path):
    air = series(tmp_path, air_temperature=[10, 10, 283, 10])
    with pytest.raises(InputError, match=r"air_temperature on 2001-01-03 is 283 degC.*Kelvin"):
        read([air, {"adapter": "stefan"}])


def test_only_wet_cells_need_values(tmp_path):
    def entry(depth):
        water = {"depth": depth, "temperature": [np.nan, 5]}
        path = write_mesh(tmp_path / f"{depth[0]}.nc", *triangles(1, 1), **water)
        return config({"path": path}) | {"forcing": []}

    for depth in ([0, 1], [np.nan, 1]):
        assert_allclose(fishbmi.run(entry(depth)).suitability[0, 0], [0, 0.25])
    with pytest.raises(InputError, match=r"temperature in cell 0 \(x .* is missing"):
        simulate(entry([1, 1]))


def test_another_calendar_is_named(tmp_path):
    times = xr.date_range("2001-01-01", periods=12, freq="MS", calendar="360_day", use_cftime=True)
    values = ("time", np.arange(12.0), {"units": "degC"})
    xr.Dataset({"temperature": values}, {"time": times}).to_netcdf(tmp_path / "climate.nc")
    entry = {"adapter": "file", "path": tmp_path / "climate.nc"}
    with pytest.raises(InputError, match=r"Set time.calendar: 360_day"):
        read([entry])
    assert_allclose(read([entry], days=[59, 60], time={"calendar": "360_day"}), [1, 2])


def test_stefan(tmp_path):
    air = series(tmp_path, "2000-12-31", air_temperature=[8, 20, -10, 0, 0])
    assert_allclose(read([air, {"adapter": "stefan"}], days=[0, 1]), [20, 0])
    own = {"adapter": "stefan", "intercept": 1, "slope": 0.5, "lag": "1 day"}
    assert_allclose(read([air, own], days=[0, 1]), [5, 11])
    with pytest.raises(InputError, match="needed from 2000-12-30"):
        read([air, own | {"lag": "2 days"}])


def hydro(name, area, days=(0,), first=(), changes=(), **keys):
    entries = [constant(drainage_area=area), *first, {"adapter": "hydro_tool", **keys}]
    return read(entries, name, days, changes=list(changes))


@pytest.mark.parametrize(
    ("name", "expected"),
    [("discharge", 1.78888), ("width", 15.8092), ("depth", 0.316372), ("velocity", 0.354435)],
)
def test_hydro_tool_in_the_piedmont(name, expected):
    assert f"{hydro(name, 126, province='piedmont'):.6g}" == str(expected)


def test_hydro_tool_in_the_other_provinces():
    flow = hydro("discharge", "100 mi2", province="appalachian_plateau")
    assert flow == pytest.approx(3.41 * 100**0.85 * CFS)
    given = {"first": [constant(discharge="44.1 cfs")], "discharge": "given"}
    assert hydro("depth", 70, province="blue_ridge", **given) / 0.3048 == pytest.approx(
        0.97, abs=0.005
    )


def test_the_gauge_ratio(tmp_path):
    gauge = {"drainage_area": "200 mi2", "mean_discharge": "220 cfs"}
    monthly = gauge | {"monthly_discharge": ["100 cfs", "300 cfs", *["0 cfs"] * 10]}
    keys = {"name": "discharge", "area": "30 mi2", "province": "ridge_and_valley"}
    assert_allclose(
        hydro(days=[30, 31], gauge=monthly, **keys) / CFS, [55.5464 / 3, 55.5464], rtol=1e-6
    )
    halved = [{"variable": "discharge", "multiply": 0.5}]
    record = [series(tmp_path, discharge=[300 * CFS] * 4)]
    assert hydro(first=record, gauge=gauge, changes=halved, **keys) / CFS == pytest.approx(
        55.5464 / 2
    )


def test_a_change_reaches_what_is_derived_from_it():
    halved = [{"variable": "discharge", "multiply": 0.5}]
    width = hydro("width", 126, province="piedmont", changes=halved)
    assert f"{width / 0.5**0.47:.6g}" == "15.8092"
    warmer = [{"variable": "air_temperature", "add": "3.6 degF"}]
    assert read(
        [constant(air_temperature=8), {"adapter": "stefan"}], changes=warmer
    ) == pytest.approx(12.5)


def test_changes_apply_in_order_over_dates_and_reaches():
    changes = [
        {"variable": "temperature", "add": 1, "start": "2001-01-02", "end": "2001-01-04"},
        {"variable": "temperature", "multiply": 2, "reaches": [2]},
        {"variable": "temperature", "set": 3, "months": 2},
    ]
    found = read([], days=[0, 1, 3, 31], domain=chain(2), changes=changes, end="2002-01-01")
    assert_allclose(found, [[10, 20], [11, 22], [10, 20], [3, 3]])


def test_a_change_that_would_do_nothing_is_not_silent():
    with pytest.raises(InputError, match="Did you mean 'temperature'"):
        read([], changes=[{"variable": "temprature", "add": 1}])
    with pytest.raises(InputError, match="no reach 9"):
        read([], changes=[{"variable": "temperature", "add": 1, "reaches": 9}])
    with pytest.warns(InputWarning, match="no effect"):
        read([constant(salinity=1)], changes=[{"variable": "salinity", "add": 1}])


def test_use_picks_variables_and_velocity_may_be_components():
    assert read([constant(temperature=3, depth=2) | {"use": "depth"}]) == 10
    assert read([constant(velocity_x=-3, velocity_y=4)], "velocity") == 5


def lookup(tmp_path, flows, **keys):
    water = {"depth": [[0.2, 0], [1, 0.4], [2, 1]], "velocity": [[0.1, np.nan], [0.5, 0.2], [1, 1]]}
    times = ["2020-01-01", "2020-01-02", "2020-01-03"]
    path = write_mesh(tmp_path / "steady.nc", *triangles(1, 1), times, **water)
    results = [{"discharge": q, "record": r} for q, r in [(40, 2), (10, 0), (20, 1)]]
    entry = {"adapter": "flow_lookup", "path": path, "results": results, **keys}
    return {"forcing": [series(tmp_path, discharge=flows), entry], "domain": {"path": path}}


def test_flow_lookup_is_linear_between_steady_results(tmp_path):
    run = lookup(tmp_path, [10, 15, 35, 40])
    assert_allclose(
        read(name="depth", days=range(4), **run), [[0.2, 0], [0.6, 0.2], [1.75, 0.85], [2, 1]]
    )
    assert_allclose(read(name="velocity", days=[1], **run), [0.3, 0.1])


def test_flow_lookup_does_not_extrapolate(tmp_path):
    with pytest.raises(InputError, match=r"on 2001-01-03 is 41, outside the 10 to 40 .* hold"):
        read(**lookup(tmp_path, [10, 15, 41, 40]))
    with pytest.warns(InputWarning, match="the nearest is used"):
        found = read(name="depth", days=[2], **lookup(tmp_path, [10, 15, 41, 40], beyond="hold"))
    assert_allclose(found, [2, 1])


def table(tmp_path, text, **keys):
    (tmp_path / "table.csv").write_text(text)
    return [{"adapter": "file", "path": tmp_path / "table.csv", **keys}]


def test_a_source_is_matched_by_id_in_any_order(tmp_path):
    assert_allclose(
        read(table(tmp_path, "reach,temperature\n3,13\n1,11\n9,0\n2,12\n"), domain=chain(3)),
        [11, 12, 13],
    )
    partial = "reach,temperature\n3,13\n1,11\n"
    with pytest.raises(
        InputError, match=r"misses 1 of the domain's 3 cells, such as reach 2.*uncovered"
    ):
        read(table(tmp_path, partial), domain=chain(3))
    assert_allclose(
        read(table(tmp_path, partial, uncovered="earlier"), domain=chain(3)), [11, 10, 13]
    )
    with pytest.raises(InputError, match="Its ids are a, b"):
        read(table(tmp_path, "reach,temperature\na,1\nb,2\n"), domain=chain(3))


def test_stations_are_matched_across_coordinate_systems(tmp_path):
    # UTM zone 10's central meridian, 123 W, has x = 500 km; 45 N has y = 4,982,950 m.
    domain = {
        "grid": {"type": "raster", "shape": [1, 4], "spacing": 1000, "origin": [4982950, 498500]}
    }
    stations = table(tmp_path, "station,lon,lat,temperature\nE,-122.99,45,7\nW,-123.01,45,5\n")
    assert_allclose(read(stations, domain=domain | {"crs": "EPSG:32610"}), [5, 5, 7, 7])
    with pytest.raises(InputError, match=r"domain.crs"):
        read(stations, domain=domain)


def test_meshes_are_averaged_by_wet_area(tmp_path):
    x, y, faces = triangles(1, 3, dx=8, dy=10)
    water = {"temperature": np.repeat([4, 14, 0], 2), "depth": np.repeat([1, 2, 0], 2)}
    entry = {"adapter": "file", "path": write_mesh(tmp_path / "m.nc", x - 5, y - 5, faces, **water)}
    assert_allclose(read([entry], "depth", domain=raster(1, 2)), [0.8 + 0.2 * 2, 0.6 * 2])
    assert_allclose(read([entry], domain=raster(1, 2)), [0.8 * 4 + 0.2 * 14, 14])
    with pytest.raises(InputError, match="misses 1 of the domain's 4 cells"):
        read([entry], domain=raster(1, 4))
    assert read([entry | {"uncovered": "nearest"}], "depth", domain=raster(1, 4))[3] == 0
