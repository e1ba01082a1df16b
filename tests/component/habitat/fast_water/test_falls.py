"""The outputs on falls of the level, which every model kind has."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import DEPTH, chain, config, constant, coupled, raster, series, value
from fishbmi import FishBmi, InputError

FALLS = ["fall_rate", "fastest_fall", "fast_fall_time", "dried_area", "times_dried"]
#: The bed of a bank of ten cells of 100 m2 (m).
BED = np.arange(10) / 10


def settings(domain, forcing, end="2001-01-02", **output):
    keys = {"time": {"end": end, "units": "s"}, "output": {"variables": FALLS, **output}}
    return config(domain, forcing, **keys)


def bank(tmp_path, **output):
    water = [coupled(depth=list(1.05 - BED))]
    model = FishBmi()
    domain = raster(1, 10, patch_length=1000)
    model.initialize(settings(domain, water, path=str(tmp_path / "out.nc"), **output))
    return model


def finish(model, tmp_path):
    model.update_until(model.get_end_time())
    model.finalize()
    return xr.load_dataset(tmp_path / "out.nc").isel(time=-1)


@pytest.mark.parametrize(("window", "key"), [(0, "over_15_min"), ("1 hour", "over_1_h")])
def test_lees_ferry(shared, tmp_path, window, key):
    folder = shared / "data/eflows"
    key_of = json.loads((folder / "expected.json").read_text())["lees_ferry_15min.tsv"]["stage"]
    flow = pd.read_csv(folder / "lees_ferry_15min.tsv", sep="\t").iloc[:, 1]
    depth = 1.729144e-4 * flow - 1.479193e-9 * flow**2
    water = [series(tmp_path, step="15min", depth=depth)]
    result = fishbmi.run(settings(chain(1), water, "2001-03-03T23:45", fall_window=window))
    fastest = key_of["largest_fall_cm_per_h"][key]["value"]
    assert_allclose(result.fastest_fall[-1], fastest, atol=1e-4)
    assert result.fast_fall_time[-1] == key_of["above_10_cm_per_h"][key]["hours"]


def test_a_rate_is_stamped_at_the_end_of_its_window_and_width_counts_as_dried(tmp_path):
    water = [series(tmp_path, step="1h", depth=[1, 1, 0.8, 0.9, 0.9], width=[9, 9, 7, 8, 7])]
    run = settings(chain(1), water, "2001-01-01T04:00", every="1 h", fall_threshold="0.15 m/h")
    result = fishbmi.run(run).squeeze()
    assert_allclose(result.fall_rate, [0, 0, 20, -10, 0])
    assert_array_equal(result.fast_fall_time, [0, 0, 1, 1, 1])
    assert_array_equal(result.dried_area, [0, 0, 200, 200, 200])
    assert "over 15 cm/h, from record to record" in result.fast_fall_time.long_name


@pytest.mark.parametrize("interpolate", [False, True])
def test_other_records_and_steps_do_not_cut_a_fall_short(tmp_path, interpolate):
    depth = series(tmp_path, step="1h", depth=3 - 0.1 * np.arange(26))
    warmth = series(tmp_path, step="7min", name="t.csv", temperature=np.arange(300) % 9)
    run = settings(chain(1), [depth | {"interpolate": interpolate}, warmth])
    run["time"]["step"] = "50 minutes"
    assert_allclose(fishbmi.run(run).fastest_fall[-1], 10)


@pytest.mark.parametrize("minutes", [1, 10, 30])
@pytest.mark.parametrize("by_pointer", [False, True])
def test_a_hosts_cadence_does_not_matter_even_after_a_steady_spell(tmp_path, minutes, by_pointer):
    model = bank(tmp_path)
    for minute in range(0, 181, minutes):
        model.update_until(60 * minute)
        depth = np.maximum(1.05 - np.clip(minute - 120, 0, 30) / 100 - BED, 0)
        if by_pointer:
            model.get_value_ptr(DEPTH)[:] = depth
        else:
            model.set_value(DEPTH, depth)
            model.update_until(60 * minute + 7)  # stopping the clock is no record
        if minute == 150:
            assert_allclose(value(model, "channel_water_surface__fall_speed"), 60)
    result = finish(model, tmp_path)
    assert_allclose([result.fastest_fall, result.fast_fall_time], [[60], [0.5]])
    assert_array_equal(result.times_dried, BED > 0.75)
    assert result.dried_area == 200


def test_a_flickering_shore_is_no_fall(tmp_path):
    model = bank(tmp_path)
    for minute in range(20):
        model.update_until(60 * minute)
        model.set_value(DEPTH, np.append(1.05 - BED[:-1], 0.15 * (minute % 2)))
    result = finish(model, tmp_path)
    assert result.dried_area == 0
    assert result.fast_fall_time == 0


def test_a_spin_up_is_not_counted_but_its_last_level_is(tmp_path):
    water = [series(tmp_path, depth=1 + np.arange(365) % 100 / 100) | {"outside": "repeat"}]
    run = settings(chain(1), water, "2001-02-01")
    run["time"]["spin_up"] = "2 years"
    assert_allclose(fishbmi.run(run).fastest_fall, 64 / 24)


def test_what_cannot_work_is_said(tmp_path):
    run = settings(chain(1), [])
    with pytest.raises(InputError, match=r"output: nothing gives 'depth'\. The rate of fall"):
        fishbmi.run(run | {"forcing": [constant(width=5, temperature=9)]})
    idle = fishbmi.run(run | {"output": {"fall_window": "1 h"}})
    assert "need an output such as" in idle.warnings
    daily = [series(tmp_path, depth=[1, 0.5, 0.5], width=[5, 4, 4])]
    assert "over 3 hours apart" in fishbmi.run(settings(chain(1), daily, "2001-01-03")).warnings
