"""The life cycle's stages, eggs and weather, against closed forms."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from builders import chain, constant, series
from fishbmi.config.overlay import merge
from life_cycles import SALMON, TROUT, beverton_holt, river, run, stage

pytestmark = pytest.mark.usefixtures("backend")

BARREN = {"fecundity": [0, 0, 0, 0]}
MONTHLY = {"every": "1 month"}


def lost(result, cause, of="losses"):
    return float(result[of].sel(cause=cause)[-1])


@pytest.mark.parametrize("step", ["1 month", "11 days"])
@pytest.mark.parametrize("survival", [0.5, 1])
def test_a_year_gives_beverton_and_holt(step, survival):
    keys = BARREN | stage("adult", survival=survival) | {"initial_density": [0, 700, 300, 0]}
    result = run(river(keys=keys, years=1, time={"step": step}))
    assert_allclose(result.abundance[-1], beverton_holt(1000, survival, 600), rtol=1e-12)


def test_the_closed_form_of_fish_that_spawn_once():
    # P is 500 after the eggs, 50 after the parr, and 2 in the end.
    capacity = 2 / (500 / 50000 + 50 / 1500)
    result = run(river(SALMON))
    assert_allclose(result.spawners, capacity * (1 - 1 / 2), rtol=1e-6)
    assert_allclose(result.growth_rate, 2 ** (1 / 3), rtol=1e-12)


def test_the_growth_rate_is_the_leslie_matrix_s():
    leslie = np.diag([0.5, 0.5, 0.5], -1)
    leslie[0] = np.array(TROUT["fecundity"]) * 0.3 * 0.08
    assert_allclose(run(river()).growth_rate, np.abs(np.linalg.eigvals(leslie)).max(), rtol=1e-10)


@pytest.mark.parametrize("batches", [1, 3, 8])
@pytest.mark.parametrize("warming", [0, 3])
def test_neither_the_batches_nor_an_early_spring_change_survival_to_age_1(batches, warming):
    keys = stage("spawning", batches=batches, capacity=None)
    keys["stages"]["young"] = {"capacity": None}
    keys["initial_density"] = [0, 0, 0, 10]
    changes = [{"variable": "temperature", "add": warming}]
    result = run(river(keys=keys, years=1, start="2001-10-15", changes=changes))
    assert_allclose(result.abundance_by_age[-1, 0], 10 * 260 * 0.3 * 0.08, rtol=1e-12)


def test_steady_forcing_gives_the_same_at_any_step_and_in_leap_years():
    effects = [{"variable": "flood", "months": [10, 11, 3], "coefficient": -0.4}]
    keys = {"stages": {name: {"effects": effects} for name in TROUT["stages"]}}
    settings = river(keys=keys | {"initial_density": 800}, start="2003-03-17")
    settings["forcing"] = [constant(width=10, gravel=1, cover=1, temperature=8, flood=1)]
    time = {"calendar": "standard"}
    monthly, weekly = (
        run(merge(settings, {"time": time | {"step": step}})) for step in ("1 month", "1 week")
    )
    # Weeks end at each anniversary too, so both have a step that ends at each record.
    assert_allclose(weekly.abundance, monthly.abundance, rtol=2e-3)
    settings["species"]["fish"] = TROUT | {"initial_density": 800}
    monthly, weekly = (
        run(merge(settings, {"time": time | {"step": step}})) for step in ("1 month", "1 week")
    )
    for name in ("abundance", "losses", "egg_losses", "recruits"):
        assert_allclose(weekly[name], monthly[name], rtol=1e-10, atol=1e-8)


def test_sockeye_at_a_steady_temperature_emerge_on_their_day():
    keys = stage("spawning", season=["08-17", "08-19"], batches=1, degree_days=700)
    keys["stages"]["spawning"]["base_temperature"] = "37.4 degF"
    settings = river(keys=keys | {"initial_density": 100}, start="2001-08-17", years=1)
    settings["forcing"] = [constant(width=10, gravel=1, cover=1, temperature=13.001)]
    daily = {"time": {"step": "1 day", "end": "2001-11-01"}, "output": {"every": "1 day"}}
    recruits = run(merge(settings, daily)).recruits[:, 0].values
    assert np.flatnonzero(recruits)[0] == 1 + 70


def test_degree_days_count_each_record_above_the_base(tmp_path):
    keys = stage("spawning", degree_days=300, base_temperature=5) | {"initial_density": 100}
    settings = river(keys=keys, years=1, time={"calendar": "standard"})
    swinging = series(tmp_path, "2001-07-01", temperature=[0, 10] * 200)
    settings["forcing"] = [constant(width=10, gravel=1, cover=1), swinging]
    assert run(settings).recruits[-1].min() > 0  # although no month's mean is much above the base


def test_a_duration_needs_no_temperature():
    keys = stage("spawning", degree_days=None, duration="60 days") | {"initial_density": 100}
    settings = river(keys=keys, years=1, output=MONTHLY)
    settings["forcing"] = [constant(width=10, gravel=1, cover=1)]
    result = run(settings)
    assert result.eggs.sel(time="2001-12-01").min() > 0
    assert result.eggs.sel(time="2002-02-01").max() == 0


def test_capacity_follows_the_running_mean_of_usable_area():
    keys = BARREN | {"initial_density": [0, 1000, 0, 0]}
    changes = [{"variable": "cover", "multiply": 0, "months": [8]}]
    result = run(river(keys=keys, years=1, changes=changes, output=MONTHLY))
    years, memories = 31 / 365, 31 / 30
    capacity = 600 * (1 - math.exp(-memories)) / memories
    before, kept = result.abundance[1], 0.5**years
    assert_allclose(result.abundance[2], before * kept / (1 + before * (1 - kept) / capacity))


def test_fish_but_not_eggs_can_use_a_thousandth_of_any_water():
    keys = {"initial_density": [0, 1000, 0, 0]}
    result = run(river(keys=keys, years=1, water={"gravel": 0, "cover": 0}))
    assert_allclose(result.abundance[-1], beverton_holt(1000, 0.5, 0.6))
    assert not result.recruits.any()


def test_a_capacity_factor_acts_like_habitat():
    factors = [1, 0.5, 0.1]
    scaled = run(river(keys={"capacity_factor": "site"}, water={"site": factors}))
    assert_allclose(scaled.abundance, run(river()).abundance * factors, rtol=1e-6)


@pytest.mark.parametrize("step", ["1 month", "10 days"])
def test_weather_takes_the_mean_of_the_transformed_records(tmp_path, step):
    effect = {"variable": "flood", "transform": "ln", "reference": 0.4, "coefficient": -0.3}
    keys = BARREN | stage("adult", effects=[effect | {"months": [12, 1, 2]}])
    flood = np.random.default_rng(0).lognormal(1, 1, 400)
    settings = river(keys=keys | {"initial_density": [0, 1000, 0, 0]}, start="2001-10-15", years=1)
    settings["forcing"].append(series(tmp_path, "2001-10-15", flood=flood))
    result = run(merge(settings, {"time": {"step": step, "calendar": "standard"}}))
    factor = math.exp(-0.3 * (np.log(flood[47:137]).mean() - 0.4))
    assert factor < 0.9
    assert_allclose(result.abundance[-1], factor * beverton_holt(1000, 0.5, 600), rtol=1e-9)


def test_weather_spares_fish_and_eggs_but_makes_none():
    kind = [{"variable": "depth", "coefficient": 50}]
    keys = {"stages": {name: {"effects": kind} for name in ("young", "adult")}}
    keys["stages"]["spawning"] = {"batches": 1}
    keys["initial_density"] = [0, 10, 0, 0]
    result = run(river(keys=keys, years=1, start="2001-10-15"))
    assert_allclose(result.abundance_by_age[-1, :, 0], [600, 0, 10, 0], rtol=1e-9)


def test_the_weather_before_the_season_sets_the_coming_brood():
    keys = stage("spawning", effects=[{"variable": "depth", "months": [8], "coefficient": -1}])
    plain, dry = (
        run(river(keys=own | {"initial_density": 800}, years=1)).abundance_by_age[-1]
        for own in ({}, keys)
    )
    assert_allclose(dry / plain, np.outer([math.exp(-1), 1, 1, 1], np.ones(3)))


def test_rivals_add_to_the_crowd():
    trout = merge(TROUT, BARREN | {"initial_density": [0, 1e-6, 0, 0]})
    lasting = merge(trout, stage("adult", survival=1, capacity=None))
    settings = river(trout, years=1, time={"step": "1 day", "end": "2001-08-01"})
    settings["species"]["chub"] = lasting | {"initial_density": [0, 1200, 0, 0]}
    result = run(merge(settings, {"model": {"interactions": {"chub": {"fish": 0.5}}}}))
    # A steady crowd of c doubles the death rate of a stage with p = 0.5.
    assert_allclose(result.abundance[-1], 1e-6 * 0.25 ** (31 / 365), rtol=1e-3)


def test_spawners_that_die_stay_until_they_lay_and_their_eggs_go_with_them():
    keys = stage("spawning", dies=1) | {"maturity": [0, 0.5, 0, 0], "fecundity": [0, 60, 0, 0]}
    settings = river(keys=keys | {"initial_density": [0, 120, 0, 0]}, domain=chain(1, 1000))
    time = {"start": "2001-10-15", "end": "2001-11-14", "step": "10 days"}
    catch = {"action": "harvest", "species": "fish", "dates": "2001-10-25", "fraction": 0.5}
    result = run(merge(settings, {"time": time, "management": [catch], "output": {"every": None}}))
    assert_allclose(result.spawners[1:, 0], 60)
    assert_allclose(result.eggs[:, 0], [0, 1200, 1800, 2400])
    assert_allclose(result.losses.sel(cause="spawning"), [0, 20, 30, 40])
    assert_allclose(result.adults[1, 0], 40)  # the others will never spawn
    assert lost(result, "spawning", "egg_losses") == pytest.approx(1200)


def test_adults_have_spawned_or_can_at_their_next_birthday():
    keys = {"fecundity": [5, 60, 150, 0], "maturity": [0.1, 0.4, 1, 0]}
    result = run(river(keys=keys | {"initial_density": [1000, 100, 10, 1]}, years=1))
    assert_allclose(result.adults[0], 40 + 10 + 1)


def test_fish_at_sea_are_left_out_of_the_river():
    result = run(river(SALMON, output={"also": ["fish_at_sea", "abundance_by_age"]}))
    assert_allclose(result.abundance, result.abundance_by_age[:, 0])
    assert_allclose(result.fish_at_sea, result.abundance_by_age[:, 1:].sum("age"))
    assert result.fish_at_sea.min() > 0
    assert not result.adults.any()
