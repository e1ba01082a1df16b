import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.interpolate import RegularGridInterpolator

import fishbmi
from builders import chain, config, constant, simulate, write_config
from fishbmi import InputError
from fishbmi.config import load_config
from fishbmi.habitat.fuzzy import Fuzzy

FIS = """[System]
Type='mamdani'
NumInputs=2
NumRules=3
DefuzzMethod='centroid'

[Input1]
Name='Depth_cm'
Range=[0 200]
NumMFs=2
MF1='shallow':'trapmf',[0 0 20 60]
MF2='deep':'trapmf',[20 60 200 200]

[Input2]
Name='Speed'
Range=[0 2]
MF1='slow':'trimf',[0 0 1]

[Output1]
Name='HSI'
Range=[0 1]
MF1='poor':'trimf',[-0.6 0 0.6]
MF2='good':'trimf',[0.4 1 1.6]

[Rules]
1 0, 1 (1) : 1
2 1, 2 (1) : 1
1 -1, 1 (0.5) : 2
"""
WRITTEN = {
    "sets": {
        "depth": {"shallow": [0, 0, 20, 60], "deep": [20, 60, 200, 200]},
        "velocity": {"slow": [0, 0, 1]},
        "suitability": {"poor": [0, 0, 0.6], "good": [0.4, 1, 1]},
    },
    "rules": [
        {"all": {"depth": "shallow"}, "then": "poor"},
        {"all": {"depth": "deep", "velocity": "slow"}, "then": "good"},
        {"any": {"depth": "shallow", "velocity": "not slow"}, "then": "poor", "weight": 0.5},
    ],
    "units": {"depth": "cm"},
}


def score(habitat, **values):
    cells = max(np.size(v) for v in values.values())
    domain = chain(cells) | {"dry_depth": 0}
    with simulate(config(domain, [constant(**values)], {"habitat": habitat})) as simulation:
        return simulation.conditions().scores.suitability[0], " ".join(simulation.warnings)


def from_file(folder, text=FIS, **keys):
    (folder / "rules.fis").write_text(text)
    return {"fuzzy": {"path": str(folder / "rules.fis"), "variables": {"velocity": "Speed"}} | keys}


def key_points(shared, name):
    key = json.loads((shared / "data/eflows/expected.json").read_text())[name]
    columns = {column: [point[column] for point in key["points"]] for column in key["points"][0]}
    return columns, key["tolerance"], str(shared / "data/eflows" / name)


def test_fuzzy_rules_match_scikit_fuzzy(shared, backend):
    key, tolerance, path = key_points(shared, "made_up_spawner.fis")
    water = {"depth": key["depth"], "velocity": key["velocity"]}
    water["grain_size"] = [f"{size} mm" for size in key["grain_size"]]
    rules = {"path": path, "units": {"grain_size": "mm"}}
    found, warnings = score({"fuzzy": rules}, **water)
    assert_allclose(found, [value or 0 for value in key["suitability"]], atol=tolerance)
    assert "no fuzzy rule fires for reach 12" in warnings
    found, warnings = score({"fuzzy": rules | {"no_rule": 0.1}}, **water)
    assert (found[-1], warnings) == (0.1, "")
    with pytest.raises(InputError, match="grain_size of 128, which is unlikely in m"):
        score({"fuzzy": {"path": path}}, **water)


def test_a_file_and_the_config_give_a_triangles_centroid(tmp_path, backend):
    water = {"depth": [0.1, 1, 0, 0.4, 0.35, 3], "velocity": [0, 0, 0, 0, 0.7, 0]}
    found, warnings = score(from_file(tmp_path), **water)
    assert_allclose(found[[0, 1, 2, 3, 5]], [0.2, 0.8, 0, 0.5, 0.8])
    assert "depth is 300 cm in reach 6" in warnings
    assert_allclose(score({"fuzzy": WRITTEN}, **water)[0], found)


corners = st.lists(st.integers(0, 10), min_size=4, max_size=4).map(sorted).filter(np.ptp)


@settings(max_examples=60)
@given(st.lists(st.tuples(corners, st.floats(0.01, 1)), min_size=1, max_size=5))
def test_the_centroid_is_that_of_a_fine_sum_in_both_back_ends(sets):
    y = (np.arange(100_000) + 0.5) / 10_000
    joined = np.max([np.minimum(np.interp(y, x, [0, 1, 1, 0], 0, 0), s) for x, s in sets], axis=0)
    output = {str(n): [x / 10 for x in one] for n, (one, _) in enumerate(sets)}
    rules = [{"all": {"a": "on"}, "then": str(n), "weight": s} for n, (_, s) in enumerate(sets)]
    habitat = Fuzzy(fuzzy={"sets": {"a": {"on": [0, 1, 2]}, "suitability": output}, "rules": rules})
    scorer, compiled = habitat.scorer(lambda _: None), np.empty(2)
    values = {scorer.readings[0]: np.array([1, np.nan])}
    scorer.kernel(values, np.ones(2), compiled)(0, 2)
    assert_allclose(scorer.score(values), [np.average(y, weights=joined) / 10, np.nan], atol=1e-6)
    assert_allclose(compiled, scorer.score(values), rtol=1e-10)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mamdani", "sugeno", "line 2: Type is 'sugeno'"),
        ("centroid", "mom", "line 5: DefuzzMethod"),
        ("'trimf',[0 0 1]", "'gaussmf',[1 0]", "line 17: 'gaussmf' cannot"),
        ("[0 0 20 60]", "[0 30 20 60]", "line 11: .* from low to high"),
        ("[0 0 20 60]", "[0 0 20,5 60]", "line 11: a trapmf needs 4 corners"),
        ("Range=[0 1]", "Range=[0 100]", "line 21: a suitability is 0 to 1"),
        ("2 1, 2", "2 2, 2", "line 27: 'Speed' has no set 2"),
        ("2 1, 2", "2 1, -2", "line 27: the output must be one set"),
        ("(0.5)", "(5)", "line 28: the weight"),
        ("[Rules]", "", r"has no \[Rules\]"),
        ("'Speed'", "'Flow'", "no input is 'Speed'"),
    ],
)
def test_a_fault_in_a_fis_file_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"species.trout.habitat.fuzzy.*{message}"):
        score(from_file(tmp_path, FIS.replace(old, new)), velocity=1)


