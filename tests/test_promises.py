"""What each release promised: its public names, and files that later releases must open.

A folder in ``released`` is never changed. For a new release, copy the last config into a folder
named for the version, and run this file as a script.
"""

import inspect
import json
import os
import warnings
from pathlib import Path

import pytest
import typer
import xarray as xr
from numpy.testing import assert_allclose

import fishbmi
import fishbmi_adapters
from builders import TEMPERATURE, command
from fishbmi.cli import app
from fishbmi.config import load_config
from fishbmi.config.presets import presets
from fishbmi.population import management
from fishbmi.population.registry import MODELS, model_class
from fishbmi.results.outputs import FISH_OUTPUTS, HABITAT_OUTPUTS
from fishbmi.running import run_to_file
from fishbmi.simulation import Simulation
from fishbmi_adapters.variables import VARIABLES
from subjects import outputs

RELEASED = Path(__file__).parent / "released"
RELEASES = sorted(RELEASED.iterdir())


def python_names():
    for module in (fishbmi, fishbmi.plots, fishbmi_adapters):
        for name in module.__all__:
            public, path = getattr(module, name), f"{module.__name__}.{name}"
            yield f"python {path}"
            members = {path: public}
            if inspect.isclass(public) and not issubclass(public, Exception):
                methods = inspect.getmembers(public, inspect.isfunction)
                members |= {f"{path}.{key}": method for key, method in methods if key[0] != "_"}
            elif not inspect.isfunction(public):
                continue
            for key, member in members.items():
                arguments = inspect.signature(member).parameters.values()
                for place, argument in enumerate(arguments):
                    by_name = argument.kind is argument.KEYWORD_ONLY
                    yield f"python {key}({argument.name}{'=' if by_name else f' at {place}'})"


def command_names(group, path):
    for parameter in group.params:
        yield from (f"{path} {option}" for option in parameter.opts)
    for name, inner in getattr(group, "commands", {}).items():
        yield f"{path} {name}"
        yield from command_names(inner, f"{path} {name}")


def config_keys(node, sections, path):
    if "$ref" in node:
        node = sections[node["$ref"].split("/")[-1]]
    for key, inner in node.get("properties", {}).items():
        yield f"{path}.{key}"
        yield from config_keys(inner, sections, f"{path}.{key}")
    for inner in (*node.get("anyOf", ()), node.get("items"), node.get("additionalProperties")):
        if isinstance(inner, dict):
            yield from config_keys(inner, sections, path)


def surface():
    """Every name that a user's program can rest on."""
    schema = json.loads((Path(fishbmi.__file__).parent / "config/schema.json").read_text("utf-8"))
    results = [FISH_OUTPUTS, HABITAT_OUTPUTS, management.OUTPUTS]
    results += [model_class(kind).outputs for kind in MODELS]
    return {
        *python_names(),
        *command_names(typer.main.get_command(app), "fishbmi"),
        *config_keys(schema, schema["$defs"], "config"),
        *(f"model {kind}" for kind in MODELS),
        *(f"preset {name}" for name in presets()),
        *(f"forcing {name} in {v.units}" for name, v in VARIABLES.items()),
        *(f"bmi {name}" for variable in VARIABLES.values() for name in variable.bmi_names),
        *(f"result {n} by {', '.join(o.dims)} in {o.units}" for r in results for n, o in r.items()),
        *(f"bmi {o.bmi_name}" for result in results for o in result.values() if o.bmi_name),
    }


def partway(release, kind):
    """A model in the middle of a step of its second year, with an input that has changed."""
    model = fishbmi.FishBmi(scenario=kind)
    model.initialize(release / "config.yaml")
    model.update_until(100)
    model.set_value(TEMPERATURE, 15)
    model.update_until(400.5)
    return model


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_no_released_name_is_gone(release):
    assert set((release / "surface.txt").read_text("utf-8").splitlines()) - surface() == set()


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_released_result_opens_whole(release, tmp_path, capsys):
    path = release / "result.nc"
    for verb, file in [("report", "page.html"), ("export", "table.csv")]:
        assert command(capsys, verb, path, "-o", tmp_path / file)[0] == 0
    stored = xr.load_dataset(path)
    for config in (release / "config.yaml", json.loads(stored.attrs["config"])):
        again = fishbmi.run(config)
        for name in stored.data_vars:
            xr.testing.assert_allclose(again[name], stored[name], rtol=1e-9)


@pytest.mark.parametrize(
    "path", sorted(RELEASED.glob("*/*.checkpoint")), ids=lambda p: f"{p.parent.name} {p.stem}"
)
def test_a_released_checkpoint_carries_on(path):
    resumed, unbroken = fishbmi.FishBmi(scenario=path.stem), partway(path.parent, path.stem)
    resumed.initialize(path.with_name("config.yaml"))
    resumed.load_checkpoint(path)
    for model in (resumed, unbroken):
        model.update_until(model.get_end_time())
    assert_allclose(outputs(resumed), outputs(unbroken), rtol=1e-9)


if __name__ == "__main__":
    warnings.simplefilter("ignore", fishbmi.InputWarning)
    folder = RELEASED / fishbmi.__version__
    (folder / "surface.txt").write_text("\n".join(sorted(surface())) + "\n", encoding="utf-8")
    with Simulation(load_config(os.path.relpath(folder / "config.yaml"))) as simulation:
        run_to_file(simulation, folder / "result.nc")
    for kind in load_config(folder / "config.yaml").scenarios:
        partway(folder, kind).save_checkpoint(folder / f"{kind}.checkpoint")
