"""HDF5 files that are not NetCDF."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from fishbmi_adapters.errors import InputError, require

SIGNATURE = b"\x89HDF\r\n\x1a\n"


def has_member(path: Path, head: bytes, name: str) -> bool:
    """Say whether a file is HDF5 with `name` at its root."""
    if not head.startswith(SIGNATURE):
        return False
    if name.encode() in head:
        return True
    if path.suffix.lower() not in (".h5", ".hdf5", ".xmdf"):
        return False
    with open_file(path) as file:
        return name in file


def open_file(path: Path) -> Any:
    """Open a file with h5py."""
    h5py = require("h5py", "hdf", f"Reading {path}")
    try:
        return h5py.File(path, "r")
    except OSError as error:
        raise InputError(
            f"{path} cannot be opened as HDF5 ({error}). If a model is still writing it, wait for "
            "the run to end; if it was cut short, copy it again."
        ) from None


def read_with(read: Callable[[Any], xr.Dataset], path: Path, advice: str) -> xr.Dataset:
    """Return what `read` makes of the open file. `advice` says which file has all its parts."""
    file = open_file(path)
    try:
        dataset = read(file)
    except (InputError, KeyError) as error:
        file.close()
        fault = f"{error.args[0]}. {advice}" if isinstance(error, KeyError) else str(error)
        raise InputError(fault if fault.startswith(str(path)) else f"{path}: {fault}") from None
    dataset.set_close(file.close)
    return dataset


def text(value: object) -> str:
    """Return an attribute or a label as text."""
    if isinstance(value, np.ndarray):
        value = value.flat[0] if value.size else ""
    return (value.decode("latin-1") if isinstance(value, bytes) else str(value)).strip(" \0")
