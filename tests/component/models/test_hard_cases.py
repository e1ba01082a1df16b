"""Domains, calendars and sizes at the edges, for the kinds beside the metacommunity."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

import fishbmi
from builders import WARM_IS_GOOD, chain, config, constant, simulate
from fishbmi import InputError, InputWarning
from fishbmi.config.overlay import merge
from fishbmi.population import limits

KINDS = ["assemblage", "exchange", "logistic", "length_matrix", "bioenergetic"]


def of_kind(kind, **keys):
    own = yaml.safe_load((Path(__file__).parents[2] / "kinds" / f"{kind}.yaml").read_text("utf-8"))
    base = config() | {"species": {"trout": {"habitat": WARM_IS_GOOD}}}
    time = {"time": {"end": "2002-04-01", "step": "1 month"}}
    return merge(merge(merge(base, own), time), keys)


def fish(run):
    """By (time, patch)."""
    result = fishbmi.run(run)
    return result["abundance" if "abundance" in result else "relative_density"].values[:, 0]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "keys",
    [
        {"domain": chain(1)},
        {"domain": {"grid": chain(3)["grid"] | {"length": [100, 1, 100]}}},
        {"time": {"calendar": "360_day", "start": "2001-02-30"}},
        {"time": {"start": "2000-02-29", "end": "2001-04-01", "spin_up": "1 year"}},
        {"time": {"start": "2001-01-31", "end": "2001-02-02", "step": "1 hour"}},
    ],
    ids=["one reach", "a 1 m reach", "360 days", "29 February", "hourly"],
)
def test_fish_live_on(kind, keys):
    found = fish(of_kind(kind, **keys))
    assert np.isfinite(found).all()
    assert (found > 0).all()


@pytest.mark.parametrize("kind", KINDS)
def test_a_dry_domain_has_no_fish_and_says_so(kind):
    run = of_kind(kind, time={"end": "2001-03-01"})
    run["forcing"].append(constant(depth=0))
    with pytest.warns(InputWarning, match="species.trout: it starts with no fish"):
        assert not fish(run).any()


@pytest.mark.parametrize("kind", KINDS)
def test_the_extinct_stay_so(kind):
    found = fish(of_kind(kind, changes=[{"variable": "depth", "set": 0, "months": [3]}]))
    assert found[2].all()
    assert not found[3:].any()


@pytest.mark.parametrize("kind", KINDS)
def test_a_species_starts_only_in_its_reaches(kind):
    everywhere = of_kind(kind, time={"end": "2001-02-01"})
    in_two = merge(everywhere, {"species": {"trout": {"initial_reaches": [2, 5]}}})
    assert_allclose(fish(in_two)[0], fish(everywhere)[0] * [0, 1, 0, 0, 1])


@pytest.mark.parametrize("kind", KINDS)
def test_too_large_a_state_is_refused(kind, monkeypatch):
    monkeypatch.setattr(limits, "MOST_VALUES", 4)
    with pytest.raises(InputError, match="in each of 5 patches are more than the limit"):
        simulate(of_kind(kind))


def test_too_large_a_food_web_is_refused():
    run = of_kind("bioenergetic", domain=chain(2000))
    trout = run["species"]["trout"]
    trout["growth_curve"] |= {"cohorts": 200, "exponent": -1}
    with pytest.raises(InputError, match="40,400 pairs of a cohort and a prey in each of 2,000"):
        simulate(run)
    with pytest.raises(InputError, match="2,200 cohorts, and the limit is 2,000"):
        simulate(run | {"species": {f"trout {n}": trout for n in range(11)}})
