"""Plain CF and UGRID files: grids, times, missing values and files cut short."""

import warnings

import cftime
import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from adapters.hydraulic_files import TRIANGLES, X, Y, dates, hours, ugrid, write_netcdf
from fishbmi_adapters import InputError, InputWarning, open_dataset
from fishbmi_adapters.formats.netcdf.file import NetcdfFile

pytestmark = pytest.mark.filterwarnings("error::fishbmi_adapters.InputWarning")

METRES = {"units": "m"}
DEPTH = {"depth": ("time face", [[1.0, 2], [3, 4]], METRES)}
AXES = {"x": ("x", [0.0, 10], METRES), "y": ("y", [0.0, 10], METRES)}


@pytest.fixture
def opened(tmp_path):
    def write_and_open(variables, /, **options):
        with open_dataset(write_netcdf(tmp_path / "a.nc", variables), **options) as dataset:
            return dataset.load()

    return write_and_open


@pytest.mark.parametrize(
    "mesh",
    [
        ugrid(),
        ugrid(TRIANGLES + 1),
        ugrid(TRIANGLES.T + 1, dims="corner face", start_index=1),
        ugrid([[1, 2, 3, -999], [1, 3, 4, -999]], start_index=1, _FillValue=-999),
        ugrid([[0, 1, 2, np.nan], [0, 2, 3, np.nan]]),
    ],
)
def test_ways_to_write_faces(opened, mesh):
    dataset = opened(mesh | hours(0, 1) | DEPTH)
    assert_array_equal(dataset["face_nodes"][:, :3], TRIANGLES)
    assert_array_equal(dataset["cell_area"], [6, 6])
    assert list(dataset) == ["depth"]


def test_cells_are_where_the_values_are(opened):
    dataset = opened(ugrid() | {"depth": ("node", [1.0, 2, 3, 4], METRES)})
    assert dataset.attrs["location"] == "node"
    assert dataset["depth"].dims == ("cell",)


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        (hours(0, 1.5, units="days since 2001-1-1"), dates("2001-01-01", "2001-01-02T12")),
        (
            hours(0, 1, units="hours since 2001-01-01 08:00:00 +08:00"),
            dates("2001", "2001-01-01T01"),
        ),
        (
            hours(0, 60, units="Seconds since 2001-01-01 00:00:00  ! NCDATE"),
            dates("2001", "2001-01-01T00:01"),
        ),
        # The first two times of the NCEP reanalysis, whose epoch is in the Julian calendar.
        (
            hours(17067072, 17067096, units="hours since 1-1-1 00:00:0.0"),
            dates("1948", "1948-01-02"),
        ),
        (hours(1, 14, units="months since 2001-01-01"), dates("2001-02", "2002-03")),
        (hours(1, 2, units="hours"), np.array([1, 2], "timedelta64[h]")),
        ({"time": ("time", ["2001-01-01", "2001-01-02 06:00"])}, dates("2001", "2001-01-02T06")),
        (
            hours(0, 59, units="days since 2001-01-01", calendar="360_day"),
            [cftime.Datetime360Day(2001, 1, 1), cftime.Datetime360Day(2001, 2, 30)],
        ),
    ],
)
def test_ways_to_write_time(opened, time, expected):
    assert_array_equal(opened(ugrid() | time | DEPTH)["time"], expected)


@pytest.mark.parametrize(("method", "days"), [("mean", [0, 31]), ("point", [15, 45])])
def test_a_mean_begins_at_its_lower_time_bound(tmp_path, method, days):
    time = {"units": "days since 2001-01-01", "bounds": "time_bnds"}
    water = {"units": "degC", "cell_methods": f"time: {method}"}
    variables = {
        "time": ("time", [15.0, 45.0], time),
        "time_bnds": (("time", "two"), [[0.0, 31.0], [31.0, 59.0]]),
        "temperature": ("time", [4.0, 6.0], water),
    }
    xr.Dataset(variables).to_netcdf(tmp_path / "means.nc")
    with open_dataset(tmp_path / "means.nc") as found:
        assert_array_equal(found.time, np.datetime64("2001-01-01") + np.array(days, "m8[D]"))


