"""The ``flow_lookup`` adapter: steady results at several discharges, played by a hydrograph."""

import math
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field as Limits
from pydantic import model_validator

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import FilePath, Section, error_at, in_units, under
from fishbmi.forcing.chain import Chain, Entry
from fishbmi.forcing.fields import Derived, Field
from fishbmi.forcing.possible import impossible, outside
from fishbmi.forcing.reading import FileOptions
from fishbmi.forcing.source import Source
from fishbmi_adapters.errors import InputError, suggest, warn


class SteadyResult(Section):
    """The record, by default the last, that shows the river at `discharge`."""

    discharge: Annotated[float, in_units("m3 s-1")]
    path: FilePath | None = None
    #: In place of `path`, a file for each variable, as with rasters.
    depth: FilePath | None = None
    velocity: FilePath | None = None
    #: Counted from 0; -1 is the last.
    record: int = -1

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.path is not None and (self.depth or self.velocity):
            raise error_at("path", "give either 'path', or a file for 'depth' and 'velocity'.")
        if self.velocity is not None and self.depth is None:
            raise error_at("depth", "is missing. Name the depths that go with the velocities.")
        return self


class FlowLookupEntry(Entry, FileOptions):
    """Depth and velocity, linear in discharge between `results`.

    The hydrograph is the discharge that an earlier entry gives. `path` serves the results that
    name no file of their own, and `beyond` says what a discharge outside the results' does.
    """

    results: Annotated[list[SteadyResult], Limits(min_length=2)]
    path: FilePath | None = None
    beyond: Literal["refuse", "hold"] = "refuse"

    @model_validator(mode="after")
    def _check(self) -> Self:
        places = [(r.depth or r.path or self.path, r.record) for r in self.results]
        if any(path is None for path, _ in places):
            raise error_at("results", "each needs a 'path', or give one beside 'results'.")
        if len(set(places)) < len(places):
            raise error_at("results", "two are the same record of one file. Give each 'record'.")
        if len({result.discharge for result in self.results}) < len(self.results):
            raise error_at("results", "two have the same discharge. Keep one.")
        return self

    def give(self, chain: Chain) -> None:
        """Read the results and add their variables."""
        hydrograph = chain.get("discharge", "Give the hydrograph in an earlier forcing entry.")
        results = sorted(self.results, key=lambda result: result.discharge)

        @cache
        def opened(path: Path, only: str) -> Source:
            own = {k: v for k, v in (self.variables or {}).items() if k.startswith(only)}
            dataset = self.model_copy(update={"variables": own}).open(path)
            return Source(chain.files.enter_context(dataset), self, chain.cells, "results")

        def source(result: SteadyResult, name: str) -> Source:
            if result.velocity and name.startswith("velocity"):
                return opened(result.velocity, "velocity")
            if result.depth:
                return opened(result.depth, "depth" if result.velocity else "")
            return opened(result.path or self.path, "")

        def depths(result: SteadyResult) -> Floats | None:
            if "depth" in (own := source(result, "depth")).dataset:
                return _read(own, result.record, "depth")
            return earlier.least_at(result.discharge) if isinstance(earlier, Lookup) else None

        place = _Place(hydrograph, [result.discharge for result in results], self.beyond, chain)
        # Depths and velocities may be looked up in two entries, one after the other.
        earlier = chain.unchanged.get("depth")
        usual = [
            name
            for name in ("depth", "velocity", "width")
            if name in source(results[0], name).dataset
            or any(getattr(result, name, None) for result in results)
            or (name == "depth" and not isinstance(earlier, Lookup))
        ]
        for name in self.use or usual or ["depth"]:
            table = [
                _read(source(r, name), r.record, name, None if name == "depth" else depths(r))
                for r in results
            ]
            field = Lookup(np.array(table), place)
            units = source(results[0], name).dataset.variables[name].attrs.get("units")
            chain.put(name, field, "flow_lookup", units)


