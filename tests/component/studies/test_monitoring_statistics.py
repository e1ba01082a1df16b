"""The statistics of calibration that need no model run."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishbmi.studies.calibration.choice import Evidence
from fishbmi.studies.calibration.levels import LevelFit
from fishbmi.studies.calibration.observations import Observations
from fishbmi.studies.calibration.options import read_ranges, read_season, read_years
from fishbmi.studies.calibration.removal import capture_chance, removal_estimates
from fishbmi.studies.calibration.scores import against_baselines, skill
from fishbmi_adapters.errors import InputError

NAN = np.nan


def test_two_passes_give_the_closed_form():
    # Seber and Le Cren's estimates: p = 1 - c2 / c1, and N = c1^2 / (c1 - c2).
    passes = np.array([[600.0, 240, NAN], [50, NAN, NAN]])
    chance = capture_chance(passes)
    assert chance == pytest.approx(0.6, abs=1e-4)
    assert removal_estimates(passes, chance) == pytest.approx([1000, 50 / 0.6], rel=2e-3)


def test_a_large_survey_keeps_its_own_chance_of_capture():
    assert removal_estimates(np.array([[3000.0, 2100, 1470]]), 0.7) == pytest.approx(1e4, rel=0.02)


@given(st.lists(st.integers(0, 500), min_size=1, max_size=4), st.floats(0.1, 0.9))
def test_an_estimate_is_finite_and_no_less_than_the_catch(catches, usual):
    (estimate,) = removal_estimates(np.array([catches], dtype=float), usual)
    assert sum(catches) <= estimate < np.inf


def test_single_passes_say_nothing_of_the_chance():
    assert np.isnan(capture_chance(np.array([[5.0, NAN], [0, 0]])))


def surveys_at(sites, years):
    rows = pd.DataFrame({"patch": sites, "year": years, "species": 0, "stage": "all", "month": 7})
    return Observations(rows, "catch", None, is_aged=False, per_area=False)


def test_a_site_is_shrunk_as_statsmodels_would():
    random = np.random.default_rng(1)
    visits = np.tile([1, 12], 60)
    site = np.repeat(np.arange(visits.size), visits)
    level = random.normal(0, 0.5, visits.size)[site] + random.normal(0, 0.8, site.size)
    observed = surveys_at(site, np.concatenate([np.arange(n) for n in visits]))
    every = np.ones(site.size, dtype=bool)
    fit = LevelFit(observed, 5000 * np.exp(level), every, by_site=True, is_index=True)
    levels = fit(np.full(site.size, 100.0))
    other = pytest.importorskip("statsmodels.api").MixedLM(level, np.ones(site.size), site).fit()
    assert levels.usual[0] == pytest.approx(np.log(50) + other.fe_params[0], abs=0.02)
    assert levels.site_variance[0] == pytest.approx(other.cov_re[0, 0], rel=0.05)
    assert levels.noise_variance[0] == pytest.approx(other.scale, rel=0.05)
    shrunken = np.array([other.random_effects[n].iloc[0] for n in range(visits.size)])
    assert levels.site == pytest.approx(shrunken[site], abs=0.05)


def test_zeros_and_thousands_are_fitted_alike():
    counts = np.repeat([0.0, 3, 3000], 10)
    observed = surveys_at(np.repeat([0, 1, 2], 10), np.tile(range(10), 3))
    levels = LevelFit(observed, counts, counts >= 0, by_site=True, is_index=True)(np.ones(30))
    none, few, many = np.exp(levels.usual + levels.site)[::10]
    assert none < 0.2
    assert (few, many) == pytest.approx((3, 3000), rel=0.02)


def choice_among(weather, effect, sites=20):
    """Choose for sites that share their `weather`, by (year, candidate), and a year's `effect`."""
    year, site = np.divmod(np.arange(len(weather) * sites), sites)
    noise = np.random.default_rng(0).normal(0, 0.3, year.size)
    return Evidence(weather[year], effect[year] + noise, 0 * year, site, year).choose(
        np.full(weather.shape[1], 0.3)
    )


def test_true_effects_are_chosen_at_their_size():
    weather = np.random.default_rng(2).normal(size=(25, 16))
    choice = choice_among(weather, weather[:, 3] * 0.6 - weather[:, 9] * 0.4)
    assert (choice.weight > 0.9).nonzero()[0].tolist() == [3, 9]
    assert choice.coefficient[[3, 9]] == pytest.approx([0.6, -0.4], abs=0.03)
    assert np.abs(np.delete(choice.coefficient, [3, 9])).max() < 3 * 0.3 / 500**0.5


@pytest.mark.parametrize("is_slow", [False, True])
def test_chance_is_seldom_taken_for_weather_however_many_sites_share_it(is_slow):
    random, explained = np.random.default_rng(3), []
    for _ in range(12):
        years = random.normal(size=(20, 13))
        years = years.cumsum(axis=0) if is_slow else years
        years = (years - years.mean(axis=0)) / years.std(axis=0)
        explained.append((years[:, 1:] @ choice_among(years[:, 1:], years[:, 0]).coefficient).var())
    assert np.mean(explained) < (
        0.3 if is_slow else 0.1
    )  # least squares would give 12 / 19 or more


def test_one_of_two_equal_candidates_is_enough():
    weather = np.random.default_rng(4).normal(size=(20, 1)).repeat(8, axis=1)
    assert choice_among(weather, 0.5 * weather[:, 0]).coefficient.sum() == pytest.approx(
        0.5, abs=0.04
    )


def test_skill_by_hand():
    observed, years = np.array([2.0, 2, 2, 6, 6]), np.arange(5)
    errors = against_baselines(np.full(5, 4.0), observed, years > 2, 0 * years, years)[3:]
    assert skill(errors, "model") == pytest.approx(1 - 8 / 32)
    assert errors["smoother"].iloc[0] == pytest.approx(16)  # it has seen only 2s


def test_options_are_read_from_texts_and_from_values():
    assert read_years("2005, 2010:2012") == read_years([2005, *np.arange(2010, 2013)])
    assert read_years("none") == read_years([]) == []
    assert read_season("Nov-Feb") == read_season([11, 12, 1, 2]) == read_season("11:2")
    assert read_ranges("--fit", ["a.b=1:2e1"]) == read_ranges("--fit", {"a.b": (1, 20)})
    for wrong in ({"a": (2, 1)}, {"a": 3}, {"a": (0, np.inf)}, "a", "=1:2"):
        with pytest.raises(InputError, match="LOW"):
            read_ranges("--fit", wrong)
