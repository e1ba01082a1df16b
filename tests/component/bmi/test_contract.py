"""What the BMI promises, of every component and model on every kind of grid."""

import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import fishbmi
from builders import DEPTH, TEMPERATURE, constant, series, value, write_config
from fishbmi import InputError
from fishbmi.population.registry import MODELS
from subjects import EVERY, FISH, KINDS, WITH_INPUTS, outputs

every = pytest.mark.parametrize("subject", EVERY)
with_inputs = pytest.mark.parametrize("subject", WITH_INPUTS)
fish = pytest.mark.parametrize("subject", FISH)

SUITABILITY = "fish~trout_habitat__suitability_index"
HALF_NAME = "[a-z][a-zA-Z0-9]*([-_~][a-zA-Z0-9]+)*"


def assert_same(model, other):
    assert model.get_current_time() == other.get_current_time()
    assert_array_equal(outputs(model), outputs(other))


def assert_same_future(model, other):
    for each in (model, other):
        each.update()
        each.update()
    assert_same(model, other)


@pytest.mark.parametrize("kind", MODELS)
def test_every_kind_of_model_is_tested(kind):
    assert kind in KINDS, f"Add tests/kinds/{kind}.yaml."


@every
def test_life_cycle(subject, tmp_path):
    model, folder = getattr(fishbmi, subject.component)(), Path.cwd()
    promised = model.get_output_var_names()
    model.finalize()
    runs = []
    for _ in range(2):
        model.initialize(str(write_config(tmp_path, subject.settings)))
        assert set(promised) <= set(model.get_output_var_names())
        model.update()
        runs.append(outputs(model))
        with pytest.raises(InputError, match=r"absent\.yaml"):
            model.initialize("absent.yaml")
        assert_array_equal(outputs(model), runs[0])
        model.finalize()
        model.finalize()
    assert Path.cwd() == folder
    with pytest.raises(InputError, match="Call initialize"):
        model.update()


@every
def test_the_clock(subject):
    model = subject.start()
    assert (model.get_start_time(), model.get_time_units()) == (0, "d")
    step = model.get_time_step()
    assert subject.but(time={"units": "s"}).start().get_time_step() == round(step * 86400)
    model.update()
    assert model.get_current_time() == step
    for time in (step + 0.1 + 0.2, int(step) + 7, np.float32(step + 7.5), step + 9.000000001):
        model.update_until(time)
        assert model.get_current_time() == time
    for time in (step, np.nan, 1e30, "soon"):
        with pytest.raises(InputError, match="The time"):
            model.update_until(time)
    assert model.get_current_time() == step + 9.000000001


@every
def test_variables_match_their_grids_and_pointers_follow(subject):
    model, plain = subject.start(), subject.start()
    names = (*model.get_input_var_names(), *model.get_output_var_names())
    assert len(set(names)) == model.get_input_item_count() + model.get_output_item_count()
    pointers = {name: model.get_value_ptr(name) for name in names}
    for each in (model, plain):
        if subject.input:
            each.set_value(subject.input, 15)
        each.update()
    for name, pointer in pointers.items():
        assert re.fullmatch(f"{HALF_NAME}__{HALF_NAME}", name)
        count = getattr(model, f"get_grid_{model.get_var_location(name)}_count")
        assert pointer.shape == (count(model.get_var_grid(name)),)
        assert (pointer.dtype, pointer.nbytes) == (np.float64, model.get_var_nbytes(name))
        buffer = np.empty(pointer.size)
        assert plain.get_value(name, buffer) is buffer
        assert_array_equal(pointer, buffer)
        assert_array_equal(
            model.get_value_at_indices(name, np.empty(1), [pointer.size - 1]), buffer[-1:]
        )
        assert model.get_value_ptr(name) is pointer
    with pytest.raises(InputError, match="is an output"):
        model.set_value(names[-1], 1)
    with pytest.raises(InputError, match="There is no variable 'fish'"):
        model.get_value("fish", np.empty(1))


@every
def test_how_often_a_host_calls_changes_no_digit(subject):
    seldom, often = subject.start(), subject.start()
    step = seldom.get_time_step()
    for third, setting in enumerate((4, 17, 9, 12), 1):
        for model, calls in ((seldom, 1), (often, 6)):
            start = model.get_current_time()
            for time in np.linspace(start, third * step / 3, calls + 1)[1:]:
                if subject.input:
                    model.set_value(subject.input, setting)
                model.update_until(time)
    assert_same(seldom, often)


