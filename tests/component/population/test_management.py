import numpy as np
import pytest
from numpy.testing import assert_allclose

import fishbmi
from builders import chain, config, constant
from fishbmi import InputError

pytestmark = pytest.mark.usefixtures("backend")

STOCK = {"action": "stock", "species": "trout", "dates": "2001-04-01", "density": 50}
HARVEST = {"action": "harvest", "species": "trout", "dates": "2001-01-01", "fraction": 0.25}


def managed(*actions, **keys):
    keys = {"model": {"moving_fraction": 0}, "output": {"also": "abundance_by_age"}} | keys
    run = config(chain(2, 1000), [constant(width=[10, 30])], management=list(actions), **keys)
    return fishbmi.run(run)


def test_stocked_fish_join_their_age_class_and_reach():
    extra = managed(STOCK | {"size": {"age": 2}, "reaches": 2}) - managed()
    assert_allclose(extra.abundance_by_age[1, 0, 2], [0, 150 * np.exp(-0.8)])


def test_a_number_is_shared_by_wetted_area():
    extra = managed(STOCK | {"density": None, "number": 100}) - managed()
    assert_allclose(extra.abundance_by_age[1, 0, 1], np.array([25, 75]) * np.exp(-1.6))


def test_harvest_spares_the_small():
    assert managed(HARVEST | {"min_size": {"age": 3}, "patches": 0}).harvested[-1] == 0.25 * 20


def test_yearly_dates_and_the_budget():
    result = managed(
        STOCK | {"yearly": True, "until": "2002-04-01"},
        HARVEST | {"yearly": True},
        time={"step": "1 month", "spin_up": "2 years"},
    )
    assert_allclose(result.stocked[[0, 3, 4, 15, 16, -1], 0], [0, 0, 200, 200, 400, 400])
    gained = result.recruits + result.stocked - result.deaths - result.harvested
    assert_allclose(result.total_abundance, gained + result.total_abundance[0])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"species": "truot"}, r"management\[0\].species: .*Did you mean 'trout'"),
        ({"size": {"weight": "5 g"}}, r"management\[0\].size: .*by one of: age"),
        ({"size": {"age": 4}}, "1 to 3"),
        ({"reaches": 7}, r"management\[0\].reaches: the network has no reach 7"),
    ],
)
def test_impossible_actions_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        managed(STOCK | keys)


def test_the_actions_of_one_step_go_by_date():
    assert managed(STOCK, HARVEST).harvested[-1] == 0.25 * 60 * 4


def test_a_yearly_day_given_twice_is_refused():
    with pytest.raises(InputError, match=r"management\[0\].dates: .*act twice"):
        managed(STOCK | {"dates": ["2001-04-01", "2002-04-01"], "yearly": True})
