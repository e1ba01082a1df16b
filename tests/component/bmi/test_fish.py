"""The fish component's own behaviour, beyond the contract that every component keeps."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import fishbmi
from builders import (
    DEPTH,
    DOMAINS,
    TEMPERATURE,
    config,
    constant,
    coupled,
    series,
    value,
    write_config,
)
from fishbmi import FishBmi, InputError
from subjects import outputs

DENSITY = "fish~trout__count-per-area_density"
SUITABILITY = "fish~trout_habitat__suitability_index"


@pytest.fixture(params=DOMAINS)
def settings(request):
    return config(DOMAINS[request.param], [coupled(temperature=10, depth=1)], time={"step": "10 d"})


def started(settings):
    model = FishBmi()
    model.initialize(settings)
    return model


def test_finalize_works_at_any_time(settings, tmp_path):
    FishBmi().finalize()
    model = started(settings | {"output": {"path": tmp_path / "new" / "result.nc"}})
    model.finalize()
    model.finalize()
    assert xr.load_dataset(tmp_path / "new" / "result.nc").run_status.startswith("stopped at")
    with pytest.raises(InputError, match="Call initialize"):
        model.update()


def test_the_clock(settings):
    model = started(settings)
    assert (model.get_start_time(), model.get_end_time(), model.get_time_units()) == (0, 1095, "d")
    for time in (0, 0.1 + 0.2, 7, np.float32(7.5), 361.000000001):
        model.update_until(time)
        assert model.get_current_time() == time
    assert model.get_time_step() == 5  # cut short by the end of the year
    model.update()
    assert model.get_current_time() == 365
    for time in (364, np.nan, 1e30):
        with pytest.raises(InputError, match="The time"):
            model.update_until(time)
    assert started(settings | {"time": settings["time"] | {"units": "s"}}).get_time_step() == 864000


def test_values_set_at_the_start_count_in_the_spin_up(settings):
    model = started(settings | {"time": settings["time"] | {"spin_up": "1 year"}})
    outputs(model)
    size = value(model, DEPTH).size
    water = {"temperature": np.linspace(3, 19, size), "depth": np.arange(size) > 0.0}
    water["depth"] = water["depth"].astype(float)
    model.set_value(TEMPERATURE, water["temperature"])
    model.set_value(DEPTH, water["depth"])
    model.update_until(model.get_end_time())
    settings["forcing"][1] = constant(**water)
    settings["domain"] = settings["domain"] | {"follow_water": False}
    result = fishbmi.run(settings | {"time": settings["time"] | {"spin_up": "1 year"}})
    assert_array_equal(value(model, DENSITY), result.density[-1, 0])


def test_pointers_stay_valid_and_count(settings):
    model = started(settings)
    temperature, suitability = model.get_value_ptr(TEMPERATURE), model.get_value_ptr(SUITABILITY)
    temperature[:] = 15
    model.update_until(1)
    assert (suitability == 0.75).all()
    model.set_value_at_indices(TEMPERATURE, np.array([2]), np.array([5.0]))
    assert temperature[2] == 5
    assert model.get_value_at_indices(SUITABILITY, np.empty(2), np.array([2, 0])).tolist() == [
        0.25,
        0.75,
    ]
    assert model.get_value_ptr(SUITABILITY) is suitability


def test_a_failure_takes_back_the_records_too(settings, tmp_path, monkeypatch):
    monkeypatch.setattr("fishbmi.results.journal._BATCH_BYTES", 0)
    gappy = series(tmp_path, temperature=[9] * 500 + [None] * 600)
    settings["forcing"][1:] = [coupled(depth=1), gappy]
    model, untouched = (
        started(settings | {"output": {"path": tmp_path / "r.nc"}}),
        started(settings),
    )
    model.update_until(15)
    with pytest.raises(InputError, match="on 2002-05-16 is missing"):
        model.update_until(600)
    for each in (model, untouched):
        each.update_until(40)
    assert_array_equal(outputs(model), outputs(untouched))
    model.finalize()
    assert_array_equal(
        xr.load_dataset(tmp_path / "r.nc").density[4:, 0], [value(untouched, DENSITY)]
    )


def test_inputs_are_those_declared(settings):
    model = started(settings)
    assert model.get_input_var_names() == (DEPTH, TEMPERATURE)
    model.set_value("channel_water_x-section__mean_depth", 2)
    assert (value(model, DEPTH) == 2).all()
    with pytest.raises(InputError, match=r"adapter: coupled, initial: \{velocity"):
        model.set_value("channel_water_flowing__speed", 1)
    with pytest.raises(InputError, match="is an output"):
        model.set_value(DENSITY, 1)
    with pytest.raises(InputError, match="nothing reads the coupled salinity"):
        started(settings | {"forcing": [*settings["forcing"], coupled(salinity=1)]})


def test_a_variable_of_the_users_own():
    entry = coupled(silt=5) | {
        "variables": {"silt": {"bmi_name": "water_silt__mass", "units": "mg L-1"}}
    }
    curve = {"curves": {"silt": {"x": [0, 1], "y": [1, 0], "units": "g L-1"}}}
    model = started(config(forcing=[entry], trout={"habitat": curve}))
    model.set_value("water_silt__mass", 250)
    assert model.get_var_units("water_silt__mass") == "mg L-1"
    assert value(model, SUITABILITY) == pytest.approx(0.75)


def test_x_and_y_are_not_swapped():
    model = started(config(DOMAINS["raster"]))
    assert model.get_grid_type(0) == "uniform_rectilinear"
    assert model.get_grid_shape(0, np.empty(2, int)).tolist() == [3, 5]
    assert model.get_grid_spacing(0, np.empty(2)).tolist() == [20, 30]
    assert model.get_grid_x(0, np.empty(5)).tolist() == [0, 30, 60, 90, 120]


def test_a_meshs_edges_go_round_its_faces():
    model = started(config(DOMAINS["mesh"]))
    edges, faces = model.get_grid_edge_count(0), model.get_grid_face_count(0)
    assert model.get_grid_node_count(0) - edges + faces == 1  # Euler
    edge_nodes = model.get_grid_edge_nodes(0, np.empty(2 * edges, int)).reshape(-1, 2)
    face_nodes = model.get_grid_face_nodes(0, np.empty(3 * faces, int)).reshape(-1, 3)
    face_edges = model.get_grid_face_edges(0, np.empty(3 * faces, int)).reshape(-1, 3)
    sides = np.stack([face_nodes, np.roll(face_nodes, -1, axis=1)], axis=-1)
    assert_array_equal(np.sort(sides), edge_nodes[face_edges])


def test_a_networks_edges_point_downstream():
    model = started(config())
    assert model.get_grid_edge_nodes(0, np.empty(8, int)).tolist() == [1, 0, 2, 1, 3, 2, 4, 3]
    assert model.get_grid_y(0, np.empty(5)).tolist() == [50, 150, 250, 350, 450]


def test_paths_resolve_against_the_config(tmp_path):
    entry = series(tmp_path, temperature=[5] * 1100) | {"path": "series.csv"}
    before = Path.cwd()
    model = started(str(write_config(tmp_path, config(forcing=[entry], output={"path": "r.nc"}))))
    model.update_until(model.get_end_time())
    model.finalize()
    assert xr.load_dataset(tmp_path / "r.nc").run_status == "complete"
    assert Path.cwd() == before


def test_a_model_whose_undoing_was_interrupted_too_does_not_carry_on(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    model = started(config())
    model.save_checkpoint(tmp_path / "state.nc")
    before = outputs(model)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        for method in ("check_forcing", "restore"):
            patch.setattr(f"fishbmi.simulation.Simulation.{method}", interrupt)
        model.update()
    with pytest.raises(InputError, match="in the middle of a step"):
        model.update()
    model.load_checkpoint(tmp_path / "state.nc")
    assert_array_equal(outputs(model), before)


def test_a_run_that_never_began_leaves_an_earlier_result(tmp_path):
    (tmp_path / "r.nc").write_text("earlier")
    started(config(output={"path": tmp_path / "r.nc"})).finalize()
    assert (tmp_path / "r.nc").read_text() == "earlier"


def test_a_transposed_raster_and_none_are_refused():
    model = started(config(DOMAINS["raster"], [coupled(temperature=9)]))
    model.set_value(TEMPERATURE, np.ones((3, 5)))
    for bad, message in [(np.ones((5, 3)), "Transpose"), (None, "takes numbers")]:
        with pytest.raises(InputError, match=message):
            model.set_value(TEMPERATURE, bad)
