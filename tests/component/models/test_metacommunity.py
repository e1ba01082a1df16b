import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import DOMAINS, TROUT, chain, config, constant, mesh, raster, triangles, write_mesh
from fishbmi import InputError, InputWarning

pytestmark = pytest.mark.usefixtures("backend")

GROWTH = np.array(TROUT["growth"])
BY_AGE = {"also": ["abundance_by_age"]}


def dry(start, end, reaches):
    return {"variable": "depth", "set": 0, "start": start, "end": end, "reaches": reaches}


@pytest.mark.parametrize("step", ["1 year", "1 month", "10 days"])
def test_one_reach_is_the_papers_leslie_matrix(step):
    run = config(chain(1, 1000), time={"step": step}, output=BY_AGE | {"every": "1 year"})
    result = fishbmi.run(run | {"model": {"moving_fraction": 0, "compensation": 1.5}})
    survival, fish = np.exp(-0.8 * GROWTH), np.full(3, 20.0)
    for found in result.abundance_by_age[1:, 0, :, 0]:
        leslie = np.diag(survival[:2], k=-1)
        leslie[0] = np.array([0, 8, 20]) / (1 + fish[1:].sum() / 100) ** 1.5
        fish = leslie @ fish
        assert_allclose(found, fish, rtol=1e-12)


def test_a_step_of_seconds():
    run = config(chain(1, 1000), time={"end": "2001-01-01T00:01:00", "step": "5 s"})
    result = fishbmi.run(run | {"model": {"moving_fraction": 0}})
    lost = 60 - 20 * np.exp(-0.8 * GROWTH * 60 / (365 * 86400)).sum()
    assert result.sizes["time"] == 13
    assert 60 - result.abundance[-1].item() == pytest.approx(lost, rel=1e-6)


@settings(max_examples=20)
@given(
    st.sampled_from(list(DOMAINS)),
    st.integers(0, 1000),
    st.sampled_from(["1 year", "2 months"]),
    st.sampled_from(["equally", "by_area"]),
)
def test_fish_are_accounted_for_and_cells_add_up(grid, seed, step, movers):
    random = np.random.default_rng(seed)
    cells = {"network": 9, "mesh": 24, "node mesh": 21, "raster": 15}[grid]
    water = constant(depth=random.uniform(0, 1, cells), temperature=random.uniform(0, 25, cells))
    run = config(
        DOMAINS[grid] | {"outlet": 1 if grid == "network" else [0, 0]},
        [water],
        {"immigration": 30, "lethal": {"temperature": [None, 22]}, "range": "2 patches"},
        time={"step": step},
        model={"movers": movers, "dry_tolerance": "70 days"},
        changes=[{"variable": "depth", "add": -0.7, "months": [6, 7, 8]}],
    )
    result = fishbmi.run(run)
    total = result.abundance.sum("patch")
    budget = total[0] + result.recruits + result.immigrants - result.deaths
    assert_allclose(total, budget.transpose(*total.dims), rtol=1e-11, atol=1e-11)
    assert result.abundance.min() >= 0
    counts = (result.density * result.cell_area / 1e4).groupby(result.patch_id).sum()
    assert_allclose(counts.transpose("time", "species", ...), result.abundance, rtol=1e-12)


def test_cells_share_by_usable_then_wetted_then_whole_area():
    water = constant(temperature=[5, 15, 0, 0, 9, 9], depth=[1, 1, 1, 0, 1, 1])
    ebb = {"variable": "depth", "add": -1, "start": "2001-01-02"}
    run = config(raster(1, 6, patch_length=20), [water], time={"end": "2001-01-02"}, changes=[ebb])
    result = fishbmi.run(run | {"output": {"also": "cell_abundance"}})
    shares = result.cell_abundance[:, 0] / result.abundance[:, 0, result.patch_id]
    assert_allclose(shares[0], [0.25, 0.75, 1, 0, 0.5, 0.5])
    assert_allclose(shares[1, [0, 1, 4, 5]], 0.5)


