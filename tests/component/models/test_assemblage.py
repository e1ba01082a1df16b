import runpy

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.csgraph import shortest_path

import fishbmi
from builders import WARM_IS_GOOD, chain, config, constant, simulate
from fishbmi import InputError, InputWarning
from fishbmi.basics.examples import examples
from fishbmi.config import load_config
from fishbmi.models.assemblage import rules
from fishbmi.results.outputs import Snapshot
from fishbmi.simulation import Simulation

NO_CHANCE = {"occurrence_noise": 0, "growth_noise": 0, "movement_noise": 0}
SEEDS = [1, 2, 3]


def assemblage(domain, species, temperature=20, years=3, model=None, **keys):
    run = config(domain, [constant(temperature=temperature)], **keys)
    run["time"]["end"] = f"{2001 + years}-01-01"
    run["model"] = {"kind": "assemblage", **NO_CHANCE, **(model or {})}
    run["species"] = {name: {"habitat": WARM_IS_GOOD, **own} for name, own in species.items()}
    return run


def at_end(settings, name):
    with Simulation(settings) as simulation:
        simulation.advance_to(simulation.clock.end)
        return Snapshot(simulation)[name]


def marys_richness(scenario, seed):
    shorter = {"seed": seed, "time.end": "2005-01-01"}
    return at_end(load_config("marys-river", scenario, shorter), "richness").mean()


def test_density_grows_with_the_margin_over_the_threshold_up_to_its_cap():
    run = assemblage(chain(2), {"dace": {"growth_potential": 0.8}}, [13, 5], years=6)
    density = fishbmi.run(run).relative_density[:, 0]
    # 0.25 * 0.8 * (0.65 - 0.3) / (1 - 0.3) is 0.1 a year.
    assert_allclose(density[:, 0], [1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.5])
    assert_array_equal(density[:, 1], [1, 0, 0, 0, 0, 0, 0])


def test_rows_act_and_columns_respond():
    species = {"bass": {"effects": {"dace": -0.35}}, "dace": {"effects": {"bass": 0.07}}}
    run = assemblage(chain(1), species, 16, years=1, model={"interaction_weight": 1})
    expected = 1 + 0.25 * 0.5 * (np.array([0.8 + 0.07, 0.8 - 0.35]) - 0.3) / 0.7
    assert_allclose(fishbmi.run(run).relative_density[-1, :, 0], expected)


def test_the_metacommunitys_competition_harms_here_too():
    model = {"interactions": {"bass": {"dace": 1.5}}}
    result = fishbmi.run(assemblage(chain(1), {"bass": {}, "dace": {}}, model=model))
    assert_array_equal(result.occupied_patches[-1], [1, 0])


def test_removing_the_least_likely_species_can_save_the_next():
    effects = np.array([[0, -0.4], [-0.4, 0]])
    suitability = np.array([[0.6, 0.6, 0.1], [0.5, 0.5, 0.2]])
    luck = np.array([[0, -0.2, 0], [0, 0, 0]])
    left = rules.eliminate(np.ones((2, 3)), suitability, effects, luck, 0.3)
    assert_array_equal(left, [[1, 0, 0], [0, 1, 0]])


@given(
    arrays(float, (4, 5), elements=st.sampled_from([0, 1, 1.2, 1.5])),
    arrays(float, (4, 5), elements=st.floats(0, 1)),
    arrays(float, (4, 4), elements=st.floats(-0.5, 0.1)),
)
def test_every_species_left_reaches_the_threshold(density, suitability, effects):
    left = rules.eliminate(density, suitability, effects, np.zeros((4, 5)), 0.3)
    assert ((left == density) | (left == 0)).all()
    assert ((suitability + effects.T @ left)[left > 0] >= 0.3 - 1e-12).all()


@given(st.integers(0, 1000))
def test_the_one_search_finds_what_a_search_from_each_origin_would(seed):
    random = np.random.default_rng(seed)
    with simulate(config({"synthetic": {"reaches": 25, "seed": seed}})) as simulation:
        links = simulation.patches.links
    usable = random.random(links.origin.size) < 0.8
    reach = random.uniform(0, 8000, 25) * (random.random(25) < 0.2)
    graph = np.zeros((25, 25))
    graph[links.origin[usable], links.destination[usable]] = links.distance[usable]
    expected = (shortest_path(graph) <= reach[:, None])[reach > 0].any(axis=0)
    assert_array_equal(rules.within_reach(links, usable, reach, False), expected)


def test_the_random_factor_has_a_mean_of_one():
    factor = rules.random_factor(np.random.default_rng(0), 0.5, 200_000)
    assert (factor.mean(), factor.std()) == pytest.approx((1, 0.5), abs=0.01)


def test_a_species_spreads_by_distance_times_mobility_times_density_after_the_first_year():
    dace = {"initial_reaches": 1, "mobility": 0.5, "growth_potential": 1}
    model = {"max_distance": 400, "max_growth": 0.5}
    result = fishbmi.run(assemblage(chain(12), {"dace": dace}, model=model))
    assert_array_equal(result.occupied_patches[:, 0], [1, 1, 4, 7])  # 300 m a year at 1.5


