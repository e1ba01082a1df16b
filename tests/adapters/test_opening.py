import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from adapters.hydraulic_files import dates, hours, ugrid, write_netcdf, write_selafin
from fishbmi_adapters import InputError, InputWarning, open_dataset, units

pytestmark = pytest.mark.filterwarnings("error::fishbmi_adapters.InputWarning")


@pytest.fixture
def result(tmp_path):
    variables = {
        ("WATER DEPTH", "M"): 2,
        ("VELOCITY U", "M/S"): 3,
        ("VELOCITY V", "M/S"): 4,
        ("TRACER 1", "DEG F"): 50,
        ("TRACER 2", ""): 68,
    }
    return write_selafin(tmp_path / "result.slf", variables)


def first(path, name, **options):
    return open_dataset(path, **options)[name].values[0, 0]


def test_import_loads_no_numerical_library():
    code = "import sys, fishbmi_adapters; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("name", "entry", "expected"),
    [
        ("temperature", "tracer 1", 10),
        ("temperature", {"name": "TRACER 2", "units": "degF"}, 20),
        ("temperature", {"mean_of": ["TRACER 1", "TRACER 2"], "units": "F"}, 15),
        ("depth", {"units": "ft"}, 0.6096),
        ("depth", {"name": "Water Depth", "units": "cm"}, 0.02),
        ("velocity", {"units": "ft/s"}, 1.524),
        ("velocity", "VELOCITY V", 4),
        ("turbidity", "TRACER 2", 68),
    ],
)
def test_variables_option(result, name, entry, expected):
    assert first(result, name, variables={name: entry}) == pytest.approx(expected)


def test_speed_follows_a_chosen_component(result):
    chosen = {"velocity_y": {"name": "WATER DEPTH", "units": "m/s"}}
    assert first(result, "velocity", variables=chosen) == pytest.approx(13**0.5)


def test_assumed_unit_is_reported(result):
    with pytest.warns(InputWarning, match="no unit for 'TRACER 2'"):
        assert first(result, "depth", variables={"depth": "TRACER 2"}) == 68


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layers": "bottom"}, "Did you mean 'layer'"),
        ({"layer": "botom"}, "Did you mean 'bottom'"),
        ({"format": "selafim"}, "Did you mean 'selafin'"),
        ({"format": ["selafin"]}, "is not a format"),
        ({"format": "netcdf"}, "cannot be opened as NetCDF"),
        ({"format": "hecras"}, "cannot be opened as HDF5"),
        ({"variables": ["depth"]}, "maps our names"),
        ({"variables": {"depth": None}}, "must be the file's name"),
        ({"variables": {"depth": {"unit": "m"}}}, "Did you mean 'units'"),
        ({"variables": {"depth": "WATER DEPHT"}}, "Did you mean 'WATER DEPTH'"),
        ({"variables": {"depth": {"units": "kg"}}}, "cannot be converted to m"),
        ({"variables": {"x": "TRACER 1"}}, "part of the grid"),
    ],
)
def test_wrong_options_are_refused(result, options, message):
    with pytest.raises(InputError, match=message):
        open_dataset(result, **options)


def test_unknown_unit_is_refused_with_a_fix_that_works(tmp_path):
    path = write_selafin(tmp_path / "a.slf", {("WATER DEPTH", "BRASSES"): 1})
    with pytest.raises(InputError, match=r"variables: \{depth: \{name: WATER DEPTH, units: m\}\}"):
        open_dataset(path)
    assert first(path, "depth", variables={"depth": {"name": "WATER DEPTH", "units": "m"}}) == 1


def test_odd_salinity_unit_leaves_the_rest_readable(tmp_path):
    dataset = open_dataset(write_selafin(tmp_path / "a.slf", {("SALINITY", "G/L"): 30}))
    assert list(dataset) == ["SALINITY"]
    assert "G/L" in dataset.attrs["hint_salinity"]


def test_very_negative_depth_is_reported(tmp_path):
    with pytest.warns(InputWarning, match="not a level"):
        assert first(write_selafin(tmp_path / "a.slf", {("WATER DEPTH", "M"): -12}), "depth") == 0


