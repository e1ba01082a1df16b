"""Physical limits and flow rules."""

import json
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import DAY, chain, config, constant, coupled, series, simulate, value
from fishbmi import InputError, InputWarning
from subjects import DISCHARGE, outputs

HOUR = DAY // 24
HYDRO = {"adapter": "hydro_tool", "province": "piedmont", "discharge": "given"}
AREA = "channel_water_surface__area"


def changed(name, values, **change):
    run = config(chain(len(values)), [constant(**{name: values})], output={"also": name})
    run["changes"] = [{"variable": name, **change}]
    return simulate(run).forcing.read(name, 0)


def test_a_withdrawal_beyond_the_flow_leaves_no_water_and_no_fish():
    def fish(add):
        change = {"variable": "discharge", "add": add}
        run = config(forcing=[constant(discharge=0.04), HYDRO], changes=[change])
        return fishbmi.run(run).total_abundance[-1].item()

    assert fish(-0.02) > 0
    with pytest.warns(InputWarning, match="'add' would take discharge below 0 m3 s-1"):
        assert fish(-0.1) == 0


@pytest.mark.parametrize(
    ("name", "values", "change", "expected"),
    [
        ("temperature", [1, 9, -1], {"add": -3}, [0, 6, -1]),
        ("depth", [0.1, 1], {"add": "-20 cm"}, [0, 0.8]),
        ("velocity", [0.1, 1], {"add": -0.2}, [0, 0.8]),
        ("salinity", [0.1, 1], {"add": -0.2}, [0, 0.8]),
        ("dissolved_oxygen", [0.1, 1], {"add": -0.2}, [0, 0.8]),
        ("substrate_class", [3, 8], {"add": 1}, [4, 8]),
        ("substrate_class", [1, 8], {"multiply": 0.5}, [1, 4]),
        ("cover", ["40 %", "90 %"], {"multiply": 1.5}, [60, 100]),
        ("discharge", [1, 2], {"set": -1}, [0]),
    ],
)
def test_a_change_stops_at_the_physical_limit(name, values, change, expected):
    with pytest.warns(InputWarning, match=f"would take {name} .* so it stops there"):
        assert_allclose(changed(name, values, **change), expected)


def test_only_the_reaches_of_a_change_can_meet_a_limit():
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "changes: ", InputWarning)
        assert_allclose(changed("discharge", [0.1, 2], add=-1, reaches=2), [0.1, 1])
        assert_allclose(changed("air_temperature", [1, 9], add=-3), [-2, 6])
        assert_allclose(changed("discharge", [-4, 2], multiply=2), [-8, 4])


def test_a_variable_with_no_known_limit_is_pointed_out():
    with pytest.warns(InputWarning, match="takes turbidity below 0"):
        assert_allclose(changed("turbidity", [1, 9], add=-3), [-2, 6])


def test_a_flow_that_runs_backwards_is_real_and_no_withdrawal_adds_to_it():
    with pytest.warns(InputWarning, match="takes no water where the flow runs backwards"):
        assert_allclose(changed("discharge", [-4, 2], add=-1), [-4, 1])
    assert_allclose(changed("discharge", [-9, -4, 0, 9], minimum=1, maximum=5), [-5, -4, 1, 5])
    with pytest.warns(InputWarning, match="a flow of that size that runs backwards"):
        width = simulate(config(chain(2), [constant(discharge=[-3, 3]), HYDRO])).forcing
        assert np.ptp(width.read("width", 0)) == 0


def test_minimum_maximum_and_hands_off_flows():
    flows = [0.1, 0.4, 2]
    assert_allclose(changed("discharge", flows, minimum="300 L/s"), [0.3, 0.4, 2])
    assert_allclose(changed("discharge", flows, maximum=1), [0.1, 0.4, 1])
    assert_allclose(changed("discharge", flows, add=-0.25, leave=0.3), [0.1, 0.3, 1.75])
    assert_allclose(changed("discharge", flows, multiply=0.5, leave=0.3), [0.1, 0.3, 1])
    assert_allclose(changed("discharge", flows, minimum=1, months=7), flows)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"minimum": 2, "maximum": 1}, "is above its maximum"),
        ({"minimum": 2, "add": 1}, "exactly one of .* but has add and minimum"),
        ({"minimum": "2 m"}, r"changes\[0\].minimum: 'm' cannot be converted"),
        ({"set": 2, "leave": 1}, "goes with 'add' or 'multiply'"),
        ({"ramp_down": 5}, "'5 m3 s-1 per hour'"),
        ({"ramp_down": "5 m3/s"}, r"changes\[0\].ramp_down: .* not a rate of change"),
        ({"ramp_down": "10 cm/h"}, "not a rate of change"),
        ({"ramp_down": "-5 m3/s/h"}, "must be above 0"),
        ({"ramp": 5}, "Did you mean 'ramp_up'"),
    ],
)
def test_mistakes(change, message):
    with pytest.raises(InputError, match=message):
        changed("discharge", [1], **change)


