"""The wheel holds everything that a user, and pymt, need."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr

import fishbmi

PLUGINS = """
import os
from importlib.metadata import distributions
from model_metadata.api import find, query, stage

(wheel,) = distributions(path=[os.environ["PYTHONPATH"]])
for entry in wheel.entry_points.select(group="pymt.plugins"):
    plugin = entry.load()
    assert find(plugin).startswith(os.environ["PYTHONPATH"]), find(plugin)
    stage(plugin, entry.name)
    model = plugin()
    model.initialize(os.path.join(entry.name, query(plugin, "run.config_file.path")))
    model.update()
    print(query(plugin, "api.class"))
"""


def call(*command, **options):
    run = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder, source = tmp_path_factory.mktemp("wheel").resolve(), Path(__file__).parents[1]
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=source)
    pip = (sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-compile")
    call(*pip, "--target", folder / "site", *folder.glob("*.whl"))
    return folder / "site"


def test_an_example_runs_from_an_empty_folder(installed, tmp_path):
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(installed)}}
    where = "import fishbmi, fishbmi_adapters as a; print(fishbmi.__file__, a.__file__)"
    assert call(sys.executable, "-c", where, **options).count(str(installed)) == 2
    call(installed / "bin" / "fishbmi", "run", "hyco-creek", **options)
    assert xr.load_dataset(tmp_path / "result.nc").run_status == "complete"
    assert [file.name for file in tmp_path.iterdir()] == ["result.nc"]


def test_model_metadata_stages_each_plugin(installed, tmp_path):
    environment = os.environ | {"PYTHONPATH": str(installed)}
    names = call(sys.executable, "-c", PLUGINS, cwd=tmp_path, env=environment).split()
    assert names == sorted(folder.name for folder in (installed / "fishbmi/_meta").iterdir())


@pytest.mark.parametrize("name", fishbmi.__all__)
def test_each_public_name_exists(name):
    assert getattr(fishbmi, name)
