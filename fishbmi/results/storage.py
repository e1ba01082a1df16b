"""Writing files so that a crash, a full disk or a second run never damages one."""

import math
import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from io import FileIO
from itertools import count
from pathlib import Path

from fishbmi_adapters.errors import InputError, warn

CHUNK_VALUES = 250_000


class KeptElsewhere(InputError):
    """A file is finished, but could not take its place. The text says where it is."""

    kept: Path | None = None


def beside(path: Path, ending: str) -> Path:
    """Return the working file of `path` with this ending. Fixed names cannot pile up."""
    path = Path(os.path.realpath(path))
    return path.with_name(f"{path.name}.{ending}")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write `path` into an `InputError`."""
    try:
        yield
    except (OSError, RuntimeError) as error:  # netCDF4 reports a full disk as RuntimeError
        raise InputError(
            f"{path} cannot be written: {getattr(error, 'strerror', None) or error}. "
            "Check the folder's permissions and free space, or write elsewhere."
        ) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a file to write, which takes the place of `path` once it is whole and on the disk."""
    part, lock = beside(path, "part"), beside(path, "lock")
    with writing(path), ExitStack() as at_end:
        at_end.callback(give_up, claim(lock, wait=True))
        try:
            part.unlink(missing_ok=True)
            yield part
            with part.open("rb+") as file:
                os.fsync(file.fileno())
        except BaseException:
            with suppress(OSError):
                os.truncate(part, 0)  # frees the space even if a failed HDF5 still has it open
                part.unlink()
            raise
        try:
            part.replace(os.path.realpath(path))
        except OSError as error:
            kept = _kept(part, path)
            refusal = KeptElsewhere(
                f"{path} cannot be written ({error.strerror or error}), perhaps because another "
                f"program has it open. The new file is complete, and is kept as {kept}. Close the "
                "old one, and rename it."
            )
            refusal.kept = kept
            raise refusal from None


def _kept(part: Path, path: Path) -> Path:
    """Give a finished file a free name that the next run will leave alone, if it can be moved."""
    names = (part.with_name(f"{path.stem}-new{n if n > 1 else ''}{path.suffix}") for n in count(1))
    free = next(name for name in names if not os.path.lexists(name))
    for move in (os.rename, shutil.copyfile):
        with suppress(OSError):
            move(part, free)
            with suppress(OSError):
                part.unlink(missing_ok=True)
            return free
    return part


def chunk_shape(shape: Sequence[int]) -> list[int]:
    """Return the chunks of an array in a NetCDF file: all of it, or parts of its last axis."""
    if math.prod(shape) <= CHUNK_VALUES:
        return list(shape)
    return [1] * (len(shape) - 1) + [min(shape[-1], CHUNK_VALUES)]


def claim(path: Path, *, wait: bool) -> FileIO:
    """Open or make a file, and lock it. A lock ends with its process, so none is ever stale.

    Raises
    ------
    BlockingIOError
        If another has it, and we are not to `wait`.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    while True:
        file = FileIO(
            path, "r+", opener=lambda name, flags: os.open(name, flags | os.O_CREAT, 0o666)
        )
        try:
            _lock(file, wait)
            with suppress(FileNotFoundError):  # the last holder may have removed it meanwhile
                if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                    return file
        except BaseException:
            file.close()
            raise
        file.close()


def give_up(file: FileIO) -> None:
    """Remove a file from `claim`."""
    if sys.platform == "win32":  # where an open file cannot be removed
        file.close()
    with suppress(OSError):
        Path(str(file.name)).unlink()
    file.close()


def _lock(file: FileIO, wait: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        while True:
            with suppress(OSError):
                return msvcrt.locking(file.fileno(), msvcrt.LK_LOCK if wait else msvcrt.LK_NBLCK, 1)
            if not wait:
                raise BlockingIOError
    else:
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except BlockingIOError:
            raise
        except OSError:  # some clusters' file systems have no locks
            warn(f"{Path(str(file.name)).parent} has no file locks. Give each run its own output.")
