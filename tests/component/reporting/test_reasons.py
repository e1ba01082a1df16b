"""What the page says of why, and of how far to trust it."""

import re

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose

import fishbmi
from builders import chain, config
from fishbmi.config import load_config
from fishbmi.config.overlay import merge
from fishbmi.reporting.findings import findings_of
from fishbmi.reporting.findings.fates import bottleneck, stages_of
from fishbmi.reporting.trust import trust_of, verdict_of
from fishbmi.reporting.trust.origins import origins_of
from fishbmi.reporting.trust.warnings import groups_of
from fishbmi.results.reading import Result
from life_cycles import SALMON, TROUT, river, stage
from made_results import study

pytestmark = pytest.mark.filterwarnings("ignore::fishbmi.InputWarning")


def result_of(settings):
    return Result(fishbmi.run(settings), "result")


def test_fates_follow_the_closed_form_and_add_up_to_the_losses():
    result = result_of(river(SALMON, domain=chain(1, length=1000), years=2))
    eggs, parr, ocean = stages_of(result)["fish"]
    # P = 2, and the spawners settle at C (1 - 1 / P), where C = P / sum(P_i / c_i).
    spawners = 2 / (500 / 50_000 + 50 / 1500) * (1 - 1 / 2)
    assert_allclose(eggs.total, 2000 * spawners, rtol=0.01)
    assert_allclose(eggs.share("survived"), 0.25 / (1 + 500 * spawners / 50_000), rtol=0.01)
    assert_allclose(parr.counts["survived"].sum(), spawners / 0.2**2, rtol=0.01)
    assert_allclose(ocean.share("survived"), 0.2, rtol=0.01)
    last = result.dataset.isel(time=-1, species=0)
    by_stage = last.fates.sum("season").sel(fate=["natural", "crowding"]).values
    assert_allclose(by_stage[0], last.egg_losses.sel(cause=["natural", "crowding"]))
    assert_allclose(by_stage[1:, 1].sum(), last.losses.sel(cause="crowding"))


@pytest.mark.parametrize(
    "capacities",
    [(1000, 9000, 6000), (3000, 60, 6000), (20_000, 900, 40)],
    ids=["spawning", "young, although eggs are crowded too", "adult"],
)
def test_the_stage_that_is_named_is_the_one_whose_room_gives_the_most_adults(capacities):
    def settled(raised=None):
        fish = TROUT
        for name, capacity in zip(TROUT["stages"], capacities, strict=True):
            fish = merge(fish, stage(name, capacity=capacity * (1.1 if name == raised else 1)))
        return result_of(river(fish, domain=chain(1, length=1000), years=1))

    adults = {name: float(settled(name)["total_adults"][-1, 0]) for name in TROUT["stages"]}
    assert bottleneck(stages_of(settled())["fish"]).name == max(adults, key=adults.get)


def test_a_hazard_is_told_with_its_stage_and_season():
    summer = [{"variable": "cover", "months": [7, 8], "coefficient": -0.7}]
    keys = stage("adult", effects=summer) | {"fecundity": [0, 600, 900, 900]}
    found = findings_of(result_of(river(TROUT, keys, years=2)))
    told = r"fish lose \d\d% of their adults to weather, mostly from June to August"
    assert re.search(told, " ".join(found.answer.sentences))


def test_a_sea_run_species_is_counted_and_ranked_by_its_spawners():
    dam = {"reach": 2, "upstream": 0.8, "downstream": 1, "name": "dam"}
    settings = river(SALMON, domain=chain(3, length=1000) | {"barriers": [dam]}, years=1)
    run = result_of(settings)
    assert not run["total_adults"].any()
    spawners = round(float(run["spawners"][-1].sum()))
    assert f"the river has {spawners} fish spawners" in findings_of(run).answer.sentences[0]
    ranking = Result(fishbmi.compare(settings, barriers=True), "ranking")
    # With no dam, each of the three reaches has the closed form's 23.1.
    assert f"up from {spawners} to 69" in findings_of(ranking).answer.sentences[0]


def test_warnings_are_sorted_and_an_unknown_one_is_serious():
    warnings = [
        "a.nc has no file locks. Give each run its own output.",
        "management[0] has no effect: none of its dates lies in the run.",
        "flow.csv: filled 3 missing values of depth (gaps: nearest).",
        "species.trout: less than one fish is left on 2003-08-01: its water ran dry.",
        "something new",
        "2 of 8 members failed and are left out.",
    ]
    result = Result(fishbmi.run(config()).assign_attrs(warnings="\n".join(warnings)), "result")
    groups, found = groups_of(result), findings_of(result)
    assert [group.warnings for group in groups] == [warnings[4:], *([w] for w in warnings[3::-1])]
    assert verdict_of(result, found, groups).endswith("2 warnings below could change them.")
    lost = "For trout, less than one fish is left on 1 August 2003: their water ran dry."
    assert lost in found.answer.sentences


def test_a_value_that_the_config_changed_is_no_longer_credited_to_the_library():
    own = {"preset": "us-brook-trout", "stages": {"adult": {"capacity": 5}}}
    species = {"kept": {"preset": "us-brook-trout"}, "changed": own}
    resolved = load_config(river() | {"species": species}).resolved()
    result = Result(fishbmi.run(config()), "result")
    result.config = resolved
    rows = dict(origins_of(result).tables[0].rows)
    assert rows["Habitat"] == "Fitted to national surveys"
    assert (
        rows["Capacity"] == "Fitted to national surveys for kept; given in the config for changed"
    )


def test_a_run_of_a_fitted_config_says_what_was_fitted_and_its_skill(tmp_path):
    study(tmp_path, "calibration")
    fitted = tmp_path / "calibration.yaml"
    text = fitted.read_text("utf-8").replace("\n", "\n# Held-out skill for trout: -0.10\n", 1)
    fitted.write_text(text, "utf-8")
    result = result_of(fitted)
    found = findings_of(result)
    assert "did no better than each site's mean for trout" in verdict_of(result, found, [])
    assert "capacity is fitted to local surveys" in " ".join(trust_of(result, found).sentences)


def test_what_init_assumed_is_listed_in_words(tmp_path):
    remark = "# ASSUMED: the water is\n# 10 degC.\n# - {adapter: file}\n"
    (path := tmp_path / "config.yaml").write_text(remark + yaml.safe_dump(config()))
    assert origins_of(result_of(path)).tables[-1].rows == [("The water is 10 degC.",)]


def test_a_change_within_that_of_one_year_to_another_is_not_clear():
    dataset = fishbmi.run(config(time={"end": "2009-01-01", "spin_up": "2 years"}))
    for series, is_clear in (([100, 130] * 4 + [90], False), (np.linspace(100, 90, 9), True)):
        dataset["total_adults"][:, 0] = series
        sentences = findings_of(Result(dataset, "result")).answer.sentences
        assert ("trout lose 10% of their adults" in sentences[0]) == is_clear
        assert ("no clear change" in sentences[1]) != is_clear
