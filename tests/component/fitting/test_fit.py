import itertools
import re

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from builders import chain, command, config, constant, simulate
from fishbmi.fitting.chi_square import distribution_test
from fishbmi.fitting.jenks import natural_breaks
from fishbmi.fitting.presence import cross_validate, select


@pytest.fixture
def fit(tmp_path, capsys):
    def run(kind, table, arguments=""):
        if isinstance(table, dict):
            pd.DataFrame(table).to_csv(tmp_path / "table.csv", index=False)
            table = tmp_path / "table.csv"
        arguments = arguments.split() if isinstance(arguments, str) else arguments
        code, out, err = command(capsys, "fit", kind, table, *arguments)
        return err if code else out

    return run


def scores(block, **water):
    cells = max(np.size(values) for values in water.values())
    run = config(chain(cells), [constant(**water)], yaml.safe_load(block))
    return simulate(run).conditions().scores.suitability[0]


def test_creek_chub_in_the_mid_atlantic(fit, shared):
    terms = ["--term", "width=log10(XWIDTH)", "--term", "ELEVATION/1000"]
    options = ["--species", "creek chub", "--alpha", "1", "--folds", "3", *terms]
    block = fit("logistic", shared / "data/survey/nrsa1819_midatlantic_wide.csv", options)
    model = yaml.safe_load(block)["habitat"]["logistic"]
    width, elevation = (term["coefficient"] for term in model["terms"])
    assert "of 165 sites" in block
    assert_allclose(
        [model["intercept"], width, elevation * 1000], [0.5523, -1.3278, 1.2581], atol=5e-5
    )
    expected = 1 / (1 + np.exp(-(0.5523 - 1.3278 + 1.2581 * 0.4)))
    assert_allclose(scores(block, width=10, ELEVATION=400), expected, atol=5e-5)


#: Found at 3 of 12 shallow sites and 9 of 12 deep ones, whatever the cover.
TWO_GROUPS = {
    "Depth (cm)": [10] * 12 + [40] * 12,
    "cover": [1, 2, 3] * 8,
    "fish": ["yes"] * 3 + ["no"] * 9 + ["Yes"] * 9 + ["no"] * 3,
}


def test_selection_drops_what_does_not_matter_and_the_block_runs(fit, tmp_path):
    path = tmp_path / "habitat.yaml"
    terms = ["--term", "cover", "--term", "sqrt(Depth (cm))/2^3", "--alpha", "0.2"]
    block = fit("logistic", TWO_GROUPS, ["--species", "fish", "-o", path, *terms])
    assert path.read_text() == block
    assert "Dropped cover (p = 1)" in block
    assert "in 24 folds" in block
    assert "accuracy 75.0%, sensitivity 75.0%, specificity 75.0%" in block
    assert_allclose(scores(block, depth=[0.1, 0.4]), [0.25, 0.75], atol=1e-6)
    assert "exists" in fit("logistic", TWO_GROUPS, ["--species", "fish", "-o", path, *terms])


def test_the_wald_test_has_its_closed_form():
    deep = np.array(TWO_GROUPS["Depth (cm)"])[:, None] == 40
    model = select(deep.astype(float), np.array(TWO_GROUPS["fish"]) != "no", 1)
    error = np.sqrt(2 / 3 + 2 / 9)
    assert_allclose(model.errors[1], error, rtol=1e-5)
    assert_allclose(model.p_values[1], 2 * stats.norm.sf(np.log(9) / error), rtol=1e-4)


def test_a_site_s_own_answer_reaches_neither_its_selection_nor_its_fit():
    random = np.random.default_rng(5)
    design, present = random.normal(size=(20, 3)), random.random(20) < 0.5
    found = cross_validate(design, present, 0.3, 20)
    models = [select(np.delete(design, n, 0), np.delete(present, n), 0.3) for n in range(20)]
    assert len({tuple(model.kept) for model in models}) > 1
    assert_allclose(found, [m.probability(design[[n]])[0] for n, m in enumerate(models)])


@pytest.mark.parametrize(
    ("fish", "terms", "message"),
    [
        ([1, 2, 3, 4, 5, 6], "a", "fish is found at all of the 6 sites"),
        ([0, 0, 0, 0, 0, 0], "a", "fish is found at none of the 6 sites"),
        ([0, 0, 1, 0, 0, 0], "a", "only one site is with it"),
        ([0, 0, 0, 1, 1, 1], "a b", "perfectly separated by a:"),
        ([0, 0, 1, 0, 1, 1], "tied", "perfectly separated by tied:"),
        ([0, 0, 1, 1, 0, 0], "a a^2", "perfectly separated by the terms together"),
        ([0, 1, 0, 1, 0, 1], "a a/2", "a/2 follows from the terms before it"),
        ([0, 1, 0, 1, 0, 1], "same", "same is the same at every site"),
        ([0, 1, 0, 1, 0, 1], "ln(a)", r"column 'a', line 2: ln\(a\) has no value"),
        ([0, 1, 0, 1, 0, 1], "log(b)", "'log' is no transform. Did you mean 'log10'"),
        ([0, 1, 0, 1, 0, 1], "a*b", "write a term as in"),
        ([0, 1, 0, 1, 0, 1], "tide", "no column 'tide'"),
        ([0, 1, -9, 1, 0, 1], "a", "column 'fish', line 4: a count cannot be negative"),
        ([0, 1, 0, 1, 0, 1], "temperature=b", "column 'b', line 3: temperature is 290 .* Kelvin"),
    ],
)
def test_what_cannot_be_fitted_is_explained(fit, fish, terms, message):
    table = {"fish": fish, "a": range(6), "b": [2, 290, 1, 3, 9, 1], "tied": [0, 1, 2, 2, 3, 4]}
    options = "--species fish" + "".join(f" --term {term}" for term in terms.split())
    assert re.search(f"Error: .*{message}", fit("logistic", table | {"same": 1}, options))


