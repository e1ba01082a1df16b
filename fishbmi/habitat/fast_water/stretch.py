"""Many short records of a ``flow_lookup`` in one go.

Record by record, most of the time goes to Python and to fresh memory. Here the cells lie in order
of patch, in arrays that are used again, and all else is done once for a whole stretch of records.
The way record by record is the reference, and takes every record that is out of the ordinary.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, Ints, LastCall
from fishbmi.basics.kernels.blocks import read_only
from fishbmi.forcing.flow_lookup import Lookup
from fishbmi.forcing.possible import outside
from fishbmi.forcing.water import Forcing
from fishbmi.habitat.fast_water.falls import HOUR, Level
from fishbmi.habitat.method import Values
from fishbmi.habitat.scoring import Habitats
from fishbmi.space.patches import GridPatches

LONGEST_RECORD = 2 * HOUR
_MOST_SCORES = 1_000_000  # with more, Python's part is small and threads pay
_MOST_RECORDS = 96


class Record(NamedTuple):
    """When a record ends, its place among each lookup's results, and the other variables."""

    end: int
    places: dict[str, float]
    others: dict[str, Floats]


@dataclass(frozen=True)
class Stretch:
    """What some records in a row did. Arrays by patch have the record as their first axis."""

    #: The start of the first record, and the end of each (ms).
    times: Ints
    #: By patch: the wetted area and each stage's usable area (m2), and the level's drop (m).
    water: Floats
    usable_area: Floats
    drop: Floats
    #: The sum of each of the model's variables over a patch's wetted area.
    totals: dict[str, Floats]
    #: Whether a cell is wet, by (record, cell). Only those on a patch's border are filled in.
    wet_borders: Bools
    #: Each drying of a cell: the record, the cell, and its scores just before by (stage, drying).
    dried: tuple[Ints, Ints, Floats]
    #: By cell, if there are eggs: how long it was dry (ms), and the peaks that scour.
    dry_for: Floats
    peaks: dict[str, Floats]
    #: The last record's water, and its scores by (stage, cell).
    level: Level
    suitability: Floats


class _Cells(NamedTuple):
    depth: Floats
    wetted: Floats
    suitability: Floats


