"""A spin-up leaves the same state as the same years run."""

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

import fishbmi
from builders import WARM_IS_GOOD, chain, config, constant
from fishbmi.config.overlay import merge
from subjects import KINDS

SEASONS = [4, 4, 6, 9, 12, 15, 18, 18, 15, 11, 7, 5]
#: Dry from December into January, for longer than the tolerance only if both months count.
DRY_WINTERS = {"variable": "depth", "multiply": 0, "months": [12, 1], "reaches": [3]}


def same_years(settings, years=2):
    """The fish through one year after a spin-up, and through that year of a longer run."""
    time = {"start": "2001-01-01", "calendar": "noleap", "step": "1 month"}
    settings = merge(settings, {"output": {"every": "1 month"}, "time": time})
    spun = fishbmi.run(
        merge(settings, {"time": {"end": "2002-01-01", "spin_up": f"{years} years"}})
    )
    whole = fishbmi.run(merge(settings, {"time": {"end": f"{2002 + years}-01-01"}}))
    return spun, whole.isel(time=slice(12 * years, None))


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "habitat"])
def test_a_dry_spell_carries_on_from_the_spin_up(kind):
    keys = yaml.safe_load(KINDS[kind].read_text("utf-8"))
    if "stages" not in (trout := keys["species"]["trout"]):
        trout.setdefault("habitat", WARM_IS_GOOD)
    water = [
        constant(width=10, depth=1),
        {"adapter": "constant", "monthly": {"temperature": SEASONS}},
    ]
    keys |= {
        "domain": chain(5),
        "forcing": water + keys.get("forcing", []),
        "changes": [DRY_WINTERS],
    }
    spun, whole = same_years(merge(keys, {"model": {"dry_tolerance": "45 days"}}))
    fish = "relative_density" if kind == "assemblage" else "abundance"
    assert whole[fish].sum() > 0
    assert_allclose(spun[fish], whole[fish], rtol=1e-9)


def test_the_year_before_the_start_has_the_statistics_of_the_spin_up():
    curve = {"x": [0, 20], "y": [0, 1], "statistic": "annual_mean", "initial": 2}
    settings = config(
        forcing=[{"adapter": "constant", "monthly": {"temperature": SEASONS}}],
        trout={"habitat": {"curves": {"temperature": curve}}},
    )
    spun, whole = same_years(settings)
    days = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    assert_allclose(spun["suitability"], np.average(SEASONS, weights=days) / 20, rtol=1e-6)
    assert_allclose(spun["abundance"], whole["abundance"], rtol=1e-9)
