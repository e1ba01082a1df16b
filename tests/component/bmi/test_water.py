"""The adapters as components."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import DEPTH, DOMAINS, TEMPERATURE, config, series, triangles, value, write_mesh
from fishbmi import FileBmi, HydroToolBmi, InputError, StefanBmi
from subjects import AIR_TEMPERATURE, DISCHARGE, TIME


def started(component, settings):
    model = component()
    model.initialize(settings)
    return model


def test_stefans_line_stops_at_freezing():
    model = started(StefanBmi, {"time": TIME, "initial": {"air_temperature": "68 degF"}})
    assert model.get_grid_type(model.get_var_grid(TEMPERATURE)) == "scalar"
    assert value(model, TEMPERATURE) == pytest.approx(5 + 0.75 * 20)
    model.set_value(AIR_TEMPERATURE, -30)
    assert value(model, TEMPERATURE) == 0


def test_the_hydro_tool_gives_what_the_fish_get_from_its_entry():
    basin = {"time": TIME, "domain": DOMAINS["network"], "province": "piedmont"}
    entry = {"adapter": "hydro_tool", "province": "piedmont"}
    result = fishbmi.run(
        config(DOMAINS["network"], [entry], output={"also": ["depth", "discharge"]})
    )
    mean = started(HydroToolBmi, basin)
    assert_array_equal(value(mean, DEPTH), result.depth[0])
    given = started(HydroToolBmi, basin | {"discharge": "given", "initial": {"discharge": 1}})
    given.set_value(DISCHARGE, result.discharge[0].values)
    assert_array_equal(value(given, DEPTH), result.depth[0])


def test_a_mesh_is_played_record_by_record_with_no_config(tmp_path):
    depth = np.arange(12.0).reshape(3, 4)
    times = ["2005-03-01T00", "2005-03-01T06", "2005-03-01T12"]
    model = started(FileBmi, write_mesh(tmp_path / "f.nc", *triangles(1, 2), times, depth=depth))
    assert (model.get_end_time(), model.get_grid_face_count(0)) == (0.75, 4)
    pointer = model.get_value_ptr(DEPTH)
    for record in depth:
        assert_array_equal(pointer, record)
        assert model.get_time_step() == 0.25
        model.update()
    with pytest.raises(InputError, match="covers 2005-03-01 to 2005-03-01T18"):
        model.update_until(2)
    assert model.get_current_time() == 0.75


def test_a_series_is_a_scalar_and_other_names_pass_through(tmp_path):
    path = series(tmp_path, temperature=[4, 8, 9], Turbidity=[1, 2, 3])["path"]
    model = started(FileBmi, {"path": path, "interpolate": True})
    model.update_until(0.5)
    assert value(model, TEMPERATURE) == 6
    assert value(model, "file_variable~turbidity__value") == 1.5


def test_stations_are_nodes(tmp_path):
    rows = [f"2001-01-0{day},{site},{day * site}" for day in (1, 2) for site in (3, 5)]
    (tmp_path / "t.csv").write_text("\n".join(["date,id,temperature", *rows]))
    model = started(FileBmi, tmp_path / "t.csv")
    model.update()
    assert (model.get_grid_type(0), model.get_grid_node_count(0)) == ("unstructured", 2)
    assert_allclose(value(model, TEMPERATURE), [6, 10])


@pytest.mark.parametrize(
    ("component", "keys", "message"),
    [
        (StefanBmi, {}, r"initial: \{air_temperature"),
        (StefanBmi, {"initial": {"air_temperature": 1}, "slop": 1}, "Did you mean 'slope'"),
        (StefanBmi, {"initial": {"air_temperature": 1, "depth": 1}}, "depth cannot be an input"),
        (StefanBmi, {"initial": {"air_temperature": 1}, "time": None}, "time: is missing"),
        (HydroToolBmi, {"province": "piedmont"}, "domain: is missing"),
        (HydroToolBmi, {"province": "piedmont", "domain": DOMAINS["mesh"]}, "describes reaches"),
        (FileBmi, {"path": "absent.csv"}, "does not exist"),
    ],
)
def test_a_bad_config_says_what_to_do(component, keys, message):
    with pytest.raises(InputError, match=message):
        started(component, {"time": TIME} | keys)
