"""What a column is taken to be: its variable, its unit, its zone and its site."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from fishbmi.forcing.reading import FileOptions
from fishbmi_adapters import InputWarning, open_dataset
from fishbmi_adapters.formats.gis import read_points
from fishbmi_adapters.formats.table import from_frame

CFS = 0.3048**3
quiet = pytest.mark.filterwarnings("error::fishbmi_adapters.InputWarning")


def series(*names, title=""):
    header = ",".join(f'"{name}"' for name in ("date", *names))
    return f"{title}{header}\n2020-01-01,{','.join(str(n + 1) for n in range(len(names)))}\n"


@pytest.mark.parametrize(
    ("names", "water", "air"),
    [
        (["Temp (°C)"], 1, None),
        (["Temp (°C)", "Rel Hum (%)"], None, 1),
        (["temperature", "WindSpeed"], None, 1),
        (["Temp_C", "DewPt_C", "Snow Depth (cm)"], None, 1),
        (["Temp (°C)", "RH", "Water Temp (°C)"], 3, 1),
        (["Temp (°C)", "Air Temp (°C)", "RH"], 1, 2),
        (["Temp (°C)", "precip"], None, None),
        (["temperature", "rain_mm"], None, None),
        (["Temp (°C)", "Flow (cfs)", "humidity"], None, None),
        (["temperature", "depth", "humidity"], 1, None),
        (["Temp, °C (LGR S/N: 1, LBL: air)", "Temp, °C (LGR S/N: 2, LBL: water)"], 2, 1),
        (["Temp, °C (LGR S/N: 1, LBL: soil)"], None, None),
        (["Temperature (air)", "Temperature (water)"], 2, 1),
        (["Temp °C (max)", "Max Temp (°C)", "Temp anomaly (°C)", "Temp (°C) (min)"], None, None),
        (["Temp_C_Avg", "Temp_C_Max"], 1, None),
        (["Temp (°C) #1234567"], 1, None),
        (["Temp, °C (1234567)"], 1, None),
        (["Ch:1 - Temperature (°C)"], 1, None),
        (["Temp (°C) c:1", "RH (%) c:1 2"], None, 1),
    ],
)
def test_water_or_air(opened, names, water, air):
    dataset = opened(series(*names))
    found = [
        dataset[n].item() if n in dataset else None for n in ("temperature", "air_temperature")
    ]
    assert found == [water, air]
    assert len(dataset.data_vars) == len(names)


def test_titles_and_file_names_are_evidence(opened):
    assert "temperature" not in opened(series("Temp, °C", title="Plot Title: 12_Air\n"))
    assert "temperature" not in opened(series("Temp, °C", title="# Weather station\n"))
    assert "temperature" in opened(series("Temp, °C", title="Plot Title: Fairview\n"))
    with pytest.warns(InputWarning, match="named for the air"):
        opened(series("Temp, °C"), name="site_air.csv")


def test_an_unclear_column_says_how_to_map_it(opened):
    text = series("Temp (°C)", "precip")
    with pytest.warns(InputWarning, match="beside 'precip'.*not read as temperature"):
        assert "variables: {temperature" in opened(text).attrs["hint_temperature"]


@quiet
@pytest.mark.parametrize("beside", ["precip", "RH", "count"])
@pytest.mark.parametrize("variable", ["temperature", "air_temperature"])
def test_a_mapped_column_is_that_variable_alone(opened, beside, variable):
    dataset = opened(series("temp (degC)", beside), variables={variable: "temp (degC)"})
    assert {"temperature", "air_temperature"} & set(dataset) == {variable}


def test_a_column_may_be_mapped_to_two_variables(opened):
    both = dict.fromkeys(("temperature", "air_temperature"), "temp")
    assert set(opened(series("temp (degC)"), variables=both)) == set(both)


@pytest.mark.parametrize(
    "name", ["Inflow (cfs)", "Q_in", "flow_in (m3/s)", "Max Flow (cfs)", "Flow (mm/day)"]
)
def test_not_the_discharge(opened, name):
    assert list(opened(series(name))) == [name]


def test_a_column_of_statistics_is_heeded(opened):
    text = "date,statistic,temperature\n2020-01-01,max,21\n2020-01-01,mean,18\n"
    assert opened(text, where={"statistic": "mean"}).temperature.item() == 18
    assert "temperature" not in opened(text, where={"statistic": "max"})
    mapped = opened(text, where={"statistic": "max"}, variables={"temperature": "temperature"})
    assert mapped.temperature.item() == 21


def test_the_speed_of_the_wind_is_not_the_velocity(opened):
    assert "velocity" not in opened(series("Speed (m/s)", "Gust (m/s)"))


@pytest.mark.parametrize("percent", ["DO (%)", "DO %", "Dissolved Oxygen (% sat)"])
def test_a_percent_of_saturation_is_kept_apart(opened, percent):
    assert list(opened(series(percent))) == [percent]
    assert opened(series(percent, "DO (mg/L)")).dissolved_oxygen.item() == 2


@pytest.mark.parametrize(
    ("name", "variable", "value"),
    [
        ("Slope%", "slope", 0.01),
        ("slope_pct", "slope", 0.01),
        ("Gradient (m/km)", "slope", 0.001),
        ("slope [‰]", "slope", 0.001),
        ("Slope (ft/mi)", "slope", 1 / 5280),
        ("flow_kcfs", "discharge", 1000 * CFS),
        ("Discharge(cfs)-09380000", "discharge", CFS),
        ("Q cumec", "discharge", 1),
        ("flow_cfs_mean", "discharge", CFS),
        ("Width: ft", "width", 0.3048),
    ],
)
def test_units_in_names(opened, name, variable, value):
    assert opened(series(name))[variable].item() == pytest.approx(value)


@pytest.mark.parametrize(
    ("unit", "crs", "x"),
    [
        ("km", None, 2e6),
        ("km", "EPSG:32617", 2e6),
        ("ft", None, 609.6),
        ("ft", "EPSG:32617", 609.6),
        ("ft", "EPSG:2264", 2000),  # In US survey feet.
    ],
)
def test_positions_with_units(tmp_path, unit, crs, x):
    path = tmp_path / "places.csv"
    for text in (
        f"X ({unit}),Y ({unit}),depth\n2000,1,3\n",
        f"id,to,length,X_{unit},Y\n1,,5,2000,1\n",
    ):
        path.write_text(text)
        assert FileOptions(crs=crs).open(path).x.item() == pytest.approx(x, rel=1e-9)
        assert read_points(path, crs=crs)[0][0].x == pytest.approx(x, rel=1e-9)


def test_a_loggers_steady_steps_settle_the_order_of_its_dates(opened):
    rows = "".join(
        f"{time},7,{n}\n"
        for n, time in enumerate(["{0} 22:00", "{0} 23:00", "{1} 00:00", "{1} 01:00"])
    )
    for days in (("04/08/21", "04/09/21"), ("08/04/21", "09/04/21"), ("21/04/08", "21/04/09")):
        dataset = opened("time,depth,width\n" + rows.format(*days))
        assert dataset.time.values[-1] == np.datetime64("2021-04-09T01:00")


@pytest.mark.parametrize("number", ["7.870", "7,870"])
def test_hobo_groups_no_thousands(opened, number):
    text = f"Date Time;Temp (°C) LGR S/N: 1, #1\n19.10.2023 05:00:00;{number}\n"
    assert opened(text).temperature.item() == 7.87


@pytest.mark.parametrize(
    ("header", "cells", "utc"),
    [
        ('"Date Time, GMT-04:00"', "2020-06-01 22:00", "06-02T02:00"),
        ("Date Time - GMT +0530", "2020-06-01 22:00", "06-01T16:30"),
        ("Date-Time (PDT)", "2020-06-01 22:00", "06-02T05:00"),
        ("datetime_est", "2020-06-01 00:00", "06-01T05:00"),
        ('Date,"Time, GMT-07:00"', "2020-06-01,10:00 PM", "06-02T05:00"),
        ("Date (NST),Time", "2020-06-01,01:00", "06-01T04:30"),
        ("Date,Hour (UTC+1)", "2020-06-01,3", "06-01T02:00"),
        ("Date,Time,Time Zone", "2020-06-01,03:00,MDT", "06-01T09:00"),
        ("# Time zone: UTC-5\ndate,time", "2020-06-01,03:00", "06-01T08:00"),
        ("Time (EST)", "2020-06-01T03:00-04:00", "06-01T07:00"),
        ("time,tz", "2020-06-01T03:00-05:00,EST", "06-01T08:00"),
        ("Date (PST)", "2020-06-01", "06-01T00:00"),
    ],
)
@quiet
def test_zones(opened, header, cells, utc):
    dataset = opened(f"{header},depth\n{cells},1\n")
    assert dataset.time.values[0] == np.datetime64(f"2020-{utc}")


@pytest.mark.parametrize("name", ["Date-Time (EST/EDT)", "Date.Time..GMT.07.00", "time_gmt_07_00"])
def test_an_unclear_zone_is_warned_of(opened, name):
    with pytest.warns(InputWarning, match="taken as they stand"):
        opened(f"{name},depth\n2020-06-01 03:00,1\n")


def test_a_first_column_named_with_a_hash_is_no_comment(opened):
    text = "Plot Title: A\n#\tDate Time, GMT-07:00\tTemp, °C\n1\t2020-06-01 03:00\t9\n"
    assert opened(text).temperature.item() == 9


@pytest.mark.parametrize("rows", ["1\n3\n", "1\n", "up\ndown\n"])
def test_a_list_of_sites(opened, rows):
    assert opened(f"site\n{rows}").cell_id.values.astype(str).tolist() == rows.split()


YEARS = "{},date,temperature\n{a},2010-08-01,9\n{a},2010-08-02,9\n{b},2011-08-01,16\n"


@pytest.mark.parametrize("column", ["SiteName", "Location", "STATION_NUMBER", "Stream", "LocID"])
def test_sites_logged_in_different_years(opened, column):
    dataset = opened(YEARS.format(column, a="up", b="down"))
    assert dataset.cell_id.values.tolist() == ["up", "down"]
    assert "cell" not in opened(YEARS.format(column, a="up", b="up")).dims


def test_a_column_that_may_be_the_site_is_warned_of(opened):
    with pytest.warns(InputWarning, match='columns: {id: "Logger_ID"}'):
        assert "cell" not in opened(YEARS.format("Logger_ID", a=7, b=8)).dims


@quiet
@pytest.mark.parametrize("column", ["flow_at_gauge", "river", "valid"])
def test_whole_numbers_are_not_sites(opened, column):
    assert "cell" not in opened(YEARS.format(column, a=7, b=8)).dims


def test_real_air_loggers(shared):
    for name, mean in (("U23-001_HOBOware", -0.0327), ("met_6358_hourly_2003_09_01", 16.8901)):
        dataset = open_dataset(shared / "data" / "field" / f"{name}.csv")
        assert dataset.air_temperature.mean() == pytest.approx(mean, abs=1e-4)


def test_a_dataframe_is_read_as_a_table():
    times = pd.date_range("2020-01-01", periods=2, freq="h", tz="Etc/GMT+5", name="datetime")
    index = pd.MultiIndex.from_product([["01", "02"], times], names=["site_no", None])
    data = pd.DataFrame({"00060": pd.array([1, None, -999999, 4], dtype="Int64")}, index)
    before = data.copy()
    dataset = from_frame(data, "gauges")
    assert dataset.time.values[0] == np.datetime64("2020-01-01T05:00")
    assert_allclose(dataset.discharge, [[1, np.nan], [np.nan, 4]])
    pd.testing.assert_frame_equal(data, before)
    monthly = pd.DataFrame({"depth": [1.0, 2]}, pd.period_range("2020-01", periods=2, freq="M"))
    assert from_frame(monthly, "months").time.values[1] == np.datetime64("2020-02-01")
