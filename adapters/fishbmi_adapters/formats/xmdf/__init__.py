"""XMDF results of TUFLOW, SRH-2D and other models of SMS, and their meshes."""

import re
from pathlib import Path
from typing import Any

import xarray as xr

from fishbmi_adapters import hdf
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.formats.xmdf.mesh import TEXT_MESH, read_mesh, stored_mesh
from fishbmi_adapters.formats.xmdf.result import Result, grid_of
from fishbmi_adapters.formats.xmdf.series import list_series

_TEXT_RESULT = re.compile(rb"\s*DATASET\s+OBJTYPE")


def recognises(path: Path, head: bytes) -> bool:
    """Say whether the file is XMDF, or one of SMS's text files."""
    if TEXT_MESH.match(head) or _TEXT_RESULT.match(head) or path.suffix.lower() == ".2dm":
        return True
    return (head.startswith(hdf.SIGNATURE) and b"Xmdf" in head) or (
        path.suffix.lower() in (".h5", ".xmdf") and hdf.has_member(path, head, "File Version")
    )


def read(
    path: Path,
    *,
    geometry: Path | None = None,
    mesh: str | None = None,
    group: str | None = None,
    length_units: str | None = None,
    time_units: str | None = None,
) -> xr.Dataset:
    """Open a result on the nodes or faces of its mesh, or a mesh alone.

    Parameters
    ----------
    geometry, mesh
        The file with the mesh, unless the result holds it, and its name if there are several.
    group
        The folder of the run to read, in a file with several.
    length_units
        The unit of the mesh's coordinates, and of depths and velocities that state none.
    time_units
        What the times count, if the file does not say.
    """
    with path.open("rb") as file:
        head = file.read(4096)
    if _TEXT_RESULT.match(head):
        raise InputError(f"{path} is SMS's text form of a result. Export it from SMS as XMDF.")
    if not head.startswith(hdf.SIGNATURE):
        if geometry or group or time_units:
            raise InputError(f"{path} is a mesh alone. Remove `geometry`, `group` or `time_units`.")
        return grid_of(read_mesh(path, mesh), "node", length_units)

    def read_result(file: Any) -> xr.Dataset:
        own = read_mesh(geometry, mesh) if geometry else stored_mesh(file, mesh)
        if own is None:
            beside = [
                f.name for end in ("2dm", "srhgeom") for f in sorted(path.parent.glob(f"*.{end}"))
            ]
            likely = next((name for name in beside if name.startswith(f"{path.stem}.")), None)
            raise InputError(
                "it holds no mesh. Name the run's .2dm or .srhgeom file, as in "
                f"`geometry: {likely or (beside or ['river.2dm'])[0]}`."
            )
        if listed := list_series(file, group):
            return Result(path, own, listed, length_units, time_units).dataset()
        return grid_of(own, "node", length_units)

    return hdf.read_with(read_result, path, "Export it from SMS again.")
