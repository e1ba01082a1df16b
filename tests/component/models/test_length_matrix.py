import numpy as np
import pytest
from numpy.testing import assert_allclose

import fishbmi
from builders import chain, config, constant, simulate
from fishbmi import InputError, InputWarning


def steady(index):
    return {"habitat": {"curves": {"depth": {"x": [0], "y": [index]}}}}


RATES = {"fecundity": [0, 2, 5], "survival": [0.3, 0.5, 0.95], "initial_density": [1000, 300, 100]}
WORKED = [1209.635, 270.0996, 264.9502]


def length_matrix(trout, end="2002-01-01", step="1 year", **keys):
    """Trout in one hectare."""
    run = config(chain(1, 1000), model={"kind": "length_matrix"}, **keys)
    run["time"] |= {"end": end, "step": step}
    return run | {"species": {"trout": trout}, "output": {"also": "abundance_by_length"}}


def classes(run):
    return fishbmi.run(run).abundance_by_length[-1, 0, :, 0]


@pytest.mark.parametrize("step", ["1 year", "10 days"])
@pytest.mark.parametrize(
    "stages",
    [
        {
            "adult": steady(0.4),
            "spawning": steady(0.4),
            "juvenile": steady(0.4),
            "fry": steady(0.2),
        },
        {"big": steady(0.4) | {"ages": [2, 3]}, "small": steady(0.2) | {"ages": 1}},
    ],
)
def test_the_worked_year(stages, step):
    assert_allclose(
        classes(length_matrix(RATES | {"stages": stages}, step=step)), WORKED, rtol=5e-7
    )


def test_fecundity_follows_the_spawning_stage_and_a_and_b_are_separate():
    stages = {"spawning": steady(0.9), "adult": steady(0.1)}
    trout = RATES | {"stages": stages, "neutral_spawning": 0.4, "neutral_survival": 0.1}
    assert_allclose(classes(length_matrix(trout)), [1100 * (1 + np.tanh(0.5)), 300, 245])


def test_the_assumed_survival_holds_numbers_steady_in_neutral_habitat():
    # 2 s + 5 s^2 / (1 - s) = 1 has the root (sqrt(21) - 3) / 6.
    with pytest.warns(InputWarning, match="assuming .*survival: 0.264 in every class"):
        fish = fishbmi.run(length_matrix(steady(0.3), end="2061-01-01")).total_abundance
    assert fish[-1].item() == pytest.approx(fish[-2].item(), rel=1e-6)


def test_stocking_and_harvest_by_length():
    on = {"species": "trout", "dates": "2001-01-01"}
    management = [
        {"action": "stock", "number": 50, "size": {"length": "15 cm"}, **on},
        {"action": "harvest", "fraction": 0.5, "min_size": {"length": 150}, **on},
        {"action": "harvest", "fraction": 1, "min_size": {"length": 900}, **on},
    ]
    trout = RATES | steady(0.3) | {"lengths": [0, 100, 200]}
    with pytest.warns(InputWarning, match="no length class starts at 900 mm"):
        found = classes(length_matrix(trout, end="2001-02-01", management=management))
    assert_allclose(found, [1000, 350, 50])


@pytest.mark.parametrize(
    ("index", "message"), [(1, "Nothing limits growth"), (0, "fish persist where no water suits")]
)
def test_the_models_weaknesses_are_pointed_out(index, message):
    with pytest.warns(InputWarning, match=message):
        fishbmi.run(length_matrix(RATES | steady(index), end="2011-01-01"))


@pytest.mark.parametrize(
    ("trout", "message"),
    [
        ({"survival": [0.5, 0.5]}, "survival: has 2 values, but fecundity has 3"),
        ({"fecundity": [2, 2]}, "survival: is needed"),
        ({"lengths": [0, 200, 100]}, "lengths: must rise"),
    ],
)
def test_refusals(trout, message):
    with pytest.raises(InputError, match=message):
        simulate(length_matrix(steady(0.3) | trout, forcing=[constant(depth=1)]))


def test_numbers_that_would_overflow_stop_the_run():
    trout = RATES | steady(1) | {"fecundity": [0, 1e6, 1e6]}
    with pytest.raises(InputError, match=r"species.trout: there are over 1e\+30 fish"):
        fishbmi.run(length_matrix(trout, end="2201-01-01"))


def test_the_colorado_scenario_has_four_classes_in_four_stages():
    result = fishbmi.run("colorado-river", "length-matrix")
    assert (result.sizes["length_class"], result.sizes["stage"]) == (4, 12)
    cells = (result.density * result.cell_area).sum("cell") / 1e4
    assert_allclose(cells, result.total_abundance)
