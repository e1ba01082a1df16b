"""Grids that are written out in the config, or passed from Python as arrays."""

from itertools import zip_longest
from typing import Annotated, Literal

import numpy as np
import xarray as xr
from pydantic import BeforeValidator, Field, SerializeAsAny

from fishbmi.basics.schema import (
    Count,
    Metres,
    Number,
    Point,
    ReachId,
    Section,
    Several,
    choose,
    written_as,
)
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.grids import mesh_grid, raster_grid
from fishbmi_adapters.topology import network_grid, nodes_from_downstream

_MOST_CELLS = 50_000_000


class InlineGrid(Section):
    """The config's ``domain.grid``."""

    type: str

    def build(self, crs: str | None) -> xr.Dataset:
        """Return the grid as the adapters would."""
        raise NotImplementedError


class Raster(InlineGrid):
    """Rows and columns, listed y first as in the BMI; `origin` is the first cell's centre."""

    shape: tuple[Count, Count]
    spacing: Several[Metres]
    origin: Point = (0.0, 0.0)

    def build(self, crs: str | None) -> xr.Dataset:
        """Return the raster."""
        (rows, columns), (y, x) = self.shape, self.origin
        if len(self.spacing) not in (1, 2):
            raise InputError("spacing needs one length, or two: between rows, between columns.")
        if rows * columns > _MOST_CELLS:
            raise InputError(f"{rows} by {columns} is over the limit of {_MOST_CELLS} cells.")
        dy, dx = self.spacing[0], self.spacing[-1]
        return raster_grid(y + dy * np.arange(rows), x + dx * np.arange(columns), crs)


class Mesh(InlineGrid):
    """Nodes, and the nodes of each face counted from 0. The cells are at `location`."""

    x: Several[float]
    y: Several[float]
    faces: Several[Several[Annotated[int, Field(ge=-1, lt=2**31)]]]
    location: Literal["node", "face"] = "face"

    def build(self, crs: str | None) -> xr.Dataset:
        """Return the mesh."""
        faces = np.array(list(zip_longest(*self.faces, fillvalue=-1)), dtype=np.int64).T
        return mesh_grid(self.x, self.y, faces, self.location, crs)


class Network(InlineGrid):
    """Reaches, each with the id of the next one downstream (null at an outlet) and a length (m)."""

    id: Several[ReachId]
    downstream_id: Several[ReachId | None]
    length: Several[Number]

    def build(self, crs: str | None) -> xr.Dataset:
        """Return the network."""
        if not 0 < len(self.id) == len(self.downstream_id) == len(self.length):
            raise InputError("id, downstream_id and length need one entry per reach each.")
        nodes = nodes_from_downstream(self.id, np.array(self.downstream_id, dtype=object))
        return network_grid(self.id, self.length, *nodes, source="the network")


GRIDS: dict[str, type[InlineGrid]] = {"raster": Raster, "mesh": Mesh, "network": Network}

AnyInlineGrid = Annotated[
    SerializeAsAny[InlineGrid],
    BeforeValidator(
        lambda given: choose(GRIDS, given, "type").model_validate(given),
        json_schema_input_type=written_as(GRIDS.values()),
    ),
]