def test_a_file_whose_counts_are_wrong_runs_with_warnings(tmp_path):
    extra = "[Input3]\nName='Cover'\nRange=[0 1]\nMF1='none':'trimf',[0 0 1]\n[Output1]"
    text = FIS.replace("[Output1]", extra).replace("NumRules=3", "NumRules=4")
    found, warnings = score(from_file(tmp_path, text), velocity=0)
    assert_allclose(found, 0.8)
    for part in ("NumInputs is 2, but there are 3", "NumRules is 4", "reads the input 'Cover'"):
        assert part in warnings


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rules": [{"all": {"depth": "dep"}, "then": "poor"}]}, "Did you mean 'deep'"),
        ({"rules": WRITTEN["rules"][:1]}, "sets.velocity: no rule reads it"),
        ({"units": {"depth": "cm", "speed": "m/s"}}, "units: it reads no 'speed'"),
        ({"path": "rules.fis"}, "exactly one of path, sets"),
    ],
)
def test_a_fault_in_written_rules_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        score({"fuzzy": WRITTEN | keys}, velocity=1)


def table(folder, text, **keys):
    (folder / "t.csv").write_text(text)
    return {"table": {"path": str(folder / "t.csv"), "rows": "depth", "columns": "velocity"} | keys}


def test_the_goby_table_matches_scipy(shared, backend):
    key, tolerance, path = key_points(shared, "sicyopterus_depth_velocity.csv")
    habitat = {"table": {"path": path, "rows": "depth", "columns": "velocity"}}
    found, warnings = score(habitat, depth=key["depth"], velocity=key["velocity"])
    assert_allclose(found, [0, *key["suitability"][1:]], atol=tolerance)  # the first is dry
    assert not warnings


def test_an_uneven_table_in_any_order(tmp_path, backend):
    random = np.random.default_rng(0)
    rows, columns, scores = [90, 5, 20, 30, 31], [2, 0, 0.1], random.random((5, 3))
    lines = [",".join(map(str, line)) for line in np.column_stack([rows, scores])]
    depth, velocity = random.uniform(0.01, 1, 200), random.uniform(0, 2.5, 200)
    habitat = table(tmp_path, "\n".join(["Depth (cm),2,0,0.1", *lines]))
    ordered = scores[np.argsort(rows)][:, np.argsort(columns)]
    reference = RegularGridInterpolator((sorted(rows), sorted(columns)), ordered)
    expected = reference((np.clip(100 * depth, 5, 90), np.minimum(velocity, 2)))
    assert_allclose(score(habitat, depth=depth, velocity=velocity)[0], expected)


@pytest.mark.parametrize(
    "text",
    [
        ",0,0.5\n0,0,0.2\n2,0.4,1\n",
        "d;0;0,5\n0;0;0,2\n2;0,4;1\n",
        "Goby\ndepth (cm) \\ velocity (cm/s),0,50\n0,0,0.2\n200,0.4,1\n",
    ],
)
def test_spellings_of_a_table(tmp_path, text):
    assert_allclose(score(table(tmp_path, text), depth=1, velocity=0.25)[0], 0.4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("depth,0,1\n0,0,20\n1,1,1\n", "column '1', line 2: a suitability is from 0 to 1"),
        ("depth,0,1,2\n0,0,,1\n1,1,1,1\n", "column '1', line 2: is blank"),
        ("depth,0,1\n0,0,1\n0,1,1\n", "line 3: an earlier row"),
        ("depth,0.1,0.1\n0,0,1\n1,1,1\n", "a number of its own"),
        ("velocity,0,1\n0,0,1\n1,1,1\n", "Swap 'rows' and 'columns'"),
        ("depth,velocity,si\n0,0,1\n1,1,1\n", "'velocity' must be named by a number"),
        ("depth,0,1\n0,0,1\n50,1,1\n100,1,1\n", "depth of 50, which is unlikely in m"),
    ],
)
def test_a_fault_in_a_table_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=f"species.trout.habitat.table: .*{message}"):
        score(table(tmp_path, text), velocity=1)


def test_files_are_found_beside_the_config_and_never_overwritten(tmp_path):
    habitat = from_file(tmp_path, path="rules.fis")
    path = write_config(
        tmp_path, config(forcing=[constant(velocity=0)], trout={"habitat": habitat})
    )
    assert_allclose(fishbmi.run(path).suitability, 0.8)
    assert tmp_path / "rules.fis" in load_config(path).input_paths()
