"""GeoPackage: a feature for each cell, with its values at one time."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishbmi.reporting.export.barriers import barrier_layer
from fishbmi.reporting.export.selection import Selection, column_values, heading
from fishbmi.reporting.plots.labels import counted
from fishbmi.results.reading import Result
from fishbmi_adapters.errors import InputError, warn

_MOST_COLUMNS = 1990  # SQLite stops at 2000


def write_geopackage(selection: Selection, path: Path) -> str:
    """Write the last of the selected records. The layer's metadata explains each column."""
    from pyogrio import read_info
    from pyogrio.raw import write

    result, columns = selection.result, selection.columns
    if len(columns) > _MOST_COLUMNS:
        raise InputError(f"{len(columns)} columns do not fit in a GeoPackage. Use --variable.")
    record, cells = max(selection.records, default=0), result.dataset.sizes["cell"]
    fields = selection.identifiers()
    if result.dates:
        fields["time"] = np.full(cells, result.dates[record], dtype=object)
    fields |= {name: column_values(layer, record) for name, layer in columns.items()}
    meanings = {
        name: f"{heading(layer)} ({layer.variable.attrs.get('units', '1')})"
        for name, layer in columns.items()
    }
    geometry, kind = _geometry(result)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided|.*file(name)? extension")
        write(
            str(path),
            geometry,
            [v.astype(object) if v.dtype.kind == "U" else v for v in fields.values()],
            list(fields),
            layer="reaches" if result.grid == "network" else "cells",
            driver="GPKG",
            geometry_type=kind,
            crs=result.crs,
            layer_metadata=meanings | {"source": result.dataset.attrs["source"]},
            dataset_options={"VERSION": "1.2"},  # older QGIS warns of later versions
        )
        if barriers := len(result.labels("barrier")) if "barrier_x" in result else 0:
            points, own = barrier_layer(result)
            write(
                str(path),
                points,
                [v.astype(object) if v.dtype.kind == "U" else v for v in own.values()],
                list(own),
                layer="barriers",
                driver="GPKG",
                geometry_type=None if points is None else "Point",
                crs=result.crs,
            )
        # GDAL adds these as it closes the file, and says nothing if the disk is full by then.
        stored = read_info(path, layer=0)
    is_indexed = geometry is None or stored["capabilities"]["fast_spatial_filter"]
    if not (is_indexed and stored["layer_metadata"]):
        raise OSError("its index or its metadata did not reach the disk")
    features = counted(cells, "feature")
    features += f" at {result.dates[record]}" if result.dates else ""
    return f"{features}, and a layer of {counted(barriers, 'barrier')}" if barriers else features


def _geometry(result: Result) -> tuple[NDArray[Any] | None, str | None]:
    """Return each cell's shape as WKB, and the kind of shape."""
    import shapely

    if result.is_diagram:
        warn("the network has no coordinates, so the layer is a table. Join it by cell_id.")
        return None, None
    if result.crs is None:
        warn("the result states no coordinate system. Set domain.crs, or choose one in the GIS.")
    if result.on_nodes:
        return shapely.to_wkb(shapely.points(result.centres())), "Point"
    points, counts = result.outlines()
    cell = np.repeat(np.arange(counts.size), counts)
    if result.grid == "network":
        return shapely.to_wkb(shapely.linestrings(points, indices=cell)), "LineString"
    return shapely.to_wkb(shapely.polygons(shapely.linearrings(points, indices=cell))), "Polygon"
