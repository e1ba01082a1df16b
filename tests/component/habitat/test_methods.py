import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fishbmi
from builders import chain, config, constant, simulate
from fishbmi import InputError
from fishbmi.habitat.curves import COMBINATIONS


def score(habitat, **values):
    cells = max(np.size(v) for v in values.values())
    simulation = simulate(config(chain(cells), [constant(**values)], {"habitat": habitat}))
    return simulation.conditions().scores.suitability[0]


@pytest.mark.parametrize(
    ("combine", "expected"),
    [
        ("geometric_mean", 0.08**0.25),
        ("arithmetic_mean", 0.625),
        ("product", 0.08),
        ("minimum", 0.2),
        ("modified_minimum", 0.147361),
    ],
)
def test_combinations(combine, expected):
    curves = {name: {"x": [0, 1], "y": [0, 1]} for name in "abcd"}
    found = score({"curves": curves, "combine": combine}, a=0.5, b=0.2, c=0.8, d=1)
    assert_allclose(found, expected, atol=5e-7)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=5), st.sampled_from(list(COMBINATIONS)))
def test_a_combination_never_beats_the_best_factor(scores, combine):
    assert 0 <= COMBINATIONS[combine](np.array(scores)[:, None])[0] <= max(scores) + 1e-15


def test_a_line_holds_its_ends_and_converts_its_units():
    curve = {"x": [50, 68], "y": [0.2, 1], "units": "degF"}
    assert_allclose(
        score({"curves": {"temperature": curve}}, temperature=[0, 15, 30]), [0.2, 0.6, 1]
    )


def test_steps_hold_from_each_x():
    curve = {"kind": "steps", "x": [10, 29, 57], "y": [0.2, 1, 0.5], "units": "cm"}
    found = score({"curves": {"depth": curve}}, depth=[0.05, 0.28, 0.29, 0.57, 9])
    assert_allclose(found, [0.2, 0.2, 1, 0.5, 0.5])


def test_substrate_classes_come_from_grain_size():
    curve = {"kind": "classes", "x": [3, 4, 5, 6, 7, 8], "y": [0.3, 0.4, 0.5, 0.6, 0.7, 0.8]}
    sizes = ["0.06 mm", "0.062 mm", "2 mm", "2.1 mm", "64 mm", "250 mm", "4 m", "5 m"]
    found = score({"curves": {"substrate_class": curve}}, grain_size=sizes)
    assert_allclose(found, [0.3, 0.4, 0.4, 0.5, 0.5, 0.6, 0.7, 0.8])
    with pytest.raises(InputError, match=r"no score for reach 2 .* substrate_class = 1"):
        score({"curves": {"substrate_class": curve}}, substrate_class=[3, 1])


@pytest.mark.parametrize(
    ("transform", "x", "transformed"),
    [
        ("sqrt", 9, 3),
        ("ln", np.e, 1),
        ("log10", 100, 2),
        ("log10_1p", 9, 1),
        ("asin_sqrt_percent", 50, np.pi / 4),
    ],
)
def test_logistic_terms(transform, x, transformed):
    term = {"variable": "x", "coefficient": 0.5, "power": 2, "transform": transform}
    found = score({"logistic": {"intercept": -1, "terms": [term]}}, x=x)
    assert_allclose(found, 1 / (1 + np.exp(1 - 0.5 * transformed**2)))


def test_a_value_without_a_score_is_refused_only_where_it_is_wet():
    root = {
        "logistic": {
            "intercept": 0,
            "terms": [{"variable": "x", "coefficient": 1, "transform": "sqrt"}],
        }
    }
    assert_allclose(score(root, x=[0, -1], depth=[0.01, 0.009]), [0.5, 0])
    with pytest.raises(InputError, match="x = -1"):
        score(root, x=[0, -1])


def test_a_unit_needs_a_variable_that_has_one():
    curve = {"curves": {"cover": {"x": [0, 100], "y": [0, 1], "units": "cm"}}}
    assert_allclose(score(curve, cover="0.25 m"), 0.25)
    with pytest.raises(InputError, match=r"habitat.curves.cover: .* does not say what its unit is"):
        score(curve, cover=0.25)


def test_the_limiting_factor_is_the_lowest_score():
    curves = {name: {"x": [0, 1], "y": [0, 1]} for name in ("depth", "tree cover")}
    water = constant(depth=[0.2, 0.9, 1, 0], **{"tree cover": [0.5, 0.5, 1, 0.5]})
    factor = fishbmi.run(config(chain(4), [water], {"habitat": {"curves": curves}})).limiting_factor
    names = np.array(factor.flag_meanings.split())[factor[0, 0].astype(int)]
    assert names.tolist() == ["depth", "tree_cover", "none", "none"]
