"""The pymt plugins and their metadata: staged as pymt does it, and in pymt where it is there."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from model_metadata import ModelMetadata
from model_metadata.model_setup import FileSystemLoader
from numpy.testing import assert_allclose, assert_array_equal

import fishbmi
from builders import DOMAINS, TEMPERATURE, config, coupled, raster, series, value, write_config
from fishbmi import InputError
from fishbmi.bmi import plugins
from fishbmi_adapters.relations import stefan
from fishbmi_adapters.variables import VARIABLES
from subjects import GRIDS, outputs

# Importing model_metadata makes PyYAML sort every mapping, and so the species of other tests.
yaml.SafeDumper.add_representer(dict, yaml.SafeDumper.represent_dict)

NAMES = ("FishMetacommunity", "ForcingFile", "HydroTool", "StefanTemperature")
NAMES += ("MohseniTemperature", "Air2streamTemperature")
DENSITY = "fish__count-per-area_density"
WORSE = {"temperature": 22, "depth": 0.1, "velocity": 1.5, "grain_size": 1e-5}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def pymt_models():
    return pytest.importorskip("pymt.models", reason="pymt is not installed (it is on conda-forge)")


def staged(name, **given):
    model = getattr(plugins, name)()
    meta = ModelMetadata.from_obj(model)
    defaults = {key: each["value"]["default"] for key, each in meta.parameters.items()}
    FileSystemLoader(meta.base).stage_all("staged", **defaults | given)
    model.initialize(str(Path("staged", meta.run["config_file"]["path"])))
    return model


@pytest.mark.parametrize("name", NAMES)
def test_metadata_agrees_with_the_code(name):
    from jinja2 import Environment
    from jinja2.meta import find_undeclared_variables

    meta = ModelMetadata.from_obj(getattr(plugins, name))
    assert (meta.api["class"], meta.info["version"]) == (name, fishbmi.__version__)
    template = Path(meta.base, plugins.STAGED).read_text()
    assert find_undeclared_variables(Environment().parse(template)) >= set(meta.parameters)
    for key, parameter in meta.parameters.items():
        assert f"  {key}: {{{{ {key} | string" in template  # so that none is ignored beside config
        if key in VARIABLES:
            assert parameter["value"]["units"] == VARIABLES[key].units
        if key in ("slope", "intercept"):
            assert parameter["value"]["default"] == getattr(stefan, key.upper())
    model = staged(name)
    model.update_until(model.get_end_time())
    assert model.get_current_time() == 1826
    assert np.isfinite(outputs(model)).all()


@pytest.mark.parametrize("grid", GRIDS)
def test_the_default_responds_to_each_input(grid):
    def fish_after_two_years(**water):
        model = staged("FishMetacommunity", grid_type=grid)
        assert set(model.get_input_var_names()) == {VARIABLES[n].bmi_names[0] for n in WORSE}
        assert model.get_grid_face_count(0) > 0
        for name, setting in water.items():
            model.set_value(VARIABLES[name].bmi_names[0], setting)
        model.update_until(730)
        return value(model, "fish~trout__count").sum()

    usual = fish_after_two_years()
    for name, setting in WORSE.items():
        assert fish_after_two_years(**{name: setting}) < usual


@pytest.mark.parametrize("grid", GRIDS)
def test_the_life_cycle_is_a_parameter_away(grid):
    model = staged("FishMetacommunity", grid_type=grid, model="life_cycle")
    settled = value(model, "fish~trout~adult__count").sum()
    model.update_until(365)
    assert value(model, "fish~trout~adult__count").sum() == pytest.approx(settled, rel=0.02)
    assert value(model, "fish~trout~spawning__count").min() > 0


def test_parameters_cover_times_grid_and_species():
    model = staged(
        "FishMetacommunity",
        **{"start": "1990-01-01", "end": "1990-02-01", "step": "6 h", "grain_size": 1e-5},
        **{"rows": 2, "columns": 3, "spacing": 5},
        **{"species": "trout, etheostoma-flabellare", "inputs": ["discharge"]},
    )
    assert (model.get_end_time(), model.get_time_step()) == (31, 0.25)
    assert value(model, "channel_water_surface__area") == 150
    assert "fish~etheostoma-flabellare__count" in model.get_output_var_names()
    assert model.get_input_var_names() == VARIABLES["discharge"].bmi_names[:1]
    with pytest.raises(InputError, match=r"'hexagons' is not known.*setup\(\) wrote"):
        staged("FishMetacommunity", grid_type="hexagons")


def test_air2stream_takes_no_discharge_once_its_terms_are_0():
    assert len(staged("Air2streamTemperature").get_input_var_names()) == 2
    model = staged("Air2streamTemperature", a1=1, a2=0.5, a3=0.6, a4=0, a5=0, a6=0, a8=0)
    assert len(model.get_input_var_names()) == 1
    assert_allclose(value(model, TEMPERATURE), (1 + 0.5 * 10) / 0.6)


def test_the_users_own_files_are_found_from_their_folder(tmp_path):
    entry = series(tmp_path, temperature=[7] * 1100) | {"path": "series.csv"}
    write_config(tmp_path, config(forcing=[entry]), "my: rivér.yaml")
    model = staged("FishMetacommunity", config=Path("my: rivér.yaml"))
    assert_allclose(value(model, "fish~trout_habitat__suitability_index"), 0.35)
    assert value(staged("ForcingFile", file="series.csv", end="2002-01-01"), TEMPERATURE) == 7
    with pytest.raises(InputError, match="both config and rows"):
        staged("FishMetacommunity", config="my: rivér.yaml", rows=4)


def test_a_reach_is_a_triangle_that_points_downstream():
    model = plugins.FishMetacommunity()
    model.initialize(config())
    assert (model.get_var_location(DENSITY), model.get_grid_face_count(0)) == ("face", 5)
    y = model.get_grid_y(0, np.empty(15))[model.get_grid_face_nodes(0, np.empty(15, int))]
    assert_allclose(y[:6], [100, 100, 0, 200, 200, 100])


@pytest.mark.parametrize("grid", [*GRIDS, "node mesh", "one row"])
def test_in_pymt(pymt_models, grid, tmp_path):
    import matplotlib.pyplot as plt

    model, plain = pymt_models.FishMetacommunity(), fishbmi.FishBmi()
    if grid in GRIDS:
        name, folder = model.setup(tmp_path / "run", grid_type=grid)
        plain.initialize(Path(folder, name))
    else:
        domain = DOMAINS.get(grid, raster(1, 8))
        plain.initialize(write_config(tmp_path, config(domain, [coupled(temperature=9)])))
        name, folder = model.setup(tmp_path / "run", config="config.yaml")
    model.initialize(name, folder)
    for each in (model, plain):
        each.set_value(TEMPERATURE, np.linspace(4, 20, value(plain, TEMPERATURE).size))
        each.update_until(400.1)
    assert model.time == 400.1
    assert_array_equal(model.get_value(DENSITY), value(plain, DENSITY))
    assert_allclose(model.get_value(DENSITY, units="m-2"), value(plain, DENSITY) / 1e4)
    ax = plt.figure().gca()
    model.quick_plot(DENSITY)
    if grid != "node mesh":  # where matplotlib shows each triangle's mean
        assert_array_equal(ax.collections[0].get_array().ravel(), value(plain, DENSITY))
    plt.close("all")
    model.finalize()


@pytest.mark.parametrize("name", NAMES)
def test_each_default_runs_in_pymt(pymt_models, name):
    model = getattr(pymt_models, name)()
    model.initialize(*model.setup("run"))
    model.update_until(model.end_time)
    assert all(np.isfinite(model.get_value(each)).all() for each in model.output_var_names)
    model.finalize()
