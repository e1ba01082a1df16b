"""2D meshes: described as UGRID, in a model's own way, or in another file."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError
from fishbmi_adapters.formats.netcdf.dialects import Dialect
from fishbmi_adapters.formats.netcdf.file import Header, NetcdfFile
from fishbmi_adapters.formats.netcdf.layout import Layout, Stacks, mean_onto, read_connectivity
from fishbmi_adapters.formats.netcdf.names import DEPTH_AVERAGED, USUAL
from fishbmi_adapters.formats.netcdf.places import coordinate_pairs, read_places
from fishbmi_adapters.grids import merge_nodes, mesh_grid


def ugrid_nodes(file: NetcdfFile, topology: Header) -> tuple[Header, Header] | None:
    """Return the x and y of a UGRID mesh's nodes."""
    listed = file.named_by(topology, "node_coordinates")
    if pairs := coordinate_pairs(listed):
        return pairs[0]
    on_branches = "coordinate_space" in topology.attrs
    return (listed[-2], listed[-1]) if len(listed) >= 2 + 2 * on_branches else None


def ugrid_mesh(file: NetcdfFile, dialect: Dialect, topology: Header) -> Layout:
    """Read a UGRID 2D mesh."""
    nodes, faces = ugrid_nodes(file, topology), file.named_by(topology, "face_node_connectivity")
    if nodes is None or not faces:
        raise InputError(
            f"the mesh '{topology.name}' names node coordinates or faces that are not in the "
            "file. Name a file that has the mesh with `geometry:`."
        )
    return _mesh(file, dialect, *nodes, faces[0], topology.text("face_dimension"))


def native_mesh(file: NetcdfFile, dialect: Dialect, faces: Header) -> Layout:
    """Read a mesh from its connectivity and whichever coordinates lie on its nodes."""
    if dialect.nodes:
        x, y = (file.variables[name] for name in dialect.nodes)
        if str(file.attrs.get(dialect.spherical)).lower() == "true":
            x = replace(x, attrs={**x.attrs, "units": "degrees_east"})
        layout = _mesh(file, dialect, x, y, faces, faces.dims[0])
        return replace(layout, stacks=_stacks(file, dialect), own=dialect.nodes)
    off_faces = [h for h in file.variables.values() if not set(h.dims) & set(faces.dims)]
    for x, y in coordinate_pairs(off_faces):
        # FVCOM writes both kinds of coordinate, and fills the unused kind with zeros.
        if x.dims == y.dims and np.ptp(file.values(x, limits=False)) > 0:
            return _mesh(file, dialect, x, y, faces, "")
    raise InputError(f"it has the faces '{faces.name}', but no x and y for their nodes.")


def _stacks(file: NetcdfFile, dialect: Dialect) -> Stacks | None:
    dim, counts, heights = dialect.stacks
    if dim not in file.sizes or counts not in file.variables:
        return None
    return Stacks(file, dim, file.variables[counts], file.variables.get(heights))


def outlined_mesh(file: NetcdfFile, dialect: Dialect) -> Layout:
    """Read a mesh that is given as the corners of each face."""
    x, y = (file.variables[name] for name in dialect.outlines)
    corner_x, corner_y, crs = read_places(file, x, y)
    used = ~np.isnan(corner_x)
    faces = np.where(used, np.cumsum(used).reshape(used.shape) - 1, -1)
    grid = mesh_grid(*merge_nodes(corner_x[used], corner_y[used], faces), "face", crs)
    return Layout(grid, x.dims[:1])


def borrowed_mesh(file: NetcdfFile, geometry: Path) -> Layout:
    """Take the mesh from another file, after checking that it is this file's."""
    from fishbmi_adapters.opening import open_dataset

    with open_dataset(geometry) as other:
        if other.attrs["grid"] != "mesh":
            raise InputError(f"`geometry` must name a mesh, and {geometry} is none.")
    x, y, faces = (other[name].values for name in ("node_x", "node_y", "face_nodes"))
    for location, size in (("node", x.size), ("face", len(faces))):
        dims = [dim for dim, length in file.sizes.items() if length == size]
        if dims := [dim for dim in dims if dim.lower() != "time"]:
            grid = mesh_grid(x, y, faces, location, other.attrs.get("crs"))
            if location == "node":
                _check_same_nodes(file, dims[0], grid, geometry)
            return Layout(grid, (dims[0],))
    raise InputError(
        f"{geometry} has {x.size} nodes and {len(faces)} faces, but this file's dimensions are "
        f"{file.sizes}. Give the geometry file of the same run."
    )


def _check_same_nodes(file: NetcdfFile, dim: str, grid: xr.Dataset, geometry: Path) -> None:
    for pair in coordinate_pairs(h for h in file.variables.values() if h.dims == (dim,))[-1:]:
        for header, axis in zip(pair, "xy", strict=True):
            own, theirs = file.values(header, limits=False), grid[axis].values
            # The two may differ by an origin, and by rounding to single precision.
            if np.ptp(own - theirs) > 3e-7 * max(np.abs(own).max(), np.abs(theirs).max()):
                raise InputError(
                    f"its nodes are not where those of {geometry} are. Give the geometry file "
                    "of the same run."
                )


def _mesh(
    file: NetcdfFile, dialect: Dialect, x: Header, y: Header, connectivity: Header, face_dim: str
) -> Layout:
    node_x, node_y, crs = read_places(file, x, y)
    for values, attribute in zip((node_x, node_y), dialect.origin, strict=False):
        values += float(file.attrs.get(attribute, 0))
    faces, face_dim = read_connectivity(
        file, connectivity, node_x.size, face_dim, from_one=dialect.counts_from_one
    )
    node_dim = x.dims[0]
    face, node = np.nonzero(faces >= 0)[0], faces[faces >= 0]
    unshared = _each_face_has_its_own_nodes(faces, node_x.size)
    if not unshared and values_lie_on(file, dialect, node_dim, face_dim) == node_dim:
        grid = mesh_grid(node_x, node_y, faces, "node", crs)
        return Layout(grid, (node_dim,), {(face_dim,): mean_onto(node, face, node_x.size)})
    if unshared:
        node_x, node_y, faces = merge_nodes(node_x, node_y, faces)
    grid = mesh_grid(node_x, node_y, faces, "face", crs)
    return Layout(grid, (face_dim,), {(node_dim,): mean_onto(face, node, len(faces))})


def _each_face_has_its_own_nodes(faces: NDArray[np.int64], nodes: int) -> bool:
    corners = faces[faces >= 0]
    return (
        len(faces) > 1
        and corners.size == nodes
        and np.array_equal(np.sort(corners), np.arange(nodes))
    )


def values_lie_on(file: NetcdfFile, dialect: Dialect, node_dim: str, other_dim: str) -> str:
    """Return the dimension that holds the velocity, or else the depth, or else most variables."""
    placed = [h for h in file.variables.values() if {node_dim, other_dim} & set(h.dims)]
    speeds = ("velocity_x", "velocity")
    wanted = [name for ours in speeds for table in (DEPTH_AVERAGED, USUAL) for name in table[ours]]
    for name in (*wanted, "velocity", *USUAL["depth"], *dialect.surface):
        for header in placed:
            if name.lower() in (header.name.lower(), header.text("standard_name")):
                return node_dim if node_dim in header.dims else other_dim
    values = [h for h in placed if len(h.dims) > 1 and "connectivity" not in h.text("cf_role")]
    return node_dim if 2 * sum(node_dim in h.dims for h in values) > len(values) else other_dim
