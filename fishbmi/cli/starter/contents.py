"""What the adapters find in a file."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from pydantic import ValidationError

from fishbmi.basics.clock import DAY, SECOND
from fishbmi.basics.schema import under
from fishbmi.config.messages import explain
from fishbmi.forcing.reading import FileOptions
from fishbmi_adapters.crs import coordinate_system

_VALUES_READ = 20_000_000  # per variable; of more, evenly spaced records are read


@dataclass(frozen=True)
class Extent:
    """The lowest and highest values of a variable, and the fraction that is missing."""

    low: float
    high: float
    missing: float


def open_file(path: Path, options: Mapping[str, Any]) -> xr.Dataset:
    """Open a file with the options that a config could give it."""
    try:
        checked = FileOptions.model_validate(options)
    except ValidationError as failure:
        with under("--set"):
            raise explain(failure) from None
    return checked.open(path)


def sampled_records(dataset: xr.Dataset) -> list[int]:
    """Return all records of a small file, and evenly spaced ones of a large one."""
    records, cells = dataset.sizes.get("time", 1), dataset.sizes.get("cell", 1)
    count = min(records, max(_VALUES_READ // cells, 2))
    return [int(record) for record in np.linspace(0, records - 1, count).round()]


def extent(dataset: xr.Dataset, name: str, records: list[int]) -> Extent:
    """Return the extent of a variable over some records."""
    values = dataset.variables[name].isel(time=records, missing_dims="ignore").values
    known = values[~np.isnan(values)]
    if not known.size:
        return Extent(np.nan, np.nan, 1.0)
    return Extent(float(known.min()), float(known.max()), 1 - known.size / values.size)


def elapsed(times: Any) -> Any:
    """Return the milliseconds from the first of a file's times to each."""
    return (times - times[0]).astype("timedelta64[ms]").astype(np.int64)


def date_text(time: Any) -> str:
    """Write one of a file's dates as a config would."""
    text = np.datetime_as_string(time, "s") if isinstance(time, np.datetime64) else time.isoformat()
    return str(text)[:19].removesuffix("T00:00:00")


def describe(dataset: xr.Dataset) -> dict[str, str]:
    """Return a line each on the format, the grid, the coordinates and the times."""
    return {
        "Format": dataset.attrs["format"],
        "Grid": _grid(dataset),
        "Place": _place(dataset),
        "Times": _times(dataset),
    }


def _grid(dataset: xr.Dataset) -> str:
    kind, cells = dataset.attrs["grid"], dataset.sizes.get("cell")
    if kind == "network":
        outlets = np.count_nonzero(~np.isin(dataset["to_node"], dataset["from_node"]))
        length = float(dataset["length"].sum()) / 1000
        return f"a network of {cells} reaches, {length:.6g} km long, with {outlets} outlet(s)"
    if kind in ("points", "polygons"):
        return f"{cells} {kind}, which can be forcing but not a domain"
    if kind == "none":
        return "one series for the whole domain"
    area = f"{float(dataset['cell_area'].sum()) / 1e4:.6g} ha"
    if kind == "raster":
        return f"a raster of {dataset.sizes['row']} by {dataset.sizes['column']} cells, {area}"
    return f"a mesh with values on {cells} {dataset.attrs['location']}s, {area}"


def _place(dataset: xr.Dataset) -> str:
    if "x" not in dataset.coords:
        return "no coordinates"
    system = "no coordinate system stated"
    if "crs" in dataset.attrs:
        system = coordinate_system(dataset.attrs["crs"]).name
    spans = (f"{c} {float(dataset[c].min()):.7g} to {float(dataset[c].max()):.7g}" for c in "xy")
    return f"{', '.join(spans)} ({system})"


def _times(dataset: xr.Dataset) -> str:
    if "time" not in dataset.sizes:
        return "none: the values are steady"
    times = dataset["time"].values
    since = elapsed(times)
    if times.dtype.kind == "m":
        period = f"with no date, over {_length(since[-1])}"
    else:
        period = f"from {date_text(times[0])} to {date_text(times[-1])}"
        period += f" ({times[0].calendar} calendar)" if times.dtype.kind == "O" else ""
    spacing = f", typically {_length(np.median(np.diff(since)))} apart" if times.size > 1 else ""
    return f"{times.size} record(s), {period}{spacing}"


def _length(milliseconds: float) -> str:
    unit, size = ("d", DAY) if milliseconds >= DAY else ("s", SECOND)
    return f"{milliseconds / size:.6g} {unit}"
