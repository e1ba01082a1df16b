"""Data that a config holds in place of a file: a Dataset, a DataFrame or a GeoDataFrame."""

import hashlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from fishbmi_adapters.errors import some
from fishbmi_adapters.opening import data_format

_NOT_STORED = "This config cannot be rerun without these data, which were in memory"
_VALUES_AT_ONCE = 4_000_000


class InMemory(str):
    """The text that says what some data are, with the `data` themselves attached.

    As text, it is what a stored config keeps, and it is equal for equal data. The data go with it
    when it is copied, or pickled for a worker.
    """

    data: Any

    @classmethod
    def of(cls, data: Any) -> Self:
        """Describe `data`. This reads all their values once."""
        data_format(data)
        if isinstance(data, xr.Dataset):
            sizes = ", ".join(f"{size} {dim}" for dim, size in data.sizes.items())
            names, parts = data.data_vars, _dataset_bytes(data)
        else:
            sizes, names, parts = f"{len(data)} rows", data.columns, _frame_bytes(data)
        digest = hashlib.sha256()
        for part in parts:
            digest.update(part)
        what = f"{type(data).__name__} ({sizes}) of {some(names, 12)}"
        held = cls(f"{what}; digest {digest.hexdigest()[:16]}. {_NOT_STORED}.")
        held.data = data
        return held

    @property
    def name(self) -> str:
        """What messages call the data."""
        return f"the {type(self.data).__name__}"

    @property
    def files(self) -> list[Path]:
        """The files that xarray opened the data from, and may still be reading."""
        if not isinstance(self.data, xr.Dataset):
            return []
        sources = [part.encoding.get("source") for part in (self.data, *self.data.values())]
        return [Path(source) for source in sources if isinstance(source, str)]

    def __deepcopy__(self, memo: Any) -> Self:
        return self


def holding_data(given: Any) -> Any:
    """Return a config's keys with any data in them as `InMemory`, so that they are one value."""
    if isinstance(given, xr.Dataset | pd.DataFrame):
        return InMemory.of(given)
    if isinstance(given, Mapping):
        return {key: holding_data(value) for key, value in given.items()}
    if isinstance(given, list | tuple) and any(isinstance(item, Mapping) for item in given[:1]):
        return [holding_data(item) for item in given]
    return given


def _held(given: Any) -> InMemory:
    if isinstance(given, InMemory):
        return given
    if isinstance(given, str) and _NOT_STORED in given:
        raise ValueError(
            f"this config cannot be rerun as it is. Its data, a {given.partition('; digest')[0]}, "
            "were in memory and are not stored. Put them back here from Python, or save them to a "
            "file and give its 'path'."
        )
    if isinstance(given, str):
        raise ValueError("takes data from Python. For a file, write 'path' (and 'adapter: file').")
    return InMemory.of(given)


def _dataset_bytes(data: xr.Dataset) -> Iterator[bytes]:
    yield repr(data.attrs).encode()
    for name, variable in data.variables.items():
        yield repr((name, variable.dims, variable.shape, variable.attrs)).encode()
        if variable.size <= _VALUES_AT_ONCE:
            yield _bytes(variable.copy(deep=False).values)
            continue
        step = max(_VALUES_AT_ONCE * len(variable) // variable.size, 1)
        for first in range(0, len(variable), step):  # a large file's values never all in memory
            yield _bytes(variable[first : first + step].values)


def _frame_bytes(frame: pd.DataFrame) -> Iterator[bytes]:
    yield repr((list(frame.columns), frame.index.names, getattr(frame, "crs", None))).encode()
    for table in (frame.index.to_frame(), frame):
        for _, column in table.items():
            yield str(column.dtype).encode()
            if column.dtype.name == "geometry":
                import shapely

                yield _bytes(shapely.to_wkb(np.asarray(column), hex=True))
            elif isinstance(column.dtype, pd.DatetimeTZDtype):
                yield _bytes(column.dt.tz_convert(None).to_numpy())
            else:
                yield _bytes(np.asarray(column.values))


def _bytes(values: Any) -> bytes:
    if values.dtype.kind in "OT":
        return "\0".join(map(str, values.ravel())).encode(errors="replace")
    return bytes(values.tobytes())


Data = Annotated[
    InMemory,
    PlainValidator(_held),
    PlainSerializer(str, return_type=str),
    WithJsonSchema({"type": "string", "description": "From Python: a Dataset or a DataFrame."}),
]
