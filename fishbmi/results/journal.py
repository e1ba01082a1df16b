"""The records of a run that is under way.

A crash in the middle of a write can ruin a whole NetCDF file. So records go first to a plain file,
whose start stays good whatever happens to its end, and from which a resumed run rebuilds it.
"""

import struct
import zlib
from collections.abc import Iterator, Mapping
from io import FileIO
from typing import NamedTuple, TypeAlias

import numpy as np

from fishbmi.basics.arrays import Floats

_BATCH_BYTES = 4_000_000  # small records are written many at a time, which is far quicker
_HEADER = struct.Struct("<qq")  # before each variable of a batch: its records, and its bytes

Record: TypeAlias = Mapping[str, Floats]


class Mark(NamedTuple):
    """A place in a journal: the bytes in its file, and the start of a batch not yet written."""

    size: int
    batch: list[Record]
    length: int


class Journal:
    """Keeps records in `file`. `types` gives the data type of each variable of a record."""

    def __init__(self, file: FileIO, types: Mapping[str, str], *, compress: bool) -> None:
        self.file, self._types, self._compress = file, types, compress
        #: The bytes at the start of the file that count.
        self.size = 0
        self._batch: list[Record] = []

    @property
    def names(self) -> list[str]:
        """The variables besides the time, in the order by which the file knows them."""
        return [name for name in self._types if name != "time"]

    def append(self, record: Record) -> None:
        """Add a copy of a record."""
        copy = {name: np.array(record[name], type, order="C") for name, type in self._types.items()}
        self._batch.append(copy)
        if len(self._batch) * (1000 + sum(v.nbytes for v in copy.values())) > _BATCH_BYTES:
            self.flush()

    def flush(self) -> None:
        """Write the records that wait in memory."""
        batch, size = self._batch, self.size
        for name in self._types if batch else ():
            data = _stack(batch, name).reshape(-1).view(np.uint8).data
            data = memoryview(zlib.compress(data, 1)) if self._compress else data
            size = self.write_at(self.write_at(size, _HEADER.pack(len(batch), len(data))), data)
        self.size, self._batch = size, []

    def mark(self) -> Mark:
        """Return a place that `rewind` can go back to."""
        return Mark(self.size, self._batch, len(self._batch))

    def rewind(self, mark: Mark) -> None:
        """Take back the records since a `mark`."""
        self.size, self._batch = mark.size, mark.batch[: mark.length]

    def batches(self, position: int) -> Iterator[tuple[str, Floats]]:
        """Yield each variable's name and its next few records, from a former `size` on."""
        while position < self.size:
            for name, type in self._types.items():
                count, size = _HEADER.unpack(self._read_at(position, _HEADER.size))
                data = self._read_at(position + _HEADER.size, size)
                position += _HEADER.size + size
                values = np.frombuffer(zlib.decompress(data) if self._compress else data, type)
                yield name, values.reshape(count, -1)

    def waiting(self) -> Iterator[tuple[str, Floats]]:
        """Yield each variable's name and the records that are not yet in the file."""
        for name in self._types if self._batch else ():
            yield name, _stack(self._batch, name)

    def blocks(self) -> Iterator[memoryview]:
        """Yield the bytes of the file, a few megabytes at a time."""
        block = 2**22
        for position in range(0, self.size, block):
            yield self._read_at(position, min(block, self.size - position))

    def write_at(self, position: int, data: bytes | memoryview) -> int:
        """Write bytes into the file, and return where they end."""
        self.file.seek(position)
        rest = memoryview(data)
        while rest:
            rest = rest[self.file.write(rest) :]
        return position + len(data)

    def _read_at(self, position: int, size: int) -> memoryview:
        self.file.seek(position)
        rest = data = np.empty(size, np.uint8).data
        while rest:
            if not (count := self.file.readinto(rest)):
                raise OSError("the file of its records was cut short")
            rest = rest[count:]
        return data


def _stack(batch: list[Record], name: str) -> Floats:
    return batch[0][name][None] if len(batch) == 1 else np.stack([each[name] for each in batch])
