"""NetCDF results: UGRID, CF rasters and stations, and the dialects of particular models."""

from pathlib import Path

import xarray as xr

from fishbmi_adapters.errors import InputError
from fishbmi_adapters.formats.netcdf.clock import read_clock
from fishbmi_adapters.formats.netcdf.dialects import dialect_of
from fishbmi_adapters.formats.netcdf.fields import read_fields
from fishbmi_adapters.formats.netcdf.file import NetcdfFile
from fishbmi_adapters.formats.netcdf.grid_kinds import find_layout
from fishbmi_adapters.formats.netcdf.memory import DatasetFile, is_opened, reopened
from fishbmi_adapters.formats.netcdf.water import name_fields
from fishbmi_adapters.grids import SCALED_BY
from fishbmi_adapters.layers import check_layer

_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")


def recognises(path: Path, head: bytes) -> bool:
    """Say whether the file is classic NetCDF or HDF5."""
    return head.startswith(_SIGNATURES)


def read(
    path: Path,
    *,
    mesh: str | None = None,
    layer: str = "mean",
    geometry: Path | None = None,
    segments: Path | None = None,
    time_units: str | None = None,
) -> xr.Dataset:
    """Open a NetCDF file on the grid that it describes.

    Parameters
    ----------
    mesh
        Which UGRID mesh to read, by name. The default is the 2D one.
    layer
        What stands for the water column of a 3D variable: "mean", "bottom" or "surface".
    geometry
        A file with the mesh, for a result that has none.
    segments
        A WASP segment table, which makes a network of values by segment.
    time_units
        What the file's times count, as in "days since 2001-01-01", if it does not say.
    """
    return _read(NetcdfFile(path), mesh, layer, geometry, segments, time_units)


def from_dataset(
    data: xr.Dataset,
    source: str,
    *,
    mesh: str | None = None,
    layer: str = "mean",
    geometry: Path | None = None,
    segments: Path | None = None,
    time_units: str | None = None,
) -> xr.Dataset:
    """Read a dataset as `read` would the file that it could be saved as."""
    if not any((mesh, geometry, segments, time_units)) and layer == "mean" and is_opened(data):
        return reopened(data, source)
    return _read(DatasetFile(data, source), mesh, layer, geometry, segments, time_units)


def _read(
    file: NetcdfFile,
    mesh: str | None,
    layer: str,
    geometry: Path | None,
    segments: Path | None,
    time_units: str | None,
) -> xr.Dataset:
    path = file.path
    try:
        check_layer(layer, path)
        dialect = dialect_of(file)
        clock = read_clock(file, dialect, time_units)
        layout = find_layout(file, dialect, clock, mesh=mesh, geometry=geometry)
        dataset = name_fields(read_fields(file, dialect, clock, layout, layer), dialect, layer)
        if segments is not None:
            dataset = _on_segments(dataset, segments)
    except InputError as error:
        file.close()
        raise InputError(str(error) if str(path) in str(error) else f"{path}: {error}") from None
    dataset.attrs |= {SCALED_BY: file.scaled_by} if file.scaled_by else {}
    dataset.attrs |= {"dated_at_end_by": dialect.name} if dialect.steps_dated_at_end else {}
    dataset.set_close(file.close)
    return dataset


def _on_segments(dataset: xr.Dataset, segments: Path) -> xr.Dataset:
    from fishbmi_adapters.table.segments import with_segments

    if dataset.attrs["grid"] != "points":
        raise InputError("`segments` is for values by (time, segment). Leave it out for this file.")
    return with_segments(dataset, segments)