def test_time_without_units_needs_the_option(opened):
    variables = ugrid() | {"time": ("time", [0.0, 1])} | DEPTH
    with pytest.raises(InputError, match="time_units"):
        opened(variables)
    dataset = opened(variables, time_units="days since 2001-01-01")
    assert_array_equal(dataset["time"], dates("2001-01-01", "2001-01-02"))


def test_record_without_a_time_is_left_out(opened):
    with pytest.warns(InputWarning, match="1 of 2 records have no time"):
        dataset = opened(ugrid() | hours(9.969209968386869e36, 5) | DEPTH)
    assert_array_equal(dataset["depth"], [[3, 4]])


@pytest.mark.parametrize(
    ("stored", "attrs"),
    [
        (np.int16([-32767, 100]), {"scale_factor": 0.01, "add_offset": 11.0}),
        (np.float32([-999.9, 12]), {"missing_value": -999.9}),
        (np.float32([1e36, 12]), {}),
        (np.float32([99, 12]), {"valid_range": np.float32([0, 40])}),
        (np.int16([5000, 1200]), {"scale_factor": 0.01, "valid_max": 40.0}),
        (np.int8([-1, -16]), {"_Unsigned": "true", "_FillValue": -1, "scale_factor": 0.05}),
    ],
)
def test_ways_to_pack_and_omit_values(opened, stored, attrs):
    dataset = opened(ugrid() | {"temp": ("face", stored, {"units": "degC", **attrs})})
    assert_allclose(dataset["temperature"], [np.nan, 12])


def test_standard_names_outrank_usual_ones(opened):
    fields = {
        "temp": ("face", [303.15] * 2, {"standard_name": "air_temperature", "units": "K"}),
        "so": ("face", [35.0] * 2, {"standard_name": "sea_water_practical_salinity", "units": "1"}),
    }
    dataset = opened(ugrid() | fields)
    assert "temperature" not in dataset
    assert_allclose(dataset["air_temperature"], 30)
    assert_allclose(dataset["salinity"], 35)


def test_assumed_unit_is_reported_unless_stated(opened):
    variables = ugrid() | {"depth": ("face", [1.0, 2])}
    with pytest.warns(InputWarning, match="no unit for 'depth'"):
        opened(variables)
    assert_allclose(opened(variables, variables={"depth": {"units": "cm"}})["depth"], [0.01, 0.02])


def test_fixed_depth_under_a_moving_level_is_bathymetry(opened):
    fields = {"depth": ("face", [5.0, -2], METRES), "zeta": ("time face", np.ones((2, 2)), METRES)}
    with pytest.warns(InputWarning, match="two are added"):
        assert_array_equal(opened(ugrid() | hours(0, 1) | fields)["depth"][0], [6, 0])


def test_raster_in_kilometres_stored_by_column(opened):
    dataset = opened(
        {
            "x": ("x", [0.0, 1, 2], {"units": "km"}),
            "y": ("y", [2.0, 0], {"units": "km"}),
            "depth": ("x y", [[1.0, 4], [2, 5], [3, 6]], METRES),
        }
    )
    assert_array_equal(dataset["depth"], [1, 2, 3, 4, 5, 6])
    assert_array_equal(dataset["cell_area"], 2e6)


def test_raster_keeps_the_unit_of_its_system(opened):
    dataset = opened(
        {
            "x": ("x", [2e6, 2e6 + 10], {"units": "ft"}),
            "y": ("y", [3e5, 3e5 + 10]),
            "crs": ("", 0, {"epsg": 2271}),
            "depth": ("y x", np.ones((2, 2)), {"units": "m", "grid_mapping": "crs"}),
        }
    )
    assert dataset.attrs["crs"] == "EPSG:2271"
    assert_array_equal(dataset["column_x"], [2e6, 2e6 + 10])
    assert_allclose(dataset["cell_area"], 3.048**2, rtol=1e-5)


