"""One layer of a GIS file, as shapes with a table of attributes."""

import os
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishbmi_adapters.crs import coordinate_system
from fishbmi_adapters.errors import InputError, some, suggest, warn
from fishbmi_adapters.table.frame import check_option
from fishbmi_adapters.table.memory import from_pandas, typed_table

KINDS = ("points", "lines", "polygons")  # By their number of dimensions.
# NHDPlus, NHDPlus HR and the NextGen hydrofabric keep their rivers in these.
_RIVER_LAYERS = ("nhdflowline_network", "networknhdflowline", "nhdflowline", "flowpaths")


@dataclass(frozen=True)
class Features:
    """Shapely geometries, their attributes, and their coordinate system if it is known."""

    shapes: NDArray[Any]
    frame: pd.DataFrame
    crs: str | None

    @property
    def kind(self) -> str:
        """Whether these are points, lines or polygons."""
        import shapely

        return str(KINDS[max(shapely.get_dimensions(self.shapes).max(), 0)])

    def take(self, rows: NDArray[Any]) -> "Features":
        """Return some of the features."""
        return Features(self.shapes[rows], self.frame.iloc[rows], self.crs)


def zipped_sources(path: Path) -> list[str]:
    """Return the geodatabases, GeoPackages and folders of shapefiles in a zip archive."""
    if path.suffix.lower() != ".zip":
        return []
    try:
        with zipfile.ZipFile(path) as archive:
            members = [PurePosixPath(name) for name in archive.namelist() if "__MACOSX" not in name]
    except zipfile.BadZipFile:
        return []
    found = {m.parent for m in members if m.suffix.lower() in (".shp", ".gdbtable")}
    found |= {m for m in members if m.suffix.lower() == ".gpkg"}
    return sorted(map(str, found))


def _location(path: Path) -> Path | str:
    """Return what GDAL must open, which may be a folder deep in an archive."""
    inside = zipped_sources(path)
    if len(inside) > 1:
        raise InputError(f"{path} has layers in {some(inside)}. Unpack it, and name one file.")
    if not inside:
        return path.absolute()
    return f"/vsizip/{{{path.absolute().as_posix()}}}/{inside[0]}".removesuffix("/.")


def _call(function: Any, path: Path, **options: Any) -> Any:
    """Call pyogrio, turning its errors into ours."""
    from pyogrio import errors

    if not path.exists():
        raise InputError(f"{path}: there is no such file. Check the path.")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured")  # Heights and measures are not used.
            return function(_location(path), **options)
    except (errors.DataSourceError, errors.DataLayerError, UnicodeError) as error:
        parts = " A shapefile needs its .shx and .dbf beside it." * (path.suffix.lower() == ".shp")
        raise InputError(f"{path} cannot be read as a GIS file: {error}{parts}") from None


def list_layers(path: Path) -> dict[str, str | None]:
    """Return each layer's type of geometry, or None for a plain table."""
    import pyogrio

    return dict(_call(pyogrio.list_layers, path).tolist())


def choose_layer(path: Path, layer: str | None, kinds: tuple[str, ...]) -> str:
    """Return the layer asked for, or else the only one of the first of `kinds` that is there."""
    check_option(str(path), "layer", layer, (str, int), "a layer's name")
    layers = list_layers(path)
    by_name = {name.casefold(): name for name in layers}
    if layer is not None:
        if str(layer).casefold() not in by_name:
            raise InputError(f"{path} has no layer '{layer}'. {suggest(layer, layers)}")
        return by_name[str(layer).casefold()]
    if "lines" in kinds and (rivers := [name for name in _RIVER_LAYERS if name in by_name]):
        return by_name[rivers[0]]
    for word in (*(kind[:4] for kind in kinds), ""):
        found = [name for name, shape in layers.items() if shape and word in shape.lower()]
        if len(found) == 1:
            return found[0]
        if found:
            break
    raise InputError(f"{path} has the layers {some(layers, 20)}. Name the one to read in `layer`.")


def read_attributes(path: Path, layer: str) -> pd.DataFrame:
    """Return the attributes of a layer that may have no shapes."""
    from pyogrio import raw

    meta, _, _, fields = _call(raw.read, path, layer=layer, read_geometry=False)
    return _frame(path, meta["fields"], fields, len(fields[0]) if len(fields) else 0)


def read_features(path: str | os.PathLike[str], layer: str) -> Features:
    """Read a layer. A feature without a shape has an empty one."""
    import shapely
    from pyogrio import raw

    meta, _, binary, fields = _call(raw.read, Path(path), layer=layer, force_2d=True)
    if binary is None or len(binary) == 0:
        raise InputError(f"{path}: the layer '{layer}' has no shapes. Name another in `layer`.")
    shapes = shapely.from_wkb(binary, on_invalid="ignore")
    shapes[shapely.is_missing(shapes)] = shapely.Point()
    if shapely.is_empty(shapes).all():
        raise InputError(f"{path}: every shape in '{layer}' is empty. Export the layer again.")
    frame = _frame(Path(path), meta["fields"], fields, len(shapes))
    return Features(shapes, frame, _system(meta["crs"], shapely.total_bounds(shapes), str(path)))


def _frame(path: Path, names: Any, fields: Any, count: int) -> pd.DataFrame:
    index = pd.RangeIndex(1, count + 1, name="feature")
    return typed_table(dict(zip(map(str, names), fields, strict=True)), index, str(path))


def features_of(data: Any, source: str) -> Features:
    """Return the features of a GeoDataFrame, which is left as it is."""
    import shapely

    shapes = shapely.force_2d(np.array(data.geometry, dtype=object))
    shapes[shapely.is_missing(shapes)] = shapely.Point()
    if shapely.is_empty(shapes).all():
        raise InputError(f"{source} has no shapes.")
    frame = from_pandas(pd.DataFrame(data.select_dtypes(exclude="geometry")), source)
    crs = data.crs.to_string() if data.crs else None
    return Features(shapes, frame, _system(crs, shapely.total_bounds(shapes), source))


def _system(crs: str | None, bounds: NDArray[np.float64], source: str) -> str | None:
    try:
        system = coordinate_system(crs)
    except InputError:
        raise InputError(
            f"{source}: its coordinate system is not valid. Set it in a GIS."
        ) from None
    if system is None or system.is_engineering or system.name.lower().startswith("undefined"):
        return None
    if not system.is_geographic or in_degrees(bounds):
        return crs
    warn(
        f"{source} is marked as longitude and latitude, as GeoJSON is by default, but its "
        f"coordinates reach {np.abs(bounds).max():g}. They were read as metres."
    )
    return None


def in_degrees(bounds: NDArray[np.float64]) -> bool:
    """Tell whether west, south, east and north could be longitudes and latitudes."""
    return bool((np.abs(bounds) <= [360, 90, 360, 90]).all())