@given(st.lists(st.integers(0, 40), min_size=1, max_size=9), st.integers(2, 4))
def test_no_other_breaks_leave_less_variance(values, intervals):
    values = np.array(values, dtype=float)

    def within(breaks):
        group = np.searchsorted(breaks, values)
        return sum(np.var(values[group == g]) * np.sum(group == g) for g in set(group))

    gaps = np.unique(values)[:-1] + 0.5
    count = min(intervals - 1, gaps.size)
    found = natural_breaks(values, intervals)
    assert found.size == count
    assert within(found) == pytest.approx(min(map(within, itertools.combinations(gaps, count))))


def test_preference_is_use_over_availability(fit):
    table = {
        "Depth (cm)": [10, 11, 12, 13, 51, 52, 90, 92],
        "bed": [4, 4, 4, 4, 4, 4, 5, 5],
        "fish": [1, 2, 3, 4, 8, 12, 0, 10],
    }
    options = "--species fish --variable depth --variable substrate_class=bed --intervals 3"
    block = fit("preference", table, options)
    curves = yaml.safe_load(block)["habitat"]["curves"]
    assert (curves["depth"]["x"], curves["depth"]["y"]) == ([10, 32, 71], [0.25, 1, 0.5])
    assert curves["substrate_class"] == {"kind": "classes", "x": [4, 5], "y": [1, 1]}
    assert f"chi-square = 15, df = 2, p = {np.exp(-7.5):.3g}" in block
    assert_allclose(scores(block, depth=[0.31, 0.32, 0.8], grain_size=0.01) ** 2, [0.25, 1, 0.5])
    assert "is in none of the 8 samples" in fit("preference", table | {"fish": 0}, options)


def test_distributions_are_compared_as_percentages(fit):
    test, expected = (
        distribution_test([5, 3, 2, 0], [80, 80, 40, 0]),
        stats.chisquare([50, 30, 20], [40, 40, 20]),
    )
    assert_allclose([test.statistic, test.p_value], expected[:2])
    assert distribution_test([5, 1], [5, 0]).p_value == 0
    table = {"observed": [5, 3, 2], "predicted": [80, 80, 40]}
    assert fit("chi-square", table).startswith("chi-square = 5, df = 2")


def test_the_stefan_line_its_lag_and_its_units(fit):
    air = np.random.default_rng(1).uniform(0, 25, 30)
    table = {
        "date": pd.date_range("2001-01-01", periods=30),
        "Air temp (F)": 32 + 1.8 * air,
        "water_C": 2 + 0.8 * np.roll(air, 2),
    }
    shuffled = pd.DataFrame(table).sample(frac=1, random_state=0).to_dict("list")
    [entry] = yaml.safe_load(fit("stefan", shuffled, "--max-lag 3"))
    assert entry == {"adapter": "stefan", "intercept": 2, "slope": 0.8, "lag": "2 days"}
    simulation = simulate(config(forcing=[constant(air_temperature=10), entry]))
    assert_allclose(simulation.forcing.read("temperature", 0), 10)


def test_the_stefan_line_on_a_real_record(fit, shared):
    path = shared / "data/air_water_pairs/delaware_basin.csv"
    pairs = pd.read_csv(path).query("seg_id_nat == 2007").dropna(subset=["air_C", "water_C"])
    line = stats.linregress(pairs.air_C, pairs.water_C)
    [entry] = yaml.safe_load(fit("stefan", path, "--where seg_id_nat=2007"))
    assert_allclose([entry["intercept"], entry["slope"]], [line.intercept, line.slope], rtol=1e-6)
    assert "date is repeated" in fit("stefan", path, "--max-lag 1")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "say with --air which column"),
        ("--air a --water a", "both 'a'"),
        ("--air a --water b --where b=3", "3 or more pairs"),
        ("--air a --water b --where b=7", "no row of .* has '7' in 'b'"),
        ("--air a --water b --max-lag 2", "a lag needs a column named date"),
        ("--air a --water b --units a=kg", "column 'a': 'kg' cannot be converted"),
        ("--air a --water b --set shet=1", "Did you mean 'sheet'"),
    ],
)
def test_what_the_stefan_fit_refuses(fit, options, message):
    assert re.search(message, fit("stefan", {"a": [1, 2, 3], "b": [3, 4, 6]}, options))
