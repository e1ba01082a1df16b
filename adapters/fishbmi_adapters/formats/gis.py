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

from fishbmi_adapters.errors import InputError, some, warn
from fishbmi_adapters.features import (
    KINDS,
    Features,
    choose_layer,
    features_of,
    list_layers,
    read_attributes,
    read_features,
    zipped_sources,
)
from fishbmi_adapters.flowlines import line_network, with_unique_id
from fishbmi_adapters.table import reaches
from fishbmi_adapters.table.columns import find_column, find_roles
from fishbmi_adapters.table.frame import check_option, read_table
from fishbmi_adapters.table.numbers import cell_place
from fishbmi_adapters.table.places import positions
from fishbmi_adapters.topology import as_ids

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

    return line_network(features, nexus, columns, length_units, snap, reverse)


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
    roles = with_unique_id(frame, find_roles(frame, columns), "id" in (columns or {}))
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
