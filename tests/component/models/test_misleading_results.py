"""The papers' models warn where their answer would mislead."""

import pytest
import yaml

import fishbmi
from builders import WARM_IS_GOOD, chain, config, constant
from fishbmi.config.overlay import merge
from subjects import KINDS

DRY_SUMMER = {"variable": "depth", "set": 0, "start": "2002-06-01", "end": "2002-09-01"}


def warnings_of(settings):
    return fishbmi.run(settings).attrs.get("warnings", "")


@pytest.mark.parametrize("step", ["1 year", "1 month"])
def test_a_metacommunity_that_refills_from_dead_adults_says_so(step):
    settings = config(time={"step": step})
    assert "young appear where every fish" in warnings_of(settings | {"changes": [DRY_SUMMER]})
    assert "young appear" not in warnings_of(settings)


def test_a_river_that_stays_dry_does_not_refill_or_warn():
    result = fishbmi.run(config(changes=[DRY_SUMMER | {"end": "2005-01-01"}]))
    assert result["abundance"][-1].sum() == 0
    assert "young appear" not in result.attrs.get("warnings", "")


@pytest.mark.parametrize(
    ("floor", "own", "is_warned"),
    [(0.3, {}, True), (1, {}, False), (0.3, {"non_predatory_fraction": 0.75}, False)],
    ids=["poor water", "good water", "the user's own value"],
)
def test_bioenergetic_fish_that_dwindle_by_assumption_say_so(floor, own, is_warned):
    habitat = merge(WARM_IS_GOOD, {"curves": {"temperature": {"y": [floor, floor]}}})
    keys = {
        "time": {"start": "2001-01-01", "end": "2004-01-01", "step": "1 month"},
        "domain": chain(1),
        "forcing": [constant(width=10, depth=1, temperature=14)],
        "species": {"trout": {"habitat": habitat, **own}},
    }
    settings = merge(yaml.safe_load(KINDS["bioenergetic"].read_text("utf-8")), keys)
    assert ("the fish dwindle" in warnings_of(settings)) == is_warned
