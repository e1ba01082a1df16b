import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import chain, command, config, coupled, series, write_config
from fishbmi import InputError, InputWarning, habitat_duration

#: Of 1000 m2, the usable area is 1000 times the depth.
DEEP_IS_GOOD = {"curves": {"depth": {"x": [0, 1], "y": [0, 1]}}}


def key_of(shared, name):
    return json.loads((shared / "data/eflows/expected.json").read_text())[name]


def assert_matches(curves, key):
    assert_allclose(curves.mean_area, key["mean"], atol=1e-4)
    for percent, area in key["area_exceeded_percent_of_time"].items():
        assert_allclose(curves.area.sel(exceedance=int(percent)), area, atol=1e-4)
    for threshold, under in key["ucut_by_threshold"].items():
        found = curves.sel(threshold=int(threshold))
        assert found.spells == (under["events"] if "events" in under else len(under["events_days"]))
        for days, percent in under["percent_of_time_in_events_of_at_least"].items():
            below = found.time_below.reindex(days=[int(days)], fill_value=0)
            assert_allclose(below, percent, atol=1e-4)


def test_thirty_days(shared):
    curves = habitat_duration(shared / "data/eflows/habitat_30_days.csv", None, [20, 40, 50, 80])
    assert_matches(curves, key_of(shared, "habitat_30_days.csv"))


def test_eight_summers_of_the_mentue_from_a_config_and_from_its_result(shared, tmp_path):
    curve = pd.read_csv(shared / "data/eflows/usable_area_curve.csv")
    flows = pd.read_csv(shared / "data/air2stream/mentue_calibration.csv")
    flow = flows.filter(like="discharge").iloc[:, 0]
    points = {"x": curve.discharge_m3s.tolist(), "y": (curve.usable_area / 1000).tolist()}
    stage = {"habitat": {"curves": {"discharge": points}}, "months": [7, 8, 9]}
    start = pd.Timestamp(flows.iloc[0, 0])
    time = {"start": start.date(), "end": (start + pd.Timedelta(days=len(flow))).date()}
    settings = config(chain(1), [series(tmp_path, start, discharge=flow)], time=time)
    settings |= {"model": {"kind": "habitat"}, "species": {"trout": {"stages": {"fry": stage}}}}
    settings["output"] = {"every": "1 day", "variables": "stage_usable_area"}
    for source in (settings, fishbmi.run(settings)):
        curves = habitat_duration(source, thresholds=[450, 800])
        assert_matches(curves, key_of(shared, "usable_area_curve.csv"))
        assert curves.counted_days == 736
        assert_array_equal(curves.longest_spell.squeeze(), [20, 33])


def river(tmp_path, depth, step="1D", end="2002-01-01", **keys):
    water = [series(tmp_path, step=step, depth=depth)]
    return config(chain(1), water, {"habitat": DEEP_IS_GOOD}, time={"end": end}, **keys)


def test_long_records_weigh_by_their_length_and_are_cut_by_the_season(tmp_path):
    settings = river(tmp_path, [0.2, 0.9, 0.4, 0.9], "100D")
    curves = habitat_duration(settings, {"spring": [3, 4, 5], "winter": [12, 1]}, "50%").squeeze()
    assert_array_equal(curves.counted_days, [92, 62])
    assert_allclose(curves.mean_area, [(41 * 200 + 51 * 900) / 92, 550])
    assert_allclose(curves.longest_spell, [41, 31])


@given(st.lists(st.floats(0, 100), min_size=2, max_size=40), st.floats(1, 100))
def test_the_curves_fall_and_agree_with_counting(values, threshold):
    areas = pd.Series(values, pd.date_range("2001-01-20", periods=len(values), freq="18h"))
    curves = habitat_duration(areas, thresholds=threshold).squeeze()
    assert (np.diff(curves.area) <= 1e-12).all()
    assert (np.diff(curves.time_below) <= 0).all()
    assert_allclose(curves.time_below[[0, -1]], [100 * np.mean(areas < threshold), 0])


def test_a_gap_is_no_time_and_ends_a_spell():
    dates = pd.date_range("2001-01-01", periods=9).delete([3, 4])
    with pytest.warns(InputWarning, match="has gaps"):
        curves = habitat_duration(pd.Series(1.0, dates, name="wua (ha)"), thresholds="2 ha")
    assert (curves.counted_days, curves.spells, curves.longest_spell) == (7, 2, 4)
    assert curves.mean_area == 1e4


def test_a_result_with_fewer_records_than_the_water_says_so(tmp_path):
    settings = river(
        tmp_path, np.tile([0.9, 0.2], 20), "12h", "2001-01-20", output={"every": "1 d"}
    )
    with pytest.warns(InputWarning, match="every 24 hours, and the water changed every 12 hours"):
        assert habitat_duration(fishbmi.run(settings)).mean_area == 900
    assert_allclose(habitat_duration(settings).mean_area, 550)


def test_a_comparison_takes_the_bases_thresholds(tmp_path, capsys):
    lower = {"changes": [{"variable": "depth", "multiply": 0.5}]}
    keys = {"output": {"every": "1 day"}, "scenarios": {"lower": lower}}
    settings = river(tmp_path, np.tile([0.8, 0.6], 10), end="2001-01-21", **keys)
    fishbmi.compare(settings, output=tmp_path / "both.nc")
    curves = habitat_duration(tmp_path / "both.nc", thresholds="80%").squeeze()
    assert_allclose(curves.threshold_area, [640, 640])
    assert_allclose(curves.time_below.sel(days=1), [50, 100])
    assert command(capsys, "report", tmp_path / "both.nc", "-o", tmp_path / "both.html")[0] == 0
    assert "Continuous time under a threshold" in (tmp_path / "both.html").read_text()


def test_the_command_prints_writes_and_draws_and_spares_its_inputs(tmp_path, capsys):
    path = write_config(tmp_path, river(tmp_path, np.repeat([0.8, 0.1, 0.8], [40, 5, 320])))
    outputs = [part for kind in ("csv", "png", "nc") for part in ("-o", tmp_path / f"c.{kind}")]
    options = ["habitat-duration", path, "--season", "winter=12-2", "--threshold", "500"]
    status, text, _ = command(capsys, *options, *outputs)
    assert status == 0
    assert ["trout:", "all", "winter", "500", "1", "5", "5.56"] in map(str.split, text.splitlines())
    table = pd.read_csv(tmp_path / "c.csv").query("curve == 'under threshold'")
    assert_allclose(table.iloc[:, -3:], [[500, 500 / 90, 0], [500, 500 / 90, 5]])
    assert (tmp_path / "c.png").read_bytes().startswith(b"\x89PNG")
    assert "is an input" in command(capsys, *options, "-o", tmp_path / "series.csv")[2]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"seasons": [0, 1]}, "months from 1 to 12"),
        ({"seasons": {"summer": [7]}}, "no record that counts falls in 'summer'"),
        ({"thresholds": "3 m"}, "thresholds: 'm' cannot be converted"),
        ({"set": {"forcing.1": coupled(depth=1)}}, "a host sets its depth"),
    ],
)
def test_a_fault_is_named(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        habitat_duration(river(tmp_path, [1, 1, 1], end="2001-01-04"), **keys)
