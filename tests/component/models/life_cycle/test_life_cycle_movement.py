"""Dispersal, migration to spawn, and the way to the sea."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from builders import chain, mesh, raster
from fishbmi.config.overlay import merge
from life_cycles import SALMON, drifters, river, run, stage

pytestmark = pytest.mark.usefixtures("backend")


def dam(reach, upstream, downstream):
    return {"barriers": [{"reach": reach, "upstream": upstream, "downstream": downstream}]}


@pytest.mark.parametrize(("length", "step"), [(20, "1 month"), (100, "5 days"), (500, "1 month")])
def test_the_worked_weir(length, step):
    # Fish from 5 to 6 km of 12, and the weir at 6.5 km.
    ids = np.arange(5000 // length, 6000 // length) + 1
    fish = drifters(100, "1 km", initial_reaches=ids.tolist())
    domain = chain(12000 // length, length) | dam(6500 // length + 1, 0.2, 0.2)
    after = run(river(fish, domain=domain, years=1, time={"step": step})).abundance[-1].values
    assert after.sum() == pytest.approx(100, rel=1e-12)
    assert after[6500 // length :].sum() / 100 == pytest.approx(0.037, abs=0.001)


@pytest.mark.parametrize(
    "domain",
    [
        raster(2, 200, spacing=10, patch_length=40),
        mesh(2, 100, 20, 10, patch_length=40),
        mesh(4, 200, 10, 5, patch_length=40),
        mesh(4, 200, 10, 5, location="node", patch_length=40),
    ],
    ids=["raster", "mesh", "finer mesh", "node mesh"],
)
def test_fish_on_a_grid_move_their_dispersal_in_a_year(domain):
    fish = drifters(100, "200 m", initial_patches=[25])
    result = run(river(fish, domain=domain, years=1))
    area = result.cell_area[0] if "time" in result.cell_area.dims else result.cell_area
    x = np.bincount(result.patch_id, area * result.x) / np.bincount(result.patch_id, area)
    before, after = result.abundance.values
    assert 800 < x[25] < 1200
    assert np.sqrt(after @ (x - x[25]) ** 2 / before.sum()) == pytest.approx(200, rel=0.02)


def test_fish_spread_towards_equal_numbers_per_usable_area():
    result = run(river(drifters(100, "1000 km"), years=1, water={"cover": [1, 0, 0.45]}))
    assert_allclose(result.abundance[-1], np.array([1, 0.05, 0.45]) * 300 / 1.5, rtol=1e-6)


def test_fish_do_not_cross_a_dry_reach():
    fish = drifters(100, "5 km", initial_reaches=[1])
    result = run(river(fish, years=1, water={"depth": [1, 0, 1]}))
    assert_allclose(result.abundance[-1], [100, 0, 0])


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(0, 1000))
def test_a_braided_network_follows_the_equation(tmp_path_factory, seed):
    random, count = np.random.default_rng(seed), 14
    start = np.append(np.arange(1, 10), random.integers(1, 10, count - 9))
    end = random.integers(0, start)
    length, width = random.uniform(5, 900, count), random.uniform(2, 20, count)
    path = tmp_path_factory.mktemp("braids") / "reaches.csv"
    table = np.column_stack([np.arange(count), start, end, length])[random.permutation(count)]
    np.savetxt(
        path, table, ["%d"] * 3 + ["%.17g"], ",", header="id,from_node,to_node,length", comments=""
    )
    _, start, end, length = table.T
    fish = drifters(100, "600 m", initial_reaches=[0, 1])
    settings = river(fish, domain={"path": str(path)}, water={"width": width.tolist()})
    before, after = run(merge(settings, {"time": {"end": "2001-08-01"}})).abundance.values

    ends = np.column_stack([start, end])
    shared = (ends[:, None, :, None] == ends[None, :, None, :]).sum(axis=(2, 3)) * (
        1 - np.eye(count)
    )
    flow = shared * 600**2 / 2 * 31 / 365 / np.add.outer(length / 2 / width, length / 2 / width)
    area = length * width
    assert_allclose(after, area * np.linalg.solve(np.diag(area + flow.sum(0)) - flow, before), 1e-9)


def laid(gravel, reach, **domain):
    """The fractions of the first reach's eggs that are laid in each, and the result."""
    keys = stage("spawning", range=reach) | {"initial_density": [0, 10, 0, 0], "initial_reaches": 1}
    settings = river(keys=keys, domain=chain(len(gravel), 1000) | domain, water={"gravel": gravel})
    result = run(merge(settings, {"time": {"start": "2001-10-15", "end": "2001-12-15"}}))
    return result.eggs[-1].values / 600, result.egg_losses[-1] / 600


