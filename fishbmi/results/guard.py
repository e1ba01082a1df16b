"""The one guard that every file passes before it is written, so that no work is lost."""

import os
import tempfile
from collections.abc import Collection, Iterable
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TypeAlias

from fishbmi.results.identity import files_of
from fishbmi.results.storage import writing
from fishbmi_adapters.errors import InputError, warn

Output: TypeAlias = str | os.PathLike[str]

NETCDF = (".nc", ".nc4", ".cdf", ".netcdf", ".h5", ".hdf5")
PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
YAML = (".yaml", ".yml", ".txt")
#: Endings that promise a format. Any other, as in ``run.2`` or ``result``, promises none.
_FORMATS = {
    *NETCDF,
    *(".csv", ".tsv", ".txt", ".rdb", ".xls", ".xlsx", ".ods", ".parquet", ".feather"),
    *(".yaml", ".yml", ".json", ".toml", ".xml", ".html", ".htm", ".md", ".doc", ".docx"),
    *(".png", ".jpg", ".jpeg", ".gif", ".svg", ".pdf", ".eps", ".tif", ".tiff", ".asc"),
    *(".gpkg", ".shp", ".dbf", ".shx", ".prj", ".geojson", ".kml", ".kmz", ".sqlite", ".zarr"),
    *(".slf", ".hdf", ".2dm", ".xmdf", ".sww", ".vtk", ".vtu", ".mat", ".npy", ".npz", ".pkl"),
    *(".xlsm", ".tab", ".gdb", ".qgz", ".qgs", ".pptx", ".gpx", ".grib", ".dss"),
    *(".py", ".r", ".rds", ".ipynb", ".zip", ".gz"),
}


def check_output(
    output: Output, reads: Iterable[Path] = (), endings: Collection[str] | None = None
) -> Path:
    """Refuse an output that would destroy an input, belie its name or fail. Call it before work.

    Parameters
    ----------
    output
        The file to be written.
    reads
        All that the work reads, such as ``config.origin.files``: files, folders and patterns.
    endings
        Those of the formats that can be written, the usual one first.
    """
    if not isinstance(output, str | os.PathLike) or not os.fspath(output).strip():
        raise InputError(f"{output!r} is not the name of a file. Name one to write.")
    path = Path(os.path.expanduser(output))  # noqa: PTH111 (never raises)
    reads = list(reads)
    usual = next(iter(endings or [path.suffix or ".nc"]))
    with writing(path):
        if path.exists() and not path.is_file():
            what = "a folder" if path.is_dir() else "not an ordinary file"
            raise InputError(f"{path} is {what}. Name a file, such as result{usual}.")
        if path.exists() and any(path.samefile(f) for read in reads for f in files_of(read)):
            raise InputError(f"{path} is an input of this run. Write the result elsewhere.")
        if endings is not None and path.suffix.lower() in _FORMATS - {*endings}:
            fix = " 'fishbmi export' turns it into tables and maps." if endings == NETCDF else ""
            choices = usual if endings == NETCDF else ", ".join(endings)
            raise InputError(
                f"{path}: this is not written as {path.suffix}. End the name in {choices}.{fix}"
            )
        for read in reads:
            if read.parent == path.absolute().parent and _would_match(path, read):
                warn(f"{path} matches the input {read.name}, so later runs would read it. Move it.")
        folder = next(p for p in Path(os.path.realpath(path)).parents if p.exists())
        tempfile.TemporaryFile(dir=folder).close()
    return path


def _would_match(path: Path, pattern: Path) -> bool:
    is_pattern = bool(set("*?[") & set(pattern.name)) and not pattern.exists()
    return is_pattern and fnmatchcase(path.name, pattern.name)


def check_new_output(output: Output | None, endings: Collection[str] | None = None) -> None:
    """Refuse also to replace any file: what is written for people to edit may have been edited."""
    if output is not None and (path := check_output(output, (), endings)).exists():
        raise InputError(f"{path} exists already. Name another file with -o.")
