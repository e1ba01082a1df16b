import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import WARM_IS_GOOD, chain, config, constant, raster
from fishbmi import InputWarning
from fishbmi.models.logistic import logistic_step

WORKED = [(1000, 0.35, 1173.235), (1000, -0.35, 826.765), (8000, -0.35, 4241.926)]


def logistic(trout, domain=None, **keys):
    """Trout in one hectare, whose index is 0.5."""
    run = config(domain or chain(1, 1000), model={"kind": "logistic"}, **keys)
    return run | {"species": {"trout": {"habitat": WARM_IS_GOOD, **trout}}}


@pytest.mark.parametrize("step", ["1 year", "10 days"])
@pytest.mark.parametrize(("fish", "rate", "expected"), WORKED)
def test_the_worked_values(fish, rate, expected, step):
    first_year = {"variable": "temperature", "add": -20 * rate / 2, "end": "2002-01-01"}
    trout = {"initial_number": fish, "capacity": 4000, "habitat_response": 2}
    run = logistic(trout, changes=[first_year], time={"step": step}, output={"every": "1 year"})
    found = fishbmi.run(run).total_abundance[:, 0]
    assert_allclose(found, [fish, fish, expected, expected], atol=5e-4)


def test_no_usable_area_means_no_fish():
    run = logistic({}, changes=[{"variable": "temperature", "set": 0, "start": "2002-01-01"}])
    assert_array_equal(fishbmi.run(run).total_abundance[:, 0], [100, 100, 0, 0])


def test_unchanged_habitat_leaves_numbers_unchanged_and_says_so():
    seasons = {"adapter": "constant", "monthly": {"temperature": [2] * 4 + [18] * 8}}
    with pytest.warns(InputWarning, match="responds only to a change in habitat"):
        result = fishbmi.run(logistic({}, forcing=[seasons], time={"step": "1 week"}))
    assert (result.total_abundance == 100).all()


def test_the_index_is_over_the_whole_area_and_fish_go_by_usable_area():
    flood = {"variable": "depth", "set": 1, "start": "2002-01-01"}
    water = constant(depth=[1, 1, 0, 0], temperature=[5, 15, 10, 10])
    trout = {"initial_number": 1000, "capacity": 1000, "habitat_response": 1.4}
    domain = raster(2, 2, 100, patch_length=1000)
    result = fishbmi.run(logistic(trout, domain, forcing=[water], changes=[flood]))
    assert_allclose(result.density[0, 0], [250, 750, 0, 0])
    assert result.total_abundance[2].item() == pytest.approx(1173.235, abs=5e-4)


@given(st.floats(0, 1e9), st.floats(1e-6, 1e9), st.floats(-30, 30))
def test_fish_stay_between_none_and_the_larger_of_their_number_and_capacity(fish, capacity, rate):
    found = logistic_step(*np.array([[fish], [capacity], [rate]])).item()
    assert 0 <= found <= max(fish, capacity) * (1 + 1e-12)


def test_a_population_at_capacity_stays_there_however_the_habitat_changes():
    assert_allclose(logistic_step(np.full(2, 7.0), np.full(2, 7.0), np.array([-30, 30])), 7)


def test_the_colorado_example_rises_and_falls_with_its_habitat():
    fish = fishbmi.run("colorado-river").total_abundance
    assert fish.sizes == {"time": 11, "species": 3}
    assert (fish[4] < 0.9 * fish[0]).all()  # the years of low flow
    assert (fish[8] > fish[4]).all()
