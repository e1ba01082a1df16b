"""Following the cells record by record, for the outputs on falls and for a model's hazards."""

from dataclasses import dataclass

import numpy as np

from fishbmi.basics.arrays import Floats, State, identical, nest, unnest
from fishbmi.basics.clock import DAY, NEVER, Step
from fishbmi.basics.schema import under
from fishbmi.forcing.water import Forcing
from fishbmi.habitat.fast_water.falls import HOUR, Fall, FallGauge, Level
from fishbmi.habitat.fast_water.harm import DEWATERED, SCOURED, STRANDED, Harm, with_period
from fishbmi.habitat.fast_water.hazards import Hazards
from fishbmi.habitat.fast_water.redds import Redds
from fishbmi.habitat.fast_water.stranding import Strander
from fishbmi.habitat.method import Predictor
from fishbmi.habitat.scoring import Habitats, Scores
from fishbmi.space.patches import Patches
from fishbmi_adapters.errors import warn

_COARSE = 3 * HOUR  # between records; a dam's down-ramp may be over by then
_PARTS = ("level", "gauge", "redds", "step", "maps")


@dataclass(frozen=True)
class Water:
    """What the watch takes from the forcing at one `time` (ms)."""

    time: int
    level: Level
    scouring: State


def require_variables(
    hazards: Hazards, gauge: FallGauge | None, habitats: Habitats, forcing: Forcing
) -> None:
    """Tell the forcing what will be read, and refuse it if it lacks any of that."""
    keys = ["species.{}.stages.{}".format(*stage) for stage in habitats.stages]
    for key in [f"{keys[row]}.stranding" for row in hazards.stranding] + ["output"] * bool(gauge):
        with under(key):
            forcing.use("depth", "The rate of fall is taken from it. Add an entry that gives it.")
    for bed in hazards.beds:
        if (scour := bed.scour) is not None:
            with under(f"{keys[bed.stage]}.scour"):
                Predictor(units=scour.units).conversion(
                    scour.variable, forcing.use(scour.variable).units
                )


