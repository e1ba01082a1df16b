"""GeoTIFF and ESRI grids."""

import sys

import numpy as np
import pytest
import rasterio

from adapters.hydraulic_files import write_raster
from fishbmi_adapters import InputError, open_dataset

IN_METRES = {"depth": {"units": "m"}}
ASCII = "NCOLS 3\nNROWS 2\nXLLCORNER 100\nYLLCORNER 200\nCELLSIZE 5\nNODATA_value -1\n"


def test_river_architects_depths_and_speeds(shared):
    folder = shared / "data" / "field"
    water = open_dataset(folder / "h000300.tif", variables={"depth": {"units": "ft"}})
    depth = water["depth"].values
    assert (np.isfinite(depth).sum(), (depth > 0).sum()) == (41_838, 9_098)
    assert np.nanmax(depth) == pytest.approx(1.63844, rel=1e-5)
    assert water["cell_area"].values[np.isfinite(depth)].sum() == pytest.approx(34_982, abs=1)
    flow = open_dataset(folder / "u000300.tif", variables={"velocity": {"units": "ft/s"}})
    assert np.nanmax(flow["velocity"]) == pytest.approx(1.12256, rel=1e-5)


def test_an_ascii_grid_runs_from_the_north_west_and_keeps_its_digits(tmp_path):
    (tmp_path / "grid.txt").write_text(f"{ASCII}0.1 -1 0\n1 2 3\n")
    water = open_dataset(tmp_path / "grid.txt", variables=IN_METRES)
    np.testing.assert_array_equal(water["depth"], [0.1, np.nan, 0, 1, 2, 3])
    assert (water["x"][0], water["y"][0], water["cell_area"][0]) == (102.5, 207.5, 25)
    in_feet = open_dataset(tmp_path / "grid.txt", variables=IN_METRES, length_units="ft")
    np.testing.assert_allclose(in_feet["cell_area"], 25 * 0.3048**2)


@pytest.mark.parametrize("name", [1, "band_1", "Band 1", "h", "h.tif"])
def test_the_only_band_goes_by_its_number_or_its_file(tmp_path, name):
    path = write_raster(tmp_path / "h.tif", [[1, 2]])
    water = open_dataset(path, variables={"depth": {"name": name, "units": "cm"}})
    np.testing.assert_allclose(water["depth"], [0.01, 0.02])


def test_bands_that_are_named_need_no_option_and_others_are_chosen(tmp_path):
    labels = [("Water Depth", "ft"), ("max velocity", "m/s")]
    path = write_raster(tmp_path / "a.tif", [[[1, 2]], [[3, 4]]], labels=labels)
    water = open_dataset(path)
    np.testing.assert_allclose(water["depth"], [0.3048, 0.6096])
    assert "velocity" not in water
    np.testing.assert_allclose(open_dataset(path, variables={"velocity": 2})["velocity"], [3, 4])
    with pytest.raises(InputError, match=r"no band 'velocity'\. Its bands are Water Depth"):
        open_dataset(path, variables={"velocity": {"units": "m/s"}})


def test_packed_values_and_an_undeclared_nodata(tmp_path):
    path = write_raster(tmp_path / "a.tif", [[100, 0]], dtype="int16", nodata=0)
    with rasterio.open(path, "r+") as file:
        file.scales, file.offsets = [0.01], [1.0]
    np.testing.assert_allclose(open_dataset(path, variables=IN_METRES)["depth"], [2, np.nan])
    path = write_raster(tmp_path / "b.tif", [[1, -3.4e38]])
    np.testing.assert_allclose(open_dataset(path, variables=IN_METRES)["depth"], [1, np.nan])


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize(
    ("profile", "options", "message"),
    [
        ({}, {"variables": None}, "does not say what it holds.*variables"),
        ({}, {"variables": IN_METRES | {"velocity": {"units": "m/s"}}}, "has one band"),
        ({}, {"length_units": "ft"}, "system is not in ft"),
        ({"transform": rasterio.Affine(1, 0.5, 9, 0.5, -1, 9)}, {}, "rotated"),
        ({"transform": None, "crs": None}, {}, "has no coordinates"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused(tmp_path, profile, options, message):
    path = write_raster(tmp_path / "a.tif", [[1, 2]], **profile)
    with pytest.raises(InputError, match=message):
        open_dataset(path, **({"variables": IN_METRES} | options))


def test_a_grid_that_is_cut_short_is_refused(tmp_path):
    (tmp_path / "grid.asc").write_text(f"{ASCII}1 2 3\n1")
    with pytest.raises(InputError, match="cut short"):
        open_dataset(tmp_path / "grid.asc", variables=IN_METRES)["depth"].load()


def test_a_missing_rasterio_names_its_extra(tmp_path, monkeypatch):
    path = write_raster(tmp_path / "a.tif", [[1, 2]])
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match="'raster' extra"):
        open_dataset(path, variables=IN_METRES)