def seeded_at_outlet(domain, forcing=(), **keys):
    trout = {"initial_density": 0, "immigration": [0, 100, 100], "range": "9 patches"}
    run = config(domain, list(forcing), trout, time={"end": "2011-01-01"}, **keys)
    return fishbmi.run(run)


def test_no_fish_cross_a_closed_barrier():
    weir = {"reach": 3, "upstream": 0, "downstream": 1}
    assert (seeded_at_outlet(chain(5)).abundance[-1] > 0).all()
    fish = seeded_at_outlet(chain(5) | {"barriers": [weir]}).abundance[-1, 0]
    assert (fish > 0).values.tolist() == [True, True, False, False, False]


def test_no_fish_cross_a_closed_barrier_on_a_mesh():
    weir = {"line": [[50, -5], [50, 25]], "upstream": 0, "downstream": 1}
    result = seeded_at_outlet(mesh(2, 9, outlet=[0, 0], patch_length=30, barriers=[weir]))
    assert_array_equal(result.density[-1, 0] > 0, result.x < 50)


def test_no_immigrants_pass_a_closed_barrier_at_the_mouth():
    result = seeded_at_outlet(
        chain(2) | {"barriers": [{"reach": 1, "upstream": 0, "downstream": 1}]}
    )
    assert result.abundance.max() == 0


@pytest.mark.parametrize("bar", [3, 4, 5])
def test_no_fish_cross_dry_land(bar):
    depth = np.tile(np.arange(9) != bar, 3).astype(float)
    result = seeded_at_outlet(raster(3, 9, outlet=[0, 0], patch_length=30), [constant(depth=depth)])
    assert_array_equal(result.density[-1, 0] > 0, result.x < 10 * bar)


def test_fish_cross_a_bar_only_once_it_floods():
    depth = np.tile(np.arange(9) != 4, 3).astype(float)
    flood = {"variable": "depth", "add": 1, "start": "2006-05-01", "end": "2006-05-03"}
    domain = raster(3, 9, outlet=[0, 0], patch_length=30)
    result = seeded_at_outlet(domain, [constant(depth=depth)], changes=[flood])
    beyond = result.density[:, 0, result.x > 40].sum("cell")
    assert beyond.sel(time="2006").item() == 0
    assert beyond.sel(time="2007").item() > 0


@pytest.mark.parametrize("limit", ["1 patch", "200 m"])
def test_a_strip_mesh_equals_the_same_chain_of_reaches(tmp_path, limit):
    temperature = np.array([4.0, 18, 9, 14, 11])
    depth = np.array([[1, 1, 1, 1, 1], [1, 1, 0, 1, 1], [1, 1, 1, 1, 1]])
    x, y, faces = triangles(1, 10, 50, 10)
    times = ["2001-01-01", "2002-03-01", "2002-06-01"]
    on_faces = {"depth": depth.repeat(4, axis=1), "temperature": temperature.repeat(4)}
    path = write_mesh(tmp_path / "strip.nc", x, y, faces, times, **on_faces)
    keys = {"trout": {"range": limit}, "time": {"step": "1 month"}}
    strip = config({"path": path, "patch_length": 100, "outside": "hold"}, **keys) | {"forcing": []}
    river = config(
        chain(5), [constant(temperature=temperature)], **keys, changes=[dry(*times[1:], 3)]
    )
    assert_allclose(fishbmi.run(strip).abundance, fishbmi.run(river).abundance, rtol=1e-10)


