"""River networks: UGRID 1D meshes, and tables of reaches as in RouteLink, mizuRoute and PRMS."""

from dataclasses import astuple
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters import units
from fishbmi_adapters.crs import coordinate_system
from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.formats.netcdf.dialects import Dialect, Reaches
from fishbmi_adapters.formats.netcdf.file import Header, NetcdfFile
from fishbmi_adapters.formats.netcdf.layout import (
    Floats,
    Layout,
    ToCells,
    mean_onto,
    read_connectivity,
)
from fishbmi_adapters.formats.netcdf.meshes import ugrid_nodes, values_lie_on
from fishbmi_adapters.formats.netcdf.places import coordinate_pairs, read_places
from fishbmi_adapters.table.columns import find_roles
from fishbmi_adapters.table.reaches import length_units
from fishbmi_adapters.topology import network_grid, node_groups, nodes_from_downstream

Indices = NDArray[np.int64]


def located(grid: xr.Dataset, file: NetcdfFile, dim: str) -> xr.Dataset:
    """Add the x and y that a file gives along `dim`, if any."""
    for pair in coordinate_pairs(h for h in file.variables.values() if h.dims == (dim,))[:1]:
        x, y, crs = read_places(file, *pair)
        grid = grid.assign_coords(x=("cell", x), y=("cell", y))
        grid.attrs |= {"crs": crs} if crs else {}
    return grid


def reach_table(file: NetcdfFile, dialect: Dialect) -> Layout | None:
    """Read a network given as each reach's id, downstream id and length, if the file has one."""
    names = dialect.reaches or _as_in_a_table(file)
    link, to, length, index = map(file.first, astuple(names))
    if link is None or to is None:
        to = index
    if to is None or length is None or len(to.dims) != 1 or length.dims != to.dims:
        return None
    places = np.arange(1, file.sizes[to.dims[0]] + 1)
    ids = places if link is None else file.labels(link)
    if len(ids) != places.size:
        return None
    downstream = file.labels(to)
    if to.numeric:  # A fill value is no reach that outlets have in common.
        downstream = np.where(np.isnan(file.values(to, limits=False)), -1, downstream)
    ends = nodes_from_downstream(places if to is index else ids, downstream)
    grid = network_grid(ids, _metres(file, length), *ends, source=str(file.path))
    own = tuple(header.name for header in (link, to, length, index) if header)
    return Layout(located(grid, file, to.dims[0]), to.dims, own=own)


def _as_in_a_table(file: NetcdfFile) -> Reaches:
    """Allow for a table of reaches that was saved as NetCDF."""
    columns = pd.DataFrame(columns=list(file.variables))
    columns.attrs["source"] = str(file.path)
    roles = find_roles(columns, None)
    link, to, length = (
        (roles[role],) if role in roles else () for role in ("id", "downstream_id", "length")
    )
    return Reaches(link, to, length)


def ugrid_network(file: NetcdfFile, dialect: Dialect, topology: Header) -> Layout:
    """Read a UGRID 1D mesh. Its reaches are its edges or its nodes, whichever hold the values."""
    listed = file.named_by(topology, "node_coordinates")
    connectivity = file.named_by(topology, "edge_node_connectivity")
    if not listed or not connectivity:
        raise InputError(f"the mesh '{topology.name}' names nodes or edges that are not there.")
    node_dim = listed[0].dims[0]
    nodes = file.sizes[node_dim]
    edges, edge_dim = read_connectivity(
        file, connectivity[0], nodes, topology.text("edge_dimension")
    )
    if edges.shape[1] != 2 or np.any((edges < 0) | (edges >= nodes)):
        raise InputError(f"each edge of '{topology.name}' must join two of its {nodes} nodes.")
    pair = ugrid_nodes(file, topology)
    x, y, crs = read_places(file, *pair) if pair else (None, None, None)
    length = _lengths_along_branches(file, topology, edges)
    if length is None:
        if x is None or y is None:
            raise InputError(f"the mesh '{topology.name}' has neither positions nor lengths.")
        length = _straight_lengths(x[edges], y[edges], crs)
    start, end, flipped = _without_loops(file, dialect, edges, node_dim)
    source, edge = str(file.path), np.repeat(np.arange(len(edges)), 2)

    # Each node stands for half of every edge at it, and an edge joins the lower end of one such
    # reach to the upper end of the next.
    junction = node_groups(nodes + start, end, 2 * nodes)
    on_edges = values_lie_on(file, dialect, node_dim, edge_dim) == edge_dim
    if not on_edges and _in_rings(junction[:nodes], junction[nodes:]).any():
        on_edges = True
        warn(
            f"{source}: the cross-links of '{topology.name}' are too short for its nodes to be "
            "reaches, so its edges are, each with the mean of its two nodes."
        )
    if on_edges:
        ids = _ids(file, topology, "edge_id", len(edges))
        grid = network_grid(ids, length, start, end, node_x=x, node_y=y, crs=crs, source=source)
        others: dict[tuple[str, ...], ToCells] = {
            (node_dim,): mean_onto(edge, edges.ravel(), len(edges))
        }
        return Layout(grid, (edge_dim,), others, _discharge(file, edge_dim, np.abs))

    reach_length = np.bincount(edges.ravel(), length[edge] / 2, nodes)
    ids = _ids(file, topology, "node_id", nodes)
    grid = network_grid(
        ids, reach_length, junction[:nodes], junction[nodes:], crs=crs, source=source
    )
    if x is not None and y is not None:
        grid = grid.assign_coords(x=("cell", x), y=("cell", y))

    def through_nodes(flow: Floats) -> Floats:
        """Return the larger of what enters and what leaves each node, which differ at its ends."""
        forward = (flow >= 0) != flipped
        ends = np.where(forward, end, start), np.where(forward, start, end)
        return np.asarray(np.maximum(*(np.bincount(at, np.abs(flow), nodes) for at in ends)))

    others = {(edge_dim,): mean_onto(edges.ravel(), edge, nodes)}
    return Layout(grid, (node_dim,), others, _discharge(file, edge_dim, through_nodes))


