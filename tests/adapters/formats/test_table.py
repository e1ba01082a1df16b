import contextlib
import json
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from fishbmi_adapters import InputError, InputWarning
from fishbmi_adapters.opening import open_dataset

CFS = 0.3048**3
LONG = "date,reach,temperature\n2020-01-02,7,3\n2020-01-01,7,1\n2020-01-01,5,2\n2020-01-03,5,\n"
BY_TIME_AND_REACH = [[1, 2], [3, np.nan], [np.nan, np.nan]]
RDB = (
    "# Two sites\n"
    "agency_cd\tsite_no\tdatetime\ttz_cd\t11_00060\t11_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
    "USGS\t0208\t2020-11-01 01:30\tEDT\t10\tA\nUSGS\t0208\t2020-11-01 01:30\tEST\tIce\tP\n#\n"
    "agency_cd\tsite_no\tdatetime\ttz_cd\t12_00060\t12_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
    "USGS\t0209\t2020-11-01 01:30\tEST\t20\tA\n"
)


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def opened(text, **options):
        path.write_text(text, encoding="utf-8")
        return open_dataset(path, **options)

    return opened


def days(dataset):
    return dataset.time.values.astype("datetime64[m]").astype(str).tolist()


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (LONG, {}),
        ("reach,2020-01-01,2020-01-02,2020-01-03\n7,1,3,\n5,2,,\n", {"wide": "temperature"}),
        (LONG.replace("date,reach", "when,place"), {"columns": {"id": "PLACE"}}),
        ("date,7,5\n2020-01-01,1,2\n2020-01-02,3,\n2020-01-03,,\n", {"wide": "temperature"}),
        (
            "year,doy,X7,X5\n2020,1,274.15,275.15\n2020,2,276.15,\n2020,3,,\n",
            {"wide": "temperature (K)"},
        ),
        (",7,5\n2020-01-01,1,2\n2020-01-02,3,\n2020-01-03,,\n", {"wide": "temperature"}),
        (
            "date,reach,variable,value,flag\n2020-01-01,7,temperature,1,0\n2020-01-01,7,depth,9,1\n"
            "2020-01-01,5,temperature,2,0\n2020-01-02,7,temperature,3,0\n2020-01-03,7,depth,9,0\n",
            {},
        ),
    ],
)
def test_layouts_agree(opened, text, options):
    dataset = opened(text, **options)
    assert dataset.attrs["grid"] == "points"
    assert dataset.cell_id.values.tolist() == [7, 5]
    assert days(dataset) == [f"2020-01-0{day}T00:00" for day in (1, 2, 3)]
    assert_allclose(dataset.temperature, BY_TIME_AND_REACH)


def test_a_wide_table_asks_what_it_holds(opened):
    assert "wide: depth" in opened("date,7,5\n2020-01-01,1,2\n").attrs["hint_depth"]


def test_one_series_with_units(opened):
    dataset = opened(
        "ID,Date,Time,Water Temp (°F),flow_cfs\n1,2020-01-01,6:30,50,1\n2,2020-01-01,7:00,,2\n"
    )
    assert dataset.attrs["grid"] == "none"
    assert days(dataset) == ["2020-01-01T06:30", "2020-01-01T07:00"]
    assert_allclose(dataset.temperature, [10, np.nan])
    assert_allclose(dataset.discharge, [CFS, 2 * CFS])


@pytest.mark.parametrize("header", ["flow", "flow_cfs,Q (cms)"])
def test_a_doubtful_column_keeps_its_name(opened, header):
    dataset = opened(f"date,{header}\n2020-01-01{',1' * len(header.split(','))}\n")
    assert "discharge" not in dataset
    assert "variables: {discharge" in dataset.attrs["hint_discharge"]


def test_one_station_is_the_whole_domain_but_one_reach_is_not(opened):
    assert opened("date,station,depth\n2020-01-01,a,1\n").attrs["grid"] == "none"
    assert opened("date,reach,depth\n2020-01-01,a,1\n").attrs["grid"] == "points"


@pytest.mark.parametrize("columns", ["temperature (℉),note", "temperature,unit"])
def test_fahrenheit_is_never_missed(opened, columns):
    assert_allclose(opened(f"date,{columns}\n2020-01-01,41,deg F\n").temperature, [5])


def test_stations(opened):
    dataset = opened("station,Latitude,Longitude,depth\nEno,36,-79,1\nHaw,35,-80,2\n")
    assert dataset.attrs["crs"] == "EPSG:4326"
    assert dataset.x.values.tolist() == [-79, -80]
    assert dataset.depth.dims == ("cell",)


def test_counted_time(opened):
    text = "time,depth\n0,1\n1.5,2\n"
    with pytest.raises(InputError, match="time_units"):
        opened(text)
    assert opened(text.replace("time", "Time (h)")).time[1] == np.timedelta64(90, "m")
    assert days(opened(text, time_units="days since 2001-01-01"))[1] == "2001-01-02T12:00"


