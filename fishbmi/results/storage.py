"""Writing files so that a crash, a full disk or a second run never damages one."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path

from fishbmi_adapters.errors import InputError, warn


def beside(path: Path, ending: str) -> Path:
    """Return the working file of `path` with this ending. Fixed names cannot pile up."""
    path = Path(os.path.realpath(path))
    return path.with_name(f"{path.name}.{ending}")


def check_target(path: Path, inputs: list[Path]) -> None:
    """Refuse to write to a folder, a device or one of a run's `inputs`."""
    if path.exists() and not path.is_file():
        what = "a folder" if path.is_dir() else "not an ordinary file"
        raise InputError(f"{path} is {what}. Name a file, such as result.nc.")
    if path.exists() and any(source.exists() and source.samefile(path) for source in inputs):
        raise InputError(f"{path} is an input of this run. Write the result elsewhere.")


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
    with writing(path):
        held = claim(lock, wait=True)
        try:
            part.unlink(missing_ok=True)
            yield part
            with part.open("rb+") as file:
                os.fsync(file.fileno())
            part.replace(os.path.realpath(path))
        finally:
            with suppress(OSError):
                os.truncate(part, 0)  # frees the space even if a failed HDF5 still has it open
                part.unlink()
            give_up(held)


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
