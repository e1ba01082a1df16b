"""A result as a GeoPackage, a GeoTIFF, a CSV table or a UGRID file."""

from collections.abc import Callable, Sequence
from pathlib import Path

from fishbmi.reporting.export.geopackage import write_geopackage
from fishbmi.reporting.export.geotiff import write_geotiff
from fishbmi.reporting.export.selection import select
from fishbmi.reporting.export.table import write_csv
from fishbmi.reporting.export.ugrid import write_ugrid
from fishbmi.reporting.target import check_not_an_input
from fishbmi.results.guard import Output
from fishbmi.results.reading import ResultSource, open_result
from fishbmi.results.storage import replacing
from fishbmi_adapters.errors import InputError, warn

#: Each writer returns what it wrote, in words.
WRITERS: dict[str, Callable[..., str]] = {
    ".gpkg": write_geopackage,
    ".csv": write_csv,
    ".nc": write_ugrid,
    ".tif": write_geotiff,
    ".tiff": write_geotiff,
}


def export(
    result: ResultSource,
    path: Output,
    variables: str | Sequence[str] = (),
    time: str | None = None,
    resolution: float | None = None,
) -> str:
    """Write some or all `variables` in the format that `path` ends in, and say what was written.

    A GeoTIFF's `resolution` is the width of a pixel, in the unit of the coordinates.
    """
    if (write := WRITERS.get(Path(path).suffix.lower())) is None:
        raise InputError(
            f"{path}: end the name in .gpkg (GeoPackage), .tif (GeoTIFF), .csv (table) or .nc "
            "(mesh layer)."
        )
    if resolution is not None and write is not write_geotiff:
        raise InputError(
            f"{path} has no pixels. Leave the resolution out, or end the name in .tif."
        )
    options = {} if resolution is None else {"resolution": resolution}
    with open_result(result) as opened:
        path = check_not_an_input(path, opened)
        selection = select(opened, [variables] if isinstance(variables, str) else variables, time)
        if write is not write_csv and not selection.is_spatial:
            raise InputError(
                f"{opened.name}: '{selection.names[0]}' has no places to map. Export it to .csv."
            )
        if (status := opened.dataset.attrs.get("run_status", "complete")) != "complete":
            warn(f"{opened.name} is from an unfinished run: {status}.")
        with replacing(path) as part:
            return write(selection, part, **options)
