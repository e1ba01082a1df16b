import matplotlib.pyplot as plt
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import fishbmi
from builders import config, constant, series

BY_FLOW = {"curves": {"discharge": {"x": [0, 4], "y": [0, 1]}}}
AREA = 5000  # m2


def river(minimum=0.5, **keys):
    rule = {"variable": "discharge", "minimum": minimum}
    return config(None, [constant(discharge=1)], {"habitat": BY_FLOW}, changes=[rule], **keys)


def test_a_minimum_flow_is_swept_for_fish_and_habitat(study):
    out, _ = study("compare", river(), "--sweep", "changes[0].minimum=0:4", "--steps", 5)
    sweep, table = xr.load_dataset("sweep.nc"), pd.read_csv("sweep-table.csv")
    assert_allclose(sweep.usable_area[:, 0], [AREA * q / 4 for q in (1, 1, 2, 3, 4)])
    alone = fishbmi.run(river(3), set={"output.also": "total_adults"}).isel(time=-1)
    assert_allclose(sweep.abundance.sel(value=3), alone.total_abundance)
    assert_allclose(sweep.adults.sel(value=3), alone.total_adults)
    assert table["changes[0].minimum (m3 s-1)"].tolist() == ["base", *map("{}.0".format, range(5))]
    assert_allclose(table["change in usable area (%)"], [0, 0, 0, 100, 200, 300], atol=1e-9)
    assert "adults" in out
    assert plt.imread("sweep-curve.png").std() > 0.02
    fishbmi.report(sweep, "sweep.html")


@pytest.mark.parametrize(
    ("written", "values"), [("500 L/s", "2000,3000"), (0.5, "2000,3000 L/s"), ("9 cfs", "2:3 m3/s")]
)
def test_values_are_in_their_own_unit_or_the_one_written(study, written, values):
    study("compare", river(written), "--sweep", f"changes.0.minimum={values}")
    assert_allclose(xr.load_dataset("sweep.nc").usable_area[[0, -1], 0], [AREA / 2, AREA * 3 / 4])


def test_habitat_is_a_mean_through_time_and_not_of_the_records(tmp_path):
    settings = river(time={"end": "2001-01-11", "step": "1 day"})
    settings["forcing"][1] = series(tmp_path, step="12h", discharge=[0, 4] * 11)  # 0 at midnight
    sweep = fishbmi.compare(settings, sweep={"changes[0].minimum": [0, 2]})
    assert_allclose(sweep.usable_area[:, 0], [AREA / 2, AREA * 3 / 4])


def test_members_pair_up_across_values_and_a_key_may_be_new():
    spread = {"species.trout.capacity": {"uniform": [50, 150]}}
    sweep = fishbmi.compare(
        river(uncertainty=spread), sweep={"changes[0].maximum": [0.6, 2, 3]}, members=3
    )
    low, same, too = sweep.member_adults.values
    assert (low < same).all()
    assert (same == too).all()
    assert len(set(same.ravel())) == 3


def test_a_scenarios_rule_is_swept_against_the_config_without_it():
    settings = river()
    settings["scenarios"] = {"rule": {"changes": [{"variable": "discharge", "minimum": 2}]}}
    sweep = fishbmi.compare(settings, scenarios="rule", sweep={"changes[0].minimum": [3, 4]})
    assert_allclose(sweep.base_usable_area, AREA / 4)
    assert_allclose(sweep.usable_area[:, 0], [AREA * 3 / 4, AREA])


def test_a_sweep_that_changes_nothing_says_so():
    with pytest.warns(fishbmi.InputWarning, match="every one of its values gives the same"):
        fishbmi.compare(river(), sweep={"changes[0].minimum": [0.1, 0.2]})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["changes[0].minimun=1,2"], "Did you mean 'minimum'"),
        (["changes[1].minimum=1,2"], "has no entry '1'"),
        (["changes[0].minimum=1"], "two or more"),
        (["changes[0].minimum=1 cfs,2 m3/s"], "Give the values in one"),
        (["changes[0].minimum=5,000,8,000"], "not 8,000"),
        (["changes[0].minimum=0:1:5"], "with --steps N"),
        (["changes[0].minimum=1,2", "--steps", 3], "divides a range"),
        (["model.moving_fraction=0:2"], "cannot take the value 1.2"),
        (["species.trout.capacity=1,2", "--members", 2], "would replace its values"),
    ],
)
def test_a_wrong_sweep_is_refused(study, options, message):
    settings = river(uncertainty={"species.*.capacity": {"uniform": [50, 150]}})
    assert message in study("compare", settings, "--sweep", *options, fails=True)[1]


@pytest.mark.parametrize("kind", ["habitat", "logistic"])
def test_a_model_that_knows_no_adults_is_swept_and_reported(tmp_path, kind):
    settings = river(model={"kind": kind})
    sweep = fishbmi.compare(settings, sweep={"changes[0].minimum": [2, 4]})
    assert ("abundance" in sweep, "adults" in sweep) == (kind == "logistic", False)
    fishbmi.report(sweep, tmp_path / "page.html")
    assert "at 4 m³ s⁻¹ instead of 2 m³ s⁻¹" in (tmp_path / "page.html").read_text("utf-8")


def test_a_stage_counts_only_in_its_months():
    stages = {
        "young": {"ages": [1, 2], "habitat": BY_FLOW},
        "spawner": {"ages": 3, "habitat": BY_FLOW, "months": [1]},
    }
    rule = {"variable": "discharge", "minimum": 0, "months": [1]}
    trout, time = {"habitat": None, "stages": stages}, {"end": "2002-01-01", "step": "1 month"}
    settings = config(None, [constant(discharge=1)], trout, changes=[rule], time=time)
    sweep = fishbmi.compare(settings, sweep={"changes[0].minimum": [0, 4]}, since="2001-01-01")
    assert_allclose(sweep.stage_usable_area.sel(value=4) / AREA, [(31 + 334 / 4) / 365, 1])
