"""The coupler, beside hosts whose every value is known."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import (
    DEPTH,
    DOMAINS,
    TEMPERATURE,
    config,
    coupled,
    raster,
    triangles,
    value,
    write_mesh,
)
from fishbmi import Coupler, FileBmi, HydroToolBmi, InputError
from subjects import outputs

LINKS = {"depth": "h", "temperature": "t"}


class Host:
    """Two rows of four 10 m cells. It starts at hour 100, and warms by 1 K a day from 5 degC."""

    def __init__(self, step=6.0, end=1e4, time_units="h"):
        self.time, self.step, self.end, self.time_units = 100.0, step, end, time_units
        self.depth = np.full(8, 100.0)
        self.offset = np.zeros(8)
        self.grid_reads = 0

    def get_value(self, name, dest):
        dest[:] = self.depth if name == "h" else 278.15 + (self.time - 100) / 24 + self.offset

    def update(self):
        self.time += self.step

    def update_until(self, time):
        raise NotImplementedError

    def get_grid_shape(self, grid, shape):
        self.grid_reads += 1
        shape[:] = 2, 4

    def __getattr__(self, function):
        return {
            "get_output_var_names": lambda: ("h", "t"),
            "get_input_var_names": tuple,
            "get_var_units": {"h": "cm", "t": "K"}.get,
            "get_var_type": lambda _: "float64",
            "get_var_itemsize": lambda _: 8,
            "get_var_nbytes": lambda _: 64,
            "get_var_grid": lambda _: 0,
            "get_var_location": lambda _: "node",
            "get_grid_type": lambda _: "uniform_rectilinear",
            "get_grid_rank": lambda _: 2,
            "get_grid_spacing": lambda *_: np.array([10.0, 10.0]),
            "get_grid_origin": lambda *_: np.array([-5.0, -5.0]),
            "get_start_time": lambda: 0.0,
            "get_current_time": lambda: self.time,
            "get_end_time": lambda: self.end,
            "get_time_units": lambda: self.time_units,
        }.get(function)


def fish(domain=None, **keys):
    time = {"end": "2001-01-11", "step": "2 d"}
    settings = config(forcing=[coupled(depth=1, temperature=10)], time=time, **keys)
    return settings | {"domain": domain}


def test_units_and_clocks_are_converted_on_the_hosts_own_grid():
    host = Host()
    with Coupler(host, fish(), LINKS) as coupler:
        assert coupler.fish.get_grid_shape(0, np.empty(2, int)).tolist() == [2, 4]
        assert coupler.fish.get_grid_origin(0, np.empty(2)).tolist() == [-5, -5]
        coupler.update_until(2)
        assert (host.time, coupler.fish.get_current_time()) == (148, 2)
        assert_allclose(value(coupler.fish, DEPTH), 1)
        assert_allclose(value(coupler.fish, TEMPERATURE), 7)
        coupler.update_until(2.1)  # the host steps past this, and its values wait for their time
        assert (host.time, coupler.fish.get_current_time()) == (154, 2.1)
        assert_allclose(value(coupler.fish, TEMPERATURE), 7)


def test_where_the_caller_stops_changes_no_digit():
    once, often = (Coupler(Host(step=7), fish(), LINKS) for _ in range(2))
    for time in np.linspace(0, 10, 48):
        often.update_until(time)
    once.run()
    assert_array_equal(outputs(once.fish), outputs(often.fish))


def test_values_are_exchanged_only_every_so_often():
    coupler = Coupler(Host(step=1), fish(), LINKS, every="2 d")
    coupler.update_until(3)
    assert_allclose(value(coupler.fish, TEMPERATURE), 7)


def test_a_coarser_grid_takes_means_over_the_water_with_weights_computed_once():
    host = Host()
    host.depth[:] = [100, 300, 0, 0, 200, 200, 0, 400]
    host.offset[:] = [0, 1, -9999, np.nan, 2, 5, 30, 4]
    coupler = Coupler(host, fish(raster(1, 2, spacing=20)), LINKS)
    coupler.run()
    assert_allclose(value(coupler.fish, DEPTH), [2, 1])
    assert_allclose(value(coupler.fish, TEMPERATURE), [17, 19])
    assert host.grid_reads == 1


def test_a_bad_value_is_not_averaged_away_and_the_run_can_go_on(tmp_path):
    host, settings = Host(), fish(raster(1, 2, spacing=20))
    untouched = Coupler(Host(), settings, LINKS)
    with (
        pytest.raises(InputError, match=r"On 2001-01-01T06:00:00: The host's t\[3\] is 65.25"),
        Coupler(host, settings | {"output": {"path": tmp_path / "r.nc"}}, LINKS) as coupler,
    ):
        host.offset[3] = 60
        coupler.run()
    assert not (tmp_path / "r.nc").exists()
    host.offset[3] = 0
    for each in (coupler, untouched):
        each.run()
    assert_array_equal(outputs(coupler.fish), outputs(untouched.fish))


def test_a_coupled_run_resumes_beside_a_restarted_host(tmp_path):
    host, restarted = Host(), Host()
    unbroken = Coupler(host, fish(), LINKS)
    unbroken.update_until(3)
    unbroken.fish.save_checkpoint(tmp_path / "state.nc")
    restarted.time = host.time
    resumed = Coupler(restarted, fish(), LINKS, checkpoint=tmp_path / "state.nc")
    for each in (resumed, unbroken):
        each.run()
    assert_array_equal(outputs(resumed.fish), outputs(unbroken.fish))


class Foreign:
    """A component that the coupler can only know through its BMI."""

    def __init__(self, component):
        self.component = component

    def __getattr__(self, name):
        return getattr(self.component, name)


@pytest.mark.parametrize("wrap", [Foreign, lambda host: host], ids=["foreign", "ours"])
@pytest.mark.parametrize("domain", [None, raster(2, 2, spacing=8)], ids=["same", "mapped"])
def test_coupling_to_a_played_file_equals_reading_it(domain, wrap, tmp_path):
    random, (x, y, faces) = np.random.default_rng(1), triangles(2, 3)
    water = {"depth": random.uniform(-0.3, 1, (10, 12)).clip(0)}
    water["temperature"] = random.uniform(2, 18, (10, 12))
    days = np.arange("2001-01-01", "2001-01-11", dtype="M8[D]")
    path = write_mesh(tmp_path / "water.nc", x - 5, y - 5, faces, days, **water)
    player = FileBmi()
    player.initialize(path)
    live = fish((domain or {}) | {"follow_water": False}, output={"path": tmp_path / "live.nc"})
    with Coupler(wrap(player), live, {"depth": DEPTH, TEMPERATURE: TEMPERATURE}) as coupler:
        coupler.run()
    filed = fish((domain or {"path": path}) | {"follow_water": False})
    filed["forcing"] = [{"adapter": "file", "path": path}]
    assert_array_equal(xr.load_dataset(tmp_path / "live.nc").density, fishbmi.run(filed).density)


def test_reaches_are_matched_by_id():
    settings, tool = fish(DOMAINS["network"]), HydroToolBmi()
    tool.initialize({key: settings[key] for key in ("time", "domain")} | {"province": "piedmont"})
    with pytest.warns(fishbmi.InputWarning, match="does not set temperature"):
        coupler = Coupler(tool, settings, {"depth": DEPTH})
    coupler.run()
    assert_array_equal(value(coupler.fish, DEPTH), value(tool, DEPTH))


@pytest.mark.parametrize(
    ("host", "settings", "links", "message"),
    [
        (Host(), fish(), {"depth": "hh"}, "the host has no 'hh'"),
        (Host(), fish(), {"velocity": "h"}, "not an input of the fish"),
        (Host(), fish(), {"depth": "t"}, "'K' cannot be converted to m"),
        (Host(), fish(), {"temperature": {"name": "t", "units": "degC"}}, "looks like Kelvin"),
        (Host(), fish(raster(9, 9)), LINKS, "misses .* of the domain's 81 cells"),
        (Host(end=200), fish(), LINKS, "The host ends on 2001-01-05T04"),
        (Host(step=0), fish(), LINKS, "leaves its clock at 100"),
        (Host(time_units="m"), fish(), LINKS, "time_units: the host's clock"),
        (Host(time_units="h since 2001-01-01"), fish(), LINKS, "The host is at 2001-01-05T04"),
    ],
)
def test_what_cannot_be_coupled_is_refused(host, settings, links, message):
    with pytest.raises(InputError, match=message):
        Coupler(host, settings, links).run()