def meander(tmp_path, fineness, patch_length):
    x, y, faces = triangles(12 * fineness, 80 * fineness, 10 / fineness, 10 / fineness)
    along, across = x[faces].mean(axis=1), y[faces].mean(axis=1)
    off_centre = (across - 60 - 25 * np.sin(along / 60)) / 25
    stage = np.array([[1.0], [1.6]])
    depth = np.maximum(stage + 0.3 * np.sin(along / 35) - off_centre**2, 0)
    water = {"depth": depth, "temperature": 8 + along / 100}
    path = write_mesh(
        tmp_path / f"{fineness}.nc", x, y, faces, ["2001-01-01", "2001-07-01"], **water
    )
    habitat = {"curves": {"depth": {"x": [0, 1], "y": [0, 1]}, **TROUT["habitat"]["curves"]}}
    run = config(
        {"path": path, "patch_length": patch_length, "outside": "repeat"},
        trout={"habitat": habitat, "range": "250 m"},
        time={"end": "2011-01-01", "step": "1 month"},
        output={"every": "1 year"},
    )
    return run | {"forcing": []}


@pytest.mark.parametrize("model", [{}, {"movers": "by_area", "capacity_per": "usable_area"}])
def test_neither_mesh_nor_patch_size_changes_the_biology(tmp_path, model):
    def total(fineness, patch_length):
        return fishbmi.run(
            meander(tmp_path, fineness, patch_length) | {"model": model}
        ).total_abundance

    base = total(1, 200)
    for finer in (total(2, 200), total(4, 200), total(1, 100)):
        assert_allclose(finer, base, rtol=0.05)


def test_halving_patch_length_in_the_trout_example():
    from fishbmi.config import load_config

    long, short = (
        fishbmi.run(
            load_config("trout-reach", overrides={"domain.patch_length": metres}).resolved()
        )
        for metres in (100, 50)
    )
    assert short.sizes["patch"] > 1.5 * long.sizes["patch"]
    assert_allclose(short.total_abundance, long.total_abundance, rtol=0.05)


@pytest.mark.parametrize(
    ("movers", "shares"),
    [
        ("equally", [[0, 1, 0], [0.5, 0, 0.5], [0, 1, 0]]),
        ("by_area", [[0.999, 0.001, 0], [0.25, 0, 0.75], [0, 1 / 3000, 2999 / 3000]]),
    ],
)
def test_how_movers_are_shared_around_a_tiny_reach(movers, shares):
    domain = chain(3)
    domain["grid"]["length"] = [1000, 1, 3000]
    result = fishbmi.run(config(domain, model={"movers": movers}, output=BY_AGE))
    adults, survival = result.abundance_by_age.values[0, 0, 1], np.exp(-0.8)
    expected = survival * adults + 0.66 * (1 - survival) * adults @ np.array(shares)
    assert_allclose(result.abundance_by_age[1, 0, 2], expected)


@pytest.mark.parametrize(("tolerance", "survive"), [("10 days", True), ("9 days", False)])
def test_fish_die_once_a_patch_has_been_dry_too_long(tolerance, survive):
    run = config(
        chain(1),
        time={"end": "2001-06-01", "step": "1 month"},
        model={"dry_tolerance": tolerance},
        changes=[dry("2001-02-24", "2001-03-06", 1)],
    )
    assert (fishbmi.run(run).abundance[-1].item() > 0) == survive


def test_the_movers_of_a_dry_reach_escape():
    run = config(
        chain(2, 1000), time={"end": "2001-01-01T00:00:01"}, model={"moving_fraction": 0.5}
    )
    run["changes"] = [dry("2001-01-01T00:00:01", None, 2)]
    run["time"] |= {"end": "2001-01-01T00:00:02", "step": "1 s"}
    assert_allclose(fishbmi.run(run).abundance[-1, 0], [60 + 0.5 * 40, 0], rtol=1e-6)


def test_lethal_water_kills_only_its_species():
    run = config(chain(1), trout={"lethal": {"temperature": [None, "77 degF"]}})
    run["species"]["carp"] = TROUT
    run["changes"] = [
        {"variable": "temperature", "set": 26, "start": "2001-07-01", "end": "2001-07-02"}
    ]
    result = fishbmi.run(run | {"time": run["time"] | {"end": "2001-12-01"}})
    assert (result.total_abundance[-1] > 0).values.tolist() == [False, True]


