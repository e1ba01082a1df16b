"""Made-up files in the layouts that loggers, agencies and models write."""

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose
from pyogrio import raw

from fishbmi_adapters import InputError, InputWarning, open_dataset

CFS = 0.3048**3
quiet = pytest.mark.filterwarnings("error::fishbmi_adapters.InputWarning")


def times(dataset):
    return dataset.time.values.astype("datetime64[m]").astype(str).tolist()


@quiet
def test_campbell(opened):
    dataset = opened(
        '"TOA5","Weir","CR300","1","OS","CPU:a.CR300","2","Daily"\n'
        '"TIMESTAMP","RECORD","WaterTemp","Temp_F_Avg","AirTC_Avg","Depth"\n'
        '"TS","RN","Deg F","Deg F","Deg C","feet"\n"","","Max","Avg","Avg","Smp"\n'
        '"2022-06-01 00:00:00",0,70,50,20,"INF"\n"2022-06-02 00:00:00",1,71,"NAN",21,10\n'
    )
    assert set(dataset) == {"Max WaterTemp (Deg F)", "temperature", "air_temperature", "depth"}
    assert_allclose([dataset.temperature, dataset.depth], [[10, np.nan], [np.nan, 3.048]])


WSC_TITLE = "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)\n"
MONTHS = ",Jan,SYM,Feb,SYM,Mar,SYM,Apr,SYM,May,SYM,Jun,SYM,Jul,SYM,Aug,SYM,Sep,SYM,Oct,SYM"
MONTHS += ",Nov,SYM,Dec,SYM"


@quiet
@pytest.mark.parametrize(
    "text",
    [
        WSC_TITLE + " ID,PARAM,Date,Value,SYM\n08AA1,1,2001/01/01,3,B\n08AA1,1,2001/02/01,5,\n"
        "08AA1,2,2001/01/01,1.2,\n",
        WSC_TITLE + " ID,PARAM,YEAR,DD,Value,SYM\n08AA1,1,2001,01,3,B\n08AA1,1,2001,32,5,\n",
        WSC_TITLE + " ID,PARAM,MM--YYYY,Value\n08AA1,1,01--2001,3\n08AA1,1,02--2001,5\n",
        f"{WSC_TITLE} ID,PARAM,TYPE,YEAR,DD{MONTHS}\n08AA1,1,1,2001,01,3,B,5,{',' * 20}\n"
        f"08AA1,1,1,2001,31{',' * 24}\n",
        f"{WSC_TITLE} ID,PARAM,TYPE,Year{MONTHS},Mean\n08AA1,1,1,2001,3,,5,{',' * 20},4\n",
        " ID,Date,Water Level / Niveau d'eau (m),Grade,Symbol / Symbole,QA/QC,"
        "Discharge / Débit (cms),Grade,Symbol / Symbole,QA/QC\n"
        "08AA1,2000-12-31T16:00:00-08:00,1.2,,,1,3,,,1\n08AA1,2001-01-31T16:00:00-08:00,1,,,1,5,,,1\n",
        " ID,Date,Parameter/Paramètre,Value/Valeur,Qualifier/Qualificatif,Symbol/Symbole\n"
        "08AA1,2001-01-01T00:00:00Z,47,3,,\n08AA1,2001-01-01T00:00:00Z,46,1.2,,\n"
        "08AA1,2001-02-01T00:00:00Z,47,5,,\n",
        "STATION_NUMBER,Date,Parameter,Value,Symbol\n08AA1,2001-01-01,Flow,3,B\n"
        "08AA1,2001-02-01,Flow,5,NA\n",
        "Real-time data - subject to revision\n\nReal-Time Hydrometric Data for A (08AA1) [BC]\n\n"
        "08AA1,A\nDescription of parameters:\n47,Discharge (unit values),m³/s\n\n"
        "Date (PST),Parameter ,Value (m³/s)\n2000-12-31 16:00:00,47,3\n2001-01-31 16:00:00,47,5\n",
    ],
)
def test_water_survey_of_canada(opened, text):
    discharge = opened(text).discharge.dropna("time")
    assert times(discharge) == ["2001-01-01T00:00", "2001-02-01T00:00"]
    assert discharge.values.tolist() == [3, 5]


def test_a_level_is_not_a_discharge_and_a_column_keeps_its_name(opened):
    text = " ID,PARAM,Date,Value,SYM\nA,1,2001/01/01,3,\nA,2,2001/01/01,1.5,\nB,1,2001/01/01,4,\n"
    assert opened(text).discharge.values.tolist() == [[3, 4]]
    assert "discharge" not in opened(text, where={"PARAM": 2})
    assert "discharge" in opened(text, where={"PARAM": 1}, variables={"discharge": "Value"})


GRDC = (
    "# Title:  GRDC STATION DATA FILE\n# Data Set Content:  MEAN {} DISCHARGE\n# DATA\n"
    "YYYY-MM-DD;hh:mm; {}\n2001-01-01;--:--; {}\n2001-02-01;--:--; {}\n"
)
BOTH = ("Original; Calculated; Flag", "1.500; 2.500; 1", "-999.000; 7.000; 0")


