"""Following the cells record by record, for the outputs on falls and for a model's hazards."""

from dataclasses import dataclass

import numpy as np

from fishbmi.basics.arrays import Floats, Ints, State, nest, unnest
from fishbmi.basics.clock import DAY, NEVER, Step
from fishbmi.basics.sums import in_turn
from fishbmi.forcing.water import Forcing
from fishbmi.habitat.fast_water.checks import warn_of_empty_shores, warn_of_idle_keys
from fishbmi.habitat.fast_water.falls import HOUR, Fall, FallGauge, Falls, Level
from fishbmi.habitat.fast_water.harm import DEWATERED, SCOURED, STRANDED, Harm, with_period
from fishbmi.habitat.fast_water.hazards import Hazards
from fishbmi.habitat.fast_water.records import LevelRecords
from fishbmi.habitat.fast_water.redds import Redds
from fishbmi.habitat.fast_water.stranding import Strander
from fishbmi.habitat.fast_water.stretch import LONGEST_RECORD, Stretch
from fishbmi.habitat.scoring import Habitats, Scores
from fishbmi.space.patches import Patches
from fishbmi_adapters.errors import warn

_COARSE = 3 * HOUR  # between records; a dam's down-ramp may be over by then
_PARTS = ("level", "habitat", "gauge", "redds", "step", "maps")


@dataclass(frozen=True)
class Water:
    """What the watch takes from the forcing at one time."""

    level: Level
    scouring: State


