"""Barriers from a table of reaches, or from points that are snapped to the network."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, SerializeAsAny, ValidationError, ValidationInfo

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.basics.schema import Count, Crs, FilePath, Metres, NonNegative, Section, Several
from fishbmi.space.barrier_columns import BarrierColumns
from fishbmi.space.barriers import WAYS, Barrier, Passage
from fishbmi.space.cells import Cells, positions_of
from fishbmi.space.shapes import reproject
from fishbmi.space.snapping import is_sketch, snap_to_ends
from fishbmi_adapters.errors import InputError, some, warn
from fishbmi_adapters.table import find_column, read_table
from fishbmi_adapters.table.columns import ROLES, find_roles, named_column, plain
from fishbmi_adapters.table.places import positions

_TABLES = (".csv", ".tsv", ".txt", ".tab", ".xlsx", ".gz")
_TABLE_OPTIONS = {"encoding", "separator", "decimal", "header_line", "missing"}
_NEAR_MISS = 10  # times the snap


class BarrierFile(Passage):
    """A table with a ``reach`` column, or points that lie within `snap` (m) of a reach.

    Columns give the keys of a barrier. The keys of the same names here serve where a column is
    absent or a cell is blank.
    """

    path: FilePath
    layer: str | None = None
    crs: Crs | None = None
    cost: NonNegative | None = None
    snap: Metres = 100.0
    #: The column for a key, where it has no usual name.
    columns: dict[str, str] | None = None
    #: The columns of a species' own passabilities, as in ``{trout: {upstream: pass_trout}}``.
    species: dict[str, dict[str, str]] | None = None
    #: As for any table.
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    header_line: Count | None = None
    missing: Several[str | float] | None = None

    def read(self, cells: Cells) -> list[Barrier]:
        """Return the file's barriers that lie on the network."""
        if not cells.is_network:
            raise InputError(f"on a {cells.kind}, list each barrier with its 'line'.")
        table, reach = self._locate(cells)
        if not reach.size:
            warn(f"{self.path.name} has a header but no barriers, so it stops no fish.")
            return []
        table.frame, reach = table.frame[reach >= 0], reach[reach >= 0]
        keys = self._passabilities(table) | {"cost": self._filled(table.costs(), "cost")}
        own = {
            name: _rows({k: table.fractions(named_column(table.frame, c)) for k, c in of.items()})
            for name, of in (self.species or {}).items()
            if of
        }
        names, ids, barriers = table.labels("name"), table.labels("id"), []
        table.warn_of_unread()
        table.warn_of_removed()
        for n, row in enumerate(_rows(keys)):
            row |= {"reach": cells["cell_id"][reach[n]], "name": names[n], "id": ids[n]}
            row["species"] = {name: rows[n] for name, rows in own.items()} or None
            try:
                barriers.append(Barrier.model_validate(row))
            except ValidationError as error:
                place = f"{self.path.name}, row {table.frame.index[n]}"
                raise InputError(f"{place}: {error.errors()[0]['msg']}") from None
        if _is_reach_table(table.frame):  # in which a reach without a barrier has a row too
            return [b for b in barriers if b.name or b.species or b.upstream * b.downstream < 1]
        return self._once(barriers) if plain(table.of.get("id")) == "nidid" else barriers

    def _locate(self, cells: Cells) -> tuple[BarrierColumns, Ints]:
        """Return the table and each row's reach, or -1 where it is outside the network."""
        import shapely

        from fishbmi_adapters.formats.gis import read_points

        options, points = self.model_dump(include=_TABLE_OPTIONS, exclude_none=True), None
        if options or self.path.suffix.lower() in _TABLES:
            frame, crs = read_table(self.path, sheet=self.layer, **options), None
        else:
            points, frame, crs = read_points(self.path, layer=self.layer, crs=self.crs or cells.crs)
        table = BarrierColumns(frame, self.columns or {}, self.decimal)
        if frame.empty:
            return table, np.zeros(0, np.int64)
        roles = find_roles(frame, {axis: table.of[axis] for axis in "xy" if axis in table.of})
        column = table.of.get("reach")
        if points is None and not column and not table.of.keys() & {"x", "y"}:
            has_ids = not {"x", "y"} <= roles.keys() or _is_reach_table(frame)
            column = find_column(frame, *(ROLES["id"] if has_ids else ["comid"]))
            if column == table.of.get("id") and not _is_reach_table(frame):
                column = None  # which numbers the barriers
        if column:
            return table, self._find(frame[column], cells)
        if points is not None:
            x, y = shapely.get_coordinates(points).T
        elif {"x", "y"} <= roles.keys():
            x, y, crs = positions(frame, roles, self.crs or cells.crs)
        else:
            raise InputError(
                f"{self.path.name} has no positions: its columns are {some(frame.columns, 12)}. "
                "Name one of them reach, or two of them x and y, or longitude and latitude."
            )
        if (blank := np.isnan(x + y)).any():
            if blank.all():
                raise InputError(f"{self.path.name}: no barrier has a position. Give each one.")
            warn(
                f"{self.path.name}: row {some(frame.index[blank])} has no position, so is left out."
            )
            table.frame, x, y = frame[~blank], x[~blank], y[~blank]
        return table, self._snap(*reproject(x, y, self.crs or crs, cells.grid), table, cells)

    def _find(self, ids: pd.Series, cells: Cells) -> Ints:
        reach = positions_of(np.asarray(ids.tolist()), cells["cell_id"])
        if (outside := reach < 0).all():
            cells.find(ids.tolist())  # which refuses them
        if outside.any():
            unknown = some(ids[outside].astype(object).fillna("(blank)"))
            warn(
                f"{self.path.name}: {outside.sum():,} of {outside.size:,} barriers are left out, "
                f"as the network has no reach {unknown}."
            )
        return reach

    def _snap(self, x: Floats, y: Floats, table: BarrierColumns, cells: Cells) -> Ints:
        reach, inside, distance, moved = snap_to_ends(cells, x, y, self.snap)
        name, rows, nearest = self.path.name, table.frame.index, np.argsort(distance, kind="stable")
        if not inside.any():
            raise InputError(
                f"{name}, row {rows[nearest[0]]}: the barrier is {distance.min():.0f} m from the "
                "nearest reach, and none is nearer. Check the positions and their 'crs', or raise "
                f"'snap' from {self.snap:g} m."
            )
        if not inside.all():
            labels = table.labels("name")
            near = nearest[~inside[nearest] & (distance[nearest] <= _NEAR_MISS * self.snap)]
            misses = [f"{labels[n] or f'row {rows[n]}'} ({distance[n]:.0f} m)" for n in near]
            warn(
                f"{name}: {(~inside).sum():,} of {inside.size:,} barriers are left out, as they "
                f"lie over {self.snap:g} m from the network."
                + (f" The nearest: {some(misses)}. Raise 'snap' to take them in." if misses else "")
            )
        if is_sketch(cells):
            warn(
                f"{name}: the network has only a point for each reach, so each barrier goes to the "
                "downstream end of the nearest. To be sure of the reach, add a 'reach' column."
            )
        elif (far := inside & (moved > self.snap)).any():
            warn(
                f"{name}: barriers sit at the downstream end of a reach, so "
                f"{far.sum()} were moved, by up to {moved[far].max():.0f} m."
            )
        return np.where(inside, reach, -1)

    def _passabilities(self, table: BarrierColumns) -> dict[str, Floats]:
        found, of = {}, table.of
        # A passability with no direction is the upstream one, and serves for both if need be.
        both = "passability" in of and not of.keys() & WAYS and self.downstream is None
        if both:
            warn(
                f"{self.path.name}: '{of['passability']}' names no direction, so it holds both "
                "ways. If fish pass freely downstream, write 'downstream: 1' beside 'path'."
            )
        for way in WAYS:
            for when in ("", "_after"):
                either = of.get(f"passability{when}") if both or way == "upstream" else None
                values = table.fractions(of.get(way + when, either))
                found[way + when] = self._filled(values, way + when)
            if (blank := np.isnan(found[way])).any():
                inventory = plain(of.get("id")) == "nidid" and bool(blank.all())
                usual = f"{way}: {int(way == 'downstream')}"
                raise InputError(
                    f"{self.path.name}, row {table.frame.index[blank][0]}: the {way} passability "
                    f"is missing{', as the National Inventory of Dams has none' * inventory}. "
                    f"Give it from 0 to 1 for all, as '{usual}' beside 'path', or in a column "
                    f"'{way}', or name its column with 'columns: {{{way}: NAME}}'."
                )
        return found

    def _filled(self, values: Floats, key: str) -> Floats:
        if (stated := getattr(self, key)) is None:
            return values
        if not np.isnan(values).any():
            warn(f"{self.path.name} gives every barrier's '{key}', so the config's has no effect.")
        return np.where(np.isnan(values), stated, values)

    def _once(self, barriers: list[Barrier]) -> list[Barrier]:
        """The inventory lists a dam's dikes and spillways under the dam's own id."""
        first: dict[object, Barrier] = {}
        for n, barrier in enumerate(barriers):
            first.setdefault((barrier.id or n, barrier.reach), barrier)
        if repeats := len(barriers) - len(first):
            warn(
                f"{self.path.name}: {repeats} rows repeat the id of a dam on the same reach, and "
                "are left out so that it counts once."
            )
        return list(first.values())


def _is_reach_table(frame: pd.DataFrame) -> bool:
    return bool(find_column(frame, "downstream_id") and find_column(frame, "length"))


def _rows(columns: Mapping[str, Floats]) -> list[dict[str, Any]]:
    rows = np.column_stack(list(columns.values())).tolist()
    return [{k: v for k, v in zip(columns, row, strict=True) if not np.isnan(v)} for row in rows]


def _entry(given: Any, info: ValidationInfo) -> Section:
    kind = BarrierFile if isinstance(given, Mapping) and "path" in given else Barrier
    return kind.model_validate(given, context=info.context)


#: A `Barrier` or a `BarrierFile`.
BarrierEntry = Annotated[
    SerializeAsAny[Section], BeforeValidator(_entry, json_schema_input_type=Barrier | BarrierFile)
]