@pytest.mark.parametrize(
    ("unit", "target", "expected"),
    [("MM", "m", 1e-3), ("K", "degC", -272.15), ("oC", "degC", 1), ("FT/S", "m s-1", 0.3048)],
)
def test_unit_spellings(unit, target, expected):
    assert units.convert(1, unit, target) == pytest.approx(expected)


def test_missing_empty_and_foreign_files(result, tmp_path):
    (tmp_path / "empty.nc").touch()
    (tmp_path / "map.png").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    for name, message in {
        "reslt.slf": "Did you mean 'result.slf'",
        "*.sww": "No file matches",
        "empty.nc": "is empty",
        "map.png": "starts with .*PNG",
        "": "is a folder",
    }.items():
        with pytest.raises(InputError, match=message):
            open_dataset(tmp_path / name)


def test_restart_keeps_the_later_record(tmp_path):
    depth = {("WATER DEPTH", "M"): [[1], [2], [3], [4], [5]]}
    with pytest.warns(InputWarning, match="2 of 5 records repeat"):
        dataset = open_dataset(write_selafin(tmp_path / "a.slf", depth, [0, 10, 20, 10, 20]))
    assert_array_equal(dataset["depth"][:, 0], [1, 4, 5])


def write_hour(path, hour, ids, flow):
    ids = ("feature_id", ids, {"cf_role": "timeseries_id"})
    packed = {"units": "m3 s-1", "scale_factor": 0.01, "_FillValue": -999900}
    return write_netcdf(
        path, hours(hour) | {"feature_id": ids, "streamflow": ("feature_id", flow, packed)}
    )


def test_pattern_joins_files_by_time_and_id(tmp_path):
    folder = tmp_path / "run [1]"
    folder.mkdir()
    write_hour(folder / "hour10.nc", 10, [7, 8, 9], [100, 200, -999900])
    write_hour(folder / "hour9.nc", 9, [9, 7, 8], [600, 400, 500])
    with open_dataset(folder / "hour*.nc") as dataset:
        assert_array_equal(dataset["time"], dates("2001-01-01T09", "2001-01-01T10"))
        assert_array_equal(dataset["cell_id"], [7, 8, 9])
        assert_allclose(dataset["discharge"], [[4, 5, 6], [1, 2, np.nan]])


@pytest.mark.skipif(sys.platform != "linux", reason="counts open files in /proc")
def test_pattern_keeps_one_file_open(tmp_path):
    for hour in range(5):
        write_hour(tmp_path / f"{hour}.nc", hour, [1, 2], [hour, hour])

    def open_files():
        return [fd for fd in Path("/proc/self/fd").iterdir() if fd.resolve().parent == tmp_path]

    with open_dataset(tmp_path / "*.nc") as dataset:
        assert_allclose(dataset["discharge"][:, 0], np.arange(5) / 100)
        assert len(open_files()) == 1
    assert not open_files()


def test_pattern_refuses_other_ids(tmp_path):
    write_hour(tmp_path / "a.nc", 1, [7, 8], [1, 1])
    write_hour(tmp_path / "b.nc", 2, [7, 9], [1, 1])
    with pytest.raises(InputError, match="ids 8, 9 are in only one"):
        open_dataset(tmp_path / "*.nc")


def test_pattern_refuses_another_mesh(tmp_path):
    write_selafin(tmp_path / "a.slf", {("WATER DEPTH", "M"): 1})
    write_selafin(tmp_path / "b.slf", {("WATER DEPTH", "M"): 1}, origin=(50, 0))
    with pytest.raises(InputError, match="another grid"):
        open_dataset(tmp_path / "*.slf")


def test_overlap_goes_to_the_later_file_and_a_changed_bed_is_followed(tmp_path):
    for name, start, value in [("b", 0, 1.0), ("a", 1, 2.0)]:
        fields = {
            "depth": ("time face", np.full((2, 2), value), {"units": "m"}),
            "d50": ("face", [value, value], {"units": "mm"}),
        }
        write_netcdf(tmp_path / f"{name}.nc", ugrid() | hours(start, start + 1) | fields)
    with pytest.warns(InputWarning, match="1 times are in more than one file"):
        dataset = open_dataset(tmp_path / "?.nc")
    assert_array_equal(dataset["depth"][:, 0], [1, 2, 2])
    assert_allclose(dataset["grain_size"][:, 0], [0.001, 0.002, 0.002])
