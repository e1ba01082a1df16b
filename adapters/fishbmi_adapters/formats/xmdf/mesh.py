"""The meshes of SMS: 2DM, SRH-2D's SRHGEOM, and those inside an XMDF file."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishbmi_adapters import hdf
from fishbmi_adapters.errors import InputError, some, suggest

Indices = NDArray[np.int64]

TEXT_MESH = re.compile(rb"(\xef\xbb\xbf)?\s*(MESH2D|SRHGEOM)\b")
# How many nodes go round each kind of element. Lines are no faces, but are counted in results.
_RING = {b"E3T": 3, b"E4Q": 4, b"E6T": 6, b"E8Q": 8, b"E9Q": 8, b"E2L": 0, b"E3L": 0}


@dataclass(frozen=True)
class Mesh:
    """Nodes and elements in the order of their ids, which is that of results.

    Attributes
    ----------
    places
        Each node's x, y and z.
    node_ids
        Each node's number in the file.
    elements
        Each element's nodes, counted from 0 and padded with -1. A line has none.
    unit
        That of the coordinates, if the file gives it.
    """

    places: NDArray[np.float64]
    node_ids: Indices
    elements: Indices
    crs: str | None = None
    unit: str | None = None

    @property
    def is_face(self) -> NDArray[np.bool_]:
        """Which of the elements have an area."""
        return np.asarray((self.elements >= 0).sum(axis=1) >= 3)


def read_mesh(path: Path, name: str | None) -> Mesh:
    """Read the mesh of a file. `name` chooses among several in an XMDF file."""
    with path.open("rb") as file:
        head = file.read(4096)
    if head.startswith(hdf.SIGNATURE):
        with hdf.open_file(path) as file:
            if mesh := stored_mesh(file, name):
                return mesh
    elif TEXT_MESH.match(head):
        if name is not None:
            raise InputError(f"{path} holds one mesh only. Remove `mesh`.")
        return _text_mesh(path)
    raise InputError(f"{path} holds no mesh. Name a .2dm or .srhgeom file, or SMS's .h5 of a mesh.")


def stored_mesh(file: Any, name: str | None) -> Mesh | None:
    """Return the mesh of an open XMDF file, if it has one."""
    members: list[str] = []
    file.visit(members.append)
    paths = [m.removesuffix("/Nodes/NodeLocs") for m in members if m.endswith("/Nodes/NodeLocs")]
    chosen = [path for path in paths if name is None or str(name) in (path, path.split("/")[-1])]
    if not paths:
        return None
    if len(chosen) != 1:
        fault = f"holds the meshes {some(chosen)}." if chosen else suggest(name, paths)
        raise InputError(f"{file.filename}: {fault} Name one with `mesh`.")
    group = file[chosen[0]]
    places = group["Nodes/NodeLocs"][:].astype(np.float64)
    elements = np.maximum(group["Elements/Nodeids"][:].astype(np.int64) - 1, -1)
    crs = hdf.text(group["Coordinates"].attrs.get("WKT", "")) if "Coordinates" in group else ""
    places = np.pad(places, [(0, 0), (0, 3 - places.shape[1])])
    is_mapped = crs.upper().startswith(("PROJ", "GEOG", "COMP"))
    return Mesh(places, np.arange(1, len(places) + 1), elements, crs if is_mapped else None)


def _text_mesh(path: Path) -> Mesh:
    nodes: list[tuple[float, ...]] = []
    rings: list[list[int]] = []
    unit = None
    with path.open("rb") as file:
        for number, line in enumerate(file, 1):
            card, *fields = line.upper().split() or [b""]
            try:
                if card in (b"ND", b"NODE"):
                    node, x, y, z = (*fields, b"0")[:4]
                    nodes.append((int(node), float(x), float(y), float(z)))
                elif card in _RING or card == b"ELEM":
                    size = _RING.get(card, len(fields) - 1)
                    rings.append([int(fields[place]) for place in range(size + 1)])
                elif card == b"GRIDUNIT":
                    unit = "ft" if re.search(b"F(EE|OO)T", fields[0]) else "m"
            except (ValueError, IndexError):
                raise InputError(
                    f"{path}, line {number} is not a whole {card.decode()} card. If the file is "
                    "cut short, copy it again."
                ) from None
    if not nodes or max(map(len, rings), default=0) < 4:
        raise InputError(f"{path} has no nodes, or no triangles or quadrilaterals. Give a 2D mesh.")
    table = np.array(sorted(nodes))
    ids, width = table[:, 0].astype(np.int64), max(map(len, rings))
    named = np.array([ring + [0] * (width - len(ring)) for ring in sorted(rings)])[:, 1:]
    if (repeated := ids[1:][np.diff(ids) == 0]).size:
        raise InputError(f"{path} has node {some(repeated)} twice. Renumber the mesh.")
    if (absent := np.setdiff1d(named[named != 0], ids)).size:
        raise InputError(
            f"{path}: its elements use node {some(absent)}, which it lacks. If the file is cut "
            "short, copy it again."
        )
    return Mesh(table[:, 1:], ids, np.where(named != 0, ids.searchsorted(named), -1), unit=unit)