def test_a_barrier_is_passed_in_the_share_of_years_that_is_its_passability():
    pairs = 400
    ids = np.arange(1, 2 * pairs + 1)
    grid = {"id": ids, "downstream_id": [None if n % 2 else n - 1 for n in ids]}
    domain = {
        "grid": {"type": "network", "length": [100] * ids.size, **grid},
        "barriers": [{"reach": n, "upstream": 0.25, "downstream": 1} for n in ids[1::2]],
    }
    run = assemblage(domain, {"dace": {"initial_reaches": ids[::2]}}, years=2)
    passed = at_end(load_config(run), "occupied_patches").item() / pairs - 1
    assert passed == pytest.approx(0.25, abs=3 * (0.25 * 0.75 / pairs) ** 0.5)


@pytest.mark.parametrize("step", ["1 year", "1 month"])
def test_a_reach_that_is_lethal_every_summer_stays_empty(step):
    heat = {"variable": "temperature", "set": 30, "months": [7], "reaches": [2]}
    dace = {"lethal": {"temperature": [None, 25]}}
    run = assemblage(chain(3), {"dace": dace}, changes=[heat], time={"step": step})
    assert_array_equal(fishbmi.run(run).richness[-1], [1, 0, 1])


@pytest.mark.parametrize("seed", SEEDS)
def test_richness_falls_with_interactions_variability_and_warming(seed):
    today = marys_richness(None, seed)
    for scenario in ("strong-interactions", "variable-habitat", "warmer"):
        assert marys_richness(scenario, seed) < today - 0.3, scenario


@pytest.mark.parametrize("seed", SEEDS)
def test_variable_habitat_costs_poor_movers_most(seed):
    species = {"sculpin": {"mobility": 0.2}, "trout": {"mobility": 0.9}}
    domain = {"synthetic": {"reaches": 234, "seed": 1}}
    runs = (
        assemblage(domain, species, 10, 20, {"movement_noise": 0.3, "habitat_noise": noise})
        for noise in (0, 0.5)
    )
    steady, variable = (at_end(load_config(r | {"seed": seed}), "occupied_patches") for r in runs)
    sculpin, trout = steady - variable
    assert sculpin > 2 * trout > 0


def test_the_presets_hold_the_posters_matrix(shared):
    text = (shared / "papers/baker-white-2005-assemblages.txt").read_text("utf-8")
    printed = [line.split()[-14:] for line in text.splitlines()[-14:]]
    settings = load_config("marys-river")
    assert_array_equal(settings.model.effects(settings.species), np.array(printed, dtype=float))


def real_marys_river(folder):
    """The arcs as a network table, with the basin's 800 km2 shared out by channel length."""
    arcs = pd.read_csv(folder / "marys.aat.csv", index_col="arcid")
    points = pd.read_csv(folder / "marys.lin.tab", sep=r"\s+")
    arc = points.x.where(points.y.isna()).ffill().astype(int)
    arcs["length"] = np.hypot(points.x.diff(), points.y.diff()).groupby(arc).sum()
    slopes = pd.read_csv(folder / "marys.elevslope.tab", sep=r"\s+", index_col="arcid")
    flows_into = arcs["from"].to_numpy()[:, None] == arcs["to"].to_numpy()
    channel = np.linalg.solve(np.eye(len(arcs)) - flows_into, arcs["length"])
    arcs["drainage_area"] = 800 * channel / channel.max()
    habitat = runpy.run_path(examples()["marys-river"] / "make_habitat.py")["habitat"]
    slope = slopes["slope"][arcs.index].clip(lower=0.01) / 100
    return arcs.join(habitat(arcs["drainage_area"], slope)).rename_axis("id")


def test_the_real_marys_river(shared, tmp_path):
    reaches = real_marys_river(shared / "data/network/marys_or")
    reaches.to_csv(tmp_path / "marys.csv")
    real = {"domain": {"path": str(tmp_path / "marys.csv")}, "forcing": []}
    result = fishbmi.run(load_config("marys-river", overrides=real).resolved())
    density, area = result.relative_density[-1], reaches["drainage_area"].to_numpy()
    assert density.shape == (14, 234)
    assert ((density == 0) | ((density >= 1) & (density <= 1.5))).all()
    assert_array_equal(result.richness[-1], (density > 0).sum("species"))
    trout, sucker = (density.sel(species=n) > 0 for n in ("cutthroat trout", "largescale sucker"))
    assert np.median(area[trout]) < np.median(area[sucker])


@pytest.mark.parametrize(
    ("model", "dace", "message"),
    [
        ({"interactions": {"dace": {"bas": 0.1}}}, {}, "'bas' is not a species"),
        ({"interactions": {"dace": {"dace": -0.1}}}, {}, "species.dace.effects"),
        ({"threshold": 1}, {}, "model.threshold"),
        ({}, {"initial_reaches": 9}, "species.dace.initial_reaches: the network has no reach 9"),
        ({}, {"initial_patches": 2}, "species.dace.initial_patches: they are numbered 0 to 1"),
    ],
)
def test_refusals(model, dace, message):
    with pytest.raises(InputError, match=message):
        simulate(assemblage(chain(2), {"dace": dace}, model=model))


@pytest.mark.parametrize(
    ("dace", "message"),
    [({"effects": {"bas": -0.1}}, "the run has no bas"), ({"range": 50}, "can hardly spread")],
)
def test_warnings(dace, message):
    with pytest.warns(InputWarning, match=message):
        simulate(assemblage(chain(2), {"dace": dace}))