class FastWater:
    """Keeps the last record's habitat, where the eggs lie, and the maps of the losses.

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
        warn_of_idle_keys(hazards, habitats, forcing)
        warn_of_empty_shores(hazards, habitats, forcing)
        beds = hazards.beds_at_risk(forcing.cells.is_network)
        #: The variables that scour.
        self.variables = sorted({bed.scour.variable for bed in beds if bed.scour})
        self._strander = Strander(hazards.stranding)
        self._redds = Redds(beds, patches, {n: f.units for n, f in forcing.used.items()})
        self._follows_level = bool(gauge or hazards.stranding)
        self._records = LevelRecords(forcing, patches)
        #: The variables whose every setting by a host is a record of the level.
        self.level_inputs = self._records.inputs if self._follows_level else set()

        self._beds = [bed.stage for bed in beds]
        of_beds = habitats.species_of_stage[self._beds]
        species = {STRANDED: habitats.species_of_stage[self._strander.stages], DEWATERED: of_beds}
        species |= {SCOURED: of_beds} if self.variables else {}
        #: For each map that there is, the species of each stage or bed.
        self.maps = {cause: rows for cause, rows in species.items() if rows.size}
        self._map_shape = int(habitats.species_of_stage[-1]) + 1, forcing.cells.count
        self._layings = NEVER, NEVER, [NEVER]  # from when to when these are the next ones
        #: The last habitat, the outputs on falls, the redds, the step's harm so far, and the maps.
        self._habitat: State = {}
        self._gauge: State = {}
        self._eggs: State = {}
        self._step: State = {}
        self._maps: State = {}

    def __bool__(self) -> bool:
        return bool(self.gauge or self.maps)

    def read(self, time: int, of_patches: Floats) -> Water:
        """Return the water at `time`, given the patches' wetted areas. This changes no state."""
        forcing = self._forcing
        depth = wetted = forcing.wetted_area(time)
        if self._follows_level and (depth := forcing.read("depth", time)).size < wetted.size:
            depth = np.full(wetted.size, depth[0])
        scouring = {name: forcing.read(name, time) for name in self.variables}
        return Water(Level(depth, wetted, of_patches), scouring)

    def first_laying(self) -> int:
        """Return the time of the run's first laying that is followed."""
        return min(self._next_layings(0), default=NEVER)

    def mark_record(self) -> None:
        """Take what is added next as a new record, even if the water is as it was."""
        self._records.mark()

    def add(
        self, water: Water, scores: Scores | None, start: int, end: int, read_at: int, step: Step
    ) -> None:
        """Count the `water`, `read_at` some time, as holding from `start` to `end` of a `step`."""
        if self.maps and (start - step.start) // DAY > self._step.get("opened", 0) // DAY:
            self._close_period(start, step)  # the long end of the last record
        if self._follows_level and (fall := self._records.add(water.level, start, end, read_at)):
            self._count(fall)
        if self.maps:
            assert scores is not None  # they only wait in a step of a year
            if self._strander.stages:
                self._habitat = {
                    "suitability": scores.suitability,
                    "usable_area": scores.usable_area,
                }
            self._follow_redds(water, scores, start, end, step)

    def quiet_until(self, start: int, step: Step) -> int:
        """Return the time before which records from `start` need nothing but to be added up."""
        day = (start - step.start) // DAY
        if self._follows_level and not (start and self._records.is_recent(LONGEST_RECORD)):
            return start
        if self.maps and (
            day > self._step.get("opened", 0) // DAY or (self._beds and not self._eggs)
        ):
            return start
        return min(step.start + (day + 1) * DAY, step.end, *self._next_layings(start))

    def last(self) -> tuple[Level | None, Floats | None, bool]:
        """Return the last record's level and suitability if followed, and if there are eggs."""
        return self._records.last, self._habitat.get("suitability"), "eggs" in self._eggs

    def add_stretch(self, stretch: Stretch) -> None:
        """Count records that end before `quiet_until`."""
        if "eggs" in self._eggs:
            self._eggs = self._redds.note_stretch(self._eggs, stretch.dry_for, stretch.peaks)
        if (before := self._records.last) is None:
            return
        intervals = self._records.add_many(stretch.times, stretch.level)
        falls = Falls(intervals, stretch.drop, stretch.dried, self._patches)
        if self.gauge:
            self._gauge = self.gauge.after_many(self._started_gauge(self.gauge), falls)
        if self._strander.stages:
            wetted = np.vstack([before.of_patches, stretch.water[:-1]])
            usable = np.vstack([self._habitat["usable_area"][None], stretch.usable_area])
            if found := self._strander.strand_many(falls, wetted, usable[:-1]):
                self._note_stranding(*found)
            self._habitat = {"suitability": stretch.suitability, "usable_area": usable[-1]}

    def finish(self, step: Step) -> Harm | None:
        """Return the harm of a step whose records have all been added, if there was any."""
        done, self._step = self._step, {}
        is_harmed = any(f"{cause}.periods" in done for cause in self.maps)
        return Harm(step.start, self._strander.stages, self._beds, done) if is_harmed else None

    def book(self, harm: Harm | None, has_eggs: bool) -> None:
        """Put on the maps what the model lost to a step's `harm`. Empty beds are left alone."""
        if self._eggs and not has_eggs:
            self._eggs = {"are_empty": np.array(True)}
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
        state = self.gauge.start(self._patches) | self._gauge
        water = self.read(time, self._patches.total(self._forcing.wetted_area(time)))
        fall = self._records.fall_to(water.level, counted, time)
        return state if fall is None else self.gauge.after(state, fall)

    def end_spin_up(self) -> None:
        """Reset what counts from the start of the run."""
        self._gauge = {k: v for k, v in self._gauge.items() if k not in FallGauge.TOTALS}
        self._maps = {}

    def state(self) -> State:
        """Return what has been added up so far."""
        parts = (
            self._records.state(),
            self._habitat,
            self._gauge,
            self._eggs,
            self._step,
            self._maps,
        )
        return {k: v for pair in zip(_PARTS, parts, strict=True) for k, v in nest(*pair).items()}

    def restore(self, state: State) -> None:
        """Go back to a `state`; an empty one is the start."""
        parts = (unnest(part, state) for part in _PARTS)
        level, self._habitat, self._gauge, self._eggs, self._step, self._maps = parts
        self._records.restore(level)

    def _count(self, fall: Fall) -> None:
        if fall.interval > _COARSE and fall.dried[0].size:
            warn(
                "cells go dry between records of the water that lie over 3 hours apart. The rate "
                "of fall is the mean between two records, so a faster one is missed, and so is its "
                "stranding. Give the water at least hourly, even while it stays the same."
            )
        if self.gauge:
            self._gauge = self.gauge.after(self._started_gauge(self.gauge), fall)
        if not self._strander.stages:
            return
        if found := self._strander.strand(fall, **self._habitat):
            kept, cells, lost = found
            self._note_stranding(kept[None], cells, lost)
            if fall.emptied.size:  # note the number of this period, if it is their first
                first = self._step.get("emptied", np.full(self._patches.count, -1)).copy()
                period = len(self._step.get(f"{STRANDED}.periods", ()))
                first[fall.emptied[first[fall.emptied] < 0]] = period
                self._step["emptied"] = first

    def _started_gauge(self, gauge: FallGauge) -> State:
        is_started = "fastest_fall" in self._gauge
        return self._gauge if is_started else gauge.start(self._patches) | self._gauge

    def _note_stranding(self, kept: Floats, cells: Ints, lost: Floats) -> None:
        """Note what was `kept` by (record, stage, patch), and `lost` by (stage, dried cell)."""
        shape = len(lost), self._patches.cells.count
        where = self._step["where"].copy() if "where" in self._step else np.zeros(shape)
        np.add.at(where, (np.arange(len(lost))[:, None], cells), lost)
        kept = in_turn(np.multiply, self._step.get("kept", 1.0), kept)
        self._step = self._step | {"where": where, "kept": kept}

    def _follow_redds(self, water: Water, scores: Scores, start: int, end: int, step: Step) -> None:
        """Go through the periods of a record. They end with a day, a laying or the step."""
        redds, time, wetted = self._redds, start, water.level.wetted
        while time < end:
            layings = self._next_layings(time)
            new = [n for n, at in enumerate(layings) if at == time or not self._eggs]
            if new and redds.beds:
                self._close_period(time, step)
                if time in layings:
                    redds.warn_of_one_hour(layings, self._forcing)
                self._eggs = redds.lay(self._eggs, new, scores.suitability, wetted)
            # Little changes late in a long record, so its periods may double.
            day_ends = step.start + ((2 * time - start - step.start) // DAY + 1) * DAY
            stop = min(day_ends, step.end, *self._next_layings(time + 1))
            if "eggs" in self._eggs:
                self._eggs = redds.note(
                    self._eggs,
                    wetted,
                    water.scouring,
                    min(stop, end) - time,
                    self._forcing.is_demanding,
                )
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
        if "eggs" in self._eggs:
            self._eggs, of_eggs = self._redds.settle(self._eggs)
            tolls |= of_eggs
        for cause, toll in tolls.items():
            done = with_period(done, cause, period, toll)
        self._step = done | {"opened": np.array(period[1])}
