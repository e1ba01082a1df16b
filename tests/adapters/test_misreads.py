"""Marks, units, zones and descriptions, as other writers than the usual ones put them."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from fishbmi_adapters import InputError, InputWarning, open_dataset
from fishbmi_adapters.opening import open_data

quiet = pytest.mark.filterwarnings("error::fishbmi_adapters.InputWarning")
DAYS = pd.date_range("2020-01-01", periods=3)
GALLON = 231 * 0.0254**3


@pytest.fixture
def opened(tmp_path):
    def opened(header, rows, **options):
        lines = [f"{day:%F},{row}" for day, row in zip(DAYS, rows, strict=False)]
        (tmp_path / "table.csv").write_text("\n".join([f"date,{header}", *lines, ""]))
        return open_dataset(tmp_path / "table.csv", **options)

    return opened


def described(name, values=(1.0, 2.0, 3.0), **attrs):
    return open_data(xr.Dataset({name: ("time", list(values), attrs)}, {"time": DAYS}))


@pytest.mark.parametrize("mark", [9999, 9999.99, 32767, -777, -5555])
def test_a_mark_among_ordinary_flows_is_a_gap(opened, mark):
    with pytest.warns(InputWarning, match="read as a gap"):
        assert_allclose(opened("discharge", [120, mark, 140]).discharge, [120, np.nan, 140])


def test_a_mark_in_the_series_of_one_station():
    flows = {"discharge": (("time", "station"), [[120.0], [9999], [140]], {"units": "m3/s"})}
    with pytest.warns(InputWarning, match="9999 was read as a gap"):
        read = open_data(xr.Dataset(flows, {"time": DAYS, "station": [7]})).discharge.values
    assert_allclose(read, [[120], [np.nan], [140]])


@pytest.mark.parametrize(
    ("name", "mark"), [("discharge", -1), ("discharge", 999.9), ("velocity", -1), ("depth", 99)]
)
def test_a_possible_value_that_looks_like_a_mark_is_named(opened, name, mark):
    with pytest.warns(InputWarning, match=f"{mark} stands apart.*missing: \\[{mark}\\]"):
        assert abs(opened(name, [1.2, mark, 1.4])[name][1]) == abs(mark)
    assert np.isnan(opened(name, [1.2, mark, 1.4], missing=[mark])[name][1])


@quiet
@pytest.mark.parametrize("flows", [(3, -1, -2), (3, -0.2, 1), (400, 999, 600), (-1, -1, -1)])
def test_tides_and_floods_pass(opened, flows):
    assert_allclose(opened("discharge", flows).discharge, flows)


@pytest.mark.parametrize(
    ("header", "name", "factor"),
    [
        ("Flow (MGD)", "discharge", 1e6 * GALLON / 86400),
        ("discharge_gpm", "discharge", GALLON / 60),
        ("Discharge (1000 cfs)", "discharge", 1000 * 0.3048**3),
        ("Discharge (cu ft/s)", "discharge", 0.3048**3),
        ("Velocity (mph)", "velocity", 0.44704),
        ("% Slope", "slope", 0.01),
    ],
)
def test_units(opened, header, name, factor):
    assert_allclose(opened(header, [1, 2])[name], [factor, 2 * factor], rtol=1e-6)


@pytest.mark.parametrize("other", ["winddirection", "relhumidity", "WS_ms_Avg", "sunshine", "evap"])
def test_a_weather_stations_temperature_is_not_the_waters(opened, other):
    with pytest.warns(InputWarning, match="may be the air's"):
        assert "temperature" not in opened(f"Temp (C),{other}", ["10,1", "12,2"])


@pytest.mark.parametrize(
    "attrs",
    [{"description": "air temperature at 2 m"}, {"long_name": "AirTemp"}, {"LongName": "air"}],
)
def test_air_is_known_by_any_description(attrs):
    assert list(described("temperature", units="degC", **attrs)) == ["air_temperature"]


@pytest.mark.parametrize(
    ("name", "units", "long_name"),
    [
        ("air_temperature", "degC", "Bias-Corrected Near-Surface Air Temperature"),
        ("temperature", "degC", "Temperature estimated from air temperature"),
        ("temperature", "degC", "Water temperature under ice"),
        ("discharge", "m3/s", "Discharge including lateral inflow"),
        ("velocity", "m/s", "Vertical average of the current"),
    ],
)
def test_how_a_variable_was_made_does_not_make_it_another(name, units, long_name):
    assert list(described(name, units=units, long_name=long_name)) == [name]


def test_a_maximum_by_its_short_name():
    assert "air_temperature" not in described("tas", units="degC", cell_methods="time: max")


@quiet
@pytest.mark.parametrize("attrs", [{"unit": "cfs"}, {"Units": "cfs"}, {"long_name": "Flow (cfs)"}])
def test_a_unit_in_another_attribute(attrs):
    assert described("discharge", **attrs).discharge[0] == pytest.approx(0.3048**3)


def test_a_valid_range_typed_in_python():
    flows = described("discharge", units="m3/s", valid_range=[0, 2.5]).discharge
    assert_allclose(flows, [1, 2, np.nan])


@pytest.mark.parametrize(("zone", "hour"), [("-0500", 15), ("+05:00", 5), ("EET", 8)])
def test_zones(zone, hour):
    frame = pd.DataFrame({f"Date Time ({zone})": ["2020-01-01 10:00"], "depth": 1})
    assert open_data(frame).time.dt.hour == hour


@pytest.mark.parametrize("zone", ["America/Denver", "IST"])
def test_a_zone_that_is_not_applied_is_named(zone):
    frame = pd.DataFrame({f"Date Time ({zone})": ["2020-01-01 10:00"], "depth": 1})
    with pytest.warns(InputWarning, match=f"{zone} is not known"):
        assert open_data(frame).time.dt.hour == 10


def test_a_count_of_days_is_no_time_of_day(opened):
    assert (opened("time,depth", ["0,1", "1,1", "2,1"]).time == DAYS).all()
    assert opened("time,depth", ["9,1", "9,1", "14,1"]).time.dt.hour.values.tolist() == [9, 9, 14]


def test_a_mark_is_no_position():
    frame = pd.DataFrame({"id": [1, 2], "x": [5e5, -9999], "y": [4e6, -9999], "depth": 1})
    assert_allclose(open_data(frame).x, [5e5, np.nan])


@pytest.mark.parametrize(
    ("name", "attrs"),
    [
        ("air_temperature", {"long_name": "tmmx"}),
        ("air_temperature", {"long_name": "T", "description": "Daily Maximum Temperature"}),
        ("tx", {"standard_name": "air_temperature"}),
        ("maxTemp", {"standard_name": "air_temperature"}),
        ("Tamin", {"standard_name": "air_temperature"}),
    ],
)
def test_an_extreme_by_any_name_is_not_the_mean(name, attrs):
    assert "air_temperature" not in described(name, units="degC", **attrs)


def test_the_name_of_a_place_describes_nothing():
    assert "discharge" in described("discharge", units="m3/s", long_name="Flow at Pikes Peak")
    assert "temperature" in described("temp", units="degC", long_name="Water temperature, Ice Lake")


def test_means_by_part_of_the_year_are_no_places():
    days = pd.date_range("2020-01-01", "2020-12-31")
    daily = xr.Dataset({"depth": ("time", days.day_of_year / 100, {"units": "m"})}, {"time": days})
    usual = open_data(daily.groupby("time.dayofyear").mean(keep_attrs=True))
    assert "climatology" in usual.attrs
    assert_allclose(usual.depth, usual.time.dt.dayofyear / 100)
    for data, part in ((daily, "quarter"), (daily.isel(time=slice(90)), "month")):
        with pytest.raises(InputError, match=f"by {part}, with no dates"):
            open_data(data.groupby(f"time.{part}").mean())


def test_an_esri_grid_with_a_byte_order_mark(tmp_path):
    text = "ncols 1\nnrows 1\nxllcorner 5\nyllcorner 5\ncellsize 2\n1\n"
    (tmp_path / "h.asc").write_text(text, "utf-8-sig")
    with pytest.raises(InputError, match="byte-order mark"):
        open_dataset(tmp_path / "h.asc", variables={"depth": {"units": "m"}})
