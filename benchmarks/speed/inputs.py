"""The configs and files that the benchmarks run."""

import netCDF4
import numpy as np

from fishbmi.config import load_config

TROUT = {
    "growth": [2.0, 1.0, 0.5],
    "fecundity": [0, 8, 20],
    "maturity_age": 2,
    "thinning": [0.6, 1.0],
    "capacity": 300,
    "initial_density": 400,
}


def hyco(reaches, years, step="1 year", basins=1, **output):
    """Return the six Hyco Creek species on a synthetic network."""
    config = load_config("hyco-creek").resolved()
    del config["uncertainty"]
    config["time"] |= {"end": f"{2000 + years}-01-01", "step": step}
    config["domain"] = {"synthetic": {"reaches": reaches, "seed": 1, "basins": basins}}
    config["output"] = {"variables": ["abundance"], "precision": "float32"} | output
    return config


def curves(shift=0.0):
    """Return a habitat of three five-point curves, moved along their axes by `shift`."""
    x = {
        "depth": [0.05, 0.3, 0.8, 1.5, 3.0],
        "velocity": [0, 0.15, 0.5, 0.9, 1.6],
        "temperature": [1, 7, 13, 19, 25],
    }
    y = [0, 0.8, 1, 0.5, 0.05]
    return {"curves": {k: {"x": [p * (1 + shift) for p in v], "y": y} for k, v in x.items()}}


def river(folder, cells, days=365):
    """Write a meandering river of about `cells` triangles, and return a config of daily steps.

    The file has a record a day, and its floods wet and dry the banks.
    """
    rows, columns = 100, cells // 200
    y, x = 2.0 * np.mgrid[: rows + 1, : columns + 1]
    node = np.arange(x.size).reshape(x.shape)
    a, b, c, d = (n.ravel() for n in (node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]))
    faces = np.stack([a, b, c, a, c, d], axis=1).reshape(-1, 3)
    along, across = x.ravel()[faces].mean(axis=1), y.ravel()[faces].mean(axis=1)
    bed = (((across - 100 - 35 * np.sin(along / 150)) / 40) ** 2).astype("f4")

    path = folder / f"river-{cells}.nc"
    with netCDF4.Dataset(path, "w") as file:
        file.set_fill_off()
        for name, size in {
            "node": x.size,
            "face": len(faces),
            "corner": 3,
            "time": days + 1,
        }.items():
            file.createDimension(name, size)

        def add(name, kind, dims, values=None, **attributes):
            variable = file.createVariable(name, kind, dims)
            variable.setncatts(attributes)
            if values is not None:
                variable[...] = values
            return variable

        topology = {"node_coordinates": "node_x node_y", "face_node_connectivity": "face_nodes"}
        add("mesh", "i4", (), cf_role="mesh_topology", topology_dimension=2, **topology)
        add("node_x", "f8", ("node",), x.ravel(), units="m")
        add("node_y", "f8", ("node",), y.ravel(), units="m")
        add("face_nodes", "i4", ("face", "corner"), faces, start_index=0)
        add("time", "f8", ("time",), np.arange(days + 1), units="days since 2001-01-01")
        depth, velocity = (
            add(name, "f4", ("time", "face"), units=units, mesh="mesh", location="face")
            for name, units in (("depth", "m"), ("velocity", "m s-1"))
        )
        for day in range(days + 1):
            water = np.maximum(np.float32(1.2 + 0.7 * np.sin(day / 9)) - bed, 0)
            depth[day], velocity[day] = water, 0.6 * np.sqrt(water)
    months = [3, 4, 7, 10, 14, 17, 19, 18, 15, 11, 7, 4]
    return {
        "time": {"start": "2001-01-01", "end": "2002-01-01", "step": "1 day"},
        "domain": {"path": str(path), "patch_length": 50},
        "forcing": [{"adapter": "constant", "monthly": {"temperature": months}}],
        "model": {"movers": "by_area", "capacity_per": "usable_area"},
        "species": {f"trout {n}": TROUT | {"habitat": curves(n / 10)} for n in range(3)},
        "output": {"every": "1 month", "variables": ["density"], "precision": "float32"},
    }
