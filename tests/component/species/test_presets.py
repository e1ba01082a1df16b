import json
import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose

import fishbmi
from builders import TROUT, chain, command, config, constant, raster, simulate
from fishbmi import InputError
from fishbmi.config import load_config
from fishbmi.species import presets as library
from fishbmi.species.presets import find_preset, presets

AGES = {"fry": {"ages": 1}, "juvenile": {"ages": 2}, "adult": {"ages": 3}}
BROOK = {"boulder": 30, "glide": 20, "woody": 5, "temperature": 14}


def alone(domain=None, water=None, **keys):
    run = config(
        domain or chain(1), [constant(**water)] if water else [], model={"kind": "habitat"}
    )
    return run | {"species": {"trout": keys}}


def trout(run, *arguments):
    return load_config(run, *arguments).species["trout"]


def regressions():
    return {
        name.removeprefix("mid-atlantic-"): preset.keys["habitat"]["logistic"]
        for name, preset in presets().items()
        if name.startswith("mid-atlantic-")
    }


@pytest.mark.parametrize(
    ("name", "water", "expected"),
    [
        ("brook-trout", BROOK, 0.433477),
        ("rock-bass", {"slope": "1.5 percent", "slow": 50, "width": 9}, 0.306898),
        ("rock-bass", {"slope": 0.015, "slow": "0.5 1", "width": 9}, 0.306898),
    ],
)
def test_mid_atlantic_worked_values(name, water, expected):
    simulation = simulate(alone(water=water, preset=f"mid-atlantic-{name}"))
    assert_allclose(simulation.conditions().scores.suitability, expected, atol=5e-7)
    assert simulation.warnings == []


@pytest.mark.parametrize(
    ("variable", "rising", "falling"),
    [
        (
            "slope",
            "",
            "black-bass brown-trout central-stoneroller chub creek-chub darters longnose-dace "
            "northern-hogsucker rock-bass sculpin suckers white-sucker",
        ),
        (
            "width",
            "black-bass central-stoneroller darters northern-hogsucker rock-bass shiners suckers",
            "blacknose-dace creek-chub daces white-sucker",
        ),
        (
            "temperature",
            "black-bass catfish central-stoneroller chub creek-chub northern-hogsucker suckers "
            "sunfish",
            "brook-trout brown-trout sculpin",
        ),
        ("depth", "catfish daces longnose-dace sunfish white-sucker", "creek-chub"),
        ("rip_ground", "blacknose-dace brown-trout catfish darters longnose-dace shiners", ""),
    ],
)
def test_the_signs_are_those_in_the_report_s_text(variable, rising, falling):
    found = {
        name: term["coefficient"] > 0
        for name, model in regressions().items()
        for term in model["terms"]
        if term["variable"] == variable
    }
    assert found == dict.fromkeys(rising.split(), True) | dict.fromkeys(falling.split(), False)


def test_the_numbers_are_those_of_tables_4_1_and_4_3(shared):
    text = (shared / "papers/rashleigh-2004-cvi-watershed-tool.txt").read_text("utf-8")
    text = (
        text.lower().replace("\ttemp\t", "\ttemperature\t").replace("\ntemp\t", "\ntemperature\t")
    )
    table = text[text.rindex("table 4.3 parameter estimates") : text.rindex("figure 4.2 interface")]
    printed = re.findall(r"\b([a-z_]+)\t+(-?\d+\.\d+)\t+<?0\.\d{4}\b", table)
    terms = [term for model in regressions().values() for term in model["terms"]]
    ours = [(term["variable"], term["coefficient"]) for term in terms]
    ours += [("intercept", model["intercept"]) for model in regressions().values()]
    assert len(regressions()) == 18
    assert Counter(ours) == Counter((name, float(value)) for name, value in printed)
    for term in terms:
        limits = re.search(rf"\n{term['variable']}\t[a-z_]+\t.*\t([\d.]+)\t([\d.]+)\n", text)
        assert term["valid"] == [float(limit) for limit in limits.groups()]


