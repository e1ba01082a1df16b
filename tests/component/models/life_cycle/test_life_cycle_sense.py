"""What a fisheries scientist would try first, and the account of every fish and egg."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from builders import DAY, chain, mesh, simulate
from fishbmi.config.overlay import merge
from fishbmi.results.outputs import Snapshot
from life_cycles import SALMON, TROUT, river, run, stage

STOCKED = {"initial_density": [400, 100, 40, 10]}


def harvest(date, **keys):
    return {"action": "harvest", "species": "fish", "dates": date, "fraction": 1, **keys}


def dam(reach, upstream, downstream=1):
    return {"barriers": [{"reach": reach, "upstream": upstream, "downstream": downstream}]}


def test_half_the_habitat_gives_half_the_fish():
    whole, half = (
        run(river(keys={"dispersal": 500}, water={"gravel": part, "cover": part}))
        for part in (1, 0.5)
    )
    assert_allclose(half.abundance, whole.abundance / 2, rtol=1e-6)


@pytest.mark.parametrize("dry", [1, 4, 7, 10])
@pytest.mark.parametrize("start", ["2001-01-01", "2001-05-01", "2001-10-20"])
def test_a_river_that_is_dry_for_three_months_is_empty_for_good(dry, start):
    drought = {"variable": "depth", "multiply": 0, "start": f"2003-{dry:02}-01"}
    drought["end"] = "2004-01-01" if dry == 10 else f"2003-{dry + 3:02}-01"
    result = run(river(keys=STOCKED | {"dispersal": 500}, start=start, years=5, changes=[drought]))
    assert result.abundance[1].min() > 50
    assert result.abundance[-1].sum() == result.eggs[-1].sum() == 0
    assert "less than one fish is left" in result.warnings
    assert "runs dry" in result.warnings or "ran dry" in result.warnings


@pytest.mark.parametrize("fish", [TROUT, SALMON], ids=["trout", "salmon"])
def test_a_river_whose_every_fish_is_harvested_is_empty_for_good(fish):
    result = run(river(fish, years=5, management=[harvest("2002-08-01")]))
    assert result.abundance[1].min() > 100
    assert result.abundance[-1].sum() == 0
    assert "it was harvested" in result.warnings


def test_a_harvest_before_the_first_laying_takes_the_eggs_too():
    time = {"step": "2 days", "start": "2001-10-01", "end": "2002-07-01"}
    assert run(river(time=time, management=[harvest("2001-10-18")])).abundance[-1].sum() == 0


def test_stocking_and_harvest_keep_their_dates_within_a_step():
    fry = {"action": "stock", "species": "fish", "dates": "2001-10-20", "number": 100}
    keys = {
        "keys": STOCKED,
        "years": 1,
        "management": [fry, harvest("2001-11-07", min_size={"age": 3})],
    }
    monthly, daily = (run(river(**keys, time={"step": step})) for step in ("1 month", "1 day"))
    for name in ("abundance_by_age", "recruits", "harvested"):
        assert_allclose(monthly[name], daily[name], rtol=1e-10)


def patchy_river(length, step="1 month"):
    """Six kilometres with a weir in the middle, gravel in the upper third, and dry summers."""
    x = (np.arange(6000 // length) + 0.5) * length
    water = {"gravel": np.where(x > 4000, 1, 0.05).tolist(), "cover": (0.3 + x / 9000).tolist()}
    domain = chain(x.size, length) | dam(3000 // length + 1, 0.2, 0.6)
    changes = [{"variable": "width", "multiply": 0.5, "months": [8, 9]}]
    keys = {"dispersal": "1 km"} | stage("spawning", range="1250 m")
    result = run(river(keys=keys, domain=domain, water=water, changes=changes, time={"step": step}))
    return result.abundance[-1].values.reshape(2, -1).sum(axis=1)


def test_the_step_and_the_length_of_the_reaches_hardly_matter():
    coarse = patchy_river(500)
    assert_allclose(patchy_river(500, "1 day"), coarse, rtol=0.03)
    assert_allclose(patchy_river(50), coarse, rtol=0.03)


def test_a_mesh_and_the_same_mesh_refined_agree():
    def fish(fine):
        weir = {"line": [[400, -1], [400, 41]], "upstream": 0.1, "downstream": 0.5}
        domain = mesh(2 * fine, 40 * fine, 20 / fine, 20 / fine, patch_length=100, barriers=[weir])
        keys = STOCKED | {"dispersal": "200 m", "initial_patches": [0]}
        return run(river(keys=keys, domain=domain)).abundance[-1]

    assert_allclose(fish(3), fish(1), rtol=0.02)


def test_after_a_kill_fish_come_back_from_downstream_but_never_above_a_closed_dam():
    domain = chain(6, 500) | dam(5, 0)
    kill = [harvest("2001-08-01", reaches=[3, 4, 5, 6])]
    result = run(river(keys={"dispersal": "500 m"}, domain=domain, years=12, management=kill))
    assert (result.abundance[-1, :4] > 0.8 * result.abundance[0, 0]).all()
    assert not result.abundance[1:, 4:].any()


def test_a_dam_ends_a_sea_run_and_its_removal_brings_it_back():
    dammed = chain(3, 1000) | dam(3, 0.4)
    ended = run(river(SALMON, {"initial_density": [1000, 100, 20]}, domain=dammed, years=60))
    assert ended.spawners[-1, 2] < 0.01 * ended.spawners[-1, 0]
    assert run(river(SALMON, domain=dammed, years=1)).spawners[0, 2] == 0
    keys = stage("spawning", straying=0.05) | {"initial_reaches": [1, 2]}
    freed = run(river(SALMON, keys, years=30))
    assert freed.abundance[0, 2] == 0
    assert freed.spawners[-1, 2] > 0.9 * freed.spawners[-1, 0]


@st.composite
def hard_lives(draw):
    """A species with any of the ways to die, in a river that has them all."""
    fraction, month = st.sampled_from([0, 0.3, 1]), st.integers(1, 12)
    opens, sea = draw(month), draw(st.sets(st.sampled_from(["young", "adult"])))
    effects = [
        {"variable": "depth", "coefficient": draw(st.floats(-2, 2)), "months": [draw(month)]}
    ]
    keys = {"stages": {name: {"effects": effects} for name in TROUT["stages"]}}
    keys["stages"]["spawning"] |= {
        "season": [f"{opens}-10", f"{(opens + draw(st.integers(0, 3))) % 12 + 1}-05"],
        "batches": draw(st.integers(1, 4)),
        "degree_days": draw(st.sampled_from([30, 900, 3000])),
        "dies": draw(fraction),
        "straying": draw(fraction),
        "range": draw(st.sampled_from([0, "150 m", "2 patches"])),
    }
    for name in sea:
        keys["stages"][name] |= {"at_sea": True, "habitat": None, "capacity": None}
    keys |= {"maturity": [draw(fraction), 0.5, draw(fraction), 1], "fecundity": [9, 60, 150, 260]}
    keys |= {"dispersal": draw(st.sampled_from([0, 700])), "lethal": {"temperature": [None, 25]}}
    date = f"2002-{draw(month):02}-01"
    stocking = {"action": "stock", "species": "fish", "dates": date, "density": 50}
    return river(
        keys=keys | STOCKED,
        domain=chain(5, 1000) | dam(3, draw(fraction), draw(fraction)),
        water={"gravel": [1, 0.3, 0, 0, 1]},
        years=2,
        changes=[
            {"variable": "depth", "multiply": 0, "months": [draw(month)], "reaches": [4, 5]},
            {"variable": "temperature", "add": 25, "months": [draw(month)], "reaches": [2, 3]},
        ],
        management=[
            stocking | {"size": {"age": draw(st.integers(1, 4))}},
            harvest(f"2002-{opens % 12 + 1:02}-01", fraction=0.4, min_size={"stage": "adult"}),
        ],
        output={"every": None, "also": ["abundance_by_age", "eggs_produced", "eggs_unlaid"]},
    )


@pytest.mark.usefixtures("backend")
@settings(max_examples=10, deadline=None, derandomize=True)
@given(hard_lives())
def test_every_fish_and_egg_is_accounted_for(config):
    result = run(config)
    fish, recruits = result.abundance_by_age.sum(["age", "patch"]), result.recruits.sum("patch")
    gained = recruits + result.stocked - result.harvested - result.losses.sum("cause")
    assert_allclose(fish - fish[0], gained, atol=1e-11 * float(fish[0] + recruits[-1]))
    eggs = result.eggs.sum("patch") + result.eggs_unlaid + result.egg_losses.sum("cause")
    assert_allclose(eggs + recruits, result.eggs_produced, rtol=1e-11)
    assert result.abundance_by_age.min() >= 0
    for name in ("losses", "egg_losses"):
        assert result[name].drop_sel(cause="weather").diff("time").min() > -1e-7


@settings(max_examples=4, deadline=None, derandomize=True)
@given(hard_lives(), st.integers(1, 700))
def test_a_run_carries_on_from_its_state_and_the_back_ends_agree(config, day):
    def outputs(simulation):
        simulation.advance_to(simulation.clock.end)
        return [Snapshot(simulation)[name] for name in simulation.model.outputs]

    whole, resumed = simulate(config), simulate(config)
    whole.advance_to(day * DAY)
    resumed.restore(whole.state())
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FISHBMI_BACKEND", "numpy")
        plain = outputs(simulate(config))
    for first, second, reference in zip(outputs(whole), outputs(resumed), plain, strict=True):
        assert_array_equal(first, second)
        assert_allclose(first, reference, rtol=1e-10, atol=1e-8)


def test_following_a_survey_keeps_the_books_straight():
    simulation = simulate(river(keys=stage("spawning", dies=0.5), start="2001-10-01"))
    model = simulation.population()
    at_start = model.by_class(0).sum()
    simulation.advance_to(simulation.clock.parse("2001-11-01"))
    before = Snapshot(simulation)["eggs"]
    model.adjust(0, np.array([[1], [2], [2], [0.5]]), eggs=[1, 2, 3], capacity=[1, 1, 4])
    assert_allclose(Snapshot(simulation)["eggs"], before * [1, 2, 3])
    simulation.advance_to(simulation.clock.end)
    now = Snapshot(simulation)
    gained = now["recruits"].sum() + now["adjusted"].sum() - now["losses"].sum()
    assert model.by_class(0).sum() - at_start == pytest.approx(gained, abs=1e-8)
    assert now["abundance"][0, 2] > 2 * now["abundance"][0, 0]


def test_the_calendar_hardly_matters():
    plain = run(river()).abundance[-1]
    for calendar in ("standard", "360_day"):
        settings = merge(river(), {"time": {"calendar": calendar}})
        assert_allclose(run(settings).abundance[-1], plain, rtol=0.02)


@pytest.mark.parametrize(
    ("step", "month", "warns"), [("1 month", 10, True), ("1 day", 10, False), ("1 month", 8, False)]
)
def test_a_long_step_says_that_it_cannot_put_a_dry_spell_after_a_laying(step, month, warns):
    dates = {"start": f"2001-{month:02}-25", "end": f"2001-{month:02}-28"}
    dry = {"variable": "depth", "multiply": 0, "reaches": [3], **dates}
    time = {"step": step, "end": "2001-12-01"}
    result = run(river(keys=STOCKED, time=time, changes=[dry]))
    assert ("set time.step: 1 day" in result.warnings) == warns
    assert (result.egg_losses.sel(cause="drying")[-1] > 0) == (step == "1 day")
