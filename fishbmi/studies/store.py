"""The folder in which finished members are kept, so that a broken study resumes.

Each member is a folder, named by a hash of all that its numbers depend on. It holds a file of raw
float64 for each variable and a JSON note, and gets its name only when it is complete.
"""

import hashlib
import json
import re
import secrets
import shutil
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

import fishbmi_adapters
from fishbmi.basics.arrays import Floats
from fishbmi.config import Config
from fishbmi.results.identity import files_of
from fishbmi.version import __version__
from fishbmi_adapters.errors import Everywhere

#: The version of a kept member's format.
MEMBER_VERSION = 1
#: How many seconds a file may take to show up on a shared disk.
PATIENCE = 30.0

_NOTE = "member.json"
_VALUE = np.dtype("<f8")
_OWN_NAME = re.compile(r"[0-9a-f]{32}(\.[0-9a-f]{8}\.partial)?")


@dataclass(frozen=True)
class Finished:
    """A member that ran to its end."""

    folder: Path
    #: The number of values of each variable.
    sizes: dict[str, int]
    warnings: list[str]
    #: Whether the model drew random numbers.
    stochastic: bool
    #: Which of the warnings are said `Everywhere`.
    everywhere: Sequence[int] = ()

    def read(self, name: str, start: int = 0, count: int = -1) -> Floats:
        """Return some of a variable's values, with its records end to end."""
        file = self.folder / f"{list(self.sizes).index(name)}.f8"
        return np.fromfile(file, _VALUE, count, offset=start * _VALUE.itemsize)


def find_member(folder: Path) -> Finished | None:
    """Return the member in `folder`, unless it is absent, damaged or in another format."""
    try:
        note = json.loads((folder / _NOTE).read_text("utf-8"))
        if note.pop("version") != MEMBER_VERSION:
            return None
        member = Finished(folder, **note)
        stored = [(folder / f"{n}.f8").stat().st_size for n in range(len(member.sizes))]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
    return member if stored == [n * _VALUE.itemsize for n in member.sizes.values()] else None


def wait_for(folders: Iterable[Path]) -> dict[Path, Finished]:
    """Return the members in `folders` that show up soon, as a shared disk may let them."""
    found: dict[Path, Finished] = {}
    waiting = set(folders)

    def all_are_there() -> bool:
        found.update({f: member for f in waiting - found.keys() if (member := find_member(f))})
        return waiting == found.keys()

    if waiting:
        wait_until(all_are_there, next(iter(waiting)).parent)
    return found


def wait_until(is_there: Callable[[], bool], folder: Path) -> bool:
    """Look for something that another machine has put in `folder`, until patience runs out."""
    deadline = time.monotonic() + PATIENCE
    while not is_there():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.2)
        with suppress(OSError):  # listing a folder makes NFS forget that a name was missing
            list(folder.iterdir())
    return True


class MemberWriter:
    """Appends records to the files of a member that is not finished yet."""

    def __init__(self, folder: Path, files: ExitStack) -> None:
        self._folder, self._stack = folder, files
        self._files: dict[str, BinaryIO] = {}

    def append(self, record: Mapping[str, Floats]) -> None:
        """Add values to each variable."""
        for name, values in record.items():
            if name not in self._files:
                path = self._folder / f"{len(self._files)}.f8"
                self._files[name] = self._stack.enter_context(path.open("wb"))
            self._files[name].write(np.asarray(values, _VALUE).tobytes())

    def finish(self, warnings: list[str], stochastic: bool) -> None:
        """Write the note."""
        sizes = {name: file.tell() // _VALUE.itemsize for name, file in self._files.items()}
        note = {"sizes": sizes, "warnings": warnings, "stochastic": stochastic}
        note["everywhere"] = [n for n, text in enumerate(warnings) if isinstance(text, Everywhere)]
        (self._folder / _NOTE).write_text(json.dumps({"version": MEMBER_VERSION, **note}), "utf-8")


@contextmanager
def writing_member(folder: Path) -> Iterator[MemberWriter]:
    """Write a member, which appears as `folder` whole or not at all."""
    partial = folder.with_name(f"{folder.name}.{secrets.token_hex(4)}.partial")
    partial.mkdir()
    try:
        with ExitStack() as files:
            yield MemberWriter(partial, files)
        if find_member(folder) is None:  # a worker that was taken for dead may have finished it
            shutil.rmtree(folder, ignore_errors=True)
            partial.rename(folder)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def prune(store: Path, keep: Set[str]) -> None:
    """Remove the members that are not in `keep`, and nothing else."""
    for folder in store.iterdir():
        if _OWN_NAME.fullmatch(folder.name) and folder.name not in keep:
            shutil.rmtree(folder, ignore_errors=True)


def digest(*parts: Any) -> str:
    """Return a member's name, given all that its numbers depend on."""
    return hashlib.sha256(repr((MEMBER_VERSION, *parts)).encode()).hexdigest()[:32]


def input_files(configs: Iterable[Config]) -> list[Path]:
    """Return every data file that the configs read, with patterns and folders written out."""
    paths = {path for config in configs for path in config.input_paths()[1:]}
    return sorted({file for path in paths for file in files_of(path)})


def fingerprint(inputs: Iterable[Path]) -> str:
    """Return text that changes whenever an input file or the model's code does."""
    stamps = ((file, file.stat()) for file in inputs)
    return digest(_code(), [(str(f), s.st_size, s.st_mtime_ns, s.st_ctime_ns) for f, s in stamps])


@cache
def _code() -> str:
    # The version alone would miss the edits of someone who works in a checkout.
    packages = Path(__file__).parents[1], Path(fishbmi_adapters.__file__).parent
    files = sorted(f for p in packages for kind in ("py", "yaml") for f in p.rglob(f"*.{kind}"))
    sources = (file for file in files if "_examples" not in file.parts)
    return digest(__version__, [hashlib.sha256(file.read_bytes()).digest() for file in sources])