def test_a_run_warns_once_of_each_range_that_a_wet_cell_leaves():
    water = BROOK | {"woody": [5, 60, 70], "boulder": [87.5, 0, 99], "depth": [1, 1, 0]}
    run = alone(chain(3), water, preset="mid-atlantic-brook-trout")
    run["forcing"].append({"adapter": "constant", "monthly": {"temperature": [9, 4, 3, *[9] * 9]}})
    simulation = simulate(run)
    simulation.advance_to(simulation.clock.end)
    woody, cold = simulation.warnings
    assert re.match(r"woody is 60 percent in reach 2 .* 0 to 38.2 .* trout .*1 of 2 wet", woody)
    assert re.match(r"temperature is 4 degC in reach 1 on 2001-02-\d\d.* 7.8 to 30.1", cold)


def test_a_variable_can_be_read_as_a_statistic_without_retyping_the_terms():
    summer = {"temperature": {"statistic": "annual_mean", "months": [4, 6]}}
    run = alone(water=BROOK, preset="mid-atlantic-brook-trout", habitat={"read": summer})
    months = [2, 2, 2, 12, 2, 16, *[2] * 6]
    run["forcing"].append({"adapter": "constant", "monthly": {"temperature": months}})
    assert_allclose(fishbmi.run(run).suitability, 0.433477, atol=5e-7)
    run["species"]["trout"]["habitat"]["read"] = {"temperatur": {}}
    with pytest.raises(InputError, match=r"habitat.read.temperatur: .* mean 'temperature'"):
        simulate(run)


def test_a_model_of_reach_means_warns_on_a_grid():
    warnings = simulate(alone(raster(2, 2), BROOK, preset="mid-atlantic-brook-trout")).warnings
    assert sum("means over whole reaches" in warning for warning in warnings) == 1


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("brown-trout", "brown_trout_bovee_cemagref.csv"),
        ("rainbow-trout", "rainbow_trout_riverarchitect.csv"),
    ],
)
def test_the_trout_curves_pass_through_their_source_s_points(shared, name, file):
    path = shared / "data/hsi" / file
    theirs = trout(alone(curve_table={"path": path, "use": ["depth", "velocity"]})).habitats
    ours = trout(alone(preset=name)).habitats
    assert list(ours) == list(theirs) == ["spawning", "fry", "juvenile", "adult"]
    for stage, habitat in theirs.items():
        for factor, source in habitat.curves.items():
            curve = ours[stage].curves[factor]
            assert curve.units.replace(" s-1", "/s") == source.units
            assert_allclose(curve.at(np.array(source.x)), source.y, atol=1e-12)


@pytest.mark.parametrize(
    ("name", "model", "positions"),
    [
        ("brown-trout", "browntroutCompLtoe10C", [3, 2, 1, 1]),
        ("rainbow-trout", "rainbowtroutRiv", [2, 1, 1, 1]),
        ("white-sucker", "whitesuckerRiv", [6, 5, 4, 4]),
    ],
)
def test_the_temperature_curves_are_the_wildlife_service_s(shared, name, model, positions):
    points = (
        pd.read_csv(shared / "data/hsi/usfws_bluebook_curves.csv").set_index("model").loc[model]
    )
    for habitat, position in zip(
        trout(alone(preset=name)).habitats.values(), positions, strict=True
    ):
        rows = points[points.position == position]
        assert_allclose(habitat.curves["temperature"].at(rows.x.to_numpy(float)), rows.si)


@pytest.mark.parametrize("name", ["brown-trout", "rainbow-trout", "white-sucker"])
def test_staged_presets_run_in_a_population_model_given_ages(name):
    keys = {"habitat": None, "preset": name, "stages": AGES | {"spawning": None}}
    run = config(forcing=[constant(velocity=0.2, grain_size="20 mm", temperature=15)], trout=keys)
    result = fishbmi.run(run)
    assert list(trout(run).stages) == list(AGES)
    assert (result.abundance[-1] > 0).all()
    assert_allclose(fishbmi.run(json.loads(result.config)).density, result.density, rtol=0)


def test_every_preset_is_cited_named_once_and_loads():
    names = Counter(name for file in library._files() for name in library._read(file))
    assert max(names.values()) == 1
    with_habitat = [n for n, p in presets().items() if p.keys.keys() & {"habitat", "stages"}]
    run = alone() | {"species": {name: {"preset": name} for name in with_habitat}}
    assert all(species.habitats for species in load_config(run).species.values())
    assert all(re.search(r"\d{4}|Singkran", preset.citation) for preset in presets().values())


def test_only_a_preset_s_own_file_is_parsed():
    library._read.cache_clear()
    find_preset("mid-atlantic-sculpin")
    assert library._read.cache_info().currsize == 1