class _Place(Field):
    """Where the discharge lies among the results: 1.5 is midway from the second to the third."""

    def __init__(self, hydrograph: Field, flows: list[float], beyond: str, chain: Chain) -> None:
        self.inputs, self.flows, self._beyond = (hydrograph,), np.array(flows), beyond
        self._places = np.arange(len(flows), dtype=np.float64)
        self._key, self._clock = chain.key, chain.clock
        self._sources = [(field, delay) for field, delay in hydrograph.lineage() if field.name]
        self._last: tuple[Floats, Floats] = np.empty(0), np.empty(0)

    def at(self, time: int) -> Floats:
        flow, (last, place) = self.inputs[0].at(time), self._last
        # While a gauge reads the same, the same object spares all that follows.
        if flow is not last and flow.tobytes() != last.tobytes():
            self._check(flow, time)
            place = np.interp(flow, self.flows, self._places)
        self._last = flow, place
        return place

    def of_river(self, time: int) -> float:
        """Return the one place of all cells; NaN if there is none, or the discharge is in doubt."""
        for field, delay in self._sources:
            if outside(field.name, field.at(time - delay)) is not None:
                return math.nan
        if (flow := self.inputs[0].at(time)).size > 1:
            return math.nan
        if not self.flows[0] <= flow[0] <= self.flows[-1]:
            self._check(flow, time)
        return float(np.interp(flow[0], self.flows, self._places))

    def next_change(self, time: int) -> int:
        return self.inputs[0].next_change(time)

    def _check(self, flow: Floats, time: int) -> None:
        low, high = self.flows[0], self.flows[-1]
        slack = 1e-6 * (high - low)
        if (beyond := flow[(flow < low - slack) | (flow > high + slack)]).size:
            known = f"the {low:.6g} to {high:.6g} m3 s-1 of the steady results"
            with under(self._key):
                if self._beyond == "refuse":
                    raise InputError(
                        f"the discharge on {self._clock.text(time)} is {beyond[0]:.6g}, "
                        f"outside {known}. Add a result, or 'beyond: hold' to use the nearest."
                    )
            warn(f"{self._key}: the discharge goes outside {known}; the nearest is used.")


class Lookup(Derived):
    """The rows of `table`, one for each result, at the river's `place` among them."""

    def __init__(self, table: Floats, place: _Place) -> None:
        super().__init__(partial(_between, table, np.diff(table, axis=0)), place)
        self.table, self.place, self._flows = table, place, place.flows

    def least_at(self, flow: float) -> Floats:
        """Return the values at `flow`, or the smaller of those of the results on either side."""
        at = np.interp(flow, self._flows, np.arange(self._flows.size))
        return np.asarray(np.minimum(self.table[math.floor(at)], self.table[math.ceil(at)]))


def _read(source: Source, record: int, name: str, depths: Floats | None = None) -> Floats:
    if name not in source.dataset.data_vars:
        names = map(str, source.dataset.data_vars)
        raise InputError(f"{source.name} has no '{name}'. {suggest(name, names)}")
    count = source.dataset.sizes.get("time", 1)
    if not -count <= record < count:
        raise InputError(f"{source.name} has records 0 to {count - 1}, and no record {record}.")
    values = source.read(name, time=record % count)
    is_dry = np.isnan(values) if depths is None else depths == 0
    if name == "velocity" and depths is None and is_dry.any():
        warn(
            f"{source.name}: cells with no velocity are taken as dry, and so as still water. To "
            "have that checked, look up the depths in this entry or an earlier one."
        )
    if name == "velocity":  # dry cells hold anything or nothing, and water spreads from rest
        values = np.where(is_dry, 0.0, values)
    # On the way to the next result, an impossible value would pass for a possible one.
    wrong = outside(name, values)
    if wrong is not None and (wrong := wrong & ~np.isnan(values) & ~is_dry).any():
        cell = int(wrong.argmax())
        raise InputError(
            f"{source.name}, record {record % count}: {name} in {source.cells.name(cell)} "
            f"{impossible(name, np.broadcast_to(values, wrong.shape)[cell])}"
        )
    return values


def _between(table: Floats, rises: Floats, place: Floats) -> Floats:
    if place.size == 1 and not math.isnan(at := place.item()):  # the usual case, and far quicker
        row = min(int(at), len(rises) - 1)
        values = rises[row] * (at - row)
        values += table[row]
        return np.asarray(values)
    rows = np.minimum(np.nan_to_num(place).astype(np.int64), len(rises) - 1)
    low, rise = (np.take_along_axis(part, rows[None], axis=0)[0] for part in (table, rises))
    return np.asarray(low + (place - rows) * rise)
