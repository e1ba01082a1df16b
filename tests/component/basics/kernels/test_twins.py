"""Each kernel against its NumPy reference, on inputs that the model's own tests do not reach."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from builders import DAY, DEPTH, TEMPERATURE, TROUT, config, coupled, mesh, raster, simulate, value
from fishbmi import FishBmi, InputError
from fishbmi.basics.kernels import maths
from fishbmi.basics.kernels.blocks import BLOCK
from fishbmi.habitat.curves import COMBINATIONS, Curves
from fishbmi.habitat.logistic import TRANSFORMS, Logistic
from fishbmi.results.outputs import Snapshot, outputs_of
from fishbmi.space import search
from fishbmi.space.cells import Cells
from fishbmi.space.neighbours import grouped, meeting_reaches
from fishbmi.space.patches import Links
from fishbmi.space.ways import Range, passable_pairs
from fishbmi_adapters.topology import network_grid

CELLS = BLOCK + 700


def test_exp_is_numpys():
    x = np.append(np.random.default_rng(0).uniform(-708, 709, 2000), [0, 1e-300, -1e-9, np.nan])
    assert_allclose([maths.exp(one) for one in x], np.exp(x), rtol=1e-15)
    assert [maths.exp(x) for x in (-np.inf, -1e4, 1e4, np.inf)] == [0, 0, np.inf, np.inf]
    assert maths.exp(0.0) == 1
    x = np.linspace(-maths.NEAR_ZERO, maths.NEAR_ZERO, 201)
    assert_allclose([maths.exp_near_zero(one) for one in x], np.exp(x), rtol=1e-15)


@pytest.mark.parametrize("exponent", [1 / 3, 0.5, 0.9])
def test_power_is_numpys(exponent):
    x = 10 ** np.random.default_rng(0).uniform(-300, 300, 2000)
    x = np.append(x, [0, 1, 1e-307, np.inf, np.nan])
    expected = x**exponent
    maths.raise_to(x, exponent)
    assert_allclose(x, expected, rtol=1e-12)


def assert_scores_agree(habitat, **variables):
    scorer = habitat.scorer(lambda name: "m")
    values = {reading: variables[reading.variable] for reading in scorer.readings}
    wetted, compiled = np.arange(CELLS) % 7.0, np.empty(CELLS)
    expected = np.where(wetted > 0, scorer.score(values), 0)
    total = scorer.kernel(values, wetted, compiled)(0, CELLS)
    assert_allclose(total, expected.sum(), rtol=1e-10)
    assert_allclose(compiled, expected, rtol=1e-10, atol=1e-14)
    assert not (compiled < 0).any()


@pytest.mark.parametrize("combine", COMBINATIONS)
@pytest.mark.parametrize("faulty", [False, True])
def test_curves(combine, faulty):
    random = np.random.default_rng(1)
    curves = {
        "a": {"x": [10, 30, 70, 150], "y": [0, 1, 0.4, 0], "units": "cm"},
        "b": {"x": [0.2, 0.5, 1], "y": [0.3, 0, 0.9], "kind": "steps"},
        "c": {"x": [1, 2, 4], "y": [0.5, 1, 0.1], "kind": "classes"},
        "d": {"x": [0, 2], "y": [0.1, 1]},
        "e": {"x": [*np.linspace(0, 1, 13)], "y": [*random.random(13)], "variable": "a"},
    }
    a, b = random.uniform(-0.2, 1.7, (2, CELLS))
    b[:4], c = [0.2, 0.5, 1, 0.5], random.choice([1.0, 2, 4, 1 - 1e-7, 2 + 1e-7], CELLS)
    a[::7] = np.nan  # dry
    if faulty:
        a[1], b[2], c[3], c[4] = np.nan, np.nan, 3, 0
    habitat = Curves(curves=curves, combine=combine)
    assert_scores_agree(habitat, a=a, b=b, c=c, d=np.ones(1))
    assert_scores_agree(Curves(curves=curves, combine=combine, use=["a"]), a=a)


@pytest.mark.parametrize("transform", TRANSFORMS)
def test_logistic(transform):
    terms = [
        {"variable": "a", "coefficient": 0.02, "units": "cm"},
        {"variable": "a", "coefficient": -0.3, "power": 2},
        {"variable": "b", "coefficient": 0.5},
        {"variable": "a", "coefficient": 0.1, "power": 3, "transform": transform},
    ]
    a = np.random.default_rng(2).lognormal(0, 1, CELLS)
    habitat = Logistic(logistic={"intercept": -1, "terms": terms})
    assert_scores_agree(habitat, a=a, b=np.ones(1))
    assert_scores_agree(Logistic(logistic={"intercept": 0.4}))


def test_a_cell_without_a_score_gets_the_same_message(both):
    habitat = {"curves": {"temperature": {"x": [1, 2], "y": [0, 1], "kind": "classes"}}}

    def message():
        with pytest.raises(InputError, match="no score for reach 1") as error:
            simulate(config(trout={"habitat": habitat})).conditions()
        return str(error.value)

    assert len(set(both(message))) == 1


def test_links_of_a_braided_network(both):
    random = np.random.default_rng(3)
    above = random.integers(1, 40, 150)
    cells = Cells(network_grid(np.arange(150), np.ones(150), above, random.integers(above)))
    for reference, compiled in zip(*both(lambda: meeting_reaches(cells)), strict=True):
        assert_array_equal(compiled, reference)
    assert_array_equal(*both(lambda: grouped(above)))


@pytest.mark.parametrize("limit", ["0 m", "1 patch", "3 patches", "7 m", "1 km"])
@pytest.mark.parametrize("at_once", [1_000_000, 300])
def test_ways_with_ties_barriers_and_dry_patches(both, monkeypatch, limit, at_once):
    monkeypatch.setattr(search, "_WAYS_AT_ONCE", at_once)
    random = np.random.default_rng(4)
    graph = sparse.csr_array(random.random((120, 120)) < 0.03).tocoo()
    ends, count = (graph.row.astype(np.int64), graph.col.astype(np.int64)), graph.nnz
    links = Links(*ends, random.integers(0, 4, count) * 1.0, random.choice([0, 0.5, 1, 1], count))
    state = random.random(120) < 0.9, random.random(count) < 0.9
    reference, compiled = both(lambda: passable_pairs(links, Range.parse(limit), *state).toarray())
    assert_allclose(compiled, reference, rtol=1e-10)


def shuffled_network(reaches):
    random = np.random.default_rng(5)
    below = np.maximum(np.arange(reaches) - random.integers(1, 4, reaches), 0).tolist()
    order, below[0] = random.permutation(reaches).tolist(), None
    ids = {"id": order, "downstream_id": [below[n] for n in order]}
    return {"grid": {"type": "network", **ids, "length": random.uniform(50, 500, reaches).tolist()}}


def eventful_run(domain, **model):
    """Fifteen months of two species in water that warms and dries at random. Gives all outputs."""
    stages = {
        "young": {"ages": 1, "habitat": {"curves": {"depth": {"x": [0.3, 1], "y": [1, 0]}}}},
        "old": {"ages": [2, 3, 4, 5, 6], "habitat": TROUT["habitat"]},
    }
    chub = TROUT | {"habitat": None, "stages": stages, "range": "2 patches"}
    chub |= {"growth": [2, 1, 0.8, 0.6, 0.4, 0.2], "fecundity": [0, 1, 2, 3, 4, 5]}
    settings = config(
        domain,
        [coupled(temperature=10, depth=1)],
        trout={"lethal": {"temperature": [None, 19]}},
        species={"chub": chub},
        time={"step": "3 months"},
        model={"interactions": {"chub": {"trout": 0.3}}, **model},
    )
    fish, random = FishBmi(), np.random.default_rng(6)
    fish.initialize(settings)
    for _ in range(5):
        count = value(fish, DEPTH).size
        fish.set_value(TEMPERATURE, random.uniform(0, 20, count))
        fish.set_value(DEPTH, random.uniform(0.1, 2, count) * (random.random(count) < 0.8))
        fish.update()
    simulation = fish._engine.simulation
    assert simulation.time > 365 * DAY
    return {name: Snapshot(simulation)[name] for name in outputs_of(simulation)}


@pytest.mark.parametrize(
    ("domain", "model"),
    [
        ({"synthetic": {"reaches": 2 * BLOCK + 9}}, {}),
        (shuffled_network(CELLS), {"movers": "by_area", "compensation": 0.7}),
        (raster(270, 250, patch_length=20), {"capacity_per": "usable_area", "compensation": 0}),
        (mesh(9, 30, patch_length=10), {"movers": "by_area"}),
    ],
    ids=["network", "shuffled", "raster", "mesh"],
)
def test_whole_runs_agree_and_threads_change_no_digit(both, monkeypatch, domain, model):
    monkeypatch.setenv("FISHBMI_THREADS", "1")
    reference, compiled = both(lambda: eventful_run(domain, **model))
    monkeypatch.setenv("FISHBMI_THREADS", "3")
    threaded = eventful_run(domain, **model)
    assert reference["abundance"].any()
    for name, expected in reference.items():
        assert_allclose(compiled[name], expected, rtol=1e-10, atol=1e-13, err_msg=name)
        assert_array_equal(threaded[name], compiled[name], err_msg=name)
