"""Following the habitat through time: a sample per record, an exposure per step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fishbmi.basics.arrays import Floats, LastCall, State, nest, unnest
from fishbmi.basics.clock import NEVER, Step
from fishbmi.basics.kernels.backend import LARGE
from fishbmi.forcing.gauges import Gauge, Gauges
from fishbmi.forcing.recurring import Recurring, causes_of, returns_yearly
from fishbmi.forcing.statistics import Reading
from fishbmi.forcing.water import Forcing
from fishbmi.forcing.yearly import YearlyStatistics
from fishbmi.habitat.backlog import MOST_BYTES, Backlog
from fishbmi.habitat.exposure import Exposure, ExposureMeter
from fishbmi.habitat.fast_water.stretch import Sweeper
from fishbmi.habitat.fast_water.watch import FastWater, Water
from fishbmi.habitat.method import Values
from fishbmi.habitat.scoring import Habitats, Scores, Wetness
from fishbmi.space.borders import WetBorders
from fishbmi.space.patches import GridPatches, Patches
from fishbmi_adapters.errors import InputError, warn

_SHORTER_STEP = "Use a shorter step, such as 1 month."


class Scored(NamedTuple):
    """All that is worked out on the cells from one record."""

    wetness: Wetness
    momentary: dict[Reading, Floats]
    #: None while the scores have to wait for the year's statistics.
    scores: Scores | None
    #: The wetted area (m2) by cell and by patch, whether or not that water is lethal.
    wetted: Floats
    of_patches: Floats
    totals: dict[str, Floats]
    #: None unless fast changes are followed.
    water: Water | None


class Sample(NamedTuple):
    """All that the forcing at one `time` contributes to a step."""

    time: int
    scored: Scored
    #: The variables whose statistics depend on a host.
    coupled: dict[str, Floats]
    totals: dict[str, Floats]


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
            self._widths = WetBorders(patches).widths
            self._borders = LastCall(self._widths)
        self._statistics = YearlyStatistics(habitats.readings, forcing)
        self._statistics.prepare()
        self._meter = ExposureMeter(int(habitats.species_of_stage[-1]) + 1, dry_tolerance)
        self._plain = habitats.plain_readings
        self._coupled = {reading.variable for reading in self._statistics.coupled}
        on_cells = {*forcing.wetness_variables, *habitats.lethal_variables, *fast_water.variables}
        on_cells |= {reading.variable for reading in self._plain}
        self._watched = causes_of(forcing.used[n] for n in {*on_cells, *water, *self._coupled})
        self.fast_water = fast_water
        self._area, self._wetted = LastCall(patches.total), LastCall(patches.total)
        self._water_totals = LastCall(self._sum_water)
        self._recurring: Recurring[Scored] | None = None
        self._sweeper: Sweeper | None = None
        if isinstance(patches, GridPatches) and Sweeper.suits(habitats, forcing):
            self._sweeper = Sweeper(habitats, forcing, patches, water, fast_water.variables)
        fields = [forcing.used[name] for name in sorted(on_cells)]
        # In a small run the scoring of a record takes as long as the fish's step.
        self._returns = forcing.cells.count < LARGE and not fast_water and returns_yearly(fields)
        if self._sweeper is None and (self._returns or not forcing.cells.is_network):
            rows = len(habitats.stages) + len(on_cells) + 1 + len(habitats.lethal_variables)
            self._recurring = Recurring(fields, 8 * rows * forcing.cells.count)
        self._waiting = Backlog()
        self._warn_of_backlog()

    def next_change(self, time: int) -> int:
        """Return when a sample taken at `time` stops holding."""
        return min([field.next_change(time) for field in self._watched], default=NEVER)

    def sample(self, time: int, step: Step) -> Sample:
        """Read and score the forcing at a time within `step`. This changes no state."""
        forcing, yearly = self._forcing, None
        if not (step.whole_year and self._coupled):
            yearly = self._statistics.of_year(step.year if step.whole_year else step.year - 1)
        with forcing.at_one_time():
            scored = self._scored(time, yearly)
            coupled = {name: forcing.read_known(name, time) for name in self._coupled}
            return Sample(time, scored, coupled, self._with_water(scored, time))

    def add(self, sample: Sample, start: int, end: int, step: Step) -> None:
        """Count a sample as holding from `start` to `end` (ms), within `step`."""
        weight = (end - start) / (step.end - step.start)
        scored = sample.scored
        if scored.scores is None:
            self._wait(weight, [scored.wetness.of_cells, *scored.momentary.values()])
        else:
            self._meter.add_scores(scored.scores, weight)
        totals = sample.totals
        if self._water:
            totals = totals | nest("gauge", self._gauges.read(totals, start, end))
        self._meter.add_water(scored.wetness, totals, end - start, weight)
        self._statistics.add(sample.coupled, start, end)
        if scored.water is not None:
            self.fast_water.add(scored.water, scored.scores, start, end, sample.time, step)

    def add_stretch(self, start: int, until: int, step: Step) -> int:
        """Count at once any ordinary records from `start` that end by `until`. Return their end.

        Which records those are does not depend on `until`, and the step's last is not among them.
        """
        if self._sweeper is None or not isinstance(patches := self._patches, GridPatches):
            return start
        clock, fast = self._forcing.clock, self.fast_water
        next_month = clock.month_start(clock.month_at(start) + 1)
        last = min(until, fast.quiet_until(start, step) - 1, next_month)
        yearly = self._statistics.of_year(step.year if step.whole_year else step.year - 1)
        if (stretch := self._sweeper.sweep(start, last, *fast.last(), yearly)) is None:
            return start
        totals = {"water": stretch.water} | nest("of", stretch.totals) if self._water else {}
        totals |= nest("gauge", self._gauges.read_many(totals, stretch.times.tolist()))
        totals["area"] = self._area(self._forcing.cells["cell_area"])
        totals = {name: np.broadcast_to(rows, stretch.water.shape) for name, rows in totals.items()}
        if self._borders is not None:
            totals["borders"] = self._widths(stretch.wet_borders)
        self._meter.add_stretch(stretch, totals, step.end - step.start, patches)
        fast.add_stretch(stretch)
        return int(stretch.times[-1])

    def finish(self, step: Step) -> Exposure:
        """Return the exposure of a step whose samples have all been added."""
        if step.ends_year:
            self._statistics.close_year()
        for weight, (wetted, *arrays) in self._waiting.take():
            momentary = dict(zip(self._plain, arrays, strict=True))
            values = momentary | self._statistics.of_year(step.year)
            scores = self.habitats.score(Wetness(wetted, self._patches), values, step.end)
            self._meter.add_scores(scores, weight)
        return self._meter.finish(self.fast_water.finish(step))

    def conditions(self, time: int) -> Conditions:
        """Return the habitat at `time`, with the statistics of the last whole year."""
        forcing = self._forcing
        yearly = self._statistics.of_year(forcing.clock.year_at(time) - 1)
        with forcing.at_one_time():
            now, area = self._scored(time, yearly), forcing.cell_area(time)
        assert now.scores is not None
        return Conditions(area, now.wetted, now.wetness, {**now.momentary, **yearly}, now.scores)

    def starting_exposure(self) -> Exposure:
        """Return the habitat at the start, as if it held for a step."""
        now = self.conditions(0)
        meter = ExposureMeter(int(self.habitats.species_of_stage[-1]) + 1, 0)
        totals = self._with_water(self._score(0, None), 0)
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

    def release(self) -> None:
        """Give up the memory that only makes the next samples quicker."""
        self.habitats.release()
        self._patches.memory.release()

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

    def _scored(self, time: int, yearly: Values | None) -> Scored:
        if self._recurring and yearly is not None and (self._returns or self._forcing.is_demanding):
            return self._recurring.at(time, yearly.values(), partial(self._score, time, yearly))
        return self._score(time, yearly)

    def _score(self, time: int, yearly: Values | None) -> Scored:
        forcing, habitats, fast = self._forcing, self.habitats, self.fast_water
        wetness, momentary = habitats.wetness(self._patches, time), habitats.momentary(time)
        scores = None if yearly is None else habitats.score(wetness, {**momentary, **yearly}, time)
        wetted = forcing.wetted_area(time)
        of_patches = self._wetted(wetted) if habitats.lethal_variables else wetness.of_patches[0]
        totals = {"area": self._area(forcing.cell_area(time))}
        if self._borders is not None:
            totals["borders"] = self._borders(wetted)
        water = fast.read(time, of_patches) if fast else None
        return Scored(wetness, momentary, scores, wetted, of_patches, totals, water)

    def _with_water(self, scored: Scored, time: int) -> dict[str, Floats]:
        """Return the totals, with the sum over the wetted area of each variable of the model's."""
        if not self._water:
            return scored.totals
        water = (self._forcing.read(name, time) for name in self._water)
        return scored.totals | self._water_totals(scored.wetted, scored.of_patches, *water)

    def _sum_water(self, wetted: Floats, of_patches: Floats, *water: Floats) -> dict[str, Floats]:
        totals = {"water": of_patches}
        for name, values in zip(self._water, water, strict=True):
            if values.size == 1:
                totals[f"of.{name}"] = np.where(of_patches > 0, values, 0.0) * of_patches
            else:
                totals[f"of.{name}"] = self._patches.total(np.where(wetted > 0, values, 0) * wetted)
        return totals
