"""Cells: the reaches, mesh nodes or faces, or raster cells on which the water is known."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.space.schematic import junctions_between, schematic_nodes
from fishbmi_adapters.crs import coordinate_system
from fishbmi_adapters.errors import InputError, some, warn
from fishbmi_adapters.topology import as_ids


class Cells:
    """The cells of a domain.

    Parameters
    ----------
    grid
        A dataset from the adapters whose grid is a network, a mesh or a raster.
    """

    def __init__(self, grid: xr.Dataset) -> None:
        self.grid = grid
        self.kind: str = grid.attrs["grid"]
        self.count = grid.sizes["cell"]
        self.crs: str | None = grid.attrs.get("crs")
        if self.crs is None and self.kind in ("mesh", "raster") and self._looks_like_degrees():
            warn(
                "the domain's coordinates are taken as metres, but look like longitude and "
                "latitude. If they are, write 'crs: EPSG:4326' under 'domain'."
            )

    def __getitem__(self, coordinate: str) -> NDArray[Any]:
        return self.grid.variables[coordinate].values

    def _looks_like_degrees(self) -> bool:
        # A laboratory flume has small coordinates too, but they start near 0.
        x, y = np.abs(self["x"]), np.abs(self["y"])
        return bool(x.max() <= 360 and y.max() <= 90 and y.min() > 5 and np.ptp(y) < y.min() / 2)

    @property
    def is_network(self) -> bool:
        """Whether the cells are river reaches."""
        return self.kind == "network"

    @cached_property
    def is_mapped(self) -> bool:
        """Whether the cells have real coordinates. A network from a plain table has none."""
        return any(x in self.grid and not np.isnan(self[x]).any() for x in ("node_x", "x"))

    @cached_property
    def nodes(self) -> tuple[Floats, Floats]:
        """The x and y of mesh nodes or network junctions; a diagram's, if not `is_mapped`."""
        if "node_x" in self.grid and not np.isnan(self["node_x"]).any():
            return self["node_x"], self["node_y"]
        ends = self["from_node"], self["to_node"]
        if self.is_mapped:
            return junctions_between(*ends, self["x"]), junctions_between(*ends, self["y"])
        return schematic_nodes(*ends, self["length"])

    @cached_property
    def centres(self) -> tuple[Floats, Floats]:
        """The x and y of each cell, in the coordinates of `nodes`."""
        if self.is_mapped and "x" in self.grid:
            return self["x"], self["y"]
        x, y = ((along[self["from_node"]] + along[self["to_node"]]) / 2 for along in self.nodes)
        return x, y

    def to_metres(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Convert the domain's coordinates to ones in which distances are metres."""
        if self.crs is None:
            return x, y
        import pyproj

        crs = coordinate_system(self.crs)
        if not crs.is_geographic:
            metres = crs.axis_info[0].unit_conversion_factor
            return x * metres, y * metres
        longitude, latitude = self.centres
        middle = np.angle(np.exp(1j * np.radians(longitude)).mean(), deg=True)
        local = pyproj.Proj(proj="aeqd", lon_0=middle, lat_0=latitude.mean(), ellps="WGS84")
        east, north = local(x, y)
        return east, north

    def nearest(self, point: Sequence[float]) -> int:
        """Return the cell whose centre is nearest to a point."""
        x, y = self.to_metres(*self.centres)
        at_x, at_y = self.to_metres(np.array([point[0]]), np.array([point[1]]))
        distance = np.hypot(x - at_x, y - at_y)
        if distance.min() > max(np.ptp(x), np.ptp(y), np.sqrt(self["cell_area"].max())):
            raise InputError(
                f"{list(point)} is far outside the domain, which lies around "
                f"[{self.centres[0].mean():.7g}, {self.centres[1].mean():.7g}]. "
                "Give x and y in the domain's coordinates."
            )
        return int(distance.argmin())

    def name(self, cell: int) -> str:
        """Name a cell for a message, so that the user can find it."""
        if self.is_network:
            return f"reach {self['cell_id'][cell]}"
        return f"cell {cell} (x {self['x'][cell]:.7g}, y {self['y'][cell]:.7g})"

    def find(self, ids: Sequence[object]) -> Ints:
        """Return the positions of the reaches with these ids."""
        if not self.is_network:
            raise InputError(f"only a network has reaches, and this domain is a {self.kind}.")
        found = positions_of(np.asarray(ids), self["cell_id"])
        if (found < 0).any():
            raise InputError(
                f"the network has no reach {some(np.asarray(ids)[found < 0])}. "
                f"Its ids are {some(self['cell_id'])}."
            )
        return found


def positions_of(wanted: NDArray[Any], ids: NDArray[Any]) -> Ints:
    """Find each of `wanted` among `ids`, or give -1. The id 7 matches the text ``07``."""
    if ids.dtype.kind in "iu" and wanted.dtype.kind == "U":
        wanted = as_ids(wanted)  # which spares turning a large network's ids into text
    if (wanted.dtype.kind in "iu") != (ids.dtype.kind in "iu"):
        wanted, ids = (_as_text(labels) for labels in (wanted, ids))
    index = pd.Index(ids)
    if not index.is_unique:
        raise InputError(f"the id {index[index.duplicated()][0]} occurs twice. Give each its own.")
    return np.asarray(index.get_indexer(wanted), dtype=np.int64)


def _as_text(labels: NDArray[Any]) -> NDArray[Any]:
    text = pd.Series(labels).astype(str).str.replace(r"^0*(\d+)(\.0*)?$", r"\1", regex=True)
    return np.asarray(text, dtype=object)