def test_capacity_can_follow_usable_area():
    def recruits(capacity_per):
        run = config(chain(1, 1000), model={"capacity_per": capacity_per})
        return fishbmi.run(run).recruits[1].item()

    assert recruits("wetted_area") == pytest.approx(560 / (1 + 40 / 100))
    assert recruits("usable_area") == pytest.approx(560 / (1 + 40 / 50))


def test_fish_that_persist_in_hopeless_water_are_pointed_out():
    with pytest.warns(InputWarning, match="trout: fish persist"):
        result = fishbmi.run(config(forcing=[constant(temperature=0)]))
    assert "fish persist" in result.attrs["warnings"]


def test_a_start_without_water_is_pointed_out():
    with pytest.warns(InputWarning, match="trout: it starts with no fish"):
        fishbmi.run(config(trout={"lethal": {"temperature": [None, 5]}}))


def test_no_fish_outlives_a_drought_by_moving_to_a_reach_that_was_as_dry():
    drought = {"variable": "depth", "set": 0, "start": "2001-02-01", "end": "2001-12-01"}
    result = fishbmi.run(config(changes=[drought], output={"also": "abundance_by_age"}))
    assert not result.abundance_by_age[1, 0, 1:].any()


def test_spin_up_repeats_the_first_year():
    steady = fishbmi.run(config(time={"start": "2001-01-01", "end": "2003-01-01"}))
    later = [{"variable": "temperature", "set": 1, "start": "2002-01-01"}]
    spun = fishbmi.run(config(time={"spin_up": "2 years"}, changes=later))
    assert_allclose(spun.abundance[0], steady.abundance[2], rtol=1e-12)
    assert spun.deaths[0] == 0


def test_life_stages_have_their_own_habitat():
    cold = {"curves": {"temperature": {"x": [0, 40], "y": [1, 0]}}}
    stages = {
        "fry": {"ages": 1, "habitat": cold},
        "adult": {"ages": [2, 3], "habitat": TROUT["habitat"]},
    }
    run = config(chain(1, 1000), trout={"habitat": None, "stages": stages}, output=BY_AGE)
    result = fishbmi.run(run | {"model": {"moving_fraction": 0}})
    assert_allclose(result.abundance_by_age[1, 0, 1:, 0], 20 * np.exp([-0.7 * 2, -0.8 * 1]))
    assert_allclose(result.suitability, (0.75 + 0.5) / 2)


def test_richness_counts_species_above_the_threshold():
    run = config(chain(1, 1000), output={"richness_threshold": 59})
    run["species"]["rare"] = TROUT | {"initial_density": 58}
    assert fishbmi.run(run).richness[0] == 1


def test_immigration_needs_one_outlet():
    two = {
        "grid": {"type": "network", "id": [1, 2], "downstream_id": [None, None], "length": [9, 9]}
    }
    with pytest.raises(InputError, match=r"2 outlets .* domain.outlet"):
        seeded_at_outlet(two)
    assert (seeded_at_outlet(two | {"outlet": 2}).abundance[-1, 0] > 0).values.tolist() == [
        False,
        True,
    ]


@pytest.mark.parametrize(
    "keys",
    [
        {"forcing": [constant(depth=0)]},
        {"forcing": [constant(width=0)]},
        {"trout": {"fecundity": [0, 0, 0]}, "time": {"end": "2010-01-01"}},
        {"domain": chain(3, 1)},
        {"time": {"calendar": "360_day", "step": "1 month"}},
        {"time": {"start": "2000-02-29"}},
    ],
    ids=["no depth", "no width", "extinction", "1 m reaches", "360 days", "29 February"],
)
def test_extremes_give_finite_numbers(keys):
    result = fishbmi.run(config(**keys))
    assert all(np.isfinite(values).all() for values in result.data_vars.values())


def test_a_species_can_start_in_some_reaches():
    result = fishbmi.run(config(chain(3, 1000), trout={"initial_reaches": 2}))
    assert result.abundance[0, 0].values.tolist() == [0, 60, 0]