@quiet
@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        (("DAILY", "Value", "1.500", "-999.000"), [1.5, np.nan]),
        (("DAILY", *BOTH), [2.5, 7]),
        (("MONTHLY", *BOTH), [1.5, 7]),
    ],
)
def test_grdc(opened, parts, expected):
    text = GRDC.format(*parts)
    assert_allclose(opened(text).discharge, expected)
    assert times(opened(text.replace("-01;", "-00;"))) == ["2001-01-01T00:00", "2001-02-01T00:00"]


@pytest.mark.parametrize(
    ("parameter", "units", "kind", "name"),
    [
        ("Flow", "m3/s", "Mean", "discharge"),
        ("Flow", "m3/s", "Maximum", "Maximum Flow (m3/s)"),
        ("Rainfall", "mm", "Accumulation", "Accumulation Rainfall (mm)"),
    ],
)
@quiet
def test_nrfa(opened, parameter, units, kind, name):
    dataset = opened(
        f'station,name,"Beck, at Mill"\ndataType,parameter,{parameter}\ndataType,units,{units}\n'
        f"dataType,measurementType,{kind}\ndata,last,2001-11\n2001-10,2.125\n2001-11,3.000,E\n"
    )
    assert {key: part.values.tolist() for key, part in dataset.items()} == {name: [2.125, 3]}


def swat(rows, separator="", unit="m^3/s", gis=(11, 47)):
    table = [
        ["jday", "mon", "day", "yr", "unit", "gis_id", "name", "flo_in", "null", "flo_out", "null"],
        [*[""] * 7, "m^3/s", "", unit, ""],
        *(
            [1, month, day, 2010, n + 1, gis[n], f"cha{n}", 9, "0.1234-100", f"0.{n + 1}000E+01", 0]
            for month, day in rows
            for n in range(2)
        ),
    ]
    lines = (separator.join(f"{cell:>12}" for cell in row) for row in table)
    return " demo   SWAT+ 2024\n" + "\n".join(lines) + "\n"


@quiet
@pytest.mark.parametrize("separator", ["", ","])
def test_swat_plus(opened, separator):
    daily = opened(swat([(1, 30), (1, 31)], separator))
    assert daily.cell_id.values.tolist() == [11, 47]
    assert daily.discharge.values.tolist() == [[1, 2], [1, 2]]
    monthly = opened(swat([(1, 31), (2, 28)], separator, gis=(0, 0)))
    assert monthly.cell_id.values.tolist() == [1, 2]
    assert times(monthly) == ["2010-01-01T00:00", "2010-02-01T00:00"]


def test_a_volume_from_swat_is_not_a_discharge(opened):
    with pytest.warns(InputWarning, match="not used as discharge"):
        assert "discharge" not in opened(swat([(1, 1)], unit="m^3"))


def test_raven(opened):
    text = (
        "time,date,hour,precip [mm/day],Sub3 [m3/s],Sub3 (observed) [m3/s],Sub4 [m3/s]\n"
        "0,2002-10-01,00:00:00.00,---,5, ,7\n0.5,2002-10-01,12:00:00.00,1,6,9,8\n"
    )
    assert "wide: discharge" in opened(text).attrs["hint_discharge"]
    assert opened(text, variables={"discharge": "Sub4"}).discharge.values.tolist() == [7, 8]
    by_id = opened(text, wide="discharge")
    assert by_id.cell_id.values.tolist() == [3, 4]
    assert times(by_id) == ["2002-10-01T00:00", "2002-10-01T12:00"]
    custom = ",SubBasin:,3,4,\ntime,day,mean,mean,\n1,2002-10-01,5,7,\n2,2002-10-02,6,8,\n"
    assert_allclose(opened(custom, wide="discharge").discharge, by_id.discharge)


WQP = (
    "ActivityTypeCode,ActivityStartDate,ActivityStartTime/Time,ActivityStartTime/TimeZoneCode,"
    "MonitoringLocationIdentifier,CharacteristicName,ResultMeasureValue,"
    "ResultMeasure/MeasureUnitCode,StatisticalBaseCode\n"
    'Field,2020-06-01,08:00:00,EDT,A,"Temperature, water",50,deg F,\n'
    'Field,2020-06-01,08:00:00,EDT,A,"Temperature, water",30,deg C,Daily Maximum\n'
    'Field,2020-06-02,,,B,"Temperature, water",12,deg C,\n'
    'Quality Control Sample-Field Blank,2020-06-02,,,B,"Temperature, water",22,deg C,\n'
    'Field,2020-06-01,08:00:00,EDT,A,"Stream flow, instantaneous",1.1,m3/sec,\n'
    'Field,2020-06-01,08:00:00,EDT,A,"Stream flow, instantaneous",42,ft3/s,\n'
    "Field,2020-06-02,,,B,Flow,2,m3/sec,\n"
    "Field,2020-06-02,,,B,Dissolved oxygen (DO),95,%,\n"
    "Field,2020-06-02,,,B,Dissolved oxygen (DO),9,mg/l,\n"
    "Field,2020-06-02,,,B,Weather,Clear,,\n"
)