def test_repeated_rows(opened):
    assert_allclose(opened(LONG + "2020-01-01,7,1\n").temperature, BY_TIME_AND_REACH)
    with pytest.raises(InputError, match=r"lines 3, 6 have the same time and id.*duplicates"):
        opened(LONG + "2020-01-01,7,2\n")
    assert opened(LONG + "2020-01-01,7,2\n", duplicates="mean").temperature[0, 0] == 1.5


def test_where(opened):
    assert opened(LONG, where={"reach": 5}).cell_id.values.tolist() == [5]
    with pytest.raises(InputError, match="no row has '6'"):
        opened(LONG, where={"reach": [5, 6]})


def test_fill_values_and_words(opened):
    with pytest.warns(InputWarning, match="line 2: -9999 was read as a gap"):
        assert np.isnan(opened("date,depth\n2020-01-01,-9999\n").depth).all()
    with pytest.raises(InputError, match="line 3: '1,5 m' is not a number"):
        opened('date,depth\n2020-01-01,1\n2020-01-02,"1,5 m"\n')


def test_usgs_sites_zones_and_ice(opened):
    dataset = opened(RDB)
    assert days(dataset) == ["2020-11-01T05:30", "2020-11-01T06:30"]
    assert_allclose(dataset.discharge / CFS, [[10, np.nan], [np.nan, 20]])


def test_usgs_json(opened):
    entries = [("2020-01-01T00:00:00.000", "4.5"), ("2020-01-02T00:00:00.000", "-999999")]
    series = [
        {
            "sourceInfo": {"siteCode": [{"value": "0208"}]},
            "variable": {
                "variableCode": [{"value": "00010"}],
                "options": {"option": [{"optionCode": statistic}]},
                "noDataValue": -999999.0,
            },
            "values": [{"value": [{"dateTime": time, "value": v} for time, v in entries]}],
        }
        for statistic in ("00001", "00003")
    ]
    dataset = opened(json.dumps({"value": {"timeSeries": series}}))
    assert dataset.temperature.attrs["source_name"] == "00010_00003"
    assert_allclose(dataset.temperature, [4.5, np.nan])


def test_usgs_geojson(opened):
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [-79.1, 36.1]},
            "properties": {
                "monitoring_location_id": "USGS-0208",
                "parameter_code": code,
                "statistic_id": "00003",
                "time": day,
                "value": value,
            },
        }
        for code, day, value in [
            ("00060", "2020-01-02", "20.5"),
            ("00010", "2020-01-01", "4"),
            ("00060", "2020-01-01", None),
        ]
    ]
    answer = {"type": "FeatureCollection", "features": features, "links": [{"rel": "next"}]}
    with pytest.warns(InputWarning, match="one page of a longer answer"):
        dataset = opened(json.dumps(answer))
    assert_allclose(dataset.discharge / CFS, [np.nan, 20.5])
    assert_allclose(dataset.temperature, [4, np.nan])


def test_a_row_of_units(opened):
    text = "date,width (m),depth,discharge\nUTC,m,ft,{}\n2020-01-01,3,10,86.4\n"
    dataset = opened(text.format("ML/d"))
    assert dataset.width.attrs["source_name"] == "width (m)"
    assert_allclose([dataset.width, dataset.depth, dataset.discharge], [[3], [3.048], [1]])
    with pytest.raises(InputError, match="'buckets' is not a known unit"):
        opened(text.format("buckets"))
    with pytest.raises(InputError, match=r"line 2: 'width \(ft\)' has the unit 'm'"):
        opened(text.format("cfs").replace("(m)", "(ft)"))


def test_a_series_saved_by_pandas(opened):
    dataset = opened(',"Discharge, cubic feet per second"\n2020-01-01,10\n2020-01-02,20\n')
    assert days(dataset) == ["2020-01-01T00:00", "2020-01-02T00:00"]
    assert_allclose(dataset.discharge / CFS, [10, 20])


def test_ghcn_asks_for_its_unit(opened):
    text = "STATION,DATE,TMAX,TMIN\nUSW1,2020-01-01,150,50\n"
    assert "air_temperature" not in opened(text)
    assert "tenths" in opened(text).attrs["hint_air_temperature"]
    mapping = {"air_temperature": {"mean_of": ["TMAX", "TMIN"], "units": "decidegC"}}
    assert_allclose(opened(text, variables=mapping).air_temperature, [10])


def test_daymet(opened):
    dataset = opened(
        "Latitude: 35.9  Longitude: -79.1\nX & Y on Lambert Conformal Conic: 1803041.6 -503312.4\n"
        "Tile: 11211\nElevation: 150 meters\nAll years; all variables; Software Version 4.0\n"
        "How to cite: A; B; C. 2022. Version 4. ORNL DAAC; Oak Ridge; USA.\n"
        "year,yday,tmax (deg c),tmin (deg c)\n2020.0,60.0,8.0,2.0\n2020.0,61.0,9.0,-1.0\n"
    )
    assert days(dataset) == ["2020-02-29T00:00", "2020-03-01T00:00"]
    assert_allclose(dataset.air_temperature, [5, 4])


