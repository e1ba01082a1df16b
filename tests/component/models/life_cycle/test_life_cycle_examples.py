"""The life cycle's two examples, and its report."""

import runpy

import pandas as pd
from numpy.testing import assert_allclose

import fishbmi
from fishbmi.basics.examples import examples
from fishbmi.reporting.page import report


def test_salmon_come_back_above_a_dam_that_is_removed(tmp_path):
    shorter = {"time.end": "2013-07-01"}
    dammed, freed = (fishbmi.run("salmon-dams", s, set=shorter) for s in (None, "both-removed"))
    above = {"species": 0, "patch": slice(6, None)}
    assert not dammed.spawners[above].any()
    assert not freed.spawners[above][0].any()
    assert freed.spawners[above][-1].min() > 10
    assert not dammed.warnings

    report(dammed, page := tmp_path / "report.html")
    text = page.read_text("utf-8")
    assert "Fish lost over the run, by cause" in text
    assert f"{round(float(dammed.spawners[-1].sum()), -1):,.0f}" in text
    assert "no spin-up" not in text


def test_floods_and_a_drought_leave_a_weak_year_class_of_trout():
    result = fishbmi.run("trout-floods", set={"time.end": "2003-10-01"}).isel(species=0)
    fry = result.abundance_by_age.sel(age=1).sum("patch")
    assert fry[-1] < 0.7 * fry[-13]
    scoured = result.egg_losses.sel(cause="scour")
    assert scoured[-1] > 10 * scoured[12]
    assert_allclose(result.adults[12], result.adults[0], rtol=0.02)


def test_the_trout_s_water_is_what_its_script_makes():
    folder = examples()["trout-floods"]
    made = runpy.run_path(str(folder / "make_inputs.py"))["daily_water"]()
    assert_allclose(made, pd.read_csv(folder / "water.csv", index_col=0))


def test_dams_are_ranked_by_the_spawners_gained():
    ranking = fishbmi.compare("salmon-dams", barriers=True, set={"time.end": "2016-07-01"})
    gained = ranking["adult_gain"].sum(["member", "species"]).values
    assert gained[0] > gained[1] > 0
    assert ranking["total_gain"][0] < ranking["total_gain"][1]  # the fry would say otherwise
