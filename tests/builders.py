"""Small configs and input files that the tests build."""

import numpy as np
import pytest
import xarray as xr
import yaml

from fishbmi.cli import main
from fishbmi.config import load_config
from fishbmi.config.overlay import merge
from fishbmi.simulation import Simulation

DAY = 86_400_000
TEMPERATURE = "channel_water__temperature"
DEPTH = "channel_water_x-section__mean_of_depth"

#: Suitability is temperature / 20.
WARM_IS_GOOD = {"curves": {"temperature": {"x": [0, 20], "y": [0, 1]}}}

TROUT = {
    "habitat": WARM_IS_GOOD,
    "growth": [2.0, 1.0, 0.5],
    "fecundity": [0, 8, 20],
    "maturity_age": 2,
    "thinning": [0.6, 1.0],
    "capacity": 100,
    "initial_density": 60,
}


def constant(**values):
    return {"adapter": "constant", "values": values}


def coupled(**initial):
    return {"adapter": "coupled", "initial": initial}


def chain(reaches, length=100):
    """A domain of reaches in a row; the first is the outlet."""
    ids = list(range(1, reaches + 1))
    grid = {"id": ids, "downstream_id": [None, *ids[:-1]], "length": [length] * reaches}
    return {"grid": {"type": "network", **grid}}


def raster(rows, columns, spacing=10, **keys):
    return {"grid": {"type": "raster", "shape": [rows, columns], "spacing": spacing}, **keys}


def triangles(rows, columns, dx=10.0, dy=10.0):
    """The x, y and faces of a rectangle of squares, each cut in two."""
    y, x = np.mgrid[: rows + 1, : columns + 1]
    node = np.arange(x.size).reshape(x.shape)
    a, b, c, d = (n.ravel() for n in (node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]))
    return x.ravel() * dx, y.ravel() * dy, np.stack([a, b, c, a, c, d], axis=1).reshape(-1, 3)


def mesh(rows, columns, dx=10.0, dy=10.0, location="face", **keys):
    x, y, faces = triangles(rows, columns, dx, dy)
    return {"grid": {"type": "mesh", "x": x, "y": y, "faces": faces, "location": location}, **keys}


#: A small domain of each kind.
DOMAINS = {
    "network": {"synthetic": {"reaches": 9, "seed": 3, "reach_length": 100}},
    "mesh": mesh(2, 6, 30, 20, patch_length=60),
    "node mesh": mesh(2, 6, 30, 20, location="node", patch_length=60),
    "raster": raster(3, 5, spacing=[20, 30], patch_length=60),
}


def config(domain=None, forcing=None, trout=None, **keys):
    """Three years of trout in five reaches at 10 degC, with `keys` laid over that."""
    base = {
        "time": {"start": "2001-01-01", "end": "2004-01-01", "step": "1 year"},
        "domain": domain or chain(5),
        "forcing": [constant(width=10, depth=1, temperature=10), *(forcing or [])],
        "species": {"trout": {k: v for k, v in (TROUT | (trout or {})).items() if v is not None}},
    }
    return merge(base, keys)


def simulate(settings):
    return Simulation(load_config(settings))


def write_config(folder, settings, name="config.yaml"):
    def plain(value):
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple | np.ndarray):
            return [plain(item) for item in value]
        return value.item() if isinstance(value, np.generic) else value

    path = folder / name
    path.write_text(yaml.safe_dump(plain(settings), sort_keys=False), encoding="utf-8")
    return path


def series(folder, start="2001-01-01", step="1D", name="series.csv", **columns):
    """A ``file`` entry for a table with one series per column."""
    import pandas as pd

    frame = pd.DataFrame(columns)
    frame.insert(0, "date", pd.date_range(start, periods=len(frame), freq=step))
    frame.to_csv(folder / name, index=False)
    return {"adapter": "file", "path": str(folder / name)}


def write_mesh(path, x, y, faces, times=None, **on_faces):
    """A UGRID file whose variables are by (time, face), or by face."""
    units = {"depth": "m", "velocity": "m s-1", "temperature": "degC", "grain_size": "m"}
    topology = {
        "cf_role": "mesh_topology",
        "topology_dimension": 2,
        "node_coordinates": "node_x node_y",
        "face_node_connectivity": "face_nodes",
    }
    dataset = xr.Dataset(
        {
            "mesh": ((), 0, topology),
            "node_x": ("node", np.asarray(x, float), {"units": "m"}),
            "node_y": ("node", np.asarray(y, float), {"units": "m"}),
            "face_nodes": (("face", "corner"), faces, {"start_index": 0}),
        },
        {} if times is None else {"time": np.array(times, "datetime64[s]")},
    )
    for name, values in on_faces.items():
        attrs = {"units": units[name], "mesh": "mesh", "location": "face"}
        dataset[name] = (("time", "face")[-np.ndim(values) :], np.asarray(values, float), attrs)
    dataset.to_netcdf(path)
    return str(path)


def value(model, name):
    """A copy of a BMI variable."""
    return model.get_value(name, np.empty(model.get_var_nbytes(name) // 8))


def command(capsys, *arguments):
    """Run the command line, and return its exit code, output and messages."""
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code, *capsys.readouterr()