def ramping(entry, end="2001-01-02", time=None, **rule):
    change = {"variable": "discharge", **rule}
    time = {"end": end, "step": "1 day"} | (time or {})
    return config(chain(1), [entry, HYDRO], changes=[change], time=time)


def flows_at(run, times):
    field = simulate(run).forcing.chain.fields["discharge"]
    return np.array([field.at(int(time)) for time in times]).squeeze()


@pytest.mark.parametrize(
    "rate", ["4 m3/s/h", "4 per hour", "1 m3/s per 15 min", "4 m3 s-1 h-1", "96000 L/s/day"]
)
def test_a_fall_is_spread_over_the_records_that_it_needs(tmp_path, rate):
    entry = series(tmp_path, step="1h", discharge=[20, 30, 27, 10, 10, 10, 10, 10, 12])
    run = ramping(entry, "2001-01-01T09:00", ramp_down=rate)
    assert_allclose(flows_at(run, HOUR * np.arange(9)), [20, 30, 27, 23, 19, 15, 11, 10, 12])


def test_a_ramp_takes_steps_of_its_own_where_there_are_no_records():
    entry = {"adapter": "constant", "monthly": {"discharge": [10, 2, 10, 2] * 3}}
    run = ramping(entry, "2002-01-01", ramp_down="4 per h", ramp_up="8 per h", months=[2, 3])
    quarters = HOUR // 4 * np.arange(-1, 9)
    assert_allclose(flows_at(run, 31 * DAY + quarters), [10, 9, 8, 7, 6, 5, 4, 3, 2, 2])
    assert_allclose(flows_at(run, 59 * DAY + quarters[:6]), [2, 4, 6, 8, 10, 10])
    assert_allclose(flows_at(run, 90 * DAY + quarters[:2]), [10, 2])  # April has no limit
    assert fishbmi.run(json.loads(fishbmi.run(run).config)).equals(fishbmi.run(run))


def test_a_ramp_can_be_read_in_any_order(tmp_path, monkeypatch):
    monkeypatch.setattr("fishbmi.forcing.remembering._MOST_KEPT", 8)
    wanted = np.random.default_rng(1).uniform(1, 50, 480).round(2)
    expected = [wanted[0]]
    for flow in wanted[1:]:
        expected.append(min(max(flow, expected[-1] - 1), expected[-1] + 2))
    entry = series(tmp_path, step="15min", discharge=wanted)
    run = ramping(entry, "2001-01-06", ramp_down="4 per h", ramp_up="8 per h")
    field = simulate(run).forcing.chain.fields["discharge"]

    @given(st.lists(st.integers(0, 479), min_size=1))
    def check(records):
        for record in records:
            assert field.at(record * HOUR // 4 + 7) == pytest.approx(expected[record])

    check()


def started(run):
    model = fishbmi.FishBmi()
    model.initialize(run)
    return model


def test_a_coupled_ramp_equals_a_files_at_any_cadence_and_through_a_checkpoint(tmp_path):
    wanted = np.repeat([20, 3, 3, 14, 30, 2, 2, 9], 12)
    rule = {"ramp_down": "2 per h", "ramp_up": "5 per h"}
    from_file = started(ramping(series(tmp_path, step="15min", discharge=wanted), **rule))
    run = ramping(coupled(discharge=20), **rule)
    seldom, often = started(run), started(run)
    for block, flow in enumerate(wanted[::12]):
        seldom.set_value(DISCHARGE, 99)
        value(seldom, AREA)  # a value that is taken back at once leaves no trace
        for model, calls in ((seldom, 1), (often, 7), (from_file, 2)):
            for time in np.linspace(block / 8, (block + 0.99) / 8, calls + 1):
                if model is not from_file:
                    model.set_value(DISCHARGE, flow)
                model.update_until(time)
        assert value(seldom, AREA) == value(often, AREA) == value(from_file, AREA)
        often.save_checkpoint(tmp_path / "checkpoint.nc")
        often = started(run)
        often.load_checkpoint(tmp_path / "checkpoint.nc")
        for model in (seldom, often, from_file):
            model.update_until((block + 1) / 8)
    assert_allclose(outputs(seldom), outputs(often), rtol=1e-12)
    assert_allclose(outputs(seldom), outputs(from_file), rtol=1e-12)


def test_a_spin_up_leaves_a_ramp_where_those_years_do():
    entry = {"adapter": "constant", "monthly": {"discharge": [1] * 11 + [100]}}
    keys = {"ramp_down": "2 per day", "ramp_step": "1 day"}
    spun = ramping(entry, "2002-01-01", {"spin_up": "2 years", "step": "1 month"}, **keys)
    whole = ramping(entry, "2004-01-01", {"step": "1 month"}, **keys)
    spun, whole = (fishbmi.run(run | {"output": {"also": "discharge"}}) for run in (spun, whole))
    assert_allclose(spun.discharge[:3, 0], [98, 36, 1])
    assert_array_equal(spun.total_abundance[:12], whole.total_abundance[24:36])