def _discharge(file: NetcdfFile, edge_dim: str, to_cells: ToCells) -> tuple[Header, ToCells] | None:
    """Find the discharge along edges, whose sign only says which way they were drawn."""
    flows = [h for h in file.variables.values() if h.text("standard_name") == "discharge"]
    return next(((header, to_cells) for header in flows if edge_dim in header.dims), None)


def _in_rings(start: NDArray[Any], end: NDArray[Any]) -> NDArray[np.bool_]:
    group = node_groups(start, end, int(max(start.max(), end.max())) + 1, "strong")
    return np.asarray(group[start] == group[end])


def _metres(file: NetcdfFile, header: Header) -> Floats:
    unit = header.text("units") or length_units(header.name) or "m"
    return units.convert(file.values(header), unit, "m")


def _ids(file: NetcdfFile, topology: Header, attribute: str, count: int) -> NDArray[np.generic]:
    """Return the file's ids if they tell all apart, or else numbers from 1."""
    for header in file.named_by(topology, attribute):
        if np.unique(ids := file.labels(header)).size == count:
            return ids
    return np.arange(1, count + 1)


def _straight_lengths(x: Floats, y: Floats, crs: str | None) -> Floats:
    import pyproj

    system = coordinate_system(crs)
    if system is not None and system.is_geographic:
        return np.asarray(pyproj.Geod(ellps="WGS84").inv(x[:, 0], y[:, 0], x[:, 1], y[:, 1])[2])
    unit = system.axis_info[0].unit_conversion_factor if system else 1.0
    return np.asarray(unit * np.hypot(x[:, 1] - x[:, 0], y[:, 1] - y[:, 0]))


def _lengths_along_branches(file: NetcdfFile, topology: Header, edges: Indices) -> Floats | None:
    """Return edge lengths as the file states them, or from Deltares' offsets along branches."""
    for stated in file.named_by(topology, "edge_length"):
        return _metres(file, stated)
    network = file.named_by(topology, "coordinate_space")
    on_nodes, on_edges = (file.named_by(topology, f"{at}_coordinates") for at in ("node", "edge"))
    totals = file.named_by(network[0], "edge_length") if network else []
    if not totals or len(on_nodes) < 2 or len(on_edges) < 2 or "branch" not in on_edges[0].name:
        return None
    node_branch, edge_branch = (
        file.stored(header) - int(header.attrs.get("start_index", 0))
        for header in (on_nodes[0], on_edges[0])
    )
    total = _metres(file, totals[0])
    if edge_branch.min() < 0 or edge_branch.max() >= total.size:
        raise InputError(f"'{on_edges[0].name}' names a branch that '{network[0].name}' lacks.")
    offset = _metres(file, on_nodes[1])[edges]
    # A junction is filed under just one of its branches, and is an end of each of the others.
    ends = np.column_stack([np.zeros(len(edges)), total[edge_branch]])
    offset = np.where(node_branch[edges] == edge_branch[:, None], offset, ends)
    return np.asarray(np.abs(offset[:, 1] - offset[:, 0]))


def _without_loops(
    file: NetcdfFile, dialect: Dialect, edges: Indices, node_dim: str
) -> tuple[Indices, Indices, NDArray[np.bool_]]:
    """Return edges as drawn, but with those that form a ring running down the bed."""
    start, end = edges.T
    nodes = file.sizes[node_dim]
    flipped = np.zeros(len(edges), dtype=bool)
    if np.any(ring := _in_rings(start, end)):
        beds = (file.first([name]) for name in dialect.bed)
        bed = next((file.values(h) for h in beds if h and h.dims == (node_dim,)), np.zeros(nodes))
        rank = np.argsort(np.argsort(-bed, kind="stable"))
        flipped = ring & (rank[start] > rank[end])
        warn(
            f"{file.path}: {ring.sum()} edges are drawn in rings. There, downstream is taken to "
            "be down the bed, or where that is level or unknown, in the order of the nodes."
        )
    return np.where(flipped, end, start), np.where(flipped, start, end), flipped
