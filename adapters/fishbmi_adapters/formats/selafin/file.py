"""The bytes of a SELAFIN file: Fortran records, each with its length before and after it."""

import os
import struct
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, warn

_TITLE_BYTES = 80
_MARKER_BYTES = 4
BYTE_ORDERS = {struct.pack(f"{order}i", _TITLE_BYTES): order for order in "><"}


class SelafinFile:
    """A SELAFIN header, and the way to each record. No file is held open.

    Attributes
    ----------
    variables
        The name and unit of each variable.
    planes
        1 for a 2D file. The nodes of a 3D file go plane by plane from the bottom.
    start
        The date that `seconds` count from, if the file has one.
    elements
        The nodes of each element, counted from 0.
    seconds
        The time of each whole record.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._absolute = path.absolute()
        with path.open("rb", buffering=0) as file:
            self._size = os.fstat(file.fileno()).st_size
            self._read_header(file)
            self._read_times(file)

    def values(self, record: int, variable: int) -> NDArray[np.float64]:
        """Read one variable of one record, on all nodes."""
        field = self._field_bytes
        try:
            with self._absolute.open("rb", buffering=0) as file:
                file.seek(self._offset(record) + self._time_bytes + variable * field)
                data = np.empty(field, dtype=np.uint8)
                whole = file.readinto(data.data) == field
        except OSError as error:
            raise InputError(f"{self.path} can no longer be read: {error.strerror}.") from error
        marker = self._marker(field - 2 * _MARKER_BYTES)
        if not whole or data[:4].tobytes() != marker or data[-4:].tobytes() != marker:
            raise self._damaged(f"'{self.variables[variable][0]}' in record {record + 1}")
        return _as_float64(data[4:-4].view(self._float))

    def _read_header(self, file: BinaryIO) -> None:
        head = file.read(_MARKER_BYTES)
        if head not in BYTE_ORDERS:
            raise InputError(
                f"{self.path} is not a SELAFIN file: it starts with {head!r}, not an 80-byte "
                "title. Leave out `format:` to have the format recognised."
            )
        self._order = BYTE_ORDERS[head]
        file.seek(0)
        self._record(file, "the title", _TITLE_BYTES)
        count, clandestine = map(int, self._integers(file, "the number of variables", 2))
        if count < 0:
            raise self._damaged("the number of variables")
        # Clandestine variables are stored like the others, but some tools count them and no more.
        if clandestine > 0 and self._marker_after(file, count * 40) == self._marker(32):
            count += clandestine
        labels = [self._record(file, "the names of the variables", 32) for _ in range(count)]
        self.variables = [(_text(label[:16]), _text(label[16:])) for label in labels]
        settings = self._integers(file, "the parameters", 10).tolist()
        self.start = _date(self._integers(file, "the date", 6)) if settings[9] == 1 else None
        elements, nodes, corners, _ = self._integers(file, "the mesh's size", 4).tolist()
        if min(elements, nodes, corners) < 1:
            raise self._damaged("the mesh's size")
        # A plane cut from a 3D result has no prisms, but may keep the count of planes.
        self.planes = max(settings[6], 1) if corners > 4 else 1
        self.elements = self._integers(file, "the elements", elements * corners) - 1
        self.elements = self.elements.reshape(elements, corners)
        self._integers(file, "the boundary codes", nodes)
        x = self._record(file, "the x coordinates", 4 * nodes, 8 * nodes)
        y = self._record(file, "the y coordinates", len(x))
        # The title's format tag is unreliable, so the size of x gives the precision.
        self._float = np.dtype(f"{self._order}f{len(x) // nodes}")
        self.x = _as_float64(np.frombuffer(x, self._float)) + settings[2]
        self.y = _as_float64(np.frombuffer(y, self._float)) + settings[3]
        self._header_bytes = file.tell()
        self._field_bytes = len(x) + 2 * _MARKER_BYTES
        self._time_bytes = self._float.itemsize + 2 * _MARKER_BYTES
        self._step_bytes = self._time_bytes + count * self._field_bytes

    def _read_times(self, file: BinaryIO) -> None:
        records, left = divmod(self._size - self._header_bytes, self._step_bytes)
        if left > 1:  # TELEMAC itself often ends a file with one stray byte.
            warn(
                f"{self.path} is cut short or still being written. Its {records} whole records "
                f"are read, and {left} bytes of the next are left out."
            )
        times = []
        for record in range(records):
            file.seek(self._offset(record))
            times.append(
                self._record(file, f"the time of record {record + 1}", self._float.itemsize)
            )
        self.seconds = _as_float64(np.frombuffer(b"".join(times), self._float))

    def _offset(self, record: int) -> int:
        return self._header_bytes + record * self._step_bytes

    def _marker(self, size: int) -> bytes:
        return struct.pack(f"{self._order}I", size)

    def _marker_after(self, file: BinaryIO, skipped: int) -> bytes:
        here = file.tell()
        file.seek(here + skipped)
        marker = file.read(_MARKER_BYTES)
        file.seek(here)
        return marker

    def _record(self, file: BinaryIO, what: str, *sizes: int) -> bytes:
        """Read a record of one of `sizes`, which is checked before anything is allocated."""
        left = self._size - file.tell() - 2 * _MARKER_BYTES
        marker = file.read(_MARKER_BYTES)
        size = int.from_bytes(marker, "big" if self._order == ">" else "little")
        if left >= 0 and size not in sizes:
            raise self._damaged(what)
        if size > left:
            raise InputError(
                f"{self.path} ends within {what}, before any result. It is cut short or still "
                "being written; copy it again, or wait for the first record."
            )
        data = file.read(size)
        if file.read(_MARKER_BYTES) != marker:
            raise self._damaged(what)
        return data

    def _integers(self, file: BinaryIO, what: str, count: int) -> NDArray[np.int64]:
        data = self._record(file, what, 4 * count)
        return np.frombuffer(data, f"{self._order}i4").astype(np.int64)

    def _damaged(self, what: str) -> InputError:
        return InputError(
            f"{self.path} is damaged at {what}: the sizes there do not fit the SELAFIN layout. "
            "Copy the file again in binary mode, or write it again."
        )


def _as_float64(values: NDArray[Any]) -> NDArray[np.float64]:
    with np.errstate(invalid="ignore"):  # Uninitialised Fortran arrays hold signalling NaNs.
        return values.astype(np.float64)


def _text(field: bytes) -> str:
    try:
        text = field.decode()
    except UnicodeDecodeError:
        text = field.decode("latin-1")
    return " ".join(text.replace("\0", " ").split())


def _date(fields: NDArray[np.int64]) -> datetime | None:
    """Return the start date. TELEMAC writes 1900-01-01 for none, and other tools month 0."""
    try:
        start = datetime(*fields.tolist())
    except (ValueError, OverflowError):
        return None
    return None if start == datetime(1900, 1, 1) else start
