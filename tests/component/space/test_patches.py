import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import fishbmi
from builders import chain, config, constant, mesh, raster, simulate
from fishbmi import InputError
from fishbmi.space.neighbours import touching_cells
from fishbmi.space.partition import partition

pytestmark = pytest.mark.usefixtures("backend")


@given(st.integers(0, 10_000), st.sampled_from([15, 40, 90]))
def test_a_patchs_water_hangs_together_at_every_stage(seed, length):
    cells = simulate(config(raster(14, 17))).cells
    bed = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(14, 17)), 1.2)
    wet_fraction = np.digitize(bed, np.quantile(bed, [0.2, 0.4, 0.6, 0.8])) / 4
    grid = cells["x"], cells["y"], cells["cell_area"], touching_cells(cells)
    patch = partition(*grid, wet_fraction.ravel(), length).reshape(bed.shape)
    assert_array_equal(np.unique(patch), np.arange(patch.max() + 1))
    for stage in np.unique(wet_fraction):
        for number in range(patch.max() + 1):
            assert ndimage.label((patch == number) & (wet_fraction >= stage))[1] <= 1


def test_patches_are_about_patch_length_across():
    patches = simulate(config(raster(20, 41, patch_length=100))).patches
    # The one spare column is a sliver, and joins its neighbours.
    assert sorted(np.bincount(patches.of_cell)) == [100] * 6 + [110] * 2


def test_two_channels_in_one_square_are_two_patches():
    depth = np.repeat([1, 0, 0, 0, 1], 5)
    of_cell = simulate(config(raster(5, 5), [constant(depth=depth)])).patches.of_cell
    assert len({*of_cell[:5]}) == len({*of_cell[-5:]}) == 1
    assert of_cell[0] != of_cell[-1]


def test_pools_that_share_a_patch_are_pointed_out():
    settings = config(
        raster(5, 5, follow_water=False), [constant(depth=np.repeat([1, 0, 0, 0, 1], 5))]
    )
    with pytest.warns(fishbmi.InputWarning, match="separate pools"):
        fishbmi.run(settings)


def test_longitude_and_latitude_are_cut_in_metres():
    grid = {"type": "raster", "shape": [1, 40], "spacing": 0.001, "origin": [60, 10]}
    patches = simulate(config({"grid": grid, "crs": "EPSG:4326", "patch_length": 558})).patches
    assert np.bincount(patches.of_cell).tolist() == [10] * 4  # 0.001 degrees is 55.8 m there
    assert_allclose(patches.links.distance, 558, rtol=1e-3)


def polygons(path, *spans):
    rings = [[[[a, -9], [b, -9], [b, 99], [a, 99], [a, -9]]] for a, b in spans]
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": ring}}
        for ring in rings
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:32610"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return {"path": path}


def test_patches_from_polygons(tmp_path):
    zones = polygons(tmp_path / "zones.geojson", (-5, 15), (15, 55))
    assert simulate(config(raster(1, 6, patches=zones))).patches.of_cell.tolist() == [
        0,
        0,
        1,
        1,
        1,
        1,
    ]
    with pytest.raises(InputError, match=r"1 wet cells, such as cell 6 .* lie in no polygon"):
        simulate(config(raster(1, 7, patches=zones)))
    with pytest.raises(InputError, match="overlap at cell 1"):
        simulate(config(raster(1, 6, patches=polygons(tmp_path / "z.geojson", (-5, 15), (5, 55)))))


def test_a_line_barrier_cuts_patches_and_has_a_direction():
    # Looking east, which is downstream, the left bank is the northern one.
    weir = {"line": [[20, 25], [20, -5]], "upstream": 0.1, "downstream": 0.7}
    patches = simulate(config(mesh(2, 6, barriers=[weir]))).patches
    assert_array_equal(patches.of_cell, patches.cells["x"] > 20)
    assert patches.links.origin.tolist() == [0, 1]
    assert patches.links.passability.tolist() == [0.7, 0.1]


def test_barriers_from_a_table_equal_those_in_the_config(tmp_path):
    (tmp_path / "dams.csv").write_text("Name;Reach;Upstream\nMill;2;0,25\nFalls;4;\n")
    entry = {"path": tmp_path / "dams.csv", "upstream": 0, "downstream": 0.5}
    listed = [{"reach": r, "upstream": up, "downstream": 0.5} for r, up in [(2, 0.25), (4, 0)]]
    found, wanted = (simulate(config(chain(5) | {"barriers": b})).patches for b in (entry, listed))
    assert_array_equal(found.links.passability, wanted.links.passability)
    assert found.links.passability.min() == 0
    with pytest.raises(InputError, match=r"dams.csv, row 3: the upstream passability"):
        simulate(config(chain(5) | {"barriers": {"path": tmp_path / "dams.csv"}}))


def test_barrier_points_snap_to_the_nearest_downstream_end(tmp_path):
    domain = {"synthetic": {"reaches": 12, "seed": 2}}
    cells = simulate(config(domain)).cells
    x, y = (0.1 * c[cells["from_node"][7]] + 0.9 * c[cells["to_node"][7]] for c in cells.nodes)
    (tmp_path / "dams.csv").write_text(f"x,y\n{x + 3},{y}\n")
    domain["barriers"] = {"path": tmp_path / "dams.csv", "upstream": 0, "downstream": 1}
    simulation = simulate(config(domain))
    assert [b.reach for b in simulation.config.domain.list_barriers(cells)] == ["8"]
    (tmp_path / "dams.csv").write_text("x,y\n1e6,0\n")
    with pytest.raises(InputError, match=r"row 2: the barrier is \d+ m from the nearest reach"):
        simulate(config(domain))


@given(st.integers(1, 300), st.integers(0, 100))
def test_a_synthetic_network_is_one_tree_that_gathers_its_land(reaches, seed):
    settings = {"reaches": reaches, "seed": seed, "reach_length": "4.1 km", "drainage_area": 126}
    cells = simulate(config({"synthetic": settings})).cells
    area, length = cells["drainage_area"], cells["length"]
    assert cells.count == reaches
    assert length.mean() == pytest.approx(4100)
    inflow = np.bincount(cells["to_node"], area, minlength=reaches + 1)[cells["from_node"]]
    assert_allclose(area, inflow + 126 * length / length.sum())
    assert area.max() == pytest.approx(126)
    assert (cells["slope"] > 0).all()
