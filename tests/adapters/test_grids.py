import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import Delaunay

from adapters.hydraulic_files import TRIANGLES, X, Y
from fishbmi_adapters import InputError
from fishbmi_adapters.grids import mesh_grid, raster_grid

SQUARE = [[0, 1, 2, 3]]


def test_mixed_faces_in_either_direction():
    grid = mesh_grid([*X, 7], [*Y, 0], [[0, 1, 2, 3], [1, 2, 4, -1]], "face")
    assert_array_equal(grid["cell_area"], [12, 4.5])
    assert_array_equal(grid["x"], [2, 5])


@given(seed=st.integers(0, 1000), location=st.sampled_from(["node", "face"]))
def test_cells_of_any_mesh_add_up_to_its_outline(seed, location):
    inner = np.random.default_rng(seed).uniform(0, 3, (20, 2))
    points = np.vstack([np.column_stack([X, Y]), inner])
    grid = mesh_grid(*(points + 5e6).T, Delaunay(points).simplices, location)
    assert grid["cell_area"].sum() == pytest.approx(12)


@pytest.mark.parametrize("west", [10, 179.99])
def test_area_in_degrees_matches_geodesics(west):
    lon, lat = (west + X / 100 + 180) % 360 - 180, 60 + Y / 100
    expected = pyproj.Geod(ellps="WGS84").polygon_area_perimeter(lon, lat)[0]
    assert_allclose(mesh_grid(lon, lat, SQUARE, "face", "EPSG:4326")["cell_area"], expected, 1e-5)


def test_area_in_feet_and_in_a_stretched_projection():
    feet = mesh_grid(X + 2e6, Y + 3e5, SQUARE, "face", "EPSG:2271")
    assert_allclose(feet["cell_area"], 12 * (1200 / 3937) ** 2)
    mercator = mesh_grid(X, Y + 8_399_738, SQUARE, "face", "EPSG:3857")  # At 60 degrees north.
    assert_allclose(mercator["cell_area"], 12 / 4, rtol=1e-2)


def test_global_raster_has_the_area_of_the_earth():
    grid = raster_grid(np.arange(90, -91, -10), np.arange(0, 360, 10), "EPSG:4326")
    assert grid["cell_area"].sum() == pytest.approx(5.10065622e14)


def test_uneven_raster_runs_row_by_row():
    grid = raster_grid([10, 0], [0, 1, 4])
    assert_array_equal(grid["cell_area"], [10, 20, 30] * 2)
    assert_array_equal(grid["y"], [10, 10, 10, 0, 0, 0])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: mesh_grid(X, Y, TRIANGLES + 1, "face"), "Face 1 has the corners"),
        (lambda: mesh_grid(X * np.nan, Y, TRIANGLES, "face"), "Node 0"),
        (lambda: mesh_grid(X, Y * 100, TRIANGLES, "face", "EPSG:4326"), "y reaches 300"),
        (lambda: mesh_grid(X, Y, TRIANGLES, "face", "UTM ten"), "not a coordinate system"),
        (lambda: raster_grid([0, 2, 1], [0, 1]), "only rise or only fall"),
    ],
)
def test_impossible_grids_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()
