"""Recognise a file's format, and open it as the one kind of dataset that the model reads."""

import glob
import importlib
import inspect
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from fishbmi_adapters.errors import InputError, suggest
from fishbmi_adapters.lazy import with_shortcut
from fishbmi_adapters.mapping import Choice, parse_choices, standardise
from fishbmi_adapters.series import join_files
from fishbmi_adapters.times import in_time_order

# Each module has `recognises(path, head)` and `read(path, *, its options)`. The first to
# recognise a file reads it. One whose files seldom name their variables takes `choices` too.
FORMATS = {
    "selafin": "fishbmi_adapters.formats.selafin",
    "hecras": "fishbmi_adapters.formats.hecras",
    "xmdf": "fishbmi_adapters.formats.xmdf",
    "basement": "fishbmi_adapters.formats.basement",
    "raster": "fishbmi_adapters.formats.raster",
    "netcdf": "fishbmi_adapters.formats.netcdf",
    "wasp": "fishbmi_adapters.formats.wasp",
    "gis": "fishbmi_adapters.formats.gis",
    "table": "fishbmi_adapters.formats.table",
}
_HEAD_BYTES = 4096
_PATH_OPTIONS = ("geometry", "segments")


def open_dataset(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    variables: Mapping[str, Any] | None = None,
    **options: Any,
) -> xr.Dataset:
    """Open a hydraulic result, a river network or a table.

    Parameters
    ----------
    path
        A file, or a pattern such as ``out/*.nc`` for many files along time.
    format
        One of selafin, hecras, xmdf, basement, raster, netcdf, wasp, gis and table. Recognised
        from the file by default.
    variables
        Our name for a variable to the file's name, or to ``{name: X, units: U}``,
        ``{units: U}`` or ``{mean_of: [A, B], units: U}``.
    **options
        The format's own options.

    Returns
    -------
    xarray.Dataset
        Float64 variables on ``time`` and ``cell``, with NaN for missing values and the grid in
        the coordinates. A record is read when it is asked for. ``close()`` releases the file.

    Raises
    ------
    InputError
        If the file cannot be read, with the cause and the fix.
    """
    if format is not None and format not in list(FORMATS):
        raise InputError(f"{path}: '{format}' is not a format. {suggest(format, FORMATS)}")
    choices = parse_choices(variables, str(path))
    paths = _find_files(Path(path).expanduser())
    if len(paths) == 1:
        return _open_file(paths[0], format, choices, options)
    return join_files(paths, lambda file: _open_file(file, format, choices, options), str(path))


def open_data(
    data: object, *, variables: Mapping[str, Any] | None = None, **options: Any
) -> xr.Dataset:
    """Open an xarray Dataset, a DataFrame or a GeoDataFrame as `open_dataset` would its file.

    `data` is never changed, and is not closed with the result.
    """
    format, source = data_format(data), f"the {type(data).__name__}"
    choices = parse_choices(variables, source)
    module = importlib.import_module(FORMATS[format])
    read = module.from_dataset if format == "netcdf" else module.from_frame
    raw = read(data, source, **_checked_options(options, read, format, source))
    return _standard(raw, format, choices, source)


def data_format(data: object) -> str:
    """Return the format whose reader takes `data`, or refuse data of any other kind."""
    if isinstance(data, xr.Dataset):
        return "netcdf"
    if not isinstance(data, pd.DataFrame):
        convert = {"DataArray": " Use its to_dataset(name=...).", "Series": " Use its to_frame()."}
        raise InputError(
            "needs an xarray Dataset, a pandas DataFrame or a GeoDataFrame, not "
            f"{type(data).__name__}.{convert.get(type(data).__name__, '')}"
        )
    return "gis" if any(dtype.name == "geometry" for dtype in data.dtypes) else "table"


def matching_files(path: Path) -> list[Path]:
    """Return `path` if it exists, or else the files that it matches as a pattern, by name."""
    if path.exists():
        return [path]
    folder, pattern = _folder_and_pattern(path)
    names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207 (skips dot files)
    return sorted(folder / name for name in names if (folder / name).is_file())


def _folder_and_pattern(path: Path) -> tuple[Path, str]:
    # A folder that exists is meant literally, even with brackets in its name.
    folder = next((parent for parent in path.parents if parent.is_dir()), Path())
    return folder, str(path.relative_to(folder))


def _find_files(path: Path) -> list[Path]:
    if matches := matching_files(path):
        return matches
    folder, pattern = _folder_and_pattern(path)
    if set("*?[") & set(pattern):
        raise InputError(f"No file matches {path}. Check the folder and the pattern.")
    hint = suggest(path.name, sorted(entry.name for entry in folder.iterdir()))
    raise InputError(f"{path} does not exist. {hint if hint.startswith('Did') else ''}".strip())


def _open_file(
    path: Path, format: str | None, choices: Mapping[str, Choice], options: Mapping[str, Any]
) -> xr.Dataset:
    try:
        head = _head(path)
        format = format or _recognise(path, head)
        read = importlib.import_module(FORMATS[format]).read
        told = [choices] if "choices" in inspect.signature(read).parameters else []
        raw: xr.Dataset = read(path, *told, **_checked_options(options, read, format, str(path)))
    except OSError as error:
        raise InputError(
            f"{error.filename or path} cannot be read: {error.strerror or error}."
        ) from error
    return _standard(raw, format, choices, str(path))


def _standard(
    raw: xr.Dataset, format: str, choices: Mapping[str, Choice], source: str
) -> xr.Dataset:
    try:
        ordered = in_time_order(raw, source)
        dataset = standardise(ordered, choices, source)
    except InputError:
        raw.close()
        raise
    # A reader may know a quicker way to records that neither the user nor sorting has touched.
    for name, quick in raw.encoding.get("shortcuts", {}).items() if ordered is raw else ():
        if name in dataset and not any(ours.startswith(name) for ours in choices):
            dataset[name] = with_shortcut(dataset.variables[name], quick)
    dataset.attrs.update(format=format, source=source)
    dataset.set_close(raw.close)
    return dataset


def _head(path: Path) -> bytes:
    if path.is_dir():
        return b""  # A file geodatabase is a folder.
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head:
        raise InputError(f"{path} is empty. If a model is writing it, wait for the first record.")
    return head


def _recognise(path: Path, head: bytes) -> str:
    for format, module in FORMATS.items():
        if importlib.import_module(module).recognises(path, head):
            return format
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it, or a pattern such as *.nc.")
    raise InputError(
        f"{path} is in no format that fishbmi knows: it starts with {head[:12]!r}. "
        f"If it is one of {', '.join(FORMATS)}, say which with `format:`."
    )


def _checked_options(
    options: Mapping[str, Any], read: Callable[..., Any], format: str, path: str
) -> dict[str, Any]:
    parameters = inspect.signature(read).parameters.values()
    known = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    checked = dict(options)
    for name, value in options.items():
        if name not in known:
            hint = suggest(name, [*known, "format", "variables"])
            raise InputError(f"{path}: the {format} format has no option '{name}'. {hint}")
        if name in _PATH_OPTIONS and value is not None:
            if not isinstance(value, str | os.PathLike) or not Path(value).exists():
                raise InputError(f"{path}: `{name}` must name a file, and {value} is not one.")
            checked[name] = Path(value)
    return checked