@pytest.mark.parametrize(
    ("layer", "expected"), [("mean", [15.5, 18]), ("bottom", [10, 16]), ("surface", [20, 20])]
)
def test_fixed_levels_that_end_at_the_bed(opened, layer, expected):
    profiles = np.array([[20, 20], [16, 16], [10, np.nan]])
    temperature = ("depth y x", np.repeat(profiles[:, None], 2, axis=1), {"units": "degC"})
    levels = ("depth", [0.0, 5, 10], {"positive": "down"})
    dataset = opened(AXES | {"depth": levels, "temp": temperature}, layer=layer)
    assert "depth" not in dataset
    # By trapezoids: (18 + 13) / 2 on the whole column, and 18 on its upper half.
    assert_allclose(dataset["temperature"][:2], expected)


def test_variable_with_an_unknown_dimension_is_explained(opened):
    dataset = opened(AXES | {"temp": ("member y x", np.ones((3, 2, 2)), {"units": "degC"})})
    assert "temperature" not in dataset
    assert "member" in dataset.attrs["hint_temperature"]


def test_stations_and_a_single_series(opened):
    stations = {
        "name": ("station", ["weir", "ford"], {"cf_role": "timeseries_id"}),
        "lon": ("station", [237.0, 238]),
        "lat": ("station", [45.0, 46]),
        "water_temp": ("station time", [[1.0, 2], [3, 4]], {"units": "degC"}),
    }
    dataset = opened(hours(0, 1) | stations)
    assert dataset.attrs["grid"] == "points"
    assert dataset["cell_id"].values.tolist() == ["weir", "ford"]
    assert_array_equal(dataset["x"], [-123, -122])
    assert_array_equal(dataset["temperature"], [[1, 3], [2, 4]])
    dataset = opened(hours(0, 1) | {"flow": ("time", [1.0, 2], {"units": "L/s"})})
    assert dataset.attrs["grid"] == "none"
    assert_allclose(dataset["discharge"], [0.001, 0.002])


def test_file_without_a_grid_is_refused(opened):
    with pytest.raises(InputError, match=r"no grid was found; it has h\(i, j\)"):
        opened({"h": ("i j", np.ones((2, 2)))})


def ugrid_1d(edges):
    topology = {
        "cf_role": "mesh_topology",
        "node_coordinates": "node_x node_y",
        "edge_node_connectivity": "edge_nodes",
    }
    return {
        "mesh": ("", 0, topology),
        "node_x": ("node", X),
        "node_y": ("node", Y),
        "edge_nodes": ("edge two", edges, {"cf_role": "edge_node_connectivity"}),
    }


def test_1d_confluence_with_values_on_nodes(opened):
    flow = ("edge", [1.0, 2, 3], {"standard_name": "discharge", "units": "m3 s-1"})
    fields = {"depth": ("node", [1.0, 2, 3, 4], METRES), "q1": flow}
    dataset = opened(ugrid_1d([[0, 2], [1, 2], [2, 3]]) | fields)
    assert_array_equal(dataset["length"], [2.5, 1.5, 6, 2])
    assert_array_equal(dataset["discharge"], [1, 2, 3, 3])
    assert_array_equal(dataset["to_node"][:3], dataset["from_node"][[2, 2, 3]])


def test_1d_with_values_on_edges(opened):
    dataset = opened(ugrid_1d([[0, 2], [1, 2], [2, 3]]) | {"depth": ("edge", [1.0, 2, 3], METRES)})
    assert_array_equal(dataset["length"], [5, 3, 4])
    assert_array_equal(dataset["depth"], [1, 2, 3])


def test_1d_ring_runs_down_the_bed(opened):
    fields = {"depth": ("edge", [1.0] * 4, METRES), "bed_level": ("node", [0.0, 1, 3, 2], METRES)}
    with pytest.warns(InputWarning, match="drawn in rings"):
        dataset = opened(ugrid_1d([[0, 1], [1, 2], [2, 3], [3, 0]]) | fields)
    assert_array_equal(dataset["node_x"][dataset["to_node"].values], [0, 4, 0, 0])