def test_later_presets_win_and_keys_beside_them_win_over_all():
    keys = {"preset": ["percina-roanoka", "brown-trout"], "capacity": 7, "stages": AGES}
    species = trout(
        config() | {"species": {"trout": keys | {"stages": AGES | {"adult": {"ages": [3, 4]}}}}}
    )
    assert (species.habitat, species.capacity) == (None, 7)
    assert species.growth == [1.677, 0.926, 0.642, 0.492]
    assert species.stage_of_ages(4) == [1, 2, 3, 3]
    assert trout(alone(preset=["brown-trout", "percina-roanoka"])).stages is None


def test_stages_with_habitats_of_their_own_replace_the_preset_s():
    own = {"adult": {"habitat": TROUT["habitat"]}}
    assert list(trout(alone(preset="brown-trout", stages=own)).stages) == ["adult"]


def test_a_preset_with_one_habitat_lends_it_to_each_stage():
    stages = trout(alone(preset="mid-atlantic-rock-bass", stages=AGES)).stages
    assert [stage.habitat.logistic.intercept for stage in stages.values()] == [-3.9] * 3


def test_a_habitat_without_a_method_sets_options_in_every_stage():
    options = {"use": ["depth", "velocity"], "combine": "product"}
    run = alone(
        water={"depth": "0.5 ft", "velocity": "1 ft/s"}, preset="rainbow-trout", habitat=options
    )
    spawning = 0.1 * (0.5 - 0.3) / (0.59 - 0.3) * 0.2
    found = simulate(run).conditions().scores.suitability[:, 0]
    assert_allclose(found, [spawning, 0.84, 0.45 * 0.84, 0], atol=1e-12)


def test_a_factor_without_data_says_how_to_leave_it_out():
    with pytest.raises(
        InputError, match=r"'substrate_class'.*use: \[depth, velocity, temperature\]"
    ):
        simulate(alone(water={"velocity": 0.3}, preset="brown-trout"))


def test_scenarios_and_overrides_reach_into_a_preset_and_leave_it_intact():
    run = alone(preset="brown-trout", stages=AGES, habitat={"combine": "minimum"})
    run["scenarios"] = {"few": {"species": {"trout": {"stages": {"spawning": None}}}}}
    stages = trout(run, "few", {"species.trout.stages.adult.habitat.curves.depth.y.0": 0.5}).stages
    assert list(stages) == ["fry", "juvenile", "adult"]
    adult = stages["adult"]
    assert (adult.ages, adult.habitat.combine) == ([3], "minimum")
    assert adult.habitat.curves["depth"].y[0] == 0.5
    assert trout(run).stages["adult"].habitat.curves["depth"].y[0] == 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"preset": ["brown-trout", "brwn-trout"]}, r"trout.preset: .* Did you mean 'brown-trout'"),
        ({"preset": {"a": 1}}, "is not a preset"),
        ({"stages": {"adults": {"ages": 1}}}, r"trout.stages.adults: .* Did you mean 'adult'"),
        ({"habitat": {"use": "dept"}}, r"habitat.use: .* Did you mean 'depth'"),
        ({"habitat": {"combin": "product"}}, "Did you mean 'combine'"),
    ],
)
def test_mistakes_beside_a_preset(keys, message):
    with pytest.raises(InputError, match=message):
        load_config(alone(**{"preset": "brown-trout"} | keys))


def test_the_command_lists_describes_and_prints_keys(capsys):
    overview, bass = (command(capsys, "presets", *word)[1] for word in ([], ["bass-"]))
    assert len(overview.splitlines()) < 40
    assert "'fishbmi presets bass-'" in overview
    assert all(name in overview + bass for name, one in presets().items() if not one.species)
    found = command(capsys, "presets", "Brook Trout")[1]
    assert re.search("Source: .*bass-salvelinus-fontinalis.*mid-atlantic-brook-trout", found, re.S)
    assert "Did you mean 'brown-trout'" in command(capsys, "presets", "brwn-trout")[2]
    one = command(capsys, "presets", "mid-atlantic-rock-bass")[1]
    assert re.search(
        r"EPA/600/R-04/190.*Assumed: slope.*percent +valid from 0.055 to 11.25", one, re.S
    )
    keys = yaml.safe_load(command(capsys, "presets", "white-sucker", "--keys")[1])
    assert trout(alone(**keys)).stages == trout(alone(preset="white-sucker")).stages
