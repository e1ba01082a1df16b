"""WASP's binary model data (BMD). Its extracted CSV is read as a table."""

import re
import struct
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.lazy import lazy_records
from fishbmi_adapters.text import is_text
from fishbmi_adapters.times import from_seconds

# Signature, start (three ways), segments, times, variables, and the first and last time.
_HEADER = struct.Struct("<3s6xIii29xiiidd")
_NAME_BYTES, _UNIT_BYTES, _SEGMENT_NAME_BYTES = 18, 12, 15
# WASP's day numbers run 13 ahead of astronomers', as in the USGS's jem-bmd-library.
_JULIAN_DAY_OF_1901 = 2415386 + 13
_MISSING = -999


def recognises(path: Path, head: bytes) -> bool:
    """Tell whether a file is BMD or BMD2."""
    return head.startswith(b"BMD") and (b"\0" in head[: _HEADER.size] or not is_text(head))


@dataclass(frozen=True)
class _Layout:
    """Where the parts of a BMD file begin, in bytes."""

    segments: int
    times: int
    variables: int

    @property
    def record_size(self) -> int:
        return 4 * self.segments * self.variables

    @property
    def values_at(self) -> int:
        return _HEADER.size + (_NAME_BYTES + _UNIT_BYTES) * self.variables

    @property
    def times_at(self) -> int:
        return self.values_at + self.times * self.record_size

    @property
    def segment_names_at(self) -> int:
        """After the times come the extremes of each variable, overall and by segment."""
        return self.times_at + 8 * self.times + 8 * self.variables * (1 + self.segments)


def read(path: Path, *, segments: Path | None = None) -> xr.Dataset:
    """Open a BMD file. With a table of `segments` it is a network, and otherwise points."""
    from fishbmi_adapters.table.columns import recognise
    from fishbmi_adapters.table.segments import with_segments

    size = path.stat().st_size
    layout, start, span = _read_header(path, size)
    days = _read_days(path, layout, size, span)
    headers = _read_names(path, layout)
    meanings, hints = recognise(headers, {}, bare_is_metric=True)

    coords: dict[str, Any] = {"time": from_seconds(np.round(days * 86400), start, str(path))}
    coords |= _read_segments(path, layout, size)
    variables = {}
    for place, header in enumerate(headers):
        name, units = meanings[header].name, meanings[header].units
        name = headers[header] if name == header else name
        attrs = {"source_name": headers[header]} | ({"units": units} if units else {})
        record = partial(_read_record, path, layout, place)
        name = f"file_{name}" if name in (*coords, "cell") else name
        variables[name] = lazy_records(record, days.size, layout.segments, attrs)
    dataset = xr.Dataset(variables, coords, {"grid": "points", **hints})
    return dataset if segments is None else with_segments(dataset, segments)


def _bytes_at(path: Path, offset: int, count: int) -> bytes:
    with path.open("rb") as file:
        file.seek(offset)
        return file.read(count)


def _read_header(path: Path, size: int) -> tuple[_Layout, datetime | None, tuple[float, float]]:
    head = _bytes_at(path, 0, _HEADER.size)
    if head.startswith(b"BMD2"):
        raise InputError(
            f"{path} is WASP 8's BMD2, which fishbmi cannot read. Turn it into CSV with EPA's "
            "BMD2 extractor, which comes with WASP, and give the path of that file."
        )
    if not head.startswith(b"BMD"):
        raise InputError(f"{path} is not a BMD file. For WASP's CSV or NetCDF, leave out `format`.")
    if len(head) < _HEADER.size:
        raise InputError(f"{path} is cut short inside its header. Copy it again, or rerun WASP.")
    _, since_1901, second, julian_day, *counts, first, last = _HEADER.unpack(head)
    layout = _Layout(*counts)
    if min(counts) < 1 or layout.values_at + layout.record_size > size:
        raise InputError(
            f"{path}: its header promises {layout.segments} segments, {layout.variables} variables "
            f"and {layout.times} times, but its {size} bytes hold no whole record of those. It is "
            "damaged or unfinished: copy it again, or let WASP finish."
        )
    try:
        start: datetime | None = datetime(1901, 1, 1) + (
            timedelta(seconds=since_1901)
            if since_1901 or not julian_day
            else timedelta(days=julian_day - _JULIAN_DAY_OF_1901, seconds=second)
        )
    except OverflowError:
        raise InputError(f"{path}: its start, Julian day {julian_day}, is not a date.") from None
    if julian_day and not since_1901:
        warn(f"{path}: its start, Julian day {julian_day}, is read as {start}. Check that date.")
    return layout, start if since_1901 or julian_day else None, (first, last)