@pytest.mark.parametrize(
    "format", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"]
)
def test_classic_file_cut_anywhere_gives_whole_records_or_is_refused(tmp_path, format):
    path = write_netcdf(tmp_path / "a.nc", ugrid() | hours(0, 1) | DEPTH, format=format)
    last, record = np.array([3, 4], ">f8").tobytes(), 24
    content = path.read_bytes().rpartition(last)[0] + last
    for cut in (1, record):
        path.write_bytes(content[:-cut])
        with pytest.warns(InputWarning, match="1 whole records"), open_dataset(path) as dataset:
            assert_array_equal(dataset["depth"], [[1, 2]])
    for length in range(4, len(content) - record, 13):
        path.write_bytes(content[:length])
        refused = pytest.raises(InputError, match=r"cut short|no whole record")
        with refused, warnings.catch_warnings(action="ignore"):
            open_dataset(path)


def test_hdf5_file_cut_short_is_refused(tmp_path):
    path = write_netcdf(tmp_path / "a.nc", ugrid() | hours(0, 1) | DEPTH)
    path.write_bytes(path.read_bytes()[:-50])
    with pytest.raises(InputError, match="cut short"):
        open_dataset(path)


@pytest.mark.parametrize(
    ("since", "calendar", "expected"),
    [
        ("1992-10-8 15:15:42.5 -6:00", "standard", "1992-10-08T21:15:42.5"),  # CF's own example
        ("2001-01-01 08:00:00 +8", "standard", "2001-01-01"),
        ("2001-01-01T05:30+0530", "standard", "2001-01-01"),
        ("2001-01-01 01:00 UTC+1", "standard", "2001-01-01"),
        ("2001-01-01 00:00:00 0:00", "standard", "2001-01-01"),
        ("2001-01-01 12", "standard", "2001-01-01T12"),
        ("2001-01-01_12:00:00Z", "gregorian_proleptic", "2001-01-01T12"),
    ],
)
def test_ways_to_write_the_epoch(opened, since, calendar, expected):
    time = hours(0, 1, units=f"hours since {since}", calendar=calendar)
    assert opened(ugrid() | time | DEPTH)["time"][0] == dates(expected)[0]


def test_a_named_zone_is_not_passed_over_in_silence(opened):
    with pytest.warns(InputWarning, match="'EST' in the time unit"):
        opened(ugrid() | hours(0, 1, units="hours since 2001-01-01 00:00 EST") | DEPTH)


def test_a_bed_marked_positive_up_is_a_level(opened):
    attrs = {"standard_name": "sea_floor_depth", "positive": "up", **METRES}
    water = {"z": ("face", [-2.0, -3], attrs), "zeta": ("time face", [[1.0, 1]], METRES)}
    with pytest.warns(InputWarning, match="positive up"):
        assert_array_equal(opened(ugrid() | hours(0) | water)["depth"], [[3, 4]])


def test_a_constant_field_is_read_when_asked_for_and_once(tmp_path, monkeypatch):
    read, stored = [], NetcdfFile.stored
    monkeypatch.setattr(NetcdfFile, "stored", lambda *a: read.append(a[1].name) or stored(*a))
    variables = ugrid() | hours(0, 1) | DEPTH | {"roughness": ("face", [0.03, 0.04])}
    with open_dataset(write_netcdf(tmp_path / "a.nc", variables)) as dataset:
        assert not {"roughness", "depth"} & set(read)
        assert_array_equal(dataset["roughness"], [0.03, 0.04])
        assert dataset["roughness"][1] == 0.04
    assert read.count("roughness") == 1


def test_metres_marked_as_degrees(opened):
    marked = {
        "node_x": ("node", X + 50_000, {"standard_name": "longitude"}),
        "node_y": ("node", Y + 400_000, {"standard_name": "latitude"}),
    }
    with pytest.warns(InputWarning, match="read as metres"):
        assert_array_equal(opened(ugrid() | marked)["cell_area"], [6, 6])


def test_a_time_dimension_that_nothing_uses(tmp_path):
    path = write_netcdf(tmp_path / "net.nc", ugrid())
    with netCDF4.Dataset(path, "a") as file:
        file.createDimension("time", None)
    assert "time" not in open_dataset(path).dims
