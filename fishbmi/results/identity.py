"""What makes one run the same as another: the version, the config and the input files."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from fishbmi.config import Config
from fishbmi.version import __version__
from fishbmi_adapters.opening import matching_files

_LARGEST_HASHED = 500_000_000  # bytes; a larger file is known by its size and its date
_SIDECARS = (".dbf", ".prj", ".shx", ".cpg", ".gpkg-wal", ".hdr", ".tfw")


class Identity:
    """A run's identity. Where its folder lies, and where its result goes, are no part of it."""

    def __init__(self, config: Config) -> None:
        self._config = config
        _, *paths = config.input_paths()
        self._files = [(file, _stamp(file)) for path in paths for file in files_of(path)]

    @cached_property
    def description(self) -> dict[str, Any]:
        """The identity, as data that JSON keeps."""
        # Defaults are left out, so that a key which a later release adds makes no difference.
        keys = self._config.model_dump(exclude={"output": {"path"}}, exclude_defaults=True)
        keys["output"] = keys.get("output", {})
        keys["model"] = keys.get("model", {}) | {"kind": self._config.model.kind}
        text = json.dumps(keys, default=lambda v: v.name if isinstance(v, Path) else str(v))
        inputs = [[file.name, _fingerprint(file, stamp)] for file, stamp in self._files]
        return {"version": __version__, "config": json.loads(text), "inputs": inputs}

    def differences(self, saved: dict[str, Any]) -> Iterator[str]:
        """Say how the config and inputs differ from those of a `saved` description."""
        ours = self.description
        yield from _changed_keys(saved["config"], ours["config"], "")
        before, now = ({tuple(file) for file in run["inputs"]} for run in (saved, ours))
        for name in sorted({name for name, _ in before ^ now}):
            yield f"the input {name} is not the same"


def files_of(path: Path) -> list[Path]:
    """Return the files that an input path stands for: a folder's, a pattern's, or its sidecars."""
    if path.is_dir():
        found = sorted(path.rglob("*"))
    elif path.suffix.lower() in (".shp", ".gpkg", ".asc", ".flt", ".tif") and path.exists():
        endings = (*_SIDECARS, *(ending.upper() for ending in _SIDECARS))
        found = [path, *(path.with_suffix(ending) for ending in endings)]
    else:
        found = matching_files(path)
    return [file for file in found if file.is_file()]


def record_of_inputs(reads: Iterable[Path]) -> dict[str, str]:
    """Return the attribute by which what is later made from a result spares its inputs."""
    return {"inputs": "\n".join(dict.fromkeys(str(p.absolute()) for p in reads if files_of(p)))}


def _stamp(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_size, status.st_mtime_ns


def _fingerprint(file: Path, at_start: tuple[int, int]) -> str:
    # A file that has changed since the run began is no longer the one that the run has read.
    if at_start[0] > _LARGEST_HASHED or not file.exists() or _stamp(file) != at_start:
        return "{} bytes, modified {}".format(*at_start)
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _changed_keys(before: Any, now: Any, key: str) -> Iterator[str]:
    if isinstance(before, dict) and isinstance(now, dict):
        if key == "species" and before.keys() == now.keys() and list(before) != list(now):
            yield "the species are in another order"
        for name in before | now:
            yield from _changed_keys(before.get(name), now.get(name), f"{key}.{name}".lstrip("."))
    elif isinstance(before, list) and isinstance(now, list) and len(before) == len(now):
        for number, pair in enumerate(zip(before, now, strict=True) if before != now else ()):
            yield from _changed_keys(pair[0], pair[1], f"{key}[{number}]")
    elif before != now:
        was, is_ = ("the default" if value is None else str(value) for value in (before, now))
        yield f"{key} was {was} and is {is_}" if len(was + is_) < 80 else f"{key} has changed"