@pytest.mark.parametrize(
    "text",
    [
        "id,downstream_id,length\n1,,2000\n2,1,500\n",
        "Reach,From Node,To Node,Length (km)\n1,b,c,2\n2,a,b,0.5\n",
        "comid,hydroseq,dnhydroseq,lengthkm\n1,10,9,2\n2,11,10,0.5\n",
        "date,id,to_id,length\n2020-01-01,1,0,2000\n2020-01-01,2,1,500\n2020-01-02,1,0,2000\n",
    ],
)
def test_network_tables(opened, text):
    network = opened(text)
    assert network.cell_id.values.tolist() == [1, 2]
    assert_allclose(network.length, [2000, 500])
    assert network.to_node[1] == network.from_node[0]


def test_a_mistyped_link_is_warned_of(opened):
    with pytest.warns(InputWarning, match="line 4: no reach has this id"):
        opened("id,downstream_id,length\n1,,5\n2,1,5\n3,22,5\n")


def test_nhdplus_columns(opened):
    months = ",".join(f"QE_{month:02}" for month in range(1, 13))
    network = opened(
        f"COMID,FromNode,ToNode,LENGTHKM,TotDASqKM,DivDASqKM,QE_MA,VE_MA,{months}\n"
        f"1,5,6,1,9,0,2,-9998,{','.join(map(str, range(1, 13)))}\n"
    )
    assert network.drainage_area == 0
    assert np.isnan(network.velocity)
    assert_allclose(network.discharge, 2 * CFS)
    assert_allclose(network.monthly_discharge[:, 0], np.arange(1, 13) * CFS)


@pytest.mark.filterwarnings("ignore::fishbmi_adapters.InputWarning")
@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("flow_temp/glen_canyon_dam_release.csv", "1963-03-11", "2021-11-16"),
        ("flow_temp/eno_nc_02085000.csv", "1927-10-01", "2019-12-26"),
        ("flow_temp/lees_ferry_water_temp.csv", "1949-07-25", "2019-12-16"),
        ("flow_temp/mack_creek_or_water_temp.csv", "1987-08-07", "2019-09-30"),
        ("flow_temp/nwis_dv_two_days_md.json", "2020-02-14", "2020-02-15"),
        ("air_temp/rdu_nc_ghcnd.csv", "2011-01-01", "2020-06-18"),
    ],
)
def test_real_series(shared, name, first, last):
    times = days(open_dataset(shared / "data" / name))
    assert (times[0][:10], times[-1][:10]) == (first, last)


NAMES = [
    *("date", "time", "year", "month", "day", "id", "site_no", "to", "from", "length", "x", "y"),
    *("lat", "lon", "depth", "flow (cfs)", "1", "2", "", "variable", "value", "tz_cd", "1_00060"),
]
CELLS = [
    *("", "1", "2", "0", "-3", "2.5", "1,5", "1.234", "1e999", "2020", "2020-01-02", "1/2/03"),
    *("13.01.2020", "12:30", "NA", "Ice", "a b", '"', "#", "5s", "m", "9" * 25, "depth", "EST"),
]


@settings(max_examples=200)
@given(
    st.data(), st.lists(st.sampled_from(NAMES), min_size=1, max_size=5), st.sampled_from(",;\t ")
)
def test_only_input_errors_come_out(opened, data, names, separator):
    cell = (
        st.sampled_from(CELLS)
        | st.sampled_from(CELLS[:4])
        | st.text(st.characters(codec="utf-8"), max_size=3)
    )
    rows = data.draw(st.lists(st.lists(cell, min_size=len(names), max_size=len(names)), max_size=4))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", InputWarning)
        try:
            dataset = opened("\n".join(separator.join(row) for row in [names, *rows]))
        except InputError as error:
            assert "table.csv" in str(error)
        else:
            assert all(variable.dtype == np.float64 for variable in dataset.data_vars.values())


FEATURE = {"monitoring_location_id": "USGS-1", "parameter_code": "00060", "time": "2020-01-01"}
SOUND = [
    LONG,
    RDB,
    "date;depth;flow\n;ft;cfs\n13.01.2020 12:30;1,5;2\n14.01.2020 12:30;2,5;3\n",
    "year,yday,tmax (deg c),tmin (deg c)\n2020.0,60.0,8.0,2.0\n",
    "id,downstream_id,length (km)\n1,,2\n2,1,0.5\n",
    json.dumps({"features": [{"properties": FEATURE | {"value": "2"}}]}),
]


@settings(max_examples=200)
@given(
    st.sampled_from(SOUND),
    st.lists(
        st.tuples(
            st.integers(0, 400),
            st.integers(0, 5),
            st.binary(max_size=2) | st.sampled_from([*CELLS, *",;\t\n"]).map(str.encode),
        ),
        max_size=4,
    ),
)
def test_damage_raises_nothing_but_input_errors(tmp_path_factory, sound, edits):
    content = bytearray(sound.encode())
    for place, length, new in edits:
        at = place % len(sound)
        content[at : at + length] = new
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(content)
    with contextlib.suppress(InputError), warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", InputWarning)
        assert open_dataset(path, format="table").attrs["grid"] in ("none", "points", "network")
