"""How much of a classic NetCDF file is really there.

The NetCDF library returns zeros for bytes past the end of such a file, which would read as dry,
still water. So the header's offsets are compared with the file's size here.
"""

from math import prod
from pathlib import Path
from typing import BinaryIO

from fishbmi_adapters.errors import InputError, warn

_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}
_SLACK_BYTES = 1 << 16  # The library may leave the rest of its buffer at the end of a whole file.


class _Header:
    """A cursor over the header, which never moves past the end of the file."""

    def __init__(self, file: BinaryIO, size: int, version: int) -> None:
        self.file, self.size = file, size
        self.count_bytes = 8 if version == 5 else 4
        self.offset_bytes = 4 if version == 1 else 8

    def number(self, width: int | None = None) -> int:
        width = width or self.count_bytes
        if len(data := self.file.read(width)) < width:
            raise EOFError
        return int.from_bytes(data, "big")

    def skip(self, size: int) -> None:
        if self.file.tell() + size > self.size:
            raise EOFError
        self.file.seek(_padded(size), 1)

    def items(self) -> range:
        self.number(4)  # The tag that says what the list holds.
        return range(self.number())

    def dimension(self) -> int:
        self.skip(self.number())
        return self.number()

    def attributes(self) -> None:
        for _ in self.items():
            self.skip(self.number())
            self.skip(_TYPE_BYTES[self.number(4)] * self.number())

    def variable(self, lengths: list[int]) -> tuple[bool, int, int]:
        """Return whether a variable has records, its offset, and its bytes (in one record)."""
        self.skip(self.number())
        shape = [lengths[self.number()] for _ in range(self.number())]
        self.attributes()
        size = _TYPE_BYTES[self.number(4)] * prod(length for length in shape if length)
        self.number()  # The stated size, which overflows in large files.
        return shape[:1] == [0], self.number(self.offset_bytes), size


def _padded(size: int) -> int:
    return size + -size % 4


def whole_records(path: Path) -> int | None:
    """Return the number of whole records of a classic file, or None for any other file."""
    size = path.stat().st_size
    with path.open("rb") as file:
        magic = file.read(4)
        if len(magic) < 4 or not magic.startswith(b"CDF"):
            return None
        header = _Header(file, size, magic[3])
        try:
            stated = header.number()
            lengths = [header.dimension() for _ in header.items()]
            header.attributes()
            variables = [header.variable(lengths) for _ in header.items()]
        except (EOFError, LookupError):
            raise InputError(
                f"{path} is cut short or damaged in its header. Copy it again."
            ) from None
    needed = max((at + length for has, at, length in variables if not has), default=0)
    if needed > size:
        raise InputError(
            f"{path} is cut short: it has {size} bytes, and its header describes {needed}. "
            "Copy it again, or wait until it is written."
        )
    records = [(at, length) for has, at, length in variables if has]
    if not records:
        return stated
    stride = sum(_padded(length) for _, length in records) if records[1:] else records[0][1]
    first_end = max(at + length for at, length in records)
    whole = min(stated, max((size - first_end) // stride + 1, 0))
    if whole < stated:
        warn(
            f"{path} is cut short or still being written. Its {whole} whole records are read, "
            f"of {stated} in its header."
        )
    elif size >= min(records)[0] + stated * stride + max(stride, _SLACK_BYTES):
        warn(f"{path} is still being written. The {whole} records in its header are read.")
    return whole
