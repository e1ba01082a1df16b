"""Results of small runs and studies, for the tests of what reads them."""

import numpy as np
import pytest

import fishbmi
from builders import TROUT, config, constant, triangles, write_config, write_mesh
from fishbmi.cli import main

#: Names that a page, a spreadsheet and matplotlib would each take for code.
AWKWARD = ["</script><script>console.error(1)</script>", "=1+1", "$a_b$"]
COLDER = {"colder": {"changes": [{"variable": "temperature", "add": -5}]}}
UNCERTAIN = {"species.*.capacity": {"uniform": [50, 150], "source": "a guess"}}


def run(folder, settings, name="result.nc"):
    fishbmi.run(settings | {"output": settings.get("output", {}) | {"path": folder / name}})
    return folder / name


def command(*arguments):
    """Run the command line, and return its exit code."""
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code


def named(names, **keys):
    return config(**keys) | {"species": dict.fromkeys(names, TROUT)}


def confined():
    """Five reaches, of which only the first has water."""
    return config(forcing=[constant(depth=[1, 0, 0, 0, 0])], uncertainty=UNCERTAIN)


def half_dry(folder, **domain):
    """A strip 40 m by 10 m. Its left half dries after a year, and its right half stays at 15 degC.

    Suitability is temperature / 20, so it is 0.25 on the left and 0.75 on the right.
    """
    x, y, faces = triangles(1, 4)
    left = x[faces].mean(axis=1) < 20
    depth = [np.ones(8), 1.0 * ~left, 1.0 * ~left]
    times = ["2001-01-01", "2002-01-01", "2004-01-01"]
    water = {"depth": depth, "temperature": np.where(left, 5, 15)}
    path = write_mesh(folder / "flow.nc", x, y, faces, times, **water)
    return config({"path": path, "patch_length": 100, **domain}) | {"forcing": []}


def study(folder, kind, names=("trout",), code=0):
    """Run a study of five reaches, of which the second has a dam."""
    settings = named(names, uncertainty=UNCERTAIN, scenarios=COLDER)
    settings["domain"]["barriers"] = [{"reach": 2, "upstream": 0, "downstream": 1, "name": "=dam"}]
    surveys = folder / "surveys.csv"
    surveys.write_text("year,density\n2001,60\n2002,700\n2003,750\n")
    name, *options = {
        "compare": ["compare"],
        "paired": ["compare", "--members", 3],
        "ensemble": ["ensemble", "--members", 5],
        "barriers": ["compare", "--barriers"],
        "paired barriers": ["compare", "--barriers", "--members", 3],
        "sobol": ["sensitivity", "--method", "sobol", "--samples", 4],
        "sensitivity": ["sensitivity"],
        "morris": ["sensitivity", "--method", "morris", "--samples", 2],
        "calibration": ["calibrate", surveys, "--scale", "species.*.capacity=0.5:2"],
    }[kind]
    options += ["--generations", 1, "--hold-out", 2003] if kind == "calibration" else []
    path = folder / f"{kind}.nc"
    options += ["--workers", 1, "-o", path]
    assert command(name, write_config(folder, settings), *options) == code
    return path
