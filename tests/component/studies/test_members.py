import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from builders import TROUT, config
from fishbmi.basics.examples import examples
from fishbmi.config import load_config
from fishbmi.config.overlay import with_value
from fishbmi.config.uncertainty import Distribution
from fishbmi.config.written import as_written
from fishbmi.studies.members import Parameter, check_scenario_counts, draw_members
from fishbmi_adapters.errors import InputError, InputWarning

ONE_SIGMA = 0.8413447460685429
CAPACITY = {"species.trout.capacity": {"uniform": [50, 150]}}


@pytest.mark.parametrize(
    ("distribution", "probability", "expected"),
    [
        ({"uniform": [2, 6]}, 0.25, 3),
        ({"loguniform": [1, 100]}, 0.5, 10),
        ({"triangular": [0, 1, 1]}, 0.25, 0.5),
        ({"normal": [10, 2]}, ONE_SIGMA, 12),
        ({"lognormal": [10, 3]}, ONE_SIGMA, 30),
        ({"normal": [0, 1], "limits": [0, 99]}, 2 * ONE_SIGMA - 1, 1),
        ({"lognormal": [10, 3], "limits": [0, 10]}, 2 - 2 * ONE_SIGMA, 10 / 3),
    ],
)
def test_quantiles_have_their_closed_forms(distribution, probability, expected):
    assert Distribution(**distribution).quantile(np.array(probability)) == pytest.approx(expected)


@given(st.integers(1, 8), st.integers(0, 2**40))
def test_draws_do_not_depend_on_the_count_or_on_other_parameters(count, seed):
    more = {"model.compensation": {"uniform": [0.5, 1]}} | CAPACITY
    few = draw_members(load_config(config(uncertainty=CAPACITY, seed=seed)), count)
    many = draw_members(load_config(config(uncertainty=more, seed=seed)), 9)
    for ours, theirs in zip(few, many, strict=False):
        assert ours.values.items() <= theirs.values.items()
        assert ours.settings["seed"] == theirs.settings["seed"]
    assert len({member.settings["seed"] for member in many}) == 9


def test_a_key_reaches_lists_units_and_names_with_dots():
    run = config()
    run["species"]["S. trutta"] = TROUT | {"range": "2 km"}
    settings = load_config(run).resolved()
    doubled = Parameter("species.*.fecundity", "multiply").applied(settings, 2)
    assert [species["fecundity"] for species in doubled["species"].values()] == [[0, 16, 40]] * 2
    assert settings["species"]["trout"]["fecundity"] == [0, 8, 20]
    further = Parameter("species.S. trutta.range", "multiply").applied(settings, 1.5)
    assert load_config(further).species["S. trutta"].range.limit == 3000
    warmer = Parameter("forcing[0].values.temperature", "add").applied(settings, 1)
    assert np.ravel(warmer["forcing"][0]["values"]["temperature"]) == [11]


@pytest.mark.parametrize(
    ("uncertainty", "message"),
    [
        ({"species.trout.capasity": {"uniform": [1, 2]}}, "Did you mean 'capacity'"),
        ({"species.*.capasity": {"uniform": [1, 2]}}, "has no number there"),
        ({"model.movers": {"uniform": [1, 2]}}, "has no number there"),
        ({"species.trout.fecundity": {"uniform": [1, 2]}}, "holds 3 numbers"),
        ({"species.trout.maturity_age": {"uniform": [1, 2]}}, "needs a whole number"),
        ({"model.moving_fraction": {"uniform": [50, 80]}}, "cannot take the value 65"),
        ({"model.compensation": {"uniform": [2, 1]}}, "rising order"),
        ({"model.compensation": {"gamma": [1, 2]}}, "unknown key"),
        ({"model.compensation": {"lognormal": [1, 0.3]}}, "greater than 1"),
        ({"model.compensation": {"uniform": [1, 2], "limits": [0, 3]}}, "only a normal"),
        ({"species.*.capacity": {"uniform": [1, 2]}} | CAPACITY, "would undo species.*"),
    ],
)
def test_a_wrong_uncertainty_is_refused_with_its_key(uncertainty, message):
    with pytest.raises(InputError, match=message) as error:
        draw_members(load_config(config(uncertainty=uncertainty)), 2)
    assert f"uncertainty.{list(uncertainty)[-1]}" in str(error.value)


def test_a_draw_does_not_silently_replace_a_set_value():
    checked = load_config(config(uncertainty=CAPACITY), None, {"species.trout.capacity": 7})
    with pytest.raises(InputError, match="undo what --set gives"):
        draw_members(checked, 2)


def test_hyco_creeks_distributions_are_marked_as_assumed():
    checked = load_config("hyco-creek")
    assert {spread.source for spread in checked.uncertainty.values()} == {"assumed"}
    for member in draw_members(checked, 20):
        load_config(member.resolved())


@pytest.mark.parametrize(
    ("key", "written", "drawn", "read", "expected"),
    [
        ("species.trout.range", "4.5 km", 4.4, lambda c: c.species["trout"].range.limit, 4400),
        ("domain.dry_depth", "20 mm", 19, lambda c: c.domain.dry_depth, 0.019),
        ("species.trout.capacity", "8000 km-2", 7900, lambda c: c.species["trout"].capacity, 79),
        ("species.trout.capacity", 80, 79, lambda c: c.species["trout"].capacity, 79),
        ("model.dry_tolerance", "3 h", 2, lambda c: c.model.dry_tolerance.typical, 7.2e6),
        ("model.dry_tolerance", "2 weeks", 1, lambda c: c.model.dry_tolerance.typical, 6.048e8),
        (
            "species.trout.initial_density",
            "6 per m2",
            5,
            lambda c: c.species["trout"].initial_density[0],
            5e4,
        ),
    ],
)
@pytest.mark.parametrize("apply", ["set", "add"])
def test_a_draw_is_in_the_unit_that_is_written(key, written, drawn, read, expected, apply):
    centre = drawn - float(str(written).split()[0]) if apply == "add" else drawn
    spread = {key: {"normal": [centre, 1e-12], "apply": apply}}
    checked = load_config(with_value(config(uncertainty=spread), key, written))
    (member,) = draw_members(checked, 1)
    assert read(load_config(member.resolved())) == pytest.approx(expected)


def test_a_draw_that_would_be_in_two_units_is_pointed_out():
    spread = {"species.*.range": {"uniform": [0, 1], "apply": "add"}}
    run = config(trout={"range": "2 km"}, uncertainty=spread)
    run["scenarios"] = {"near": {"species": {"trout": {"range": "500 m"}}}}
    with pytest.raises(InputError, match="'near' writes another"):
        check_scenario_counts(load_config(run), load_config(run, "near"))
    run["species"]["chub"] = TROUT | {"range": "300 m"}
    with pytest.warns(InputWarning, match="writes it in km and m"):
        draw_members(load_config(run), 2)


@pytest.mark.parametrize("name", [n for n, f in examples().items() if (f / "config.yaml").exists()])
def test_a_config_in_its_written_units_is_the_same_config(name):
    for scenario in (None, *load_config(name).scenarios):
        checked = load_config(name, scenario)
        assert load_config(as_written(checked)).resolved() == checked.resolved()
