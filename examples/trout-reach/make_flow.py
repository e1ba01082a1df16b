"""Write flow.nc: a year of flow in an imaginary trout stream, one record a month.

Depth and velocity are steady shallow-water solutions from ANUGA (pip install anuga). Temperature
and grain size are illustrative formulas. The example needs only flow.nc, not this script.
"""

from pathlib import Path

import anuga
import numpy as np
import pandas as pd
import xarray as xr

DISCHARGE = [3, 3.5, 6, 14, 30, 20, 8, 4, 2.5, 3, 4.5, 3.5]  # m3/s, with snowmelt in May
TEMPERATURE = [4.2, 4.5, 6, 8, 10, 13, 16, 17.5, 14.5, 10.5, 7, 5]  # degC, at the inflow
LENGTH, WAVELENGTH, SLOPE, MANNING = 800, 200, 0.003, 0.04
SETTLING_TIME = 3000  # s, for each discharge

# The mesh follows the channel, and runs on past both ends so that they do not disturb the reach.
ALONG = np.arange(-32, LENGTH + 33, 8.0)
ACROSS = np.array([-24, -16, -11, -8, -5.5, -2.8, 0, 2.8, 5.5, 8, 11, 16, 24])


def bend(along):
    """Return 1 or -1 at the apex of a bend, where the pools are, and 0 on the riffles between."""
    return np.sin(2 * np.pi * along / WAVELENGTH)


def bed(along, across):
    """Return the bed level (m): a channel 16 m wide in a floodplain that rises to its edges."""
    pool = bend(along) ** 2 * (1 + 0.3 * np.sin(2 * np.pi * along / 530))
    channel = np.clip(1 - (across / 9) ** 2, 0, None)
    outer_bank = 1 + 0.6 * bend(along) * across / 8
    floodplain = 0.045 * np.clip(np.abs(across) - 11, 0, None) * (1 - 0.4 * bend(along / 1.7))
    return 100 - SLOPE * along - channel * (0.9 + 0.9 * pool) * outer_bank + floodplain


def build_mesh():
    """Return each node's place along and across the channel, its x and y, and the triangles."""
    along, across = (grid.ravel() for grid in np.meshgrid(ALONG, ACROSS, indexing="ij"))
    heading = np.arctan(20 * 2 * np.pi / WAVELENGTH * bend(along + WAVELENGTH / 4))
    xy = np.column_stack(
        [along - across * np.sin(heading), 20 * bend(along) + across * np.cos(heading)]
    )
    node = np.arange(along.size).reshape(ALONG.size, ACROSS.size)
    a, b, c, d = node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]
    return along, across, xy, np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def solve(along, across, xy, triangles):
    """Return the steady depth (m) and speed (m/s) on each triangle, for each month."""
    # The first side of a triangle at the lower end is the outflow. All other sides are banks.
    last = np.flatnonzero((along[triangles[:, 1:]] == ALONG[-1]).all(axis=1))
    domain = anuga.Domain(xy, triangles, {(int(face), 0): "outflow" for face in last})
    domain.set_store(False)
    domain.set_quantity("elevation", bed(along, across))
    domain.set_quantity("stage", bed(along, across))
    domain.set_quantity("friction", MANNING)
    domain.set_boundary(
        {
            "exterior": anuga.Reflective_boundary(domain),
            "outflow": anuga.Dirichlet_boundary([bed(along, across).min(), 0, 0]),
        }
    )
    inlet = anuga.Inlet_operator(domain, xy[(along == ALONG[1]) & (np.abs(across) == 5.5)] + [2, 0])
    depth, speed = [], []
    for discharge in DISCHARGE:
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


def temperature(along, depth):
    """In summer, water warms downstream and in the shallows, and the pools stay cooler."""
    inflow = np.array(TEMPERATURE)[:, None]
    return inflow + (inflow - 5) / 12 * (0.6 * along / LENGTH + 1.6 * np.exp(-depth / 0.4) - 0.8)


def grain_size(along, across, speed):
    """Coarse gravel on riffles, fine gravel in pools, sand on the banks; coarser in fast water."""
    channel = 0.045 * (0.008 / 0.045) ** (bend(along) ** 2)
    bank = np.clip((np.abs(across) - 7) / 4, 0, 1)
    return channel ** (1 - bank) * 0.001**bank * (0.8 + 0.3 * speed)


def write(path, xy, triangles, fields):
    """Write values on faces as UGRID."""
    used, faces = np.unique(triangles, return_inverse=True)
    topology = {
        "cf_role": "mesh_topology",
        "topology_dimension": 2,
        "node_coordinates": "node_x node_y",
        "face_node_connectivity": "face_nodes",
    }
    connectivity = {"cf_role": "face_node_connectivity", "start_index": np.int32(0)}
    dataset = xr.Dataset(
        {
            "mesh": ((), np.int32(0), topology),
            "face_nodes": (("face", "corner"), faces.reshape(-1, 3).astype("i4"), connectivity),
        },
        {"time": pd.date_range("2001-01-01", periods=12, freq="MS")},
        {"Conventions": "CF-1.8 UGRID-1.0", "title": "An imaginary pool-riffle trout stream"},
    )
    for axis, values in zip("xy", xy[used].T, strict=True):
        attrs = {"standard_name": f"projection_{axis}_coordinate", "units": "m"}
        dataset[f"node_{axis}"] = ("node", values, attrs)
    for name, (values, units, comment) in fields.items():
        attrs = {"units": units, "comment": comment, "mesh": "mesh", "location": "face"}
        dataset[name] = (("time", "face"), values.astype("f4"), attrs)
    dataset["discharge"] = ("time", np.float32(DISCHARGE), {"units": "m3 s-1"})
    dataset.to_netcdf(path, encoding={name: {"zlib": True, "shuffle": True} for name in fields})


def main():
    """Solve the flow, and write it beside this script."""
    along, across, xy, triangles = build_mesh()
    depth, speed = solve(along, across, xy, triangles)
    along, across = along[triangles].mean(axis=1), across[triangles].mean(axis=1)
    reach = (along > 0) & (along < LENGTH)
    solved = f"Steady solution from ANUGA {anuga.__version__}"
    invented = "An illustrative formula, neither measured nor modelled"
    fields = {
        "depth": (depth[:, reach], "m", solved),
        "velocity": (speed[:, reach], "m s-1", solved),
        "temperature": (temperature(along, depth)[:, reach], "degC", invented),
        "grain_size": (grain_size(along, across, speed)[:, reach], "m", invented),
    }
    write(Path(__file__).with_name("flow.nc"), xy, triangles[reach], fields)


if __name__ == "__main__":
    main()
