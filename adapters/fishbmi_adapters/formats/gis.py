"""GIS files: lines as a river network, and points or polygons with their attributes."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters import lines as geometry
from fishbmi_adapters.crs import coordinate_system
from fishbmi_adapters.errors import InputError, some, warn
from fishbmi_adapters.features import (
    KINDS,
    Features,
    choose_layer,
    features_of,
    in_degrees,
    list_layers,
    read_attributes,
    read_features,
    zipped_sources,
)
from fishbmi_adapters.table import reaches
from fishbmi_adapters.table.columns import find_column, find_roles
from fishbmi_adapters.table.frame import check_option, read_table
from fishbmi_adapters.table.numbers import cell_place
from fishbmi_adapters.table.published import network_roles
from fishbmi_adapters.table.series import positions
from fishbmi_adapters.topology import as_ids, network_grid, nodes_from_downstream

Layer = tuple[NDArray[Any], pd.DataFrame, str | None]

_SUFFIXES = (".shp", ".gpkg", ".geojson", ".gdb", ".fgb", ".kml", ".kmz", ".gml", ".mif")
_SIGNATURES = (b"\x00\x00\x27\x0a", b"SQLite format 3", b"fgb\x03")
# Tables beside the lines that hold more of their attributes: NHDPlus HR's and NextGen's.
_ATTRIBUTE_LAYERS = (
    *("nhdplusflowlinevaa", "nhdpluseromma"),
    *("flowpath_attributes", "flowpath-attributes"),
)


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether a file holds GIS layers."""
    if b"parameter_code" in head:  # The USGS serves time series as GeoJSON.
        return False
    return (
        path.suffix.lower() in _SUFFIXES
        or head.startswith(_SIGNATURES)
        or (head.startswith(b"PK") and bool(zipped_sources(path)))
        or re.search(rb'"type"\s*:\s*"Feature(Collection)?"', head) is not None
    )


def read(
    path: Path,
    *,
    layer: str | None = None,
    columns: Mapping[str, str] | None = None,
    length_units: str | None = None,
    snap: float = 1.0,
    reverse: bool = False,
) -> xr.Dataset:
    """Read lines as a network, or else polygons or points.

    The options are described in docs/networks.md.
    """
    features = read_features(path, choose_layer(path, layer, ("lines", "polygons", "points")))
    features, nexus = _only(features, features.kind), pd.DataFrame()
    if features.kind == "lines":
        features = _with_attribute_layers(features, path)
        nexus = read_attributes(path, "nexus") if "nexus" in list_layers(path) else nexus
    return _dataset(features, nexus, columns, length_units, snap, reverse)


def from_frame(
    data: Any,
    source: str,
    *,
    columns: Mapping[str, str] | None = None,
    length_units: str | None = None,
    snap: float = 1.0,
    reverse: bool = False,
) -> xr.Dataset:
    """Read a GeoDataFrame as `read` reads a layer; `source` names it in messages."""
    features = features_of(data, source)
    features = _only(features, features.kind)
    return _dataset(features, pd.DataFrame(), columns, length_units, snap, reverse)


def _dataset(
    features: Features,
    nexus: pd.DataFrame,
    columns: Mapping[str, str] | None,
    length_units: str | None,
    snap: float,
    reverse: bool,
) -> xr.Dataset:
    source = features.frame.attrs["source"]
    check_option(source, "reverse", reverse, bool, "true or false")
    if type(snap) not in (int, float) or not snap >= 0:
        raise InputError(f"{source}: `snap` must be a distance in m, such as 5, not {snap!r}.")
    if features.kind != "lines":
        return _places(features, columns)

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


def read_polygons(path: str | os.PathLike[str], *, layer: str | None = None) -> Layer:
    """Return the shapely polygons of a GIS file, their attributes, and their crs or None."""
    features = read_features(path, choose_layer(Path(path), layer, ("polygons",)))
    features = _only(features, "polygons")
    return features.shapes, features.frame, features.crs


def read_points(
    path: str | os.PathLike[str], *, layer: str | None = None, crs: str | None = None
) -> Layer:
    """Return shapely points, their attributes, and their crs or None.

    The file is a GIS file, or a table with x and y or with longitude and latitude. An x and y
    whose names give a unit are converted to that of `crs`, or else to m.
    """
    import shapely

    file = Path(path)
    head = b""
    if file.is_file():
        with file.open("rb") as opened:
            head = opened.read(4096)
    if recognises(file, head):
        features = _only(read_features(file, choose_layer(file, layer, ("points",))), "points")
        return features.shapes, features.frame, features.crs

    frame = read_table(file, sheet=layer)
    roles = find_roles(frame, None)
    if "x" not in roles or "y" not in roles:
        raise InputError(
            f"{path} has no positions: its columns are {some(frame.columns, 12)}. Name two of "
            "them x and y, or longitude and latitude."
        )
    x, y, crs = positions(frame, roles, crs)
    if (blank := np.isnan(x) | np.isnan(y)).any():
        raise InputError(f"{cell_place(frame, roles['x'], blank)} has no position. Give it one.")
    return shapely.points(x, y), frame, crs