class Sweeper:
    """Works out stretches. `water` names the model's variables, and `scouring` the redds'."""

    def __init__(
        self,
        habitats: Habitats,
        forcing: Forcing,
        patches: GridPatches,
        water: Sequence[str],
        scouring: Sequence[str],
    ) -> None:
        self._habitats, self._forcing, self._patches = habitats, forcing, patches
        self._water, self._scouring = water, scouring
        names = {"depth", *water, *scouring, *(each.variable for each in habitats.plain_readings)}
        self._lookups = {n: f for n in sorted(names) if (f := _lookup(forcing, n)) is not None}
        self._others = sorted(names - self._lookups.keys())
        self._order = np.argsort(patches.of_cell, kind="stable")
        self._rank = np.argsort(self._order)
        self._first = np.append(0, np.cumsum(np.bincount(patches.of_cell)))
        self._area = forcing.cells["cell_area"][self._order].astype(np.float64)
        self._border = np.unique(patches.edges)
        self._tables = {name: self._in_order(one.table) for name, one in self._lookups.items()}
        self._rises = {name: np.diff(table, axis=0) for name, table in self._tables.items()}
        self._ordered = {key: LastCall(self._in_order) for key in (*names, *habitats.readings)}

    @staticmethod
    def suits(habitats: Habitats, forcing: Forcing) -> bool:
        """Say whether a lookup alone decides where fish can be, with no range to be watched."""
        return (
            _lookup(forcing, "depth") is not None
            and 1 < forcing.cells.count <= _MOST_SCORES // len(habitats.stages)
            and not any(field.is_coupled for field in forcing.used.values())
            and not habitats.lethal_variables
            and not any(scorer.ranges for scorer in habitats.scorers)
            and forcing.is_demanding
            and forcing.interval() <= LONGEST_RECORD
        )

    def records(self, start: int, last: int) -> Iterable[Record]:
        """Yield the whole, short records of the level from `start` that end by `last` (ms)."""
        forcing, depth = self._forcing, self._lookups["depth"]
        rest = {one.place for one in self._lookups.values()} - {depth.place}
        beside = [*rest, *(forcing.used[name] for name in self._others)]
        if depth.next_change(start - 1) != start:
            return
        for _ in range(_MOST_RECORDS):
            end = depth.place.next_change(start)
            if end > min(last, start + LONGEST_RECORD, *(one.next_change(start) for one in beside)):
                return
            middle = (start + end) // 2
            found = {place: place.of_river(middle) for place in (depth.place, *rest)}
            if math.isnan(sum(found.values())):
                return
            places = {name: found[one.place] for name, one in self._lookups.items()}
            yield Record(end, places, {name: forcing.read(name, middle) for name in self._others})
            start = end

    def sweep(
        self,
        start: int,
        last: int,
        level: Level | None,
        scores: Floats | None,
        has_eggs: bool,
        yearly: Values,
    ) -> Stretch | None:
        """Go through the `records` that follow a `level` with its `scores`, if they are known.

        It stops before one that empties a patch or leaves a cell without a score.
        """
        from fishbmi.habitat.fast_water import kernels

        records = iter(self.records(start, last))
        if (first := next(records, None)) is None:
            return None
        count, stages = self._order.size, len(self._habitats.stages)
        before, now = (
            _Cells(part[0], part[1], part[2:]) for part in np.zeros((2, 2 + stages, count))
        )
        if level is not None:
            before.depth[:], before.wetted[:] = level.depth[self._order], level.wetted[self._order]
        if scores is not None:
            before.suitability[:] = self._in_order(scores)
        spare = {name: np.empty(count) for name in self._lookups}
        statistics = {key: self._ordered[key](values) for key, values in yearly.items()}
        dry_for = np.zeros(count)
        peaks = {name: np.full(count, -np.inf) for name in self._scouring if has_eggs}
        least, border = self._forcing.least_depth, self._rank[self._border]
        was_wet, times, rows = before.wetted > 0, [start], []

        for record in chain([first], records):
            values = self._values(record, spare | {"depth": now.depth})
            wet, sums = np.empty(count, bool), np.empty((3 + stages, self._patches.count))
            kernels.flood(now.depth, least, self._area, now.wetted, wet)
            if not self._score(values, statistics, now, wet):
                break
            empties = kernels.sum_patches(self._first, before.depth, before.wetted, *now, sums)
            if empties and level is not None:
                break
            if has_eggs:
                kernels.add_dry_time(dry_for, now.wetted, float(record.end - times[-1]))
            for name, peak in peaks.items():
                given = values[name] if values[name].size > 1 else np.full(count, values[name][0])
                kernels.raise_peaks(peak, now.wetted, read_only(given))
            cells = (was_wet > wet).nonzero()[0]
            totals = [self._total(values[name], now.wetted, sums[0]) for name in self._water]
            rows.append((sums, totals, wet[border], cells, before.suitability.take(cells, axis=1)))
            times.append(record.end)
            before, now, was_wet = now, before, wet
        if not rows:
            return None

        by_patch, by_variable, wet_border, dried, dried_scores = zip(*rows, strict=True)
        water, volume, moment, *usable = np.stack(by_patch, axis=1)
        wet_borders = np.zeros((len(rows), count), bool)
        wet_borders[:, self._border] = wet_border
        in_record = np.repeat(np.arange(len(rows)), [cells.size for cells in dried])
        depth, wetted, suitability = (part.take(self._rank, axis=-1) for part in before)
        return Stretch(
            np.array(times),
            water,
            np.stack(usable, axis=1),
            moment / np.where(volume > 0, volume, 1.0),
            dict(zip(self._water, np.stack(by_variable, axis=1), strict=True)),
            wet_borders,
            (in_record, self._order[np.concatenate(dried)], np.hstack(dried_scores)),
            dry_for[self._rank],
            {name: peak[self._rank] for name, peak in peaks.items()},
            Level(depth, wetted, water[-1]),
            suitability,
        )

    def _values(self, record: Record, memory: Mapping[str, Floats]) -> dict[str, Floats]:
        from fishbmi.habitat.fast_water.kernels import between

        values = {name: self._ordered[name](given) for name, given in record.others.items()}
        for name, place in record.places.items():
            row = min(int(place), len(self._rises[name]) - 1)
            between(self._tables[name][row], self._rises[name][row], place - row, memory[name])
            values[name] = read_only(memory[name])  # a new object, as its values are new
        return values

    def _score(
        self, values: Mapping[str, Floats], statistics: Values, cells: _Cells, wet: Bools
    ) -> bool:
        """Fill in the cells' suitability, and say if each has one."""
        habitats, wetted = self._habitats, read_only(cells.wetted)
        given = {each: values[each.variable] for each in habitats.plain_readings} | dict(statistics)
        for stage, scorer in enumerate(habitats.scorers):
            if stage in habitats.twins:
                cells.suitability[stage] = cells.suitability[habitats.twins[stage]]
                continue
            run = scorer.kernel(given, wetted, cells.suitability[stage])
            if run is None or math.isnan(run(0, wet.size)):
                return False
            if scorer.undefined is not None and (scorer.undefined & wet).any():
                return False
        return True

    def _total(self, values: Floats, wetted: Floats, of_patches: Floats) -> Floats:
        if values.size == 1 and math.isfinite(values[0]):
            return values * of_patches
        return np.add.reduceat(np.where(wetted > 0, values, 0.0) * wetted, self._first[:-1])

    def _in_order(self, values: Floats) -> Floats:
        return values if values.shape[-1] == 1 else values.take(self._order, axis=-1)


def _lookup(forcing: Forcing, name: str) -> Lookup | None:
    """Return a variable's field if it is a lookup by cell, all of whose values are possible."""
    field = forcing.used.get(name)
    if isinstance(field, Lookup) and field.table.shape[1] == forcing.cells.count:
        return field if outside(name, field.table) is None else None
    return None