def _read_days(
    path: Path, layout: _Layout, size: int, span: tuple[float, float]
) -> NDArray[np.float64]:
    """Return the times of the whole records, in days. They are stored after all the values."""
    records = min(layout.times, (size - layout.values_at) // layout.record_size)
    stored = min(layout.times, max(size - layout.times_at, 0) // 8)
    days = np.frombuffer(_bytes_at(path, layout.times_at, 8 * stored) if stored else b"", "<f8")
    with np.errstate(invalid="ignore"):
        known = days if stored else np.array(span[:1])
        sane = np.abs([*known[[0, -1]], *span]).max() < 1e7 and (np.abs(known) < 1e7).all()
    # Sizes that are wrong would put other bytes where the times should be.
    if (
        not sane
        or abs(known[0] - span[0]) > 1e-3
        or (stored < layout.times and span[1] < known[-1])
    ):
        raise InputError(
            f"{path}: its times do not agree with its header, which says day {span[0]:g} to "
            f"{span[1]:g}. It is damaged or unfinished: copy it again, or let WASP finish."
        )
    if stored == layout.times:
        return days
    warn(
        f"{path} is cut short, or still being written: it has {records} of {layout.times} records. "
        f"BMD keeps the times at its end, so those from record {known.size + 1} on are taken to be "
        f"evenly spaced up to day {span[1]:g}, which they need not be. Use the whole file for "
        "results."
    )
    step = (span[1] - known[-1]) / max(layout.times - known.size, 1)
    return np.append(known, known[-1] + step * np.arange(1, records - known.size + 1))


def _text(field: bytes) -> str:
    return field.decode("cp1252", errors="replace").replace("\0", "")


def _read_names(path: Path, layout: _Layout) -> dict[str, str]:
    """Return each variable's name, keyed by what a table's header would be: ``Name (unit)``."""
    from fishbmi_adapters.table.columns import is_unit

    width = _NAME_BYTES + _UNIT_BYTES
    table = _bytes_at(path, _HEADER.size, width * layout.variables)
    names: dict[str, str] = {}
    taken = set()
    for place in range(layout.variables):
        field = table[place * width : (place + 1) * width]
        name, unit = _text(field[:_NAME_BYTES]), _text(field[_NAME_BYTES:])
        # A long name runs on into the unit's field, as in "Velocity (ft/se" and "c)".
        full = len(name) >= 15 and not name.endswith(" ")
        if re.search("[()]", unit) or (full and "/" not in unit and not is_unit(unit)):
            name, unit = name + unit, ""
        name = " ".join(name.split()) or "variable"
        while name in taken or name in names:
            name += f" {place + 1}"
        taken.add(name)
        names[f"{name} ({unit.strip()})" if unit.strip() else name] = name
    return names


def _read_segments(path: Path, layout: _Layout, size: int) -> dict[str, Any]:
    """Return the segments' numbers, and their names if the file has them."""
    ids = np.arange(1, layout.segments + 1)
    count = _SEGMENT_NAME_BYTES * layout.segments
    if layout.segment_names_at + count > size:
        return {"cell_id": ("cell", ids)}
    fields = np.frombuffer(
        _bytes_at(path, layout.segment_names_at, count), f"S{_SEGMENT_NAME_BYTES}"
    )
    names = [_text(field).strip() for field in fields]
    # A file may hold only some of the model's segments, and then "Seg 12" is number 12.
    numbered = [
        re.fullmatch(r"(?:seg(?:ment)?\W*)?([0-9]+)", name, re.IGNORECASE) for name in names
    ]
    numbers = [int(match.group(1)) for match in numbered if match]
    if len(set(numbers)) == layout.segments:
        ids = np.array(numbers)
    return {"cell_id": ("cell", ids), "segment_name": ("cell", np.array(names))}


def _read_record(path: Path, layout: _Layout, variable: int, record: int) -> NDArray[np.float64]:
    content = _bytes_at(path, layout.values_at + record * layout.record_size, layout.record_size)
    if len(content) < layout.record_size:
        raise InputError(f"{path} has shrunk since it was opened. Let WASP finish, and run again.")
    with np.errstate(invalid="ignore"):
        values = np.frombuffer(content, "<f4")[variable :: layout.variables].astype(np.float64)
    return np.where(values == _MISSING, np.nan, values)
