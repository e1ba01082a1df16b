"""Write flow.nc and release.csv: an imaginary gravel river below a peaking dam.

Depth and velocity are steady shallow-water solutions from ANUGA (pip install anuga). The example
needs only the two files, not this script.
"""

from pathlib import Path

import anuga
import numpy as np
import pandas as pd
import xarray as xr

DISCHARGE = [100, 130, 160, 200, 240, 290, 340, 400, 460, 530, 600]  # m3/s
LENGTH, WAVELENGTH, SLOPE, MANNING = 1500, 1000, 0.0006, 0.035
SETTLING_TIME = 4000  # s, for each discharge

# The mesh runs on past both ends, so that they do not disturb the reach.
ALONG = np.arange(-150, LENGTH + 451, 30.0)
ACROSS = np.arange(-99, 100, 9.0)


def bed(along, across):
    """Return the bed level (m): a deep channel that swings between two flat gravel bars."""
    swing = np.sin(2 * np.pi * along / WAVELENGTH)
    aside = across - 40 * swing
    channel = (1.6 + 1.2 * swing**2) * np.exp(-((aside / 38) ** 2))
    banks = 0.011 * np.abs(aside) + 0.12 * np.clip(np.abs(across) - 80, 0, None)
    return 100 - SLOPE * along - channel + banks


def build_mesh():
    """Return each node's x and y, and the triangles."""
    xy = np.column_stack([grid.ravel() for grid in np.meshgrid(ALONG, ACROSS, indexing="ij")])
    node = np.arange(len(xy)).reshape(ALONG.size, ACROSS.size)
    a, b, c, d = node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]
    return xy, np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def uniform_level(discharge, along):
    """Return the level at which the section at `along` carries a discharge, by Manning's law."""
    section = bed(along, ACROSS)
    levels = np.linspace(section.min(), section.max() + 2, 500)
    depth = np.maximum(levels[:, None] - section, 0)
    carried = (depth ** (5 / 3)).sum(axis=1) * np.diff(ACROSS)[0] * SLOPE**0.5 / MANNING
    return np.interp(discharge, carried, levels)


def solve(xy, triangles):
    """Return the steady depth (m) and speed (m/s) on each triangle, for each discharge."""
    # The first side of a triangle at the lower end is the outflow. All other sides are banks.
    last = np.flatnonzero((xy[triangles[:, 1:], 0] == ALONG[-1]).all(axis=1))
    domain = anuga.Domain(xy, triangles, {(int(face), 0): "outflow" for face in last})
    domain.set_store(False)
    domain.set_quantity("elevation", bed(*xy.T))
    first = uniform_level(DISCHARGE[0], ALONG[-1]) + SLOPE * (ALONG[-1] - xy[:, 0])
    domain.set_quantity("stage", np.maximum(first, bed(*xy.T)))
    domain.set_quantity("friction", MANNING)
    inlet = anuga.Inlet_operator(domain, [[ALONG[1] + 5, -70], [ALONG[1] + 5, 0]])
    depth, speed = [], []
    for discharge in DISCHARGE:
        level = uniform_level(discharge, ALONG[-1])
        outflow = anuga.Transmissive_n_momentum_zero_t_momentum_set_stage_boundary(
            domain, lambda _, level=level: level
        )
        domain.set_boundary({"exterior": anuga.Reflective_boundary(domain), "outflow": outflow})
        inlet.set_Q(discharge)
        steps = domain.evolve(yieldstep=SETTLING_TIME / 10, duration=SETTLING_TIME)
        volume = [domain.get_water_volume() for _ in steps]
        filling = (volume[-1] - volume[-2]) / (SETTLING_TIME / 10) / discharge
        print(f"{discharge:4} m3/s: inflow and outflow differ by {abs(filling):.2%}")
        now = {name: quantity.centroid_values for name, quantity in domain.quantities.items()}
        h = now["stage"] - now["elevation"]
        wet = h > 0.01
        depth.append(np.where(wet, h, 0))
        speed.append(wet * np.hypot(now["xmomentum"], now["ymomentum"]) / np.maximum(h, 0.01))
    return np.array(depth), np.array(speed)


def write(path, xy, triangles, fields):
    """Write values on faces as UGRID, with a record for each discharge."""
    used, faces = np.unique(triangles, return_inverse=True)
    topology = {
        "cf_role": "mesh_topology",
        "topology_dimension": 2,
        "node_coordinates": "node_x node_y",
        "face_node_connectivity": "face_nodes",
    }
    connectivity = {"cf_role": "face_node_connectivity", "start_index": np.int32(0)}
    title = f"An imaginary river: steady solutions from ANUGA {anuga.__version__}"
    dataset = xr.Dataset(
        {
            "mesh": ((), np.int32(0), topology),
            "face_nodes": (("face", "corner"), faces.reshape(-1, 3).astype("i4"), connectivity),
        },
        {"time": pd.date_range("2001-01-01", periods=len(DISCHARGE), freq=f"{SETTLING_TIME}s")},
        {"Conventions": "CF-1.8 UGRID-1.0", "title": title, "comment": f"At {DISCHARGE} m3/s"},
    )
    for axis, values in zip("xy", xy[used].T, strict=True):
        attrs = {"standard_name": f"projection_{axis}_coordinate", "units": "m"}
        dataset[f"node_{axis}"] = ("node", values, attrs)
    for name, (values, units) in fields.items():
        attrs = {"units": units, "mesh": "mesh", "location": "face"}
        dataset[name] = (("time", "face"), values.round(3).astype("f4"), attrs)
    dataset.to_netcdf(path, encoding={name: {"zlib": True, "shuffle": True} for name in fields})


def release():
    """Return a week of releases (m3/s) at 15 minutes: a peak on each working day, from Monday."""
    time = pd.date_range("2001-01-01", periods=7 * 96, freq="15min", name="time")
    peak = np.interp(time.hour + time.minute / 60, [6, 8, 20, 22], [0, 1, 1, 0])
    discharge = 130 + 370 * peak * (time.day_of_week < 5)
    return pd.DataFrame({"discharge (m3/s)": discharge}, time)


def main():
    """Solve the flow, and write both files beside this script."""
    xy, triangles = build_mesh()
    depth, speed = solve(xy, triangles)
    along = xy[triangles, 0].mean(axis=1)
    reach = (along > 0) & (along < LENGTH)
    fields = {"depth": (depth[:, reach], "m"), "velocity": (speed[:, reach], "m s-1")}
    write(Path(__file__).with_name("flow.nc"), xy, triangles[reach], fields)
    release().to_csv(Path(__file__).with_name("release.csv"), date_format="%Y-%m-%d %H:%M")


if __name__ == "__main__":
    main()