def test_eggs_are_shared_by_passability_times_spawning_area():
    eggs, _ = laid([0.2, 0.5, 1, 1], "2 km", **dam(3, 0.3, 1))
    assert_allclose(eggs, [0.2, 0.5, 0.3, 0])


def test_spawners_with_no_ground_in_range_go_on_as_far_as_barriers_let_them():
    eggs, losses = laid([0, 0, 0, 0.1, 1], "1 km", **dam(3, 0.3, 1))
    assert_allclose(eggs, [0, 0, 0, 0.3, 0])
    assert losses.sel(cause="barriers") == pytest.approx(0.7)


def test_beyond_ten_times_the_range_the_eggs_are_lost():
    eggs, losses = laid([0, 0, 0, 1], "290 m")
    assert not eggs.any()
    assert losses.sel(cause="spawning") == pytest.approx(1)


def test_a_dam_multiplies_p_by_both_passabilities():
    result = run(river(SALMON, domain=chain(3, 1000) | dam(2, 0.9, 0.8)))
    assert_allclose(result.growth_rate[-1] ** 3, [2, 1.44, 1.44])
    assert_allclose(result.spawners[-1, 1:], 1.44 / (500 / 5e4 + 50 / 1500) * (1 - 1 / 1.44), 1e-6)


def test_a_dam_at_the_mouth_counts_and_survivors_pass_it_again():
    keys = stage("spawning", dies=0.5, straying=0.2)
    keys |= {"fecundity": [0, 2000, 2000], "initial_density": [0, 100, 0]}
    settings = river(SALMON, keys, domain=chain(1, 1000) | dam(1, 0.5, 0.8), start="2001-09-20")
    result = run(merge(settings, {"time": {"end": "2002-09-20"}}))
    assert_allclose(result.spawners[-1], 50)
    assert_allclose(result.abundance_by_age[-1, 2], 50 * 0.5 * 0.8 * 0.2)


def test_strays_spread_over_their_own_basin_by_passability_and_ground():
    grid = {"type": "network", "id": [1, 2, 3, 4], "downstream_id": [None, 1, 2, None]}
    domain = {"grid": grid | {"length": [1000] * 4}} | dam(3, 0.5, 1)
    keys = stage("spawning", straying=0.1) | {"initial_density": [0, 0, 100], "initial_reaches": 1}
    settings = river(
        SALMON, keys, domain=domain, start="2001-09-20", water={"gravel": [0.5, 1, 1, 1]}
    )
    result = run(merge(settings, {"time": {"end": "2001-10-20"}}))
    assert_allclose(result.spawners[-1], [92.5, 5, 2.5, 0])


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"variable": "depth", "multiply": 0}, "drying"), ({"variable": "cover", "add": 2}, "lethal")],
)
def test_fish_flee_within_range_and_the_rest_die_of_their_cause(change, cause):
    fish = drifters(100, 0, lethal={"cover": [None, 2]})
    changes = [change | {"reaches": [2, 3], "months": [8]}]
    result = run(river(fish, years=1, changes=changes))
    assert_allclose(result.abundance[-1], [200, 0, 0])
    assert result.losses[-1].sel(cause=cause) == result.losses[-1].sum() == pytest.approx(100)
