"""Stranding, dewatered redds and scour in the life-cycle model."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import DEPTH, chain, constant, coupled, raster, series, triangles, write_mesh
from fishbmi import FishBmi, InputError
from fishbmi.config.overlay import merge
from fishbmi.forcing import recurring
from fishbmi.habitat.fast_water.watch import FastWater
from fishbmi.reporting.plots.fields import Layer
from fishbmi.results.reading import open_result

VELOCITY = "channel_water_flowing__speed"
ANY_WATER = {"curves": {"depth": {"x": [0], "y": [1]}}}
STRANDING = {"x": [10, 60], "y": [0, 0.22], "units": "cm h-1"}
SCOUR = {"variable": "velocity", "x": [100, 300], "y": [0, 1], "units": "cm/s"}
#: A bank of 20 cells (m). At a level of 2 m all are wet, and at 1 m half.
BED = np.arange(20) / 10 + 0.05
MINUTE, HOUR, DAY = 60, 3600, 86_400


def river(domain, *forcing, end="2001-01-03", step="1 month", **stages):
    """Fish that nothing else kills. They lay on 5 January, and eggs emerge 20 days later."""
    spawning = {"season": ["01-04", "01-06"], "batches": 1, "duration": "20 days"}
    own = {"spawning": spawning, "fry": {"ages": 1}, "adult": {"ages": [2, 3]}}
    own = {name: keys | {"habitat": ANY_WATER, "survival": 1} for name, keys in own.items()}
    trout = {"stages": merge(own, stages), "fecundity": [0, 10, 0], "initial_density": [0, 1000, 0]}
    return {
        "time": {"start": "2001-01-01", "end": end, "step": step, "units": "s"},
        "domain": domain,
        "forcing": list(forcing),
        "model": {"kind": "life_cycle"},
        "species": {"trout": trout},
    }


def depths(level):
    return np.maximum(np.asarray(level)[..., None] - BED, 0)


def bank(**keys):
    water = coupled(depth=list(depths(2)), **({"velocity": 0} if "scour" in str(keys) else {}))
    return river(raster(1, 20, patch_length=1000), water, **keys)


def hosted(tmp_path, config, records, pause=None):
    """Run with (time, inputs) records, and go through a checkpoint at the record `pause`."""
    config = config | {"output": {"path": str(tmp_path / "out.nc")}}
    model = FishBmi()
    model.initialize(config)
    for number, (time, inputs) in enumerate(records):
        model.update_until(time)
        for name, values in inputs.items():
            model.set_value(name, values)
        if number == pause:
            model.update_until(time + 1)
            model.save_checkpoint(tmp_path / "pause.nc")
            model.initialize(config)
            model.load_checkpoint(tmp_path / "pause.nc")
    model.update_until(model.get_end_time())
    model.finalize()
    return xr.load_dataset(tmp_path / "out.nc").isel(time=-1, species=0)


def ramp(minutes, cm_per_hour=60, start=200, low=1):
    """The times (s) and levels of a fall from 2 m, which begins after some minutes."""
    minute = np.arange(0, start + 6000 * (2 - low) / cm_per_hour + 2 * minutes, minutes)
    return MINUTE * minute, np.clip(2 - (minute - start) * cm_per_hour / 6000, low, 2)


def as_records(times, levels):
    return [(time, {DEPTH: depth}) for time, depth in zip(times, depths(levels), strict=True)]


def at(*records):
    """Records from (day, level) or (day, level, velocity)."""
    return [
        (day * DAY, {DEPTH: depths(level)} | dict(zip([VELOCITY], rest, strict=False)))
        for day, level, *rest in records
    ]


@pytest.mark.parametrize("minutes", [4, 20, 100])
def test_halving_the_area_at_60_cm_an_hour_at_any_cadence(tmp_path, minutes):
    end = hosted(tmp_path, bank(adult={"stranding": STRANDING}), as_records(*ramp(minutes)))
    assert_allclose(end.total_abundance, 200 * 0.8586, atol=0.01)
    assert_allclose(end.stranded_fish.sum(), end.losses.sel(cause="stranding"))
    assert_array_equal(end.stranded_fish > 0, BED > 1)


@pytest.mark.parametrize(("rate", "kept"), [(10, 1), (30, 0.5**0.088), (150, 0.5**0.22)])
def test_the_rate_sets_the_exponent(tmp_path, rate, kept):
    curve = {"x": [0.1, 0.6], "y": [0, 0.22], "units": "m/h"}
    end = hosted(tmp_path, bank(adult={"stranding": curve}), as_records(*ramp(20, rate)))
    assert_allclose(end.total_abundance, 200 * kept)


@pytest.mark.parametrize("source", ["file", "interpolated", "flow_lookup", "reach"])
def test_every_source_of_water_strands_alike(tmp_path, source):
    # A line between records begins and ends at half its rate.
    seconds, levels = ramp(20, 150 if source == "interpolated" else 60)
    hold = {"outside": "hold"}
    times = pd.Timestamp("2001-01-01") + pd.to_timedelta(seconds, "s")
    on_faces = np.repeat(depths(levels), 2, axis=1)
    path = write_mesh(tmp_path / "flow.nc", *triangles(1, 20), times, depth=on_faces)
    domain, forcing = {"path": path, "patch_length": 1000} | hold, []
    if source == "interpolated":
        domain["interpolate"] = True
    elif source == "flow_lookup":
        results = [{"discharge": levels[n], "record": n} for n in range(10, 16)]
        lookup = {"adapter": "flow_lookup", "path": path, "results": results}
        forcing = [series(tmp_path, step="20min", discharge=levels) | hold, lookup]
    elif source == "reach":
        domain = chain(1)
        forcing = [series(tmp_path, step="20min", depth=levels, width=10 * levels) | hold]
    result = fishbmi.run(river(domain, *forcing, adult={"stranding": STRANDING}))
    assert_allclose(result.total_abundance[-1], 200 * 0.5**0.22)


def test_only_usable_area_counts(tmp_path):
    deep = {"curves": {"depth": {"x": [0, 0.5], "y": [0, 1], "kind": "steps"}}}
    config = bank(adult={"stranding": STRANDING, "habitat": deep})
    end = hosted(tmp_path, config, as_records(*ramp(100)))
    assert_allclose(end.total_abundance, 200 * (10 / 15) ** 0.22)


def test_a_shore_that_flickers_under_a_steady_level_strands_nothing(tmp_path):
    records = [
        (MINUTE * n, {DEPTH: np.append(depths(2)[:-1], 0.05 * (n % 2))}) for n in range(1, 40)
    ]
    end = hosted(tmp_path, bank(adult={"stranding": STRANDING | {"y": [0.1, 0.2]}}), records)
    assert end.total_abundance == 200


@pytest.mark.parametrize("minutes", [10, 100])
def test_fish_of_a_patch_that_dries_out_strand_until_its_last_pool_and_then_flee(tmp_path, minutes):
    config = bank(adult={"stranding": STRANDING})
    config["domain"]["patch_length"] = 100
    end = hosted(tmp_path, config, as_records(*ramp(minutes)))
    assert_allclose(end.abundance, [100 + 100 * 0.1**0.22, 0])


@pytest.mark.parametrize("step", ["1 day", "1 month"])
def test_fry_strand_only_once_they_have_emerged(tmp_path, step):
    config = bank(end="2001-02-01", step=step, fry={"stranding": STRANDING})
    config["species"]["trout"]["stages"]["spawning"]["dry_survival"] = 1
    for day, kept in ((20, 1), (27, 0.5**0.22)):
        end = hosted(tmp_path, config, at((day, 2), (day + 100 / 1440, 1), (day + 1, 2)))
        assert_allclose(end.total_abundance, 200 + 2000 * kept)


def test_stranded_spawners_lay_no_eggs(tmp_path):
    config = bank(end="2001-01-10", spawning={"dies": 1}, adult={"stranding": STRANDING})
    end = hosted(tmp_path, config, at((3.1, 2), (3.1 + 100 / 1440, 1)))
    assert_allclose(end.eggs, 2000 * 0.5**0.22)
    assert_allclose(end.losses.sum(), 200)
    assert_allclose(end.stranded_fish.sum(), 200 * (1 - 0.5**0.22))


@pytest.mark.parametrize("step", ["1 day", "1 month"])
@pytest.mark.parametrize("hours", [6, 240])
def test_half_the_bed_dry_for_ten_days(tmp_path, step, hours):
    spell = [(day, 1) for day in np.arange(8, 18, hours / 24)]
    end = hosted(tmp_path, bank(end="2001-02-01", step=step), at(*spell, (18, 2)))
    assert_allclose(end.recruits, 2000 * 0.6743, atol=0.1)
    assert_allclose(end.dewatered_eggs, np.where(BED > 1, 100 * (1 - 0.9**10), 0))
    assert_allclose(end.egg_losses.sel(cause="drying"), end.dewatered_eggs.sum())


def test_eggs_lie_where_the_water_was_when_they_were_laid(tmp_path):
    config = bank(end="2001-02-01")
    assert_allclose(hosted(tmp_path, config, at((3.9, 1), (4.1, 2), (6, 1))).recruits, 2000)
    shallow = {"curves": {"depth": {"x": [0, 1], "y": [1, 0], "kind": "steps"}}}
    end = hosted(tmp_path, bank(end="2001-02-01", spawning={"habitat": shallow}), at((4.1, 1)))
    assert_allclose(end.recruits, 2000 * 0.9**19.9)


@pytest.mark.parametrize("step", ["1 day", "1 month"])
def test_scour_goes_by_the_highest_value_while_the_eggs_are_in_the_bed(tmp_path, step):
    floods = [(2, 3), (7, np.where(BED < 1, 2, 0)), (9, 1.5), (12, 1.2), (26, 3)]
    records = at(*[r for day, v in floods for r in ((day, 2, v), (day + 0.01, 2, 0))])
    end = hosted(tmp_path, bank(end="2001-02-01", step=step, spawning={"scour": SCOUR}), records)
    assert_allclose(end.scoured_eggs, np.where(BED < 1, 50, 25))
    assert_allclose([end.recruits[0], end.egg_losses.sel(cause="scour")], [1250, 750])


def eventful(step="1 month"):
    stranding = {"stranding": STRANDING | {"x": [0.1, 2]}, "capacity": 900, "survival": 0.5}
    spawning = {"scour": SCOUR, "batches": 2, "dies": 0.3, "duration": "3 days"}
    config = bank(end="2001-01-14", step=step, spawning=spawning, fry=stranding, adult=stranding)
    config["domain"]["patch_length"] = 70
    return config


@settings(max_examples=4)
@given(st.integers(0, 999), st.integers(0, 23))
def test_maps_equal_the_books_and_a_checkpoint_changes_no_digit(tmp_path_factory, seed, pause):
    random, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("run")
    water = random.uniform(0.5, 2.2, 24), random.uniform(0, 2.5, (24, 20))
    records = at(*zip(np.arange(1, 25) / 2, *water, strict=True))
    end = hosted(folder, eventful("5 days"), records)
    xr.testing.assert_equal(hosted(folder, eventful("5 days"), records, pause), end)
    assert_allclose(end.stranded_fish.sum(), end.losses.sel(cause="stranding"))
    assert_allclose(end.scoured_eggs.sum(), end.egg_losses.sel(cause="scour"))
    assert end.dewatered_eggs.sum() <= end.egg_losses.sel(cause="drying") * (1 + 1e-9)
    assert_allclose(end.total_abundance + end.losses.sum(), 200 + end.recruits.sum())


def peaking(tmp_path, end, **time):
    level = 1.5 + 0.5 * np.cos(np.arange(365) * 2 * np.pi / 5)
    water = series(tmp_path, depth=level, width=10 * level, velocity=level) | {"outside": "repeat"}
    fish = {"stranding": {"x": [0, 2], "y": [0, 0.01]}, "capacity": 900, "survival": 0.5}
    spawning = {"scour": SCOUR, "season": ["12-01", "12-20"], "duration": "60 days"}
    config = river(chain(1), water, end=end, spawning=spawning, fry=fish, adult=fish)
    config["species"]["trout"]["fecundity"] = [0, 100, 100]
    return merge(config, {"time": {"calendar": "standard", **time}})


def test_a_spin_up_equals_the_same_years_run(tmp_path):
    spun = fishbmi.run(peaking(tmp_path, "2001-04-01", spin_up="1 year"))
    run = fishbmi.run(peaking(tmp_path, "2002-04-01"))
    assert_allclose(spun.total_abundance, run.total_abundance[12:], rtol=1e-12)
    assert_allclose(spun.stranded_fish, run.stranded_fish[12:] - run.stranded_fish[12], rtol=1e-9)


def test_a_settled_start_has_felt_the_hazards_and_the_step_hardly_matters(tmp_path):
    settled = {"species": {"trout": {"initial_density": None}}}
    monthly = fishbmi.run(merge(peaking(tmp_path, "2003-01-01"), settled)).total_abundance
    assert_allclose(monthly[24], monthly[0], rtol=0.02)
    daily = fishbmi.run(merge(peaking(tmp_path, "2002-01-01", step="1 day"), settled))
    assert_allclose(daily.total_abundance[-1], monthly[12], rtol=0.02)
    assert daily.losses.sel(cause="stranding")[-1] > 0.2 * monthly[0]


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ({"adult": {"stranding": STRANDING | {"units": "cm"}}}, "stranding.units: 'cm' cannot"),
        ({"adult": {"stranding": STRANDING | {"x": [-60, -10]}}}, "positive rate"),
        ({"spawning": {"scour": SCOUR | {"y": [1, 0]}}}, "not the survival"),
        ({"spawning": {"scour": SCOUR}}, "spawning.scour: nothing gives 'velocity'"),
    ],
)
def test_a_fault_is_named(stages, message):
    with pytest.raises(InputError, match=message):
        fishbmi.run(river(chain(1), constant(width=1, depth=1), **stages))


def test_kernels_and_kept_water_change_nothing(tmp_path, monkeypatch):
    random, levels = np.random.default_rng(0), np.linspace(0.4, 2.4, 6)
    depth = np.repeat(depths(levels), 2, axis=1)
    times, mesh = pd.date_range("2001", periods=6), triangles(1, 20)
    path = write_mesh(tmp_path / "flow.nc", *mesh, times, depth=depth, velocity=depth)
    results = [{"discharge": level, "record": n} for n, level in enumerate(levels)]
    flow = random.uniform(0.4, 2.4, 160).round(1)
    water = series(tmp_path, step="2h", discharge=flow, temperature=random.integers(5, 8, 160))
    config = eventful("5 days") | {"domain": {"path": path, "patch_length": 70}}
    config["forcing"] = [water, {"adapter": "flow_lookup", "path": path, "results": results}]
    config["output"] = {"also": ["fastest_fall", "dried_area"]}
    warm = {"curves": {name: {"x": [0, 9], "y": [0.1, 1]} for name in ("depth", "temperature")}}
    config["species"]["trout"]["stages"]["adult"]["habitat"] = warm
    runs = []
    for backend, room in (("numpy", 0), ("numba", 0), ("numba", 1e9), ("numba", 20_000)):
        monkeypatch.setenv("FISHBMI_BACKEND", backend)
        monkeypatch.setattr(recurring, "_MOST_BYTES", int(room))
        runs.append(fishbmi.run(config))
    assert all(runs[0][name].any() for name in ("stranded_fish", "dewatered_eggs", "scoured_eggs"))
    assert "every batch of eggs is laid at 12:00" in runs[0].warnings
    xr.testing.assert_allclose(runs[0], runs[1], rtol=1e-10)
    xr.testing.assert_equal(runs[1], runs[2])
    xr.testing.assert_equal(runs[1], runs[3])


def looked_up(tmp_path, low=0.4):
    """A lookup with a new discharge every 40 minutes, over the days when eggs are laid."""
    random, levels = np.random.default_rng(0), np.linspace(0, 2.4, 7)
    depth = np.repeat(depths(levels), 2, axis=1)
    times, mesh = pd.date_range("2001", periods=7), triangles(1, 20)
    path = write_mesh(tmp_path / "flow.nc", *mesh, times, depth=depth, velocity=depth)
    results = [{"discharge": level, "record": n} for n, level in enumerate(levels)]
    flow, heat = random.uniform(low, 2.4, 300), random.integers(5, 8, 300)
    water = series(tmp_path, step="40min", discharge=flow, temperature=heat)
    lookup = {"adapter": "flow_lookup", "path": path, "results": results}
    warm = {"curves": {name: {"x": [0, 9], "y": [0.5, 1]} for name in ("depth", "temperature")}}
    stages = {"adult": {"stranding": STRANDING, "habitat": warm}, "spawning": {"scour": SCOUR}}
    domain = {"path": path, "patch_length": 70}
    config = river(domain, water, lookup, end="2001-01-08", step="3 days", **stages)
    also = ["fall_rate", "fastest_fall", "fast_fall_time", "dried_area", "times_dried"]
    return config | {"output": {"also": also}}


@pytest.mark.parametrize("case", ["held", "interpolated", "window", "wet throughout", "ramped"])
def test_stretches_equal_single_records_at_any_cadence(tmp_path, monkeypatch, case):
    config = looked_up(tmp_path, 2 if case == "wet throughout" else 0.4)
    config["forcing"][0]["interpolate"] = case == "interpolated"
    if case == "window":
        config["output"]["fall_window"] = "100 min"
    if case == "ramped":
        config["changes"] = [{"variable": "discharge", "ramp_down": "0.5 m3/s per hour"}]
    swept, add = [], FastWater.add_stretch
    monkeypatch.setattr(FastWater, "add_stretch", lambda *given: (swept.append(1), add(*given)))
    monkeypatch.setenv("FISHBMI_BACKEND", "numpy")
    single = hosted(tmp_path, config, [])
    assert not swept
    monkeypatch.setenv("FISHBMI_BACKEND", "numba")
    whole = hosted(tmp_path, config, [])
    assert swept
    assert whole.scoured_eggs.any()
    assert whole.stranded_fish.any() == (case != "wet throughout")
    xr.testing.assert_allclose(single, whole, rtol=1e-9, atol=1e-12)
    stops = np.sort(np.random.default_rng(1).integers(0, 7 * DAY, 40))
    xr.testing.assert_equal(whole, hosted(tmp_path, config, [(t, {}) for t in stops], pause=30))


@pytest.mark.parametrize(("y", "warns"), [([0, 1], True), ([0.8, 1], False), ([1, 0], False)])
def test_a_score_that_rises_from_the_shore_is_warned_of(tmp_path, y, warns):
    shore = {"curves": {"depth": {"x": [0, 0.3], "y": y}}}
    config = looked_up(tmp_path)
    config["time"]["end"] = "2001-01-02"
    config["species"]["trout"]["stages"]["adult"]["habitat"] = shore
    assert ("adult.stranding depends on the spacing" in fishbmi.run(config).warnings) == warns


def test_an_impossible_value_in_a_steady_result_is_not_interpolated_away(tmp_path):
    times, water = pd.date_range("2001", periods=2), {"temperature": [[9, 70], [9, 9]]}
    path = write_mesh(tmp_path / "f.nc", *triangles(1, 1), times, depth=np.ones((2, 2)), **water)
    results = [{"discharge": n, "record": n} for n in (0, 1)]
    lookup = {"adapter": "flow_lookup", "path": path, "results": results, "use": "temperature"}
    with pytest.raises(InputError, match=r"f\.nc, record 0: temperature in .* is 70 degC"):
        fishbmi.run(river({"path": path}, constant(discharge=0.5), lookup))


def test_keys_without_effect_are_named():
    stages = {"spawning": {"dry_survival": 0.5}, "fry": {"stranding": STRANDING}}
    warnings = fishbmi.run(river(chain(1), constant(width=1, depth=1), **stages)).warnings
    assert "fry.stranding has no effect" in warnings
    assert "spawning.dry_survival has no effect" in warnings


def test_a_map_shows_the_losses_on_land_that_is_dry_by_then(tmp_path):
    hosted(tmp_path, bank(adult={"stranding": STRANDING}), as_records(*ramp(100)))
    with open_result(tmp_path / "out.nc") as result:
        assert Layer(result, "density", {"species": "trout"}).dry(-1).sum() == 10
        assert not Layer(result, "stranded_fish", {"species": "trout"}).dry(-1).any()
