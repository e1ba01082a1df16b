"""The bytes of a SELAFIN file: Fortran records, each with its length before and after it."""

import os
import struct
from collections.abc import Iterable, Iterator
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
    float_type
        The byte order and the precision of the values.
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
        ((_, (words,)),) = self.blocks(record, [variable], [0], self.x.size)
        return _as_float64(words.view(self.float_type))

    def blocks(
        self, record: int, variables: list[int], firsts: Iterable[int], size: int
    ) -> Iterator[tuple[int, list[NDArray[Any]]]]:
        """Give each of `firsts`, and the variables' bits at `size` nodes from there, as integers.

        Each block is read into the memory of the one before.
        """
        width, begin = self.float_type.itemsize, self._offset(record) + self._time_bytes
        starts = [begin + variable * self._field_bytes for variable in variables]
        memory = np.empty((len(variables), size), dtype=f"u{width}")
        try:
            with self._absolute.open("rb", buffering=0) as file:
                for variable, start in zip(variables, starts, strict=True):
                    if not self._is_framed(file, start):
                        name = self.variables[variable][0]
                        raise self._damaged(f"'{name}' in record {record + 1}")
                for first in firsts:
                    block = list(memory[:, : self.x.size - first])
                    for words, start in zip(block, starts, strict=True):
                        file.seek(start + _MARKER_BYTES + first * width)
                        if file.readinto(words.data) != words.nbytes:
                            raise self._damaged(f"record {record + 1}")
                    yield first, block
        except OSError as error:
            raise InputError(f"{self.path} can no longer be read: {error.strerror}.") from error

    def _is_framed(self, file: BinaryIO, start: int) -> bool:
        """Say whether a variable's length stands before and after its values."""
        size = self._field_bytes - 2 * _MARKER_BYTES
        ends = start, start + _MARKER_BYTES + size
        return all(self._marker_at(file, end) == self._marker(size) for end in ends)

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
        names = file.tell()
        if clandestine > 0 and self._marker_at(file, names + 40 * count) == self._marker(32):
            count += clandestine
        file.seek(names)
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
        self.float_type = np.dtype(f"{self._order}f{len(x) // nodes}")
        self.x = _as_float64(np.frombuffer(x, self.float_type)) + settings[2]
        self.y = _as_float64(np.frombuffer(y, self.float_type)) + settings[3]
        self._header_bytes = file.tell()
        self._field_bytes = len(x) + 2 * _MARKER_BYTES
        self._time_bytes = self.float_type.itemsize + 2 * _MARKER_BYTES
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
                self._record(file, f"the time of record {record + 1}", self.float_type.itemsize)
            )
        self.seconds = _as_float64(np.frombuffer(b"".join(times), self.float_type))

    def _offset(self, record: int) -> int:
        return self._header_bytes + record * self._step_bytes

    def _marker(self, size: int) -> bytes:
        return struct.pack(f"{self._order}I", size)

    def _marker_at(self, file: BinaryIO, offset: int) -> bytes:
        file.seek(offset)
        return file.read(_MARKER_BYTES)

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
