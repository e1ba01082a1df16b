"""GeoTIFF: a band for each column, at one time."""

from pathlib import Path

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.reporting.export.selection import Selection, heading
from fishbmi.reporting.plots.labels import counted
from fishbmi.results.reading import Result
from fishbmi.space.shapes import cell_shapes
from fishbmi_adapters.errors import InputError, require, warn

_MOST_PIXELS = 200_000_000
_MOST_BY_DEFAULT = 25_000_000

#: A pixel's width and height, and the picture's west and north edges.
_Frame = tuple[float, float, float, float]


def write_geotiff(selection: Selection, path: Path, resolution: float | None = None) -> str:
    """Write the last of the selected records. A pixel has the value of the cell under its centre.

    An even raster keeps its cells, unless there is a `resolution`, in the unit of the coordinates.
    """
    result, columns = selection.result, selection.columns
    if result.grid == "network":
        raise InputError(f"{result.name} is of a network, which has no pixels. Export it to .gpkg.")
    if resolution is not None and not 0 < resolution < np.inf:
        raise InputError(f"resolution: a pixel's width must be above 0, not {resolution}.")
    rasterio = require("rasterio", "raster", "Writing a GeoTIFF")
    if result.crs is None:
        warn("the result states no coordinate system. Set domain.crs, or choose one in the GIS.")
    own = _own_pixels(result) if result.grid == "raster" and resolution is None else None
    cell, (width, height, west, north) = own or _sampled(result, resolution)
    amounts = [n for n, layer in columns.items() if layer.variable.attrs.get("units") == "count"]
    if own is None and (amounts := [name for name in amounts if not columns[name].by_patch]):
        warn(f"{amounts[0]} is a count by cell, which each of its pixels repeats. Do not sum it.")

    record = max(selection.records, default=0)
    layout = {"width": cell.shape[1], "height": cell.shape[0], "count": len(columns)}
    place = {"crs": result.crs, "transform": rasterio.Affine(width, 0, west, 0, -height, north)}
    storage = {"dtype": "float64", "nodata": np.nan, "interleave": "band", "compress": "deflate"}
    # GDAL only logs a full disk, so the bytes are written from here.
    with rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", bigtiff="if_safer", **layout, **place, **storage) as file:
            file.update_tags(source=result.dataset.attrs["source"])
            file.update_tags(**({"time": result.dates[record]} if result.dates else {}))
            for band, (name, layer) in enumerate(columns.items(), 1):
                file.write(np.append(layer.read(record), np.nan)[cell], band)
                file.set_band_description(band, name)
                file.set_band_unit(band, layer.variable.attrs.get("units", "1"))
                codes = {f"code_{code}": word for code, word in enumerate(layer.classes)}
                file.update_tags(band, long_name=heading(layer), **codes)
        path.write_bytes(memory.getbuffer())
    pixels = f"{cell.shape[1]} by {cell.shape[0]} pixels, each {width:.6g} wide"
    when = f", at {result.dates[record]}" if result.dates else ""
    return f"{counted(len(columns), 'band')} of {pixels}{when}"


def _nodes(result: Result) -> tuple[Floats, Floats]:
    x, y = (result[name].values for name in result["mesh"].attrs["node_coordinates"].split())
    return x, y


def _own_pixels(result: Result) -> tuple[Ints, _Frame] | None:
    """Return a raster's cells by (row, column) from the north-west, if they are evenly spaced."""
    x, y = (np.unique(edges) for edges in _nodes(result))
    if any(np.ptp(np.diff(edges)) > 0.01 * np.diff(edges).min() for edges in (x, y)):
        return None
    centre_x, centre_y = result.centres().T
    cell = np.full((y.size - 1, x.size - 1), -1)
    cell[-np.searchsorted(y, centre_y), np.searchsorted(x, centre_x) - 1] = range(centre_x.size)
    return cell, (np.diff(x).mean(), np.diff(y).mean(), x[0], y[-1])


def _sampled(result: Result, size: float | None) -> tuple[Ints, _Frame]:
    """Return the cell under each pixel's centre by (row, column), or -1."""
    import shapely
    from rasterio import Affine, features

    x, y = _nodes(result)
    grid = xr.Dataset(
        {
            "node_x": ("node", x),
            "node_y": ("node", y),
            "face_nodes": (("f", "n"), result.corners()),
        },
        {"cell": np.arange(result.dataset.sizes["cell"])},
        {"grid": "mesh", "location": "node" if result.on_nodes else "face"},
    )
    shapes, owner = cell_shapes(grid)
    west, south, east, north = shapely.total_bounds(shapes)
    if size is None:  # about four pixels to a small cell, in a round number
        small = np.quantile(np.bincount(owner, shapely.area(shapes)), 0.1)
        fine = np.sqrt(max(small / 4, (east - west) * (north - south) / _MOST_BY_DEFAULT))
        tens = 10 ** np.floor(np.log10(fine))
        size = float(min(tens * np.array([1, 2, 5, 10]), key=lambda one: abs(np.log(one / fine))))
    west, north = np.floor(west / size + 1e-9) * size, np.ceil(north / size - 1e-9) * size
    rows, columns = (int(np.ceil(span / size - 1e-9)) for span in (north - south, east - west))
    if rows * columns > _MOST_PIXELS:
        raise InputError(
            f"resolution: {size:g} makes {columns:,} by {rows:,} pixels, over the limit of "
            f"{_MOST_PIXELS:,}. Raise it."
        )
    pairs = zip(shapes, owner.tolist(), strict=True)
    transform = Affine(size, 0, west, 0, -size, north)
    cell = features.rasterize(pairs, (rows, columns), -1, transform=transform, dtype="int32")
    if (cell < 0).all():
        raise InputError(f"resolution: no cell lies under a pixel of {size:g}. Lower it.")
    return cell, (size, size, west, north)
