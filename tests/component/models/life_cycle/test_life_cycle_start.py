"""The settled start, what the model explains, and what it refuses."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import TEMPERATURE, chain, constant, coupled, mesh, series, value
from fishbmi.config.overlay import merge
from life_cycles import SALMON, TROUT, river, run, stage

#: Replaces itself 1.5 times over in 25 years.
STURGEON = merge(TROUT, stage("adult", ages=list(range(2, 26)), survival=0.9))
STURGEON["fecundity"] = [0] * 9 + [19.8] * 16
#: From nothing to more than any of these species can bear.
HARSH = stage("young", effects=[{"variable": "harshness", "coefficient": -1, "months": [6]}])


def varied_river(fish, keys=None, **more):
    random = np.random.default_rng(0)
    water = {name: random.uniform(0.05, 1, 12).tolist() for name in ("gravel", "cover")}
    water["harshness"] = np.linspace(0, 1.5, 12).tolist()
    changes = [{"variable": "width", "multiply": 0.4, "months": [8, 9]}]
    return river(fish, keys, domain=chain(12, 2000), water=water, changes=changes, **more)


@pytest.mark.parametrize(
    ("fish", "keys", "start"),
    [
        (TROUT, HARSH, "2001-01-01"),
        (TROUT, HARSH | {"dispersal": 400}, "2001-11-01"),
        (STURGEON, HARSH | {"dispersal": 400}, "2001-07-01"),
        (SALMON, stage("spawning", straying=0.3), "2001-09-20"),
    ],
    ids=["marginal", "marginal in the season", "long-lived", "strays"],
)
def test_the_second_year_is_like_the_thirtieth(fish, keys, start):
    result = run(varied_river(fish, keys, years=30, start=start))
    assert result.abundance[-1].sum() > 10
    for name in ("abundance", "eggs", "spawners"):
        assert_allclose(result[name][[0, 2]], result[name][[30, 30]], rtol=0.02, atol=0.02)


def test_fish_settle_where_they_last_only_by_moving():
    keys = stage("spawning", range="1 km") | {"dispersal": "2 km"}
    water = {"gravel": [0, 0, 1]}
    changes = [{"variable": "depth", "multiply": 0, "months": [8], "reaches": [3]}]
    result = run(river(keys=keys, water=water, changes=changes, years=20))
    assert not result.growth_rate.any()
    assert result.abundance[0].min() > 10
    assert_allclose(result.abundance[0], result.abundance[-1], rtol=0.02)
    assert not result.warnings


def test_a_dry_spell_over_the_new_year_counts_whole():
    changes = [{"variable": "depth", "multiply": 0, "months": [12, 1], "reaches": [3]}]
    model = {"dry_tolerance": "45 days"}
    result = run(river(start="2001-01-01", changes=changes, model=model))
    assert result.abundance[0, 2] == 0
    assert_allclose(result.abundance[0], result.abundance[-1], rtol=0.02)


def test_a_large_domain_settles_species_by_species_to_the_same_digits(monkeypatch):
    settings = varied_river(TROUT, {"lethal": {"temperature": [None, 25]}}, years=1)
    settings["species"]["salmon"] = SALMON
    small = fishbmi.run(settings).abundance
    monkeypatch.setattr("fishbmi.models.life_cycle.settled_year._MOST_KEPT", 0)
    monkeypatch.setattr("fishbmi.models.life_cycle.model.LARGE", 0)  # and runs them on threads
    assert_array_equal(fishbmi.run(settings).abundance, small)


def test_another_kind_keeps_the_habitats_of_a_life_cycle():
    habitat = {"model": {"kind": "habitat"}, "output": {"also": []}}
    result = run(river(SALMON, water={"gravel": 0.5}, **habitat))
    assert_allclose(result.stage_usable_area[0], [15000, 30000])
    assert "the habitat model does not use" in result.warnings


@pytest.mark.parametrize("dates", [{"start": "2001-09-01"}, {"end": "2001-08-01"}])
def test_a_change_that_will_not_return_is_no_part_of_the_start(dates):
    result = run(river(changes=[{"variable": "depth", "multiply": 0, **dates}]))
    assert_array_equal(result.abundance[0], run(river()).abundance[0])
    assert result.abundance[1].sum() == 0


def test_a_drought_in_the_first_year_of_a_file_is_pointed_out(tmp_path):
    depth = pd.DataFrame({"date": ["2001-07-01", "2001-08-01", "2001-09-01", "2005-01-01"]})
    depth = depth.merge(pd.DataFrame({"id": [1, 2, 3]}), how="cross").assign(depth=1.0)
    depth.loc[5, "depth"] = 0
    depth.to_csv(tmp_path / "depth.csv", index=False)
    settings = river(time={"calendar": "standard"})
    settings["forcing"].append({"adapter": "file", "path": str(tmp_path / "depth.csv")})
    assert "dry or lethal in 1 of 3 reaches, and it starts settled" in run(settings).warnings


def test_rivals_settle_together():
    settings = river(
        years=30, model={"interactions": {"chub": {"fish": 0.1}, "fish": {"chub": 0.05}}}
    )
    settings["species"]["chub"] = merge(TROUT, stage("spawning", season=["05-01", "06-01"]))
    result = run(settings)
    assert_allclose(result.abundance[0], result.abundance[-1], rtol=0.02)
    assert 0.1 < result.abundance[0, 0] / run(river()).abundance[0, 0] < 0.95


def test_a_basin_settles_to_the_same_digits_whatever_else_is_run():
    keys = HARSH | {"dispersal": 400}
    grid = {"type": "network", "id": [1, 2, 3, 4], "downstream_id": [None, 1, None, 3]}
    both = {"grid": grid | {"length": [1000] * 4}}
    together = run(river(keys=keys, domain=both, water={"harshness": [0, 0.5, 1, 1.3]}))
    alone = run(river(keys=keys, domain=chain(2, 1000), water={"harshness": [0, 0.5]}))
    assert_array_equal(together.abundance[:, :2], alone.abundance)


@pytest.mark.parametrize("temperature", [9, 1])
def test_a_host_s_first_values_settle_the_fish_even_in_winter(temperature):
    settings = river(start="2001-10-14")
    settings["forcing"] = [constant(width=10, gravel=1, cover=1), coupled(temperature=20)]
    model = fishbmi.FishBmi()
    model.initialize(
        settings | {"changes": [{"variable": "cover", "add": -1, "start": "2002-01-01"}]}
    )
    model.set_value(TEMPERATURE, np.full(3, float(temperature)))
    # Other seasons give other days of emergence, and so a little more or less crowding.
    seasonal = run(river(start="2001-10-14"))
    assert_allclose(value(model, "fish~fish~adult__count"), seasonal.adults[0], rtol=0.05)
    assert_allclose(value(model, "fish~fish~spawning__count"), seasonal.spawners[0], rtol=0.05)


def test_a_run_on_a_few_days_of_forcing_settles_on_its_first_water(tmp_path):
    settings = river(time={"end": "2001-07-04", "calendar": "standard"})
    settings["forcing"].append(series(tmp_path, "2001-07-01", cover=[0.5, 0.1, 0.1, 0.1]))
    result = run(settings)
    assert "the water at the start stands in" in result.warnings
    assert_allclose(result.adults[0], run(river(water={"cover": 0.5})).adults[0], rtol=0.05)


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        (
            river(changes=[{"variable": "temperature", "multiply": 0.1, "reaches": [2, 3]}]),
            "eggs never gather their 800 degree-days in 2 of 3 reaches",
        ),
        (river(water={"gravel": 0}), "starts with no fish.*no spawning habitat in 3 of 3 reaches"),
        (river(keys={"lethal": {"temperature": [None, 16]}}), "temperature turns lethal in 3 of 3"),
        (river(keys={"fecundity": [0, 0, 50, 50], "initial_density": 99}), "lay only 0.45 eggs"),
        (
            river(
                SALMON,
                domain=chain(2) | {"barriers": [{"reach": 1, "upstream": 0.4, "downstream": 1}]},
            ),
            "barriers take too many on the way to the sea and back in 2 of 2 reaches",
        ),
        (river(keys=HARSH, water={"harshness": 3}), "weather.* leaves 5% of 'young' in 3 of 3"),
        (
            river(
                changes=[{"variable": "gravel", "multiply": 0, "start": "2002-01-01"}],
                model={"habitat_memory": 0},
            ),
            "in the year to 2003-10-15, no reach could replace its own fish: there is no spawning",
        ),
    ],
)
def test_a_species_in_trouble_says_why(settings, reason):
    with pytest.warns(fishbmi.InputWarning) as warned:
        fishbmi.run(settings)
    assert any(re.search(reason, str(warning.message)) for warning in warned)


def test_a_thriving_species_says_nothing():
    low_summer = [{"variable": "width", "multiply": 0.2, "months": [7, 8]}]
    assert not fishbmi.run(river(keys={"dispersal": 300}, changes=low_summer)).warnings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (river(time={"step": "1 year"}), "time.step: .* at most 1 month"),
        (river({"habitat": TROUT["stages"]["young"]["habitat"]}), "needs one named 'spawning'"),
        (river(keys=stage("young", survival=0)), "stages.young.survival: must be greater than 0"),
        (river(keys=stage("young", ages=[1, 2])), "stages.young.ages: class 1 needs a stage"),
        (river(keys=stage("young", habitat=None)), "stages.young.habitat: is needed"),
        (river(keys=stage("young", season=["01-01", "02-01"])), "young.season: unknown key"),
        (river(keys=stage("adult", ages=[2, 3])), "each of 1 to 4 once"),
        (river(keys=stage("adult", at_sea=True)), "adult.habitat: a stage at sea has none"),
        (river(keys=stage("spawning", season=["15-10", "11-14"])), "season.*Write month-day"),
        (river(keys=stage("spawning", duration="30 days")), "one of degree_days, duration"),
        (river(keys=stage("spawning", degree_days=None, duration="1 year")), "would never emerge"),
        (river(keys={"maturity": [0, 1]}), "maturity: has 2 values, but fecundity has 4"),
        (river(keys={"stages": {n: {"capacity": None} for n in TROUT["stages"]}}), "never settle"),
        (river(SALMON, domain=mesh(2, 2)), r"ocean.at_sea: .*domain.outlet: \[x, y\]"),
        (river(keys=HARSH), r"young.effects\[0\]: nothing gives 'harshness'"),
        (river(keys={"capacity_factor": "site"}, water={"site": -1}), "cannot be below 0"),
        (
            river(
                keys=stage(
                    "adult", effects=[{"variable": "gravel", "transform": "ln", "coefficient": 1}]
                ),
                water={"gravel": [1, 0, 1]},
            ),
            r"adult.effects\[0\]: gravel is 0 in reach 2 on 2001-07-01. The transform 'ln'",
        ),
    ],
)
def test_impossible_settings_are_refused_with_the_fix(settings, message):
    with pytest.raises(fishbmi.InputError, match=message):
        fishbmi.run(settings)


@pytest.mark.parametrize("preset", ["brown-trout", "rainbow-trout"])
def test_the_curve_presets_take_life_history_keys(preset):
    stages = {
        "spawning": {"season": ["10-15", "11-14"], "degree_days": 800, "survival": 0.3},
        "fry": {"ages": 1, "survival": 0.08, "capacity": 900},
        "juvenile": {"ages": 2, "survival": 0.5},
        "adult": {"ages": [3, 4], "survival": 0.5, "capacity": 600},
    }
    fish = {"preset": preset, "stages": stages, "fecundity": [0, 0, 250, 400]}
    result = run(river(fish, water={"depth": 0.35, "velocity": 0.45, "grain_size": "20 mm"}))
    assert result.adults.min() > 10
