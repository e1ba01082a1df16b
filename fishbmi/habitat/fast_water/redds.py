"""Eggs in the bed, on the cells where they were laid."""

from collections.abc import Mapping, Sequence

import numpy as np

from fishbmi.basics.arrays import Floats, Ints, State, ratio
from fishbmi.basics.clock import DAY
from fishbmi.basics.kernels.blocks import read_only
from fishbmi.forcing.water import Forcing
from fishbmi.habitat.fast_water.harm import DEWATERED, SCOURED
from fishbmi.habitat.fast_water.hazards import Bed
from fishbmi.habitat.method import Predictor
from fishbmi.space.patches import Patches
from fishbmi_adapters.errors import warn


class Redds:
    """Follows `beds` through dry spells and peaks, which are cheap to note and settled seldom.

    `units` has the unit of each variable that scours. The state holds the ``eggs`` that are left of
    each patch's one, and the fraction ``scoured`` so far, both by (bed, cell); and since they
    were last settled, how long each cell was ``dry`` (ms) and each variable's ``peak``.
    """

    def __init__(
        self, beds: Sequence[Bed], patches: Patches, units: Mapping[str, str | None]
    ) -> None:
        self.beds, self._patches = beds, patches
        self._curves = {}
        for number, scour in enumerate(bed.scour for bed in beds):
            if scour is not None:
                name = scour.variable
                factor, offset = Predictor(units=scour.units).conversion(name, units[name])
                self._curves[number] = name, (np.array(scour.x) - offset) / factor, scour.y

    def lay(self, state: State, beds: Sequence[int], suitability: Floats, wetted: Floats) -> State:
        """Spread some `beds` anew: by usable area, or failing that over the water or the patch."""
        patches = self._patches
        empty = np.zeros((len(self.beds), wetted.size))
        eggs, scoured = (state.get(name, empty).copy() for name in ("eggs", "scoured"))
        for number in beds:
            weight = suitability[self.beds[number].stage] * wetted
            for fallback in (wetted, 1.0):
                weight = np.where(patches.on_cells(patches.total(weight)) > 0, weight, fallback)
            eggs[number], scoured[number] = weight / patches.on_cells(patches.total(weight)), 0
        return {"eggs": eggs, "scoured": scoured}

    def warn_of_one_hour(self, layings: Sequence[int], forcing: Forcing) -> None:
        """Warn if water that changes within the day meets a species' batches at one hour."""
        now = min(layings)
        if forcing.next_change(forcing.wetness_variables, now) - now > DAY / 4:
            return
        stages = np.array([bed.stage for bed in self.beds])
        if np.ptp(np.array(layings)[stages == stages[layings.index(now)]] % DAY) == 0:
            warn(
                f"every batch of eggs is laid at {forcing.clock.date(now).strftime('%H:%M')}, and "
                "lies where the water is then. If the flow has a daily cycle, choose 'batches' so "
                "that their hours differ, such as 8 in a season of 30 days."
            )

    def note(
        self, state: State, wetted: Floats, values: State, duration: int, compiled: bool
    ) -> State:
        """Note that the water, with the `values` that scour, held for a `duration` (ms)."""
        add_dry_time, raise_peaks = _add_dry_time, _raise_peaks
        if compiled:
            from fishbmi.habitat.fast_water.kernels import add_dry_time, raise_peaks
        state = state | {"dry": state["dry"].copy() if "dry" in state else np.zeros(wetted.size)}
        add_dry_time(state["dry"], wetted, float(duration))
        for name, now in values.items():
            key = f"peak.{name}"
            state[key] = state[key].copy() if key in state else np.full(wetted.size, -np.inf)
            now = now if now.size == wetted.size else np.full(wetted.size, now[0])
            raise_peaks(state[key], wetted, read_only(now))
        return state

    def note_stretch(self, state: State, dry_for: Floats, peaks: State) -> State:
        """Note how long each cell was dry in many records (ms), and its `peaks` in them."""
        state = state | {"dry": state.get("dry", 0.0) + dry_for}
        for name, peak in peaks.items():
            state[f"peak.{name}"] = np.maximum(state.get(f"peak.{name}", -np.inf), peak)
        return state

    def settle(self, state: State) -> tuple[State, dict[str, State]]:
        """Take from the eggs what has been noted. Return each cause's toll, for `with_period`."""
        eggs, scoured, tolls = state["eggs"], state["scoured"], {}
        has_eggs = eggs.any(axis=0)
        if (cells := np.flatnonzero(has_eggs & (state.get("dry", 0) > 0))).size:
            survival = np.array([[bed.dry_survival] for bed in self.beds])
            dying = 1 - survival ** (state["dry"][cells] / DAY)
            eggs, tolls[DEWATERED] = self._take(eggs, cells, dying)
        if not self._curves or "dry" not in state:
            return {"eggs": eggs, "scoured": scoured}, tolls
        is_hit = np.zeros(has_eggs.size, bool)
        for name, x, y in self._curves.values():
            is_hit |= state[f"peak.{name}"] > (-np.inf if y[0] else x[0])
        cells = np.flatnonzero(is_hit & has_eggs)
        before = scoured.take(cells, axis=1)
        worst = before.copy()
        for number, (name, x, y) in self._curves.items():
            peak = state[f"peak.{name}"][cells]
            fraction = np.where(peak > -np.inf, np.interp(peak, x, y), 0.0)
            worst[number] = np.maximum(before[number], fraction)
        if (worse := np.flatnonzero((worst > before).any(axis=0))).size:
            cells, before, worst = cells[worse], before[:, worse], worst[:, worse]
            scoured = scoured.copy()
            scoured[:, cells] = worst
            eggs, tolls[SCOURED] = self._take(eggs, cells, ratio(worst - before, 1 - before))
        return {"eggs": eggs, "scoured": scoured}, tolls

    def _take(self, eggs: Floats, cells: Ints, fraction: Floats) -> tuple[Floats, State]:
        left, lost = eggs.copy(), eggs[:, cells] * fraction
        left[:, cells] -= lost
        before, after = self._patches.total(eggs), self._patches.total(left)
        kept = np.where(before > 0, ratio(after, before), 1.0)
        return left, {"kept": kept, "cells": cells, "where": lost}


def _add_dry_time(dry_for: Floats, wetted: Floats, duration: float) -> None:
    dry_for[wetted == 0] += duration


def _raise_peaks(peaks: Floats, wetted: Floats, now: Floats) -> None:
    np.maximum(peaks, now, out=peaks, where=wetted != 0)
