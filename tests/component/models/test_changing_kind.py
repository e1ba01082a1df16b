"""What holds for the assemblage, exchange, logistic and length_matrix models alike."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import DOMAINS, WARM_IS_GOOD, chain, config, constant, mesh, raster, simulate
from fishbmi import InputError, InputWarning
from fishbmi.config import load_config

COUNTING = ["exchange", "logistic", "length_matrix"]
KINDS = ["assemblage", *COUNTING]
#: With these a year's end changes nothing in `exchange` and `logistic`.
AT_REST = {"birth_rate": 0, "death_rate": 0, "habitat_response": 0, "initial_density": 100}
IN_A_ROW = {
    "network": chain(3),
    "raster": raster(1, 3, 100, patch_length=100, follow_water=False),
    "mesh": mesh(1, 3, 100, 100, patch_length=100, follow_water=False),
}


def of_kind(kind, domain=None, trout=None, **keys):
    run = config(domain, model={"kind": kind}, **keys)
    return run | {"species": {"trout": {"habitat": WARM_IS_GOOD, **(trout or {})}}}


def fish(run):
    """By (time, patch)."""
    result = fishbmi.run(run)
    return result["abundance" if "abundance" in result else "relative_density"].values[:, 0]


def by_patch(run, values):
    with simulate(run) as simulation:
        return np.array(values)[simulation.patches.of_cell]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("example", ["hyco-creek", "trout-reach"])
def test_a_metacommunity_config_runs_with_only_its_kind_changed(example, kind):
    overrides = {"model.kind": kind, "time.end": "2003-01-01", "time.spin_up": "0 years"}
    settings = load_config(example, overrides=overrides | {"uncertainty": None})
    last = fish(settings.resolved())[-1]
    assert np.isfinite(last).all()
    assert last.sum() > 0


@pytest.mark.parametrize("kind", ["assemblage", "exchange"])
def test_the_seed_decides_the_result(kind):
    first, again, other = (fish(of_kind(kind, seed=seed)) for seed in (1, 1, 2))
    assert_array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("kind", ["assemblage", "logistic", "length_matrix"])
def test_a_yearly_model_gives_the_same_at_any_step(kind):
    seasons = {"adapter": "constant", "monthly": {"temperature": list(range(6, 18))}}
    warming = {"variable": "temperature", "add": 3, "start": "2002-05-11", "reaches": [2, 3]}
    run = of_kind(kind, forcing=[seasons], changes=[warming], output={"every": "1 year"})
    yearly = fish(run)
    assert (yearly[-1] != yearly[0]).any()
    for step in ("5 months", "11 days"):
        assert_allclose(fish(run | {"time": run["time"] | {"step": step}}), yearly, rtol=1e-10)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("grid", IN_A_ROW)
@pytest.mark.parametrize("obstacle", [{"depth": 0}, {"temperature": 30}])
def test_no_fish_cross_dry_land_or_lethal_water(kind, grid, obstacle):
    trout = {"initial_patches": 0, "range": "2 patches", "lethal": {"temperature": [None, 25]}}
    run = of_kind(kind, IN_A_ROW[grid], trout, time={"step": "6 months"})
    [(name, value)] = obstacle.items()
    usual = run["forcing"][0]["values"][name]
    run["forcing"].append(constant(**{name: by_patch(run, [usual, value, usual])}))
    found = fish(run)
    assert found[-1, 0] > 0
    assert not found[:, 1:].any()


@pytest.mark.parametrize("kind", ["assemblage", "exchange"])
@pytest.mark.parametrize("grid", IN_A_ROW)
def test_fish_spread_up_to_a_closed_barrier(kind, grid):
    place = {"reach": 3} if grid == "network" else {"line": [[190, -99], [190, 199]]}
    domain = IN_A_ROW[grid] | {"barriers": [place | {"upstream": 0, "downstream": 0}]}
    last = fish(of_kind(kind, domain, {"initial_patches": 0}))[-1]
    assert (last[:2] > 0).all()
    assert not last[2:].any()


def drought(kind, domain, dry, **keys):
    """Fish in good habitat from January to May, where the `dry` reaches are so in February."""
    change = {"variable": "depth", "set": 0, "months": [2], "reaches": dry}
    time = {"step": "1 month", "end": "2001-05-01"}
    water = [constant(temperature=20)]
    run = of_kind(kind, domain, AT_REST, time=time, forcing=water, changes=[change])
    run["model"] |= keys
    return fish(run)


@pytest.mark.parametrize("kind", COUNTING)
def test_fish_flee_a_drying_reach_as_far_as_their_range_and_barriers_allow(kind):
    assert_allclose(drought(kind, chain(3), [2])[2], [15, 0, 15])
    assert_allclose(drought(kind, chain(3), [2, 3])[2], [20, 0, 0])
    weir = {"barriers": [{"reach": 2, "upstream": 0, "downstream": 0.3}]}
    assert_allclose(drought(kind, chain(2) | weir, [2])[2:], [[13, 0]] * 3)


@pytest.mark.parametrize("kind", ["logistic", "length_matrix"])
def test_resident_fish_return_with_the_water(kind):
    assert_allclose(drought(kind, chain(2), [2]), [[10, 10], [10, 10], [20, 0], [10, 10], [10, 10]])


@pytest.mark.parametrize("kind", COUNTING)
def test_a_drought_everywhere_kills_unless_it_is_tolerated(kind):
    assert not drought(kind, chain(2), [1, 2])[-1].any()
    assert_allclose(drought(kind, chain(2), [1, 2], dry_tolerance="30 days")[-1], [10, 10])


@pytest.mark.parametrize("kind", COUNTING)
@settings(max_examples=8)
@given(st.sampled_from(list(DOMAINS)), st.integers(0, 1000))
def test_falling_and_rising_water_makes_no_fish(kind, grid, seed):
    cells = {"network": 9, "mesh": 24, "node mesh": 21, "raster": 15}[grid]
    water = constant(depth=np.random.default_rng(seed).uniform(0, 1, cells))
    low = [{"variable": "depth", "add": -0.4, "months": months} for months in ([2, 3, 4], [3, 7])]
    time = {"step": "1 month", "end": "2001-12-01"}
    found = fish(of_kind(kind, DOMAINS[grid], AT_REST, forcing=[water], changes=low, time=time))
    assert found.min() >= 0
    assert (np.diff(found.sum(axis=1)) <= 1e-9).all()


@pytest.mark.parametrize("kind", COUNTING)
def test_stocking_and_harvest(kind):
    management = [
        {"action": "stock", "species": "trout", "dates": "2001-01-01", "number": 30},
        {"action": "harvest", "species": "trout", "dates": "2001-02-01", "fraction": 0.25},
    ]
    time = {"step": "1 month", "end": "2001-03-01"}
    result = fishbmi.run(of_kind(kind, chain(1), AT_REST, time=time, management=management))
    assert_allclose(result.total_abundance[:, 0], [10, 40, 30])
    assert result.harvested[-1].item() == pytest.approx(10)


def test_a_harvest_of_adults_spares_the_young():
    harvest = {"action": "harvest", "species": "trout", "dates": "2001-01-01", "fraction": 1}
    trout = AT_REST | {"initial_density": [30, 50, 20]}
    run = of_kind("exchange", chain(1), trout, time={"end": "2001-02-01"})
    assert_allclose(
        fish(run | {"management": harvest | {"min_size": {"stage": "adult"}}}), [[10], [3]]
    )


@pytest.mark.parametrize(
    ("kind", "size", "message"),
    [
        ("assemblage", {}, "counts no fish"),
        ("logistic", {"age": 2}, "by no size"),
        ("exchange", {"age": 3}, "classes 1 to 2"),
        ("exchange", {"stage": "adults"}, "Did you mean 'adult'"),
        ("length_matrix", {"length": 100}, "give the species 'lengths'"),
    ],
)
def test_a_size_that_the_model_lacks_is_refused(kind, size, message):
    stock = {"action": "stock", "species": "trout", "dates": "2001-01-01", "number": 1}
    with pytest.raises(InputError, match=message):
        simulate(of_kind(kind, management=[stock | {"size": size}]))


@pytest.mark.parametrize("kind", COUNTING)
def test_assumed_values_are_named(kind):
    with pytest.warns(InputWarning, match="assuming initial_density: 100.0, .* for trout"):
        simulate(of_kind(kind))


@pytest.mark.parametrize("kind", ["assemblage", "logistic", "length_matrix"])
def test_a_run_too_short_for_a_yearly_model_is_pointed_out(kind):
    with pytest.warns(InputWarning, match="the run ends before that"):
        simulate(of_kind(kind, time={"end": "2001-07-01"}))