@with_inputs
def test_inputs_are_copied_hold_and_count(subject):
    by_call, by_pointer, untouched = (subject.start() for _ in range(3))
    given = np.linspace(3, 19, value(by_call, subject.input).size)
    by_pointer.get_value_ptr(subject.input)[:] = given
    by_call.set_value(subject.input, given)
    by_call.set_value_at_indices(subject.input, np.array([0]), np.array([3.0]))
    given[:] = 0
    assert_same_future(by_call, by_pointer)
    assert value(by_call, subject.input)[0] == 3
    untouched.update_until(by_call.get_current_time())
    assert not np.array_equal(outputs(by_call), outputs(untouched), equal_nan=True)


@with_inputs
def test_bad_values_change_nothing(subject):
    model, untouched = subject.start(), subject.start()
    start = value(model, subject.input)
    for bad, message in [
        (subject.impossible, "must be|finite"),
        ([1, 2], "or one for all"),
        (np.inf, "finite"),
        ("x", "numbers"),
    ]:
        with pytest.raises(InputError, match=message):
            model.set_value(subject.input, bad)
    for each in (model, untouched):
        each.update_until(0.25)
    model.get_value_ptr(subject.input)[0] = subject.impossible
    with pytest.raises(InputError, match=r"must be|finite"):
        model.update()
    model.set_value(subject.input, start)
    assert_same(model, untouched)
    assert_same_future(model, untouched)


@fish
def test_only_wet_cells_need_a_number(subject):
    model = subject.start()
    model.set_value_at_indices(TEMPERATURE, np.array([0]), np.nan)
    with pytest.raises(InputError, match="NaN where there is water"):
        model.update()
    assert model.get_current_time() == 0
    model.set_value_at_indices(DEPTH, np.array([0]), -0.001)
    model.update()
    assert value(model, DEPTH)[0] == value(model, SUITABILITY)[0] == 0
    assert not np.isinf(outputs(model)).any()
    assert np.isfinite(value(model, SUITABILITY)).all()


@fish
def test_setting_a_value_equals_configuring_it(subject, tmp_path):
    subject = subject.but(domain={"follow_water": False})
    model = subject.but(output={"path": tmp_path / "new" / "live.nc"}).start()
    outputs(model)
    size = value(model, DEPTH).size
    water = {"temperature": np.linspace(3, 19, size), "depth": np.minimum(np.arange(size), 1.0)}
    model.set_value(TEMPERATURE, water["temperature"])
    model.set_value(DEPTH, water["depth"])
    model.update_until(model.get_end_time())
    model.finalize()
    first, _, *rest = subject.settings["forcing"]
    result = fishbmi.run(subject.but(forcing=[first, constant(**water), *rest]).settings)
    live = xr.load_dataset(tmp_path / "new" / "live.nc")
    xr.testing.assert_equal(live, result)
    assert live.run_status == "complete"


@fish
def test_a_failure_midway_is_undone(subject, tmp_path):
    step = subject.start().get_time_step()
    gappy = series(tmp_path, temperature=[9] * (int(step) + 20) + [None] * 4000)
    first, _, *rest = subject.settings["forcing"]
    depth = {"adapter": "coupled", "initial": {"depth": 1}}
    subject = subject.but(forcing=[first, depth, gappy, *rest])
    model, untouched = subject.start(), subject.start()
    for each in (model, untouched):
        each.update_until(step / 2)
    with pytest.raises(InputError, match="is missing where there is water"):
        model.update_until(step + 25)
    assert_same(model, untouched)
    for each in (model, untouched):
        each.update()
    assert_same(model, untouched)


@fish
def test_an_interrupted_step_is_undone(subject, monkeypatch):
    model, untouched = subject.start(), subject.start()
    for each in (model, untouched):
        each.update()
    kind = type(model._engine.simulation.model)
    advance = kind.advance

    def interrupted(*arguments):
        advance(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(kind, "advance", interrupted)
        model.update()
    assert_same(model, untouched)
    assert_same_future(model, untouched)


@fish
def test_a_checkpoint_carries_on_bit_for_bit(subject, tmp_path):
    unbroken, resumed = subject.start(), subject.start()
    step = unbroken.get_time_step()
    for time, temperature in ((1.2 * step, 14), (1.4 * step, 6)):
        unbroken.update_until(time)
        unbroken.set_value(TEMPERATURE, temperature)
    unbroken.save_checkpoint(tmp_path / "state.nc")
    resumed.load_checkpoint(tmp_path / "state.nc")
    assert_same(resumed, unbroken)
    for each in (resumed, unbroken):
        each.update_until(max(400, 3 * step))
    assert_same(resumed, unbroken)
