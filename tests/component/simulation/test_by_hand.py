"""Runs small enough to work out by hand, for the joints between water, habitat and fish."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fishbmi
from builders import TEMPERATURE, WARM_IS_GOOD, chain, config, constant, coupled, raster, value

#: 60 fish in a reach of 0.1 ha, which neither die nor spawn within a year.
UNDYING = {"thinning": [0, 0], "fecundity": [0, 0, 0], "initial_density": [600, 0, 0]}
YEAR = {"end": "2002-01-01"}


def dry(start, end, **where):
    return {"variable": "depth", "set": 0, "start": start, "end": end, **where}


def flat(score):
    return {"curves": {"temperature": {"x": [0, 20], "y": [score, score]}}}


def last_fish(settings):
    return fishbmi.run(settings)["abundance"][-1, 0].values


@pytest.mark.parametrize("step", ["1 day", "1 month", "1 year"])
@pytest.mark.parametrize(
    ("spells", "left"),
    [
        ([("03-01", "03-07"), ("03-08", "03-14"), ("08-01", "08-07")], 60),
        ([("03-01", "03-11")], 60),
        ([("03-26", "04-06")], 0),
    ],
    ids=["short spells do not add up", "the tolerance itself", "a day over, across two steps"],
)
def test_a_dry_spell_is_timed_from_when_it_began(step, spells, left):
    settings = config(
        chain(1),
        trout=UNDYING,
        time=YEAR | {"step": step},
        model={"dry_tolerance": "10 days"},
        changes=[dry(f"2001-{start}", f"2001-{end}") for start, end in spells],
    )
    assert_allclose(last_fish(settings), [left])


@pytest.mark.parametrize(
    ("changes", "arrivals"), [([], 30), ([dry("2001-06-01", "2002-06-01")], 0)]
)
def test_immigrants_need_water_at_the_outlet(changes, arrivals):
    trout = UNDYING | {"initial_density": 0, "immigration": [0, 30, 0]}
    result = fishbmi.run(config(chain(2), trout=trout, time=YEAR, changes=changes))
    assert_allclose(result["abundance"][-1, 0], [arrivals, 0])
    assert result["immigrants"][-1, 0] == arrivals


def test_barriers_on_one_reach_multiply():
    weirs = [{"reach": 1, "upstream": up, "downstream": 1} for up in (0.5, 0.2)]
    trout = UNDYING | {"initial_density": 0, "immigration": [0, 100, 0]}
    settings = config(chain(2) | {"barriers": weirs}, trout=trout, time=YEAR)
    assert_allclose(last_fish(settings), [100 * 0.5 * 0.2, 0])


def test_barriers_on_one_reach_multiply_downstream_too():
    def below(*passabilities):
        weirs = [{"reach": 2, "upstream": 0, "downstream": down} for down in passabilities]
        trout = {"fecundity": [0, 0, 0], "initial_density": [0, 600, 0], "initial_reaches": [2]}
        return last_fish(config(chain(2) | {"barriers": weirs}, trout=trout, time=YEAR))[0]

    assert below(1) > 0
    assert_allclose(below(0.5, 0.2), 0.1 * below(1))


def test_capacity_is_reckoned_on_the_adults_usable_area():
    stages = {
        "young": {"ages": 1, "habitat": flat(0.1)},
        "adult": {"ages": [2, 3], "habitat": flat(0.5)},
    }
    trout = UNDYING | {"habitat": None, "stages": stages, "fecundity": [0, 8, 0]}
    settings = config(
        chain(1),
        trout=trout | {"initial_density": [0, 100, 0]},
        time=YEAR,
        model={"capacity_per": "usable_area", "compensation": 1},
    )
    # 10 adults, and room for 100 a hectare on half of 0.1 ha.
    assert_allclose(fishbmi.run(settings)["recruits"][-1, 0], 80 / (1 + 10 / 5))


def test_each_stage_of_each_species_has_its_own_usable_area():
    def species(young, adult):
        return {"stages": {"young": {"habitat": flat(young)}, "adult": {"habitat": flat(adult)}}}

    settings = config(raster(2, 5, patch_length=1000), time=YEAR, model={"kind": "habitat"})
    settings["species"] = {
        "a": species(0.1, 0.2),
        "b": species(0.4, 0.8) | {"lethal": {"temperature": [0, 25]}},
    }
    settings["output"] = {"also": ["stage_usable_area"]}
    usable = fishbmi.run(settings)["stage_usable_area"][-1]
    assert_allclose(usable.values.ravel(), [100, 200, 400, 800], rtol=1e-6)


@pytest.mark.parametrize("step", ["1 day", "1 month", "1 year"])
def test_a_step_weighs_each_record_by_how_long_it_lasts(step):
    trout = UNDYING | {"thinning": [0, 1], "habitat": WARM_IS_GOOD}
    warm = {"variable": "temperature", "set": 20, "start": "2001-01-11", "end": "2001-04-21"}
    settings = config(chain(1), trout=trout, time=YEAR | {"step": step}, changes=[warm])
    unsuitable = 0.5 * (365 - 100) / 365
    assert_allclose(last_fish(settings), 60 * np.exp(-2 * unsuitable), rtol=1e-6)


def test_a_value_that_a_host_sets_counts_from_then_on():
    trout = UNDYING | {"thinning": [0, 1]}
    model = fishbmi.FishBmi()
    model.initialize(config(chain(1), [coupled(temperature=10)], trout, time=YEAR))
    model.update_until(73)
    model.set_value(TEMPERATURE, 20)
    model.update_until(365)
    assert_allclose(value(model, "fish~trout__count"), 60 * np.exp(-2 * 0.5 * 0.2))


def test_dry_cells_add_nothing_to_a_patchs_mean_suitability():
    water = constant(depth=[1, 1, 0, 0], temperature=[20, 10, 20, 0])
    trout = UNDYING | {"thinning": [0, 1]}
    settings = config(
        raster(1, 4, patch_length=1000, follow_water=False), [water], trout, time=YEAR
    )
    assert_allclose(last_fish(settings), 600 * 0.02 * np.exp(-2 * 0.25), rtol=1e-6)


def test_a_spin_up_is_not_managed_and_the_run_is():
    stocking = {"action": "stock", "species": "trout", "number": 10, "dates": ["2001-03-01"]}
    trout = UNDYING | {"initial_density": 0}
    settings = config(chain(1), trout=trout, time=YEAR | {"spin_up": "1 year"})
    assert_allclose(last_fish(settings | {"management": [stocking]}), [10])
