import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fishbmi
from builders import DAY, DEPTH, TEMPERATURE, chain, config, coupled, series, value
from fishbmi import InputError
from fishbmi.basics.clock import Clock, TimeSettings
from fishbmi.forcing.statistics import Reading, Tally

YEARS = np.repeat([4.0, 12, 18], 365) + np.tile(np.append(np.tile([2, -2], 182), 0), 3)


@given(st.integers(0, 1000), st.sampled_from([None, (6, 7, 8), (1, 12)]), st.sampled_from([6, 60]))
def test_statistics_equal_those_of_pandas(seed, months, records):
    random = np.random.default_rng(seed)
    hours = np.unique([0, *random.integers(0, 8760, records), 8760])
    values = random.uniform(0, 20, hours.size - 1)
    hourly = pd.Series(values.repeat(np.diff(hours)), pd.date_range("2001", periods=8760, freq="h"))
    hourly = hourly.where(hourly.index.month.isin(months or range(1, 13)))
    expected = {
        "annual_mean": hourly.mean(),
        "annual_max": hourly.max(),
        "max_7day_mean": hourly.resample("D").mean().rolling(7).mean().max(),
    }
    clock = Clock(TimeSettings(start="2001-01-01", end="2002-01-01"))
    for statistic, wanted in expected.items():
        tally = Tally(Reading("temperature", statistic, months), clock)
        for number, start, end in zip(values, hours, hours[1:], strict=False):
            tally.add(np.array([number]), int(start) * DAY // 24, int(end) * DAY // 24)
        assert_allclose(tally.result(), wanted, rtol=1e-12)


def yearly(forcing, step, statistic="annual_mean", **curves):
    curves["temperature"] = {"x": [0, 20], "y": [0, 1], "statistic": statistic}
    keys = {"time": {"step": step}, "model": {"moving_fraction": 0}}
    output = {"every": "1 year", "also": "abundance_by_age"}
    return config(chain(1), [forcing], {"habitat": {"curves": curves}}, output=output, **keys)


def suitability_lived(result):
    """Recover each year's h from the survival of the first age class."""
    fish = result.abundance_by_age.values[:, 0, :, 0]
    return 1 - (-np.log(fish[1:, 1] / fish[:-1, 0]) / 2.0 - 0.6) / 0.4


@pytest.mark.parametrize(
    ("step", "initial", "reported", "lived"),
    [
        ("1 year", {}, [4, 4, 12, 18], [4, 12, 18]),
        ("1 month", {}, [4, 4, 12, 18], [4, 4, 12]),
        ("1 month", {"temperature": 7}, [7, 4, 12, 18], [7, 4, 12]),
    ],
)
def test_which_year_a_statistic_is_of(tmp_path, step, initial, reported, lived):
    result = fishbmi.run(yearly(series(tmp_path, temperature=YEARS) | {"initial": initial}, step))
    assert_allclose(20 * result.suitability[:, 0, 0], reported)
    assert_allclose(20 * suitability_lived(result), lived)


@pytest.mark.parametrize("step", ["1 year", "1 month"])
@pytest.mark.parametrize("statistic", ["annual_mean", "annual_max", "max_7day_mean"])
def test_coupled_equals_file_driven_beside_a_momentary_curve(tmp_path, step, statistic):
    depth, curve = 1 + np.sin(np.arange(1095) // 9) / 2, {"x": [0, 2], "y": [0, 1]}
    entry = series(tmp_path, temperature=YEARS, depth=depth) | {"initial": {"temperature": 7}}
    result = fishbmi.run(yearly(entry, step, statistic, depth=curve))
    model = fishbmi.FishBmi()
    model.initialize(yearly(coupled(temperature=7, depth=1), step, statistic, depth=curve))
    for day in range(1095):
        model.set_value(TEMPERATURE, YEARS[day])
        model.set_value(DEPTH, depth[day])
        model.update_until(day + 1)
    assert_allclose(value(model, "fish~trout__count"), result.abundance[-1, 0], rtol=1e-11)
    found = value(model, "fish~trout_habitat__suitability_index")
    assert_allclose(found, result.suitability[-1, 0], rtol=1e-11)


def test_less_than_a_year_of_data_needs_an_initial_value(tmp_path):
    run = yearly(series(tmp_path, temperature=YEARS[:90]), "1 day")
    run["time"]["end"] = "2001-03-01"
    with pytest.raises(InputError, match=r"takes a whole year, unless .*initial"):
        fishbmi.run(run)


def test_suitability_is_averaged_and_not_the_forcing(tmp_path):
    peaked = {"curves": {"temperature": {"x": [0, 10, 20], "y": [0, 1, 0]}}}
    run = yearly(series(tmp_path, temperature=np.tile([2, 18], 548)), "1 year")
    run["species"]["trout"]["habitat"] = peaked
    assert_allclose(suitability_lived(fishbmi.run(run)), 0.2)
