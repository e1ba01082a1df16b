"""Connectivity and the choice of barriers, against published keys and against brute force."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fishbmi
from builders import chain, command, config, constant, raster, write_config
from fishbmi import InputError, InputWarning
from fishbmi.space.barriers import Barrier
from fishbmi.space.cells import Cells
from fishbmi.space.patches import ReachPatches
from fishbmi.space.segments import Segments
from fishbmi.space.ways import Range, passable_pairs
from fishbmi.studies.connectivity import between_reaches, from_sea, several_species
from fishbmi.studies.connectivity.objectives import Objective, Target
from fishbmi_adapters.topology import network_grid

INDICES = ("dci_p", "dci_d", "dci_p_one_way", "dci_d_upstream_only")


@pytest.fixture
def keys(shared):
    return json.loads((shared / "data/barriers/expected.json").read_text())


def assert_indices(result, key):
    assert_allclose([result[name] for name in INDICES], [key[name] for name in INDICES], atol=1e-5)


def test_the_riverconn_vignette(shared, keys):
    path, key = shared / "data/barriers/riverconn_vignette.csv", keys["riverconn_vignette.csv"]
    domain = {"domain": {"path": path, "barriers": {"path": path}}}
    result = fishbmi.connectivity(domain)
    assert_indices(result, key)
    own = [key["dci_by_reach"][str(reach)] for reach in result.cell_id.values]
    assert_allclose(result.dci_by_reach, own, atol=1e-5)
    for name in ("dci_p", "dci_d"):
        with pytest.warns(InputWarning, match="the budget is the number of barriers"):
            best = fishbmi.prioritize(domain, budget=1, objective=name)
        assert best.barrier[best.selected].values.tolist() == ["7"]
        assert best.value == pytest.approx(key["after_removing_one_barrier"]["7"][name], abs=1e-5)


def test_the_national_inventory_on_new_hope_creek(shared, keys):
    def dams(name="nid_new_hope", **more):
        path = shared / f"data/barriers/{name}.csv"
        return {"path": path, "upstream": 0.1, "downstream": 0.7, **more}

    def river(*barriers):
        return {"domain": {"path": shared / "data/network/new_hope_nc.gpkg", "barriers": barriers}}

    key = keys["nid_new_hope.csv"]
    result = fishbmi.connectivity(river(dams()))
    assert_indices(result, key["same_passability_at_every_dam"][1])
    snapped = dict(zip(result.barrier_id.values, result.barrier_reach.values, strict=True))
    assert snapped == {dam: str(at["barrier_comid"]) for dam, at in key["snapped"].items()}
    assert result.barrier[0] == "CEDAR VILLAGE LAKE DAM"
    weir = {"reach": 8893788, "upstream": 0.1, "downstream": 0.7}
    assert_indices(fishbmi.connectivity(river(dams(), weir)), key["with_a_made_up_weir_on_a_braid"])
    both = river(dams(snap=500), dams("nid_new_hope_near_misses", snap=500))
    assert_indices(fishbmi.connectivity(both), keys["both_nid_files_with_snap_500_m"])
    for name in ("dci_p", "dci_d"):
        best = fishbmi.prioritize(river(dams(upstream=0, downstream=0)), 1, name)
        first = key["best_single_removals_when_all_are_impassable"][0]
        assert best.barrier_id[best.selected].values.tolist() == [first["nidid"]]
        assert best.value == pytest.approx(first[name], abs=1e-5)


@pytest.mark.parametrize("case", ["target_1_only", "weights_3_and_1"])
def test_optipass(shared, keys, case):
    path, key = shared / "data/barriers/optipass_example.csv", keys["optipass_example.csv"][case]
    table = pd.read_csv(path)
    below = [*table.downstream_id.fillna("mouth"), None]
    grid = {"id": [*table.id, "mouth"], "downstream_id": below, "length": [*table.habitat_1, 9]}
    own = {
        t: {"upstream": f"passability_{t}", "upstream_after": f"passability_after_{t}"}
        for t in "12"
    }
    barriers = {"path": path, "columns": {"reach": "id", **own["1"]}, "downstream": 0.3}
    settings_, species = (
        {"domain": {"grid": {"type": "network", **grid}, "barriers": barriers}},
        None,
    )
    if case == "weights_3_and_1":  # the second target has 0.8 of the first one's habitat
        barriers["species"], species = own, {"1": 3, "2": 1}
        curves = {t: {"depth": {"x": [0, 9], "y": [y, y]}} for t, y in (("1", 1), ("2", 0.8))}
        settings_ |= {"time": config()["time"], "forcing": [constant(width=1, depth=1)]}
        settings_["model"] = {"kind": "habitat"}
        settings_["species"] = {t: {"habitat": {"curves": c}} for t, c in curves.items()}
    result = fishbmi.prioritize(settings_, [k["budget"] for k in key], "habitat", species=species)
    assert [table.id[row].tolist() for row in result.selected.values] == [k["fix"] for k in key]
    assert_allclose(result.value, [k["habitat"] for k in key], atol=1e-4)
    assert result.cost.values.tolist() == [k["cost"] for k in key]
    assert result.exact.all()
    if species:
        each = [[k["habitat_1"], k["habitat_2"]] for k in key]
        assert_allclose(result.species_gain + result.species_base, each, atol=1e-4)


def random_river(random, reaches, braids, barriers):
    """Reach 0 is the outlet. Lengths often tie, and barriers share reaches and lie in braids."""
    start = np.arange(1, reaches + 1)
    end = np.array([0, *(random.integers(max(1, n - 3), n) for n in start[1:])])
    upper = random.integers(2, reaches + 1, braids)
    start, end = np.append(start, upper), np.append(end, random.integers(1, upper)).astype(int)
    length = random.choice([100.0, 200.0], start.size)
    cells = Cells(network_grid(np.arange(start.size), length, start, end, source="test"))
    now = random.choice([0, 0.1, 0.5, 0.8, 1], (2, barriers))
    after = np.where(random.random(now.shape) < 0.7, 1, (1 + now) / 2)
    return cells, random.integers(0, cells.count, barriers), np.stack([now, after], axis=1)


def all_pairs(cells, below, up, down):
    """The passabilities by which fish move in a run."""
    rows = zip(below, up, down, strict=True)
    barriers = [Barrier(reach=int(r), upstream=u, downstream=d) for r, u, d in rows]
    links = ReachPatches(cells, barriers, None).links
    pairs = passable_pairs(links, Range(1e9, False), np.ones(cells.count, bool))
    return pairs.toarray() + np.eye(cells.count)


def objective_for(name, cells, below, targets):
    if name == "dci_p":
        return Objective(Segments.between_reaches(cells, below), targets, between_reaches=True)
    return Objective(
        Segments.from_sea(cells, below, np.array([0])), targets, False, name == "dci_d"
    )


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(0, 5), st.integers(0, 12))
def test_sums_on_the_tree_equal_those_over_all_pairs(seed, braids, barriers):
    random = np.random.default_rng(seed)
    cells, below, passability = random_river(random, 14, braids, barriers)
    (up, down), weight = passability[:, 0], random.random(cells.count)
    ways = all_pairs(cells, below, up, down)
    pairs = Segments.between_reaches(cells, below)
    tree = pairs.tree(up, down)
    for own, wanted in ((tree, ways), (tree.round_trip(), ways * ways.T)):
        assert_allclose(own.reachable(pairs.total(weight))[pairs.of_reach], wanted @ weight)
    sea = Segments.from_sea(cells, below, np.array([0]))
    tree, at_mouth = sea.tree(up, down), below == 0
    assert_allclose(tree.from_root()[sea.of_reach], ways[0] * up[at_mouth].prod())
    there_and_back = ways[0] * ways[:, 0] * (up * down)[at_mouth].prod()
    assert_allclose(tree.round_trip().from_root()[sea.of_reach], there_and_back)


@pytest.mark.parametrize("name", ["dci_p", "dci_d", "one species", "two species"])
@settings(max_examples=12)
@given(st.integers(0, 10**6), st.integers(0, 2))
def test_the_best_set_is_that_of_brute_force(name, seed, braids):
    random = np.random.default_rng(seed)
    cells, below, passability = random_river(random, 10, braids, 7)
    own = [passability, passability[..., ::-1]][: 1 + (name == "two species")]
    objective = objective_for(
        name, cells, below, [Target(random.random(cells.count), p) for p in own]
    )
    cost = np.append(random.uniform(0.5, 5, 6), random.choice([0, np.inf]))
    budget, sets = random.uniform(0, 12), np.array(list(product([False, True], repeat=7)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(from_sea, "_SMALL", 1)  # so that the bounds come into play
        fixed, exact = objective.best(cost, budget)
    assert exact
    assert cost[fixed].sum() <= budget
    values = [objective.value(s) for s in sets if cost[s].sum() <= budget]
    assert objective.value(fixed) == pytest.approx(max(values), rel=1e-9)


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_bounds_lose_nothing_on_larger_rivers(seed):
    random = np.random.default_rng(seed)
    cells, below, passability = random_river(random, 90, 0, 70)
    objective = objective_for("dci_d", cells, below, [Target(random.random(90), passability)])
    cost, budget, values = random.lognormal(1, 1, 70), random.uniform(10, 200), []
    for small in (2, 10**9):  # with the second, every front is kept whole
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(from_sea, "_SMALL", small)
            values.append(objective.value(objective.best(cost, budget)[0]))
    assert values[0] == pytest.approx(values[1], rel=1e-10)


def test_a_solver_that_is_stopped_says_so_and_still_gives_a_good_set(monkeypatch):
    random = np.random.default_rng(1)
    cells, below, passability = random_river(random, 40, 0, 25)
    targets = [Target(random.random(40), p) for p in (passability, np.sqrt(passability))]
    objective, cost = objective_for("two species", cells, below, targets), random.uniform(1, 5, 25)
    best = objective.value(objective.best(cost, 20)[0])
    monkeypatch.setattr(several_species, "_LONGEST", 0.0)
    fixed, exact = objective.best(cost, 20)
    assert not exact
    assert 0.9 * best < objective.value(fixed) <= best * (1 + 1e-9)


def test_dci_p_is_exact_for_20_and_says_when_it_is_not(monkeypatch):
    random = np.random.default_rng(3)
    barriers = [
        {
            "reach": reach,
            "upstream": random.uniform(0, 0.5),
            "downstream": 1,
            "cost": random.uniform(1, 5),
        }
        for reach in random.choice(np.arange(2, 80), 20, replace=False).tolist()
    ]
    river = {"domain": {"synthetic": {"reaches": 80, "seed": 2}, "barriers": barriers}}
    proven = fishbmi.prioritize(river, 20, "dci_p")
    monkeypatch.setattr(between_reaches, "MOST_TRIED", 19)
    found = fishbmi.prioritize(river, 20, "dci_p")
    assert (proven.exact, found.exact) == (True, False)
    assert 0.99 * proven.gain <= found.gain <= proven.gain * (1 + 1e-12)
    assert "not proven" in " ".join(found.encoding["findings"].notes)


def three_weirs(**more):
    weirs = [
        {"reach": 2, "upstream": 0, "downstream": 1, "cost": 0.1, "name": "=low"},
        {"reach": 3, "upstream": 0, "downstream": 1, "cost": 0.2, "upstream_after": 0.5},
        {"reach": 5, "upstream": 0.5, "downstream": 1, **more},
    ]
    return chain(5) | {"barriers": weirs}


def test_a_curve_by_hand():
    with pytest.warns(InputWarning, match="1 of 3 have no 'cost'.*reach 5"):
        result = fishbmi.prioritize({"domain": three_weirs()}, [0.3, 0, 0.2, 1e9])
    assert result.selected.dims == ("budget", "barrier")
    assert result.selected.values.tolist() == [[1, 1, 0], [0, 0, 0], [1, 0, 0], [1, 1, 0]]
    assert_allclose(result.gain, [20 + 10 + 10 + 5, 0, 20, 45])
    assert_allclose(result.opened[0], [0, 1, 0.5, 0.5, 0.25])
    assert result.base == pytest.approx(20)


def test_usable_area_takes_the_place_of_length():
    settings_ = config(three_weirs(), [constant(temperature=[20, 10, 0, 0, 10])])
    result = fishbmi.connectivity(settings_, species="trout")
    assert_allclose(result.weight, [1000, 500, 0, 0, 500])
    assert result.dci_d == pytest.approx(50)
    assert result.dci_p == pytest.approx(100 * (0.5**2 + 2 * 0.25**2))


def test_separate_rivers_are_given_apart():
    grid = {"id": [1, 2, 3], "downstream_id": [None, 1, None], "length": [100, 100, 50]}
    barriers = [
        {"reach": 2, "upstream": 0, "downstream": 0},
        {"reach": 3, "upstream": 0.5, "downstream": 1},
    ]
    with pytest.warns(InputWarning, match="has 2 outlets"):
        result = fishbmi.connectivity(
            {"domain": {"grid": {"type": "network", **grid}, "barriers": barriers}}
        )
    assert_allclose([result.dci_p, result.dci_d], [16 + 16 + 4, 40 + 10])
    assert result.basin.values.tolist() == ["1", "3"]
    assert_allclose([result.basin_dci_p, result.basin_dci_d], [[50, 100], [50, 50]])


def test_adults_are_those_of_runs_with_the_barriers_fixed():
    salmon = {"preset": "us-coho-salmon"}
    water = constant(width=6, depth=1, temperature=11, slope=0.01, drainage_area=30)
    domain = chain(5, 2000) | {"barriers": three_weirs(cost=0.1)["barriers"]}
    time = {"start": "2001-01-01", "end": "2005-01-01", "step": "1 month"}
    river = {"time": time, "domain": domain, "forcing": [water], "model": {"kind": "life_cycle"}}
    river |= {"species": {"coho": salmon}, "output": {"also": "spawners"}}
    result = fishbmi.prioritize(river, 0.3, "adults", shortlist=2)
    assert result.selected.values.tolist() == [True, True, False]
    assert not result.exact
    fixed = {"domain.barriers[0].upstream": 1, "domain.barriers[1].upstream": 0.5}
    for value, changes in ((result.base, None), (result.value, fixed)):
        last_year = fishbmi.run(river, set=changes).spawners[-12:].sum("patch")
        assert value.item() == pytest.approx(last_year.mean().item())
    assert result.gain > 1
    assert "means little" not in result.attrs["warnings"]
    open_weirs = [{"reach": 3, "upstream": 0.9999, "downstream": 1, "cost": 0.1}]
    idle = fishbmi.prioritize(river, 0.3, "adults", set={"domain.barriers": open_weirs})
    assert "means little" in idle.attrs["warnings"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": -1}, "--budget: needs a number"),
        ({"budget": []}, "--budget: needs a number"),
        ({"budget": "9 dollars"}, "--budget: needs a number"),
        ({"objective": "dci"}, "Did you mean"),
        ({"species": "trot"}, "Did you mean 'trout'"),
        ({"species": {"trout": 0}, "objective": "habitat"}, "must be above 0"),
        ({"shortlist": 3}, "for --objective adults"),
        ({"set": {"domain.barriers": None}}, "none to fix"),
        ({"set": {"domain": raster(2, 2)}}, "needs a river network"),
        ({"set": {"domian.outlet": 1}}, "Did you mean 'domain'"),
        ({"set": {"domain.barriers[2].upstream_after": 0.2}}, "would lower"),
        ({"objective": "adults", "set": {"model.kind": "habitat"}}, "counts no adults"),
    ],
)
def test_bad_questions(options, message):
    with pytest.raises(InputError, match=message):
        fishbmi.prioritize(config(three_weirs()), **{"budget": 1} | options)


def test_commands_report_and_export(tmp_path, monkeypatch, capsys):
    import pyogrio

    monkeypatch.chdir(tmp_path)
    domain = {"synthetic": {"reaches": 9}, "barriers": three_weirs(cost=4)["barriers"]}
    write_config(tmp_path, {"domain": domain})
    assert "dci_p" in command(capsys, "connectivity", "config.yaml")[1]
    assert "proven best" in command(capsys, "prioritize", "config.yaml", "--budget", "0.1,5")[1]
    assert "is an input" in command(capsys, "connectivity", "config.yaml", "-o", "config.yaml")[2]
    assert pd.read_csv("priorities-barriers.csv").barrier[0] == "'=low"
    for name, words in (("connectivity", "With 3 barriers"), ("priorities", "barrier to fix")):
        fishbmi.report(f"{name}.nc", "page.html")
        assert words in (tmp_path / "page.html").read_text("utf-8")
    assert fishbmi.export("connectivity.nc", "mesh.nc").startswith("3 variables")
    assert "a layer of 3 barriers" in fishbmi.export("priorities.nc", "map.gpkg")
    meta, _, points, fields = pyogrio.raw.read("map.gpkg", layer="barriers")
    layer = dict(zip(meta["fields"], fields, strict=True))
    assert layer["name"].tolist() == ["=low", "reach 3", "reach 5"]
    assert layer["selected_0_1"].tolist() == [True, False, False]
    assert len(points) == 3


def test_a_run_keeps_its_barriers_for_maps():
    result = fishbmi.run(config(three_weirs()))
    assert result.barrier_reach.values.tolist() == ["2", "3", "5"]
    ax = fishbmi.plots.plot_map(result)
    assert len(ax.collections[-1].get_offsets()) == 3
