"""The part of a result that does not change with time: the grid, the labels and the attributes."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fishbmi.basics.clock import SECOND
from fishbmi.config import Config
from fishbmi.results.barriers import barrier_columns
from fishbmi.simulation import Simulation
from fishbmi.space.barriers import Barrier
from fishbmi.space.cells import Cells
from fishbmi.space.shapes import raster_mesh
from fishbmi.version import __version__
from fishbmi_adapters.grids import anticlockwise

#: The version of the result format.
RESULT_VERSION = 1


@dataclass(frozen=True)
class Fixed:
    """A NetCDF variable without a time dimension."""

    dims: tuple[str, ...]
    values: ArrayLike
    attrs: dict[str, Any] = field(default_factory=dict)


def global_attributes(simulation: Simulation) -> dict[str, Any]:
    """Return what a reader needs to know of a run, and to repeat it."""
    forcing = simulation.forcing
    sources = dict.fromkeys(
        f"{source.name}: {source.origin}"
        for used in forcing.used.values()
        for source, _ in used.lineage()
        if source.name
    )
    return config_attributes(simulation.config, simulation.cells) | {
        "forcing": "\n".join(sources),
        "forcing_interval": forcing.interval() / SECOND,
        "warnings": "\n".join(simulation.warnings),
    }


def config_attributes(config: Config, cells: Cells) -> dict[str, Any]:
    """Return those of the `global_attributes` that need no run."""
    return {
        "Conventions": "CF-1.11 UGRID-1.0",
        "title": f"fishbmi {config.model.kind} run",
        "source": f"fishbmi {__version__}",
        # Without a date, so that the same run gives the same result.
        "history": f"Written by fishbmi {__version__} from the settings in the config attribute",
        "fishbmi_version": __version__,
        "fishbmi_result_version": np.int32(RESULT_VERSION),
        "grid": cells.kind,
        "scenario": config.origin.scenario or "",
        "config": json.dumps(config.resolved(), ensure_ascii=False),
        **({"config_remarks": remarks} if (remarks := "\n".join(config.origin.remarks)) else {}),
    }


def cell_attributes(cells: Cells) -> dict[str, str]:
    """Return the attributes that tie a variable on the cells to the UGRID mesh."""
    location = "edge" if cells.is_network else cells.grid.attrs.get("location", "face")
    attrs = {"mesh": "mesh", "location": location}
    attrs["coordinates"] = "x y cell_id" if cells.is_network else "x y"
    return attrs | ({"grid_mapping": "crs"} if cells.crs and cells.is_mapped else {})


def fixed_variables(simulation: Simulation) -> dict[str, Fixed]:
    """Return the UGRID mesh, and the labels of species, stages, cells and patches."""
    cells, stages = simulation.cells, simulation.habitats.stages
    on_cells = cell_attributes(cells)
    variables = domain_variables(cells, simulation.patches.barriers) | {
        "species": Fixed(("species",), list(simulation.config.species), {"long_name": "species"}),
        "stage": Fixed(
            ("stage",), [f"{s}: {stage}" for s, stage in stages], {"long_name": "life stage"}
        ),
        "patch": Fixed(("patch",), np.arange(simulation.patches.count), {"long_name": "patch"}),
        "patch_id": Fixed(
            ("cell",), simulation.patches.of_cell, {"long_name": "patch of the cell", **on_cells}
        ),
    }
    for name, labels in simulation.model.coordinates().items():
        variables[name] = Fixed((name,), labels, {"long_name": name.replace("_", " ")})
    return variables


def domain_variables(cells: Cells, barriers: Sequence[Barrier]) -> dict[str, Fixed]:
    """Return the UGRID mesh, what describes the reaches of a network, and the barriers."""
    variables, on_cells = _mesh(cells), cell_attributes(cells)
    if cells.is_network:
        variables["cell_id"] = Fixed(("cell",), cells["cell_id"], {"long_name": "id of the reach"})
        length = {"long_name": "length of the reach", "units": "m", **on_cells}
        variables["length"] = Fixed(("cell",), cells["length"], length)
    if cells.is_network and "vertex_count" in cells.grid:
        course = "of the points along the reaches, one reach after another"
        variables["vertex_count"] = Fixed(
            ("cell",), cells["vertex_count"], {"long_name": f"number {course}"}
        )
        for axis in "xy":
            variables[f"vertex_{axis}"] = Fixed(
                ("vertex",), cells[f"vertex_{axis}"], {"long_name": f"{axis} {course}"}
            )
    for name, (long_name, values) in barrier_columns(cells, barriers).items():
        variables[name] = Fixed(("barrier",), np.asarray(values), {"long_name": long_name})
    return variables


def _mesh(cells: Cells) -> dict[str, Fixed]:
    location = cell_attributes(cells)["location"]
    if cells.is_network:
        element, (x, y) = "edge", cells.nodes
        nodes_of = np.column_stack([cells["from_node"], cells["to_node"]])
    elif cells.kind == "raster":
        element, (x, y, nodes_of) = "face", raster_mesh(cells.grid)
    else:
        element, (x, y) = "face", cells.nodes
        nodes_of = anticlockwise(x, y, cells["face_nodes"], cells.crs)
    element_dim = "cell" if location == element else element
    topology = {
        "cf_role": "mesh_topology",
        "long_name": f"topology of the {cells.kind}",
        "topology_dimension": np.int32(1 if cells.is_network else 2),
        "node_coordinates": "node_x node_y",
        f"{location}_coordinates": "x y",
        f"{element}_node_connectivity": f"{element}_nodes",
        f"{element}_dimension": element_dim,
    }
    connectivity = {"cf_role": f"{element}_node_connectivity", "start_index": np.int32(0)}
    if (nodes_of < 0).any():
        connectivity["_FillValue"] = np.int32(-1)
    axes, system = _axes(cells)
    variables = system | {
        "mesh": Fixed((), np.int32(0), topology),
        f"{element}_nodes": Fixed((element_dim, "corner"), nodes_of.astype(np.int32), connectivity),
    }
    for axis, attrs, at_nodes, at_cells in zip("xy", axes, (x, y), cells.centres, strict=True):
        variables[axis] = Fixed(("cell",), at_cells, attrs)
        if location != "node":
            variables[f"node_{axis}"] = Fixed(("node",), at_nodes, attrs)
    return variables


def _axes(cells: Cells) -> tuple[list[dict[str, str]], dict[str, Fixed]]:
    """Return the attributes of x and y, and the variable that holds the coordinate system."""
    axes = [{"standard_name": f"projection_{axis}_coordinate", "units": "m"} for axis in "xy"]
    if not cells.is_mapped:
        return [attrs | {"comment": "a diagram of the network, not a map"} for attrs in axes], {}
    if cells.crs is None:
        return axes, {}
    import pyproj

    crs = pyproj.CRS(cells.crs)
    if crs.is_geographic:
        axes = [
            {"standard_name": "longitude", "units": "degrees_east"},
            {"standard_name": "latitude", "units": "degrees_north"},
        ]
    elif (metres := crs.axis_info[0].unit_conversion_factor) != 1:
        axes = [attrs | {"units": f"{metres!r} m"} for attrs in axes]
    return axes, {"crs": Fixed((), np.int32(0), crs.to_cf())}
