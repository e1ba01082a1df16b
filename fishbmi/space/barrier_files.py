"""Barriers from a table of reaches, or from points that are snapped to the network."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, SerializeAsAny, ValidationInfo

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.basics.schema import Crs, FilePath, Fraction, Metres, Section
from fishbmi.space.barriers import Barrier
from fishbmi.space.cells import Cells
from fishbmi.space.shapes import cell_shapes, reproject
from fishbmi_adapters.errors import InputError, warn

_TABLES = (".csv", ".tsv", ".txt", ".tab", ".xlsx", ".gz")


class BarrierFile(Section):
    """A table with a ``reach`` column, or points that lie within `snap` (m) of a reach.

    Columns ``upstream`` and ``downstream`` give the passabilities. The keys of the same names
    serve where a column is absent or a cell is blank.
    """

    path: FilePath
    layer: str | None = None
    crs: Crs | None = None
    upstream: Fraction | None = None
    downstream: Fraction | None = None
    snap: Metres = 100.0

    def read(self, cells: Cells) -> list[Barrier]:
        """Return the file's barriers."""
        from fishbmi_adapters.table import find_column

        if not cells.is_network:
            raise InputError(f"on a {cells.kind}, list each barrier with its 'line'.")
        frame, reach = self._locate(cells)
        names = frame.get(find_column(frame, "name", "barrier"), pd.Series(np.nan, frame.index))
        passabilities = (self._passability(frame, way) for way in ("upstream", "downstream"))
        rows = zip(cells["cell_id"][reach], *passabilities, names, strict=True)
        return [
            Barrier(reach=at, upstream=up, downstream=down, name=None if pd.isna(name) else name)
            for at, up, down, name in rows
        ]

    def _locate(self, cells: Cells) -> tuple[pd.DataFrame, Ints]:
        import shapely

        from fishbmi_adapters.formats.gis import read_points
        from fishbmi_adapters.table import find_column, read_table

        if self.path.suffix.lower() in _TABLES:
            frame = read_table(self.path, sheet=self.layer)
            if column := find_column(frame, "reach", "reach_id", "comid"):
                return frame, cells.find(frame[column].tolist())
        points, frame, crs = read_points(self.path, layer=self.layer, crs=self.crs or cells.crs)
        if column := find_column(frame, "reach", "reach_id"):
            return frame, cells.find(frame[column].tolist())
        x, y = shapely.get_coordinates(points).T
        return frame, self._snap(*reproject(x, y, self.crs or crs, cells.grid), frame, cells)

    def _snap(self, x: Floats, y: Floats, frame: pd.DataFrame, cells: Cells) -> Ints:
        import shapely

        lines = shapely.transform(
            cell_shapes(cells.grid)[0], lambda xy: np.column_stack(cells.to_metres(*xy.T))
        )
        points = shapely.points(*cells.to_metres(x, y))
        reach = shapely.STRtree(lines).nearest(points)
        distance = shapely.distance(points, lines[reach])
        if (far := distance > self.snap).any():
            raise InputError(
                f"{self.path.name}, row {frame.index[far][0]}: the barrier is "
                f"{distance[far][0]:.0f} m from the nearest reach. Move or remove it, or raise "
                f"'snap' from {self.snap:g} m."
            )
        # A barrier sits at a downstream end, and the nearer one may be that of the reach above.
        along = shapely.line_locate_point(lines[reach], points, normalized=True)
        to_node, start = cells["to_node"], cells["from_node"][reach]
        inflows = np.bincount(to_node, minlength=start.max() + 1)
        inflow = np.zeros_like(inflows)
        inflow[to_node] = np.arange(cells.count)
        above = (along < 0.5) & (inflows[start] == 1)
        moved = np.where(above, along, 1 - along) * cells["length"][reach]
        if moved.max() > self.snap:
            warn(
                f"{self.path.name}: barriers sit at the downstream end of a reach, so "
                f"{np.count_nonzero(moved > self.snap)} were moved, by up to {moved.max():.0f} m."
            )
        return np.asarray(np.where(above, inflow[start], reach))

    def _passability(self, frame: pd.DataFrame, way: str) -> Floats:
        from fishbmi_adapters.table import find_column, numbers

        column, stated = find_column(frame, way, f"{way}_passability"), getattr(self, way)
        values = np.full(len(frame), np.nan) if column is None else numbers(frame, column)
        values = np.where(np.isnan(values), np.nan if stated is None else stated, values)
        if (wrong := ~((values >= 0) & (values <= 1))).any():
            raise InputError(
                f"{self.path.name}, row {frame.index[wrong][0]}: the {way} passability must be 0 "
                f"to 1. Give it in a column '{way}', or for all as '{way}: 0' beside 'path'."
            )
        return values


def _entry(given: Any, info: ValidationInfo) -> Section:
    kind = BarrierFile if isinstance(given, Mapping) and "path" in given else Barrier
    return kind.model_validate(given, context=info.context)


#: A `Barrier` or a `BarrierFile`.
BarrierEntry = Annotated[
    SerializeAsAny[Section], BeforeValidator(_entry, json_schema_input_type=Barrier | BarrierFile)
]
