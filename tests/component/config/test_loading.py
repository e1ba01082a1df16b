import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishbmi import InputError
from fishbmi.basics.document import parse_yaml
from fishbmi.config import load_config
from fishbmi.config.sections import slug
from fishbmi.simulation import Simulation

TEXT = """\
time: {start: 2001-01-01, end: 2003-01-01}
domain:
  synthetic: {reaches: 4}
forcing:
  - {adapter: hydro_tool, province: piedmont}
  - adapter: constant
    values: {temperature: 14}
model:
  moving_fraction: 1e-5
species:
  Döbel no:
    preset: nocomis-leptocephalus
    capacity: 0.5 m-2
scenarios:
  wide:
    species:
      Döbel no: {range: 2 km}
    forcing: [{adapter: constant, values: {width: 3, discharge: 1, temperature: 9}}]
"""


def load(tmp_path, text=TEXT, encoding="utf-8", **keys):
    (tmp_path / "fish.yaml").write_bytes(text.encode(encoding))
    return load_config(tmp_path / "fish.yaml", **keys)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_configs_as_people_save_them(tmp_path, encoding):
    config = load(tmp_path, TEXT.replace("\n", "\r\n"), encoding)
    assert config.model.moving_fraction == 1e-5
    assert config.species["Döbel no"].capacity == pytest.approx(5000)
    assert config.species["Döbel no"].fecundity == [0, 8.56, 27.52, 46.48]


def test_paths_resolve_against_the_config(tmp_path):
    config = load(tmp_path, TEXT.replace("synthetic: {reaches: 4}", r"path: my data\rivière.csv"))
    assert config.domain.path == tmp_path / "my data" / "rivière.csv"


def test_in_a_scenario_mappings_merge_and_lists_replace(tmp_path):
    config = load(tmp_path, scenario="wide")
    assert str(config.species["Döbel no"].range) == "2000 m"
    assert config.species["Döbel no"].capacity == pytest.approx(5000)
    assert [entry.adapter for entry in config.forcing] == ["constant"]


def test_set_reaches_into_lists_and_presets_without_changing_them(tmp_path):
    key = "species.Döbel no.habitat.logistic.intercept"
    config = load(tmp_path, overrides={"forcing[1].values.temperature": 9, key: -80})
    regression = config.species["Döbel no"].habitat.logistic
    assert (regression.intercept, len(regression.terms)) == (-80, 3)
    assert config.forcing[1].values == {"temperature": [9]}
    assert load(tmp_path).species["Döbel no"].habitat.logistic.intercept == -82.4953


@pytest.mark.parametrize("example", ["hyco-creek", "trout-reach"])
def test_the_resolved_config_loads_again(example):
    resolved = load_config(example, "warmer").resolved()
    assert load_config(json.loads(json.dumps(resolved))).resolved() == resolved


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("capacity", "capacty", r"line 13: species.Döbel no.capacty: .*Did you mean 'capacity'"),
        ("model:", "modle:", r"line 8: modle: unknown key. Did you mean 'model'"),
        ("-leptocephalus", "-leptocefalus", r"line 12: .*Did you mean 'nocomis-leptocephalus'"),
        ("adapter: constant\n", "adapter: konstant\n", r"line 6: .*Did you mean 'constant'"),
        ("{temperature: 14}", "{temprature: 14}", r"Did you mean 'temprature', which forcing\[1\]"),
        (
            "{temperature: 14}",
            "{depth: 1}",
            r"species.Döbel no.habitat.*nothing gives 'temperature'",
        ),
        ("{temperature: 14}", "{temperature: 287}", r"line 6: .*Kelvin"),
        ("{temperature: 14}", "{temperature: 14 m}", r"line 7: .*cannot be converted to degC"),
        ("{temperature: 14}", "{temperature: [1, 2]}", r"line 7: .*one for each of 4 cells"),
        ("{temperature: 14}", "{temperature: 14,5}", r"line 7: "),
        ("piedmont", "piemont", r"line 5: forcing\[0\].province: .*Did you mean 'piedmont'"),
        ("end: 2003", "end: 2000", r"line 1: time.end: .* later than the start"),
        ("end: 2003-01-01", "end: 2003-02-30", r"line 1: time.end: .* does not exist"),
        ("2003-01-01}", "2003-01-01, step: 2 years}", r"time.step: .* at most 1 year"),
        ("1e-5", "2", r"line 9: model.moving_fraction: must be less than or equal to 1, not 2"),
        ("1e-5", "true", r"line 9: model.moving_fraction: needs a number"),
        ("1e-5", "0.5\n  moving_fraction: 0.6", r"line 10: .* repeated from line 9"),
        ("  moving_fraction", "\tmoving_fraction", r"line 9: .* not tabs"),
        ("moving_fraction: 1e-5", "interactions: {dace: {}}", r"line 9: .*'dace' is not a species"),
        ("capacity: 0.5 m-2", "fecundity: [0, 1]", r"line 13: .* growth has 4 age classes"),
        (
            "scenarios:",
            "  dobel-NO: {preset: lythrurus-ardens}\nscenarios:",
            r"line 14: .*both 'dobel-no'",
        ),
        ("synthetic: {reaches: 4}", "path: lost.csv", r"line 2: domain: .*lost.csv does not exist"),
        (
            "{reaches: 4}",
            "{reaches: 4}\n  patch_lenght: 5",
            r"line 4: .*Did you mean 'patch_length'",
        ),
        ("time: {", "version: 2\ntime: {", r"newer than this fishbmi"),
    ],
)
def test_mistakes_are_named_with_their_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=rf"fish.yaml.*{message}"):
        Simulation(load(tmp_path, TEXT.replace(old, new, 1)))


def test_a_mistake_in_a_scenario_is_placed_there(tmp_path):
    with pytest.raises(InputError, match=r"line 17: species.Döbel no.range"):
        load(tmp_path, TEXT.replace("2 km", "2 kg"), scenario="wide")
    with pytest.raises(InputError, match="Did you mean 'wide'"):
        load(tmp_path, scenario="wider")


@pytest.mark.parametrize(
    "text",
    [
        "a: " + "[" * 100_000,
        "a: &a [*a]",
        "a0: &a0 [1, 1]\n"
        + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(25)),
        "a: " + "1" * 3_000_000,
    ],
    ids=["deep", "circular", "aliases", "long"],
)
def test_limits_on_yaml(text):
    with pytest.raises(InputError):
        parse_yaml(text, "fish.yaml")


@given(st.text())
def test_any_name_gives_a_valid_slug_or_none(name):
    assert set(slug(name)) <= set("abcdefghijklmnopqrstuvwxyz0123456789-")
    assert "--" not in f"-{slug(name) or 'x'}-"