class FastWater:
    """Keeps the last record's level, where the eggs lie, and the maps of the losses.

    A record is one of a file, or a host's setting of the water, even to the values that it had.
    The state holds no model time, and its arrays are replaced and never changed in place.
    """

    def __init__(
        self,
        hazards: Hazards,
        gauge: FallGauge | None,
        habitats: Habitats,
        forcing: Forcing,
        patches: Patches,
    ) -> None:
        self.gauge, self._forcing, self._patches = gauge, forcing, patches
        beds = hazards.beds_at_risk(forcing.cells.is_network)
        #: The variables that scour.
        self.variables = sorted({bed.scour.variable for bed in beds if bed.scour})
        self._strander = Strander(hazards.stranding)
        self._redds = Redds(beds, patches, {n: f.units for n, f in forcing.used.items()})
        self._follows_level = bool(gauge or hazards.stranding)
        sources = [f for name in forcing.wetness_variables for f, _ in forcing.used[name].lineage()]
        self._interpolates = any(field.interpolates for field in sources)
        #: The variables whose every setting by a host is a record of the level.
        self.level_inputs = {f.name for f in sources if f.is_coupled and self._follows_level}

        self._beds = [bed.stage for bed in beds]
        of_beds = habitats.species_of_stage[self._beds]
        species = {STRANDED: habitats.species_of_stage[self._strander.stages], DEWATERED: of_beds}
        species |= {SCOURED: of_beds} if self.variables else {}
        #: For each map that there is, the species of each stage or bed.
        self.maps = {cause: rows for cause, rows in species.items() if rows.size}
        self._map_shape = int(habitats.species_of_stage[-1]) + 1, forcing.cells.count
        self._layings = NEVER, NEVER, [NEVER]  # from when to when these are the next ones
        #: The last record, the outputs on falls, the redds, the step's harm so far, and the maps.
        self._level: State = {}
        self._gauge: State = {}
        self._eggs: State = {}
        self._step: State = {}
        self._maps: State = {}

    def __bool__(self) -> bool:
        return bool(self.gauge or self.maps)

    def read(self, time: int) -> Water:
        """Return the water at `time`. This changes no state."""
        forcing = self._forcing
        depth = wetted = forcing.wetted_area(time)
        if self._follows_level and (depth := forcing.used["depth"].at(time)).size < wetted.size:
            depth = np.full(wetted.size, depth[0])
        return Water(time, Level(depth, wetted), {v: forcing.read(v, time) for v in self.variables})

    def first_laying(self) -> int:
        """Return the time of the run's first laying that is followed."""
        return min(self._next_layings(0), default=NEVER)

    def mark_record(self) -> None:
        """Take what is added next as a new record, even if the water is as it was."""
        self._level = self._level | {"is_due": np.array(True)}

    def add(self, water: Water, scores: Scores | None, start: int, end: int, step: Step) -> None:
        """Count the `water` as holding from `start` to `end` (ms), within `step`."""
        if self.maps and (start - step.start) // DAY > self._step.get("opened", 0) // DAY:
            self._close_period(start, step)  # the long end of the last record
        if self._follows_level:
            self._follow_level(water, scores, start, end)
        if self.maps:
            assert scores is not None  # they only wait in a step of a year
            self._follow_redds(water, scores, start, end, step)

    def finish(self, step: Step) -> Harm | None:
        """Return the harm of a step whose records have all been added, if there was any."""
        done, self._step = self._step, {}
        is_harmed = any(f"{cause}.periods" in done for cause in self.maps)
        return Harm(step.start, self._strander.stages, self._beds, done) if is_harmed else None

    def book(self, harm: Harm | None) -> None:
        """Put on the maps what the model lost to a step's `harm`."""
        maps: State = {}
        for cause, row, cells, lost in harm.on_cells(self._patches.of_cell) if harm else ():
            if cause not in maps:
                maps[cause] = self.map(cause).copy()
            np.add.at(maps[cause][self.maps[cause][row]], cells, lost)
        self._maps = self._maps | maps

    def map(self, cause: str) -> Floats:
        """Return the losses since the start, by (species, cell)."""
        return self._maps[cause] if cause in self._maps else np.zeros(self._map_shape)

    def falls(self, counted: int, time: int) -> State:
        """Return the outputs on falls at `time`, when the forcing is added up to `counted`."""
        assert self.gauge is not None
        state, water = self.gauge.start(self._patches) | self._gauge, self.read(time)
        fall = self._fall(water, counted) if self._begins_record(water, counted) else None
        return state if fall is None else self.gauge.after(state, fall)

    def end_spin_up(self) -> None:
        """Reset what counts from the start of the run."""
        self._gauge = {k: v for k, v in self._gauge.items() if k not in FallGauge.TOTALS}
        self._maps = {}

    def state(self) -> State:
        """Return what has been added up so far."""
        parts = self._level, self._gauge, self._eggs, self._step, self._maps
        return {k: v for pair in zip(_PARTS, parts, strict=True) for k, v in nest(*pair).items()}

    def restore(self, state: State) -> None:
        """Go back to a `state`; an empty one is the start."""
        parts = (unnest(part, state) for part in _PARTS)
        self._level, self._gauge, self._eggs, self._step, self._maps = parts

    def _begins_record(self, water: Water, start: int) -> bool:
        last, forcing = self._level, self._forcing
        return (
            start == 0
            or "depth" not in last
            or "is_due" in last
            or forcing.next_change(forcing.wetness_variables, start - 1) == start
            or not identical(water.level.depth, last["depth"])
            or not identical(water.level.wetted, last["wetted"])
        )

    def _moment(self, water: Water, start: int) -> int:
        """Return when the water was so: a record that holds is of its start."""
        return water.time if self._interpolates else start

    def _fall(self, water: Water, start: int) -> Fall | None:
        if "depth" not in (last := self._level):
            return None
        interval = int(last["age"]) + self._moment(water, start) - start
        return Fall(Level(last["depth"], last["wetted"]), water.level, interval, self._patches)

    def _follow_level(self, water: Water, scores: Scores | None, start: int, end: int) -> None:
        if self._begins_record(water, start):
            if fall := self._fall(water, start):
                self._count(fall)
            age = end - self._moment(water, start)
        else:
            age = int(self._level["age"]) + end - start
        level = water.level
        self._level = {"depth": level.depth, "wetted": level.wetted, "age": np.array(age)}
        if self._strander.stages and scores is not None:
            self._level |= {"suitability": scores.suitability, "usable": scores.usable_area}

    def _count(self, fall: Fall) -> None:
        if fall.interval > _COARSE and fall.dried[0].size:
            warn(
                "cells go dry between records of the water that lie over 3 hours apart. The rate "
                "of fall is the mean between two records, so a faster one is missed, and so is its "
                "stranding. Give the water at least hourly, as it stays the same too."
            )
        if self.gauge:
            if "fastest_fall" not in self._gauge:
                self._gauge = self.gauge.start(self._patches) | self._gauge
            self._gauge = self.gauge.after(self._gauge, fall)
        if not self._strander.stages:
            return
        if found := self._strander.strand(fall, self._level["suitability"], self._level["usable"]):
            kept, cells, lost = found
            shape = len(kept), fall.after.wetted.size
            where = self._step["where"].copy() if "where" in self._step else np.zeros(shape)
            where[:, cells] += lost
            self._step = self._step | {"where": where, "kept": self._step.get("kept", 1.0) * kept}
            if fall.emptied.size:  # note the number of this period, if it is their first
                first = self._step.get("emptied", np.full(self._patches.count, -1)).copy()
                period = len(self._step.get(f"{STRANDED}.periods", ()))
                first[fall.emptied[first[fall.emptied] < 0]] = period
                self._step["emptied"] = first

    def _follow_redds(self, water: Water, scores: Scores, start: int, end: int, step: Step) -> None:
        """Go through the periods of a record. They end with a day, a laying or the step."""
        redds, time, wetted = self._redds, start, water.level.wetted
        while time < end:
            layings = self._next_layings(time)
            new = [n for n, at in enumerate(layings) if at == time or not self._eggs]
            if new and redds.beds:
                self._close_period(time, step)
                self._eggs = redds.lay(self._eggs, new, scores.suitability, wetted)
            # Little changes late in a long record, so its periods may double.
            day_ends = step.start + ((2 * time - start - step.start) // DAY + 1) * DAY
            stop = min(day_ends, step.end, *self._next_layings(time + 1))
            if redds.beds:
                self._eggs = redds.note(self._eggs, wetted, water.scouring, min(stop, end) - time)
            if (time := stop) <= end:
                self._close_period(stop, step)

    def _next_layings(self, time: int) -> list[int]:
        since, until, layings = self._layings
        if not since <= time <= until:
            layings = [bed.next_laying(time) for bed in self._redds.beds]
            self._layings = time, min(layings, default=NEVER), layings
        return layings

    def _close_period(self, time: int, step: Step) -> None:
        done = dict(self._step)
        period = int(done.get("opened", 0)), time - step.start
        if period[0] == period[1]:
            return
        tolls = {}
        if "kept" in done:
            cells = np.flatnonzero(done["where"].any(axis=0))
            where = done.pop("where")[:, cells]
            tolls[STRANDED] = {"kept": done.pop("kept"), "cells": cells, "where": where}
        if self._eggs:
            self._eggs, of_eggs = self._redds.settle(self._eggs)
            tolls |= of_eggs
        for cause, toll in tolls.items():
            done = with_period(done, cause, period, toll)
        self._step = done | {"opened": np.array(period[1])}