def test_water_quality_portal_in_its_legacy_columns(opened):
    with pytest.warns(InputWarning, match="1 rows are left out"):
        dataset = opened(WQP)
    assert times(dataset) == ["2020-06-01T12:00", "2020-06-02T00:00"]
    assert dataset.cell_id.values.tolist() == ["A", "B"]
    assert_allclose(np.diag(dataset.temperature), [10, 12])
    assert_allclose(np.diag(dataset.discharge), [42 * CFS, 2])
    assert_allclose(np.diag(dataset.dissolved_oxygen), [np.nan, 9])
    with pytest.raises(InputError, match=r"'Temperature, water'.*duplicates"):
        opened(WQP + 'Field,2020-06-02,,,B,"Temperature, water",13,deg C,\n')


def below(network):
    """Return the id of the reach below each, or None."""
    ids = dict(zip(network.from_node.values, network.cell_id.values.tolist(), strict=True))
    return {
        ids[a]: ids.get(b)
        for a, b in zip(network.from_node.values, network.to_node.values, strict=True)
    }


PRMS = (
    "Made up\nVersion: 1.7\n** Dimensions **\n####\nnsegment\n3\n** Parameters **\n"
    "####\nnhm_seg 10\n1\nnsegment\n3\n1\n7\n8\n9\n####\nhru_area\n1\nnhru\n1\n2\n5.0\n"
    "####\ntosegment\n1\nnsegment\n3\n1\n0\n2*1\n####\nseg_length\n1\nnsegment\n3\n2\n3*500.0\n"
)


@quiet
@pytest.mark.parametrize(
    "text",
    [
        "COMID,lengthkm,uparea,NextDownID\n7,.5,30,0\n8,.5,10,7\n9,.5,10,7\n",
        "HydroID,NextDownID,Length\n7,-1,500\n8,7,500\n9,7,500\n",
        "HydroID,from_node,to_node,NextDownID,Length\n7,0,0,-1,500\n8,0,0,7,500\n9,0,0,7,500\n",
        "LINKNO,Channel,ChannelR,Len2\n1,7,0,500\n2,8,7,500\n3,9,7,500\n",
        "Subbasin,SubbasinR,Len2\n7,0,500\n8,7,500\n9,7,500\n",
        "id3dhp,hydrosequence,dnhydrosequence,lengthkm\n7,1,0,.5\n8,2,1,.5\n9,3,1,.5\n",
        "nhm_seg,tosegment,seg_length\n7,0,500\n8,1,500\n9,1,500\n",
        "nhm_seg,tosegment,tosegment_nhm,seg_length\n8,3,7,500\n9,3,7,500\n7,0,6,500\n",
        "nsegment_v1_1,tosegment_v1_1,seg_id_nhm,seg_length\n7,0,1,500\n8,7,2,500\n9,7,3,500\n",
        "nsegment_v,tosegment_,seg_length\n7,0,500\n8,7,500\n9,7,500\n",
        "seg_id_nat,model_idx,tosegment,seg_length\n8,2,1,500\n7,1,0,500\n9,3,1,500\n",
        PRMS,
    ],
)
def test_published_networks(opened, text):
    network = opened(text)
    assert below(network) == {7: None, 8: 7, 9: 7}
    assert_allclose(network.length, 500)


@pytest.mark.parametrize("links", ["Hydroseq,DnHydroseq", "row,toCOMID"])
def test_the_coast_joins_no_rivers(opened, links):
    with pytest.warns(InputWarning, match="1 pieces of NHDPlus coastline") as caught:
        network = opened(f"COMID,FTYPE,{links},LENGTHKM\n1,460,1,3,1\n2,460,2,3,1\n3,566,3,0,9\n")
    assert len(caught) == 1
    assert network.cell_id.values.tolist() == [1, 2]
    assert network.to_node[0] != network.to_node[1]


def test_3dhp_lines_without_sequence_numbers_are_joined_at_their_ends(tmp_path):
    lines = shapely.linestrings([[(0, 500), (0, 0)], [(0, 900), (0, 500)]])
    fields = {"id3dhp": np.array(["A1", "B2"], dtype=object)}
    fields |= dict.fromkeys(("hydrosequence", "dnhydrosequence"), np.full(2, np.nan))
    path = tmp_path / "flowlines.gpkg"
    options = {"geometry_type": "LineString", "crs": "EPSG:5070"}
    raw.write(path, shapely.to_wkb(lines), list(fields.values()), list(fields), **options)
    assert below(open_dataset(path)) == {"A1": None, "B2": "A1"}


def test_real_qswat_channels(shared):
    network = open_dataset(shared / "data" / "field" / "qswatplus_riv.shp")
    assert below(network) == {1: None, 2: 1, 3: 1}
    assert_allclose(network.slope, [0.00150119, 0.00283519, 0.00383213], rtol=1e-5)
    assert_allclose(network.drainage_area, [21.92, 8.78, 5.34])
    assert "bankfull" in network.attrs["hint_width"]
