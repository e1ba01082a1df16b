import numpy as np
import pytest
import rasterio
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import chain, command, config, constant, mesh, raster
from fishbmi import InputError, InputWarning

CRS = {"crs": "EPSG:32610"}


def run(domain, cells):
    """A result whose suitability is different in each cell."""
    return fishbmi.run(config(domain, [constant(temperature=list(np.linspace(1, 19, cells)))]))


def at_centres(file, result, band):
    points = zip(result.x.values, result.y.values, strict=True)
    return np.ravel(list(file.sample(points, file.descriptions.index(band) + 1)))


@pytest.mark.parametrize("y", [[4_000_010, 4_000_030, 4_000_050], [50, 30, 10], [10, 30, 70]])
def test_a_raster_keeps_its_cells_whichever_way_its_rows_run(tmp_path, y):
    depth = xr.DataArray(np.ones((3, 4)), {"y": y, "x": 500_015 + 30 * np.arange(4)}, ("y", "x"))
    depth.assign_attrs(units="m").to_dataset(name="depth").to_netcdf(tmp_path / "flow.nc")
    result = run({"path": str(tmp_path / "flow.nc"), "variables": {"depth": "depth"}} | CRS, 12)
    fishbmi.export(result, tmp_path / "a.tif", ["density", "suitability"], "2002")
    with rasterio.open(tmp_path / "a.tif") as file:
        assert file.crs.to_epsg() == 32610
        assert (file.units, file.tags()["time"]) == (("ha-1", "1"), "2002-01-01")
        assert_array_equal(at_centres(file, result, "density_trout"), result.density[1, 0])
        if y != [10, 30, 70]:
            assert (file.shape, file.res) == ((3, 4), (30, 20))
            assert tuple(file.bounds) == (500_000, min(y) - 10, 500_120, max(y) + 10)


@pytest.mark.parametrize(("location", "cells"), [("face", 24), ("node", 21)])
def test_a_meshs_pixels_add_up_to_its_usable_area(tmp_path, location, cells):
    result = run(mesh(2, 6, 30, 20, location=location, **CRS), cells)
    fishbmi.export(result, tmp_path / "a.tif", "suitability", resolution=0.25)
    with rasterio.open(tmp_path / "a.tif") as file:
        assert file.shape == (160, 720)
        assert_allclose(file.read().sum() / 16, result.usable_area[-1], rtol=1e-3)
        if location == "face":
            found = at_centres(file, result, "suitability_trout")
            assert_array_equal(found, result.suitability[-1, 0])


def test_outside_a_mesh_there_is_no_value(tmp_path, capsys):
    grid = {"type": "mesh", "x": [0, 100, 0], "y": [0, 0, 100], "faces": [[0, 1, 2]]}
    fishbmi.run(config({"grid": grid} | CRS), output=tmp_path / "result.nc")
    options = "-o", tmp_path / "a.tif", "--resolution", 1
    assert "100 by 100 pixels" in command(capsys, "export", tmp_path / "result.nc", *options)[1]
    with rasterio.open(tmp_path / "a.tif") as file:
        assert_allclose(file.read(1, masked=True).mask.mean(), 0.5, atol=0.006)


def test_what_would_mislead_or_cannot_be_done_is_said(tmp_path):
    result = fishbmi.run(config(raster(2, 2, **CRS), output={"also": "cell_abundance"}))
    with pytest.warns(InputWarning, match="cell_abundance_trout is a count by cell"):
        fishbmi.export(result, tmp_path / "a.tif", resolution=1)
    for source, name, resolution, message in [
        (run(chain(2), 2), "b.tif", None, "is of a network"),
        (result, "b.tif", 1e-4, "over the limit"),
        (result, "b.tif", 0, "must be above 0"),
        (result, "b.gpkg", 1, "has no pixels"),
    ]:
        with pytest.raises(InputError, match=message):
            fishbmi.export(source, tmp_path / name, resolution=resolution)
    assert [path.name for path in tmp_path.iterdir()] == ["a.tif"]