def _only(features: Features, kind: str) -> Features:
    """Return the features that are of this kind, ready for use."""
    import shapely

    source, shapes = features.frame.attrs["source"], features.shapes
    right = (shapely.get_dimensions(shapes) == KINDS.index(kind)) & ~shapely.is_empty(shapes)
    if not right.any():
        raise InputError(f"{source} holds {features.kind}, but {kind} are needed. See `layer`.")
    if not right.all():
        warn(
            f"{source}: feature {some(features.frame.index[~right])} is empty or is not among the "
            f"{kind}, and is left out."
        )
        features = features.take(np.flatnonzero(right))
    if kind == "points":
        points, row = shapely.get_parts(features.shapes, return_index=True)
        return Features(points, features.frame.iloc[row], features.crs)
    shapes = features.shapes.copy()
    if kind == "polygons" and (broken := ~shapely.is_valid(shapes)).any():
        warn(
            f"{source}: polygon {some(features.frame.index[broken])} is not valid, and was mended."
        )
        shapes[broken] = shapely.buffer(shapely.make_valid(shapes[broken]), 0)
    elif kind == "lines":
        parted = shapely.get_num_geometries(shapes) > 1
        shapes[parted] = shapely.line_merge(shapes[parted], directed=True)
    return Features(shapes, features.frame, features.crs)


def _places(features: Features, columns: Mapping[str, str] | None) -> xr.Dataset:
    """Return points or polygons as cells."""
    import shapely

    frame = features.frame
    roles = _with_unique_id(frame, find_roles(frame, columns), "id" in (columns or {}))
    roles = {role: name for role, name in roles.items() if role == "id"}
    centres = shapely.point_on_surface(features.shapes)
    coords = {
        "cell_id": ("cell", as_ids(reaches.reach_ids(frame, roles))),
        "x": ("cell", shapely.get_x(centres)),
        "y": ("cell", shapely.get_y(centres)),
    }
    if features.kind == "polygons":
        coords["geometry"] = ("cell", features.shapes)
    attrs = {"grid": features.kind} | ({"crs": features.crs} if features.crs else {})
    return reaches.with_attributes(xr.Dataset(coords=coords, attrs=attrs), frame, roles)


def _with_unique_id(frame: pd.DataFrame, roles: dict[str, str], stated: bool) -> dict[str, str]:
    """Drop an id field that a GIS made and nobody filled in."""
    if "id" not in roles or (frame[roles["id"]].is_unique and frame[roles["id"]].notna().all()):
        return roles
    fault = f"{frame.attrs['source']}: the field '{roles['id']}' has blank or repeated ids"
    if stated:
        raise InputError(f"{fault}. Give each feature its own.")
    warn(f"{fault}, so the features are numbered from 1. See `columns: {{id: NAME}}`.")
    return {role: name for role, name in roles.items() if role != "id"}


def _with_attribute_layers(features: Features, path: Path) -> Features:
    frame = features.frame
    for name in list_layers(path):
        if name.casefold() not in _ATTRIBUTE_LAYERS:
            continue
        extra = read_attributes(path, name)
        key, their_key = (find_column(part, "NHDPlusID", "id", "link") for part in (frame, extra))
        if key is None or their_key is None:
            continue
        extra = extra.drop_duplicates(their_key).set_index(their_key)
        new = [column for column in extra.columns if find_column(frame, column) is None]
        joined = extra[new].reindex(frame[key]).set_axis(frame.index)
        frame = pd.concat([frame, joined], axis=1)
        frame.attrs = features.frame.attrs
    features = Features(features.shapes, frame, features.crs)

    start = find_column(frame, "FromNode")
    if start and find_column(frame, "NHDPlusID", "COMID") and (off := frame[start].isna()).any():
        warn(f"{path}: {off.sum()} flowlines are not in the NHDPlus network, and are left out.")
        return features.take(np.flatnonzero(~off))
    return features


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
    roles = _with_unique_id(frame, roles, id_stated)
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
