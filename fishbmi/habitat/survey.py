"""Following the habitat through time: a sample per record, an exposure per step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fishbmi.basics.arrays import Floats, LastCall, State, nest, unnest
from fishbmi.basics.clock import Step
from fishbmi.forcing.gauges import Gauge, Gauges
from fishbmi.forcing.statistics import Reading
from fishbmi.forcing.water import Forcing
from fishbmi.forcing.yearly import YearlyStatistics
from fishbmi.habitat.backlog import MOST_BYTES, Backlog
from fishbmi.habitat.exposure import Exposure, ExposureMeter
from fishbmi.habitat.fast_water.watch import FastWater, Water
from fishbmi.habitat.scoring import Habitats, Scores, Wetness
from fishbmi.space.borders import WetBorders
from fishbmi.space.patches import GridPatches, Patches
from fishbmi_adapters.errors import InputError, warn

_SHORTER_STEP = "Use a shorter step, such as 1 month."


@dataclass(frozen=True)
class Sample:
    """All that the forcing at one moment contributes to a step."""

    wetness: Wetness
    momentary: dict[Reading, Floats]
    #: None while the scores have to wait for the year's statistics.
    scores: Scores | None
    #: The variables whose statistics depend on a host.
    coupled: dict[str, Floats]
    totals: dict[str, Floats]
    #: None unless fast changes are followed.
    water: Water | None


@dataclass(frozen=True)
class Conditions:
    """The habitat as it is reported at one time."""

    cell_area: Floats
    #: Each cell's area if it is wet (m2), whether or not that water is lethal.
    wetted_area: Floats
    wetness: Wetness
    values: dict[Reading, Floats]
    scores: Scores


class HabitatSurvey:
    """Samples the forcing, and adds the samples up to each step's `Exposure`.

    A step of a whole year is scored with that year's own statistics. When those depend on a host
    they are only known at its end, so the year's distinct records wait until then.

    Parameters
    ----------
    habitats, forcing, patches
        The parts of the run.
    water
        The variables whose patch means the population model needs.
    dry_tolerance
        How long (ms) fish survive in a dry patch.
    fast_water
        Follows the cells from record to record.
    gauges, borders
        What else the model needs: readings of the `water`, and the borders' wet widths.
    """

    def __init__(
        self,
        habitats: Habitats,
        forcing: Forcing,
        patches: Patches,
        water: Sequence[str],
        dry_tolerance: int,
        fast_water: FastWater,
        gauges: Mapping[str, Gauge] | None = None,
        borders: bool = False,
    ) -> None:
        self.habitats, self._forcing, self._patches, self._water = habitats, forcing, patches, water
        self._gauges = Gauges(gauges or {}, patches, forcing.clock)
        self._borders = None
        if borders and isinstance(patches, GridPatches):
            self._borders = LastCall(WetBorders(patches).widths)
        self._statistics = YearlyStatistics(habitats.readings, forcing)
        self._statistics.prepare()
        self._meter = ExposureMeter(int(habitats.species_of_stage[-1]) + 1, dry_tolerance)
        self._plain = habitats.plain_readings
        self._coupled = {reading.variable for reading in self._statistics.coupled}
        self._watched = {*forcing.wetness_variables, *habitats.lethal_variables, *water}
        self._watched |= self._coupled | {reading.variable for reading in self._plain}
        self._watched |= {*fast_water.variables}
        self.fast_water = fast_water
        self._totals = LastCall(self._sum_to_patches)
        self._waiting = Backlog()
        self._warn_of_backlog()

    def next_change(self, time: int) -> int:
        """Return when a sample taken at `time` stops holding."""
        return self._forcing.next_change(self._watched, time)

    def sample(self, time: int, step: Step) -> Sample:
        """Read and score the forcing at a time within `step`. This changes no state."""
        forcing, habitats = self._forcing, self.habitats
        wetness, momentary = habitats.wetness(self._patches, time), habitats.momentary(time)
        scores = None
        if not (step.whole_year and self._coupled):
            yearly = self._statistics.of_year(step.year if step.whole_year else step.year - 1)
            scores = habitats.score(wetness, momentary | yearly, time)
        coupled = {name: forcing.read_known(name, time) for name in self._coupled}
        water = (forcing.read(name, time) for name in self._water)
        totals = self._totals(forcing.cell_area(time), forcing.wetted_area(time), *water)
        fast = self.fast_water.read(time) if self.fast_water else None
        return Sample(wetness, momentary, scores, coupled, totals, fast)

    def add(self, sample: Sample, start: int, end: int, step: Step) -> None:
        """Count a sample as holding from `start` to `end` (ms), within `step`."""
        weight = (end - start) / (step.end - step.start)
        if sample.scores is None:
            self._wait(weight, [sample.wetness.of_cells, *sample.momentary.values()])
        else:
            self._meter.add_scores(sample.scores, weight)
        totals = sample.totals | nest("gauge", self._gauges.read(sample.totals, start, end))
        self._meter.add_water(sample.wetness, totals, end - start, weight)
        self._statistics.add(sample.coupled, start, end)
        if sample.water is not None:
            self.fast_water.add(sample.water, sample.scores, start, end, step)

    def finish(self, step: Step) -> Exposure:
        """Return the exposure of a step whose samples have all been added."""
        if step.ends_year:
            self._statistics.close_year()
        for weight, (wetted, *arrays) in self._waiting.take():
            momentary = dict(zip(self._plain, arrays, strict=True))
            values = momentary | self._statistics.of_year(step.year)
            scores = self.habitats.score(Wetness(wetted, self._patches), values, step.end)
            self._meter.add_scores(scores, weight)
        return replace(self._meter.finish(), harm=self.fast_water.finish(step))

    def conditions(self, time: int) -> Conditions:
        """Return the habitat at `time`, with the statistics of the last whole year."""
        forcing, habitats = self._forcing, self.habitats
        wetness = habitats.wetness(self._patches, time)
        values = habitats.momentary(time) | self._statistics.of_year(
            forcing.clock.year_at(time) - 1
        )
        scores = habitats.score(wetness, values, time)
        return Conditions(
            forcing.cell_area(time), forcing.wetted_area(time), wetness, values, scores
        )

    def starting_exposure(self) -> Exposure:
        """Return the habitat at the start, as if it held for a step."""
        forcing, now = self._forcing, self.conditions(0)
        water = (forcing.read(name, 0) for name in self._water)
        meter = ExposureMeter(int(self.habitats.species_of_stage[-1]) + 1, 0)
        totals = self._totals(now.cell_area, now.wetted_area, *water)
        meter.add_water(now.wetness, totals | nest("gauge", self._gauges.all_year(totals)), 0, 1)
        meter.add_scores(now.scores, 1)
        return meter.finish()

    def follow_a_spin_up(self, follows: bool) -> None:
        """Say whether the year before the first was a copy of it, with the same statistics."""
        self._statistics.first_year_repeats = follows

    def state(self) -> State:
        """Return what has been added up so far. Later samples leave these arrays as they are."""
        state = nest("meter", self._meter.state()) | nest("yearly", self._statistics.state())
        return (
            state | nest("waiting", self._waiting.state()) | nest("fast", self.fast_water.state())
        )

    def redds(self) -> State:
        """Return the `state` of the start, but for where the eggs lie now."""
        return nest("fast.redds", unnest("redds", self.fast_water.state()))

    def restore(self, state: State) -> None:
        """Go back to a `state`; an empty one is the start."""
        self._meter.restore(unnest("meter", state))
        self._statistics.restore(unnest("yearly", state))
        self._waiting.restore(unnest("waiting", state))
        self.fast_water.restore(unnest("fast", state))

    def _wait(self, weight: float, arrays: list[Floats]) -> None:
        if self._waiting.is_full:
            raise InputError(f"{self._why_records_wait()} They take over 1 GB. {_SHORTER_STEP}")
        self._waiting.add(weight, arrays)

    def _warn_of_backlog(self) -> None:
        """Say at the start if a year of hourly changes would not fit."""
        forcing = self._forcing
        if not (self._coupled and forcing.clock.step_from(0).whole_year):
            return
        kept = {*forcing.wetness_variables, *(reading.variable for reading in self._plain)}
        room = MOST_BYTES // (8 * forcing.cells.count * (len(self._plain) + 1))
        if room < 366 * 24 and any(forcing.used[name].is_coupled for name in kept):
            warn(f"{self._why_records_wait()} There is room for {room} a year. {_SHORTER_STEP}")

    def _why_records_wait(self) -> str:
        return (
            f"time.step: with a step of one year, the {self._statistics.coupled[0]} is only known "
            "at its end, so each change in the water is kept until then."
        )

    def _sum_to_patches(self, area: Floats, wetted: Floats, *water: Floats) -> dict[str, Floats]:
        total = self._patches.total
        totals = {"area": total(area)} | ({"water": total(wetted)} if water else {})
        if self._borders is not None:
            totals["borders"] = self._borders(wetted)
        for name, values in zip(self._water, water, strict=True):
            totals[f"of.{name}"] = total(np.where(wetted > 0, values, 0.0) * wetted)
        return totals
