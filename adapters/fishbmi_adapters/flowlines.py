"""A layer of lines as a river network, linked by its fields or else by its ends."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters import lines as geometry
from fishbmi_adapters.crs import coordinate_system
from fishbmi_adapters.errors import InputError, some, warn
from fishbmi_adapters.features import (
    Features,
    in_degrees,
)
from fishbmi_adapters.table import reaches
from fishbmi_adapters.table.published import network_roles
from fishbmi_adapters.topology import as_ids, network_grid, nodes_from_downstream


def line_network(
    features: Features,
    nexus: pd.DataFrame,
    columns: Mapping[str, str] | None,
    length_units: str | None,
    snap: float,
    reverse: bool,
) -> xr.Dataset:
    """Return the network of the lines. `nexus` is the NextGen hydrofabric's layer, or is empty."""
    frame, roles = network_roles(features.frame, columns)
    kept = features.frame.index.get_indexer(frame.index)
    features = Features(features.shapes[kept], frame, features.crs)
    for role in ("x", "y", "time"):
        roles.pop(role, None)
    if "length" in (columns or {}) or reaches.length_units(roles.get("length", "")):
        length_units = length_units or reaches.length_units(roles["length"]) or "m"
    by_nexus = _nexus_nodes(features.frame, roles, nexus)
    nodes = by_nexus or reaches.find_nodes(features.frame, roles)
    if nodes is None:
        count = len(features.frame)
        features, roles = _single_lines(features, roles, "id" in (columns or {}), reverse)
        length_units = length_units if len(features.frame) == count else None
    network = _network(features, roles, nodes, length_units, snap)
    if nodes and not by_nexus:
        reaches.warn_of_unknown_links(features.frame, roles, network)
    return network


def with_unique_id(frame: pd.DataFrame, roles: dict[str, str], stated: bool) -> dict[str, str]:
    """Drop an id field that a GIS made and nobody filled in."""
    if "id" not in roles or (frame[roles["id"]].is_unique and frame[roles["id"]].notna().all()):
        return roles
    fault = f"{frame.attrs['source']}: the field '{roles['id']}' has blank or repeated ids"
    if stated:
        raise InputError(f"{fault}. Give each feature its own.")
    warn(f"{fault}, so the features are numbered from 1. See `columns: {{id: NAME}}`.")
    return {role: name for role, name in roles.items() if role != "id"}


def _nexus_nodes(
    frame: pd.DataFrame, roles: Mapping[str, str], nexus: pd.DataFrame
) -> reaches.Nodes | None:
    """In the NextGen hydrofabric a flowpath names a nexus, and the nexus the next flowpath."""
    if not {"id", "downstream_id"} <= set(roles):
        return None
    ids, to_nexus = frame[roles["id"]], frame[roles["downstream_id"]]
    if {"id", "toid"} <= set(nexus.columns):
        next_id = to_nexus.map(nexus.drop_duplicates("id").set_index("id")["toid"])
    elif str(ids.iloc[0]).startswith("wb-"):  # A nexus has the number of the flowpath below it.
        next_id = to_nexus.astype(str).str.replace(r"^nex-", "wb-", regex=True)
    else:
        return None
    # Separate rivers all end in "wb-0", so an outlet is known by its nexus.
    return nodes_from_downstream(ids, next_id.where(next_id.isin(ids), to_nexus))


def _single_lines(
    features: Features, roles: dict[str, str], id_stated: bool, reverse: bool
) -> tuple[Features, dict[str, str]]:
    """Make a reach of each part of a line, pointing downstream."""
    import shapely

    frame = features.frame
    roles = with_unique_id(frame, roles, id_stated)
    parts, row = shapely.get_parts(features.shapes, return_index=True)
    if row.size > len(frame):
        ids = pd.Series(as_ids(reaches.reach_ids(frame, roles))[row]).astype(str)
        parted = ids.duplicated(keep=False)
        warn(
            f"{frame.attrs['source']}: the line {some(ids[parted].unique())} has several parts. "
            "Each is a reach, with its number after the id, as in 7_2."
        )
        ids[parted] += "_" + (ids.groupby(row).cumcount() + 1).astype(str)
        frame = frame.iloc[row].drop(columns=roles.get("id", [])).assign(cell_id=ids.to_numpy())
        roles = {"id": "cell_id"}
    return Features(shapely.reverse(parts) if reverse else parts, frame, features.crs), roles


def _network(
    features: Features,
    roles: Mapping[str, str],
    nodes: reaches.Nodes | None,
    length_units: str | None,
    snap: float,
) -> xr.Dataset:
    import shapely

    frame, source = features.frame, features.frame.attrs["source"]
    system = coordinate_system(features.crs)
    lines = geometry.Lines.from_shapes(features.shapes, system)
    measured = nodes is None or length_units is None
    # Degrees read as metres would make every reach a few centimetres long.
    if system is None and measured and in_degrees(shapely.total_bounds(features.shapes)):
        if np.median(lines.lengths()) < 2:
            raise InputError(
                f"{source} has no coordinate system, and its coordinates look like degrees. Give "
                "it its system in a GIS; a shapefile's is the .prj file beside it."
            )
        warn(f"{source} has no coordinate system. Its coordinates were read as metres.")
    lengths = _lengths(lines, frame, roles.get("length"), length_units)

    start, end = nodes or geometry.join_ends(lines, snap)
    ids = reaches.reach_ids(frame, roles)
    grid = network_grid(ids, lengths, start, end, crs=features.crs, source=source)
    if nodes is None:
        geometry.warn_of_faults(lines, features.shapes, grid, source)
    else:
        lines = geometry.pointing_downstream(
            lines, grid["from_node"].values, grid["to_node"].values
        )
    return reaches.with_attributes(geometry.with_lines(grid, lines), frame, roles)


def _lengths(
    lines: geometry.Lines, frame: pd.DataFrame, field: str | None, units: str | None
) -> NDArray[np.float64]:
    """Return a field of lengths whose unit is known, or else measure the lines."""
    source = frame.attrs["source"]
    if units is not None:
        if field is None:
            raise InputError(f"{source}: `length_units` needs `columns: {{length: NAME}}` too.")
        return reaches.reach_lengths(frame, field, units)
    measured = lines.lengths()
    # A bare "length" is in whatever unit the map had when somebody last worked it out.
    if field and not np.allclose(pd.to_numeric(frame[field], errors="coerce"), measured, 0.02, 1):
        warn(
            f"{source}: the field '{field}' has no unit and differs from the lines' lengths in m, "
            "which are used. To use the field, give its unit in `length_units`."
        )
    return measured
