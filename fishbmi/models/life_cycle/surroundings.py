"""What one species makes of a step's water: its room, its weather and its warmth."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import count

import numpy as np

from fishbmi.basics.arrays import HECTARE, Bools, Floats
from fishbmi.basics.clock import DAY, Clock, Step
from fishbmi.forcing.gauges import Gauge, time_in_months
from fishbmi.habitat.exposure import Exposure
from fishbmi.habitat.logistic import TRANSFORMS
from fishbmi.models.life_cycle import equations
from fishbmi.models.life_cycle.seasons import FishYear
from fishbmi.models.life_cycle.settings import LifeCycleSpecies
from fishbmi.models.life_cycle.stages import Effect
from fishbmi.models.life_cycle.stepping import NONE, CompiledStepping, Room, Stepping, is_compiled
from fishbmi.population.classes import SPAWNING

#: The gauge that reads 1 while a patch has water, lethal or not.
_WATER = "has water"


def gauges_of(name: str, species: LifeCycleSpecies) -> Iterator[tuple[str, Gauge]]:
    """Yield what a species reads of the water. Species that read the same share a name."""
    key, spawning = f"species.{name}", species.spawning
    if spawning.degree_days is not None:
        above = partial(_above, spawning.base_temperature)
        yield (
            warmth_gauge(species),
            Gauge("temperature", above, f"{key}.stages.spawning.degree_days"),
        )
    if variable := species.capacity_factor:
        fix = "A factor cannot be below 0."
        yield f"excess {variable}", Gauge(variable, _excess, f"{key}.capacity_factor", fix)
    if scaling := species.capacity_scaling:
        yield scaling.gauge, Gauge(scaling.variable, scaling.excess, f"{key}.capacity_scaling")
    for variable in list(species.lethal)[:1]:
        yield _WATER, Gauge(variable, np.ones_like, f"{key}.lethal.{variable}")
    for label, stage in species.stages.items():
        for number, effect in enumerate(stage.effects):
            place = f"{key}.stages.{label}.effects[{number}]"
            fix = f"The transform '{effect.transform}' has no value there. Choose another."
            anomaly = partial(_anomaly, effect)
            yield _weather(effect), Gauge(effect.variable, anomaly, place, fix, effect.months)


def _above(base: float, temperature: Floats) -> Floats:
    return np.maximum(temperature - base, 0)


def _excess(factor: Floats) -> Floats:
    return np.where(factor >= 0, factor - 1, np.nan)


def _anomaly(effect: Effect, values: Floats) -> Floats:
    return TRANSFORMS[effect.transform](values) - effect.reference


def warmth_gauge(species: LifeCycleSpecies) -> str:
    """Name the gauge of the degrees that a species' eggs gather."""
    return f"degrees above {species.spawning.base_temperature}"


def _weather(effect: Effect) -> str:
    return f"{effect.transform}({effect.variable}) - {effect.reference} in {effect.months}"


@dataclass(frozen=True)
class Place:
    """A species in a run: its `number`, and the habitat row of each stage in the river."""

    name: str
    number: int
    keys: LifeCycleSpecies
    rows: dict[str, int]
    clock: Clock
    #: The time constant (ms) of the running mean of usable area.
    memory: int
    stepping: Stepping

    @cached_property
    def all_rows(self) -> slice:
        """The species' habitat rows."""
        return slice(min(self.rows.values()), max(self.rows.values()) + 1)


def places_of(
    species: Mapping[str, LifeCycleSpecies], clock: Clock, memory: int
) -> Iterator[Place]:
    """Yield each species' place in a run."""
    rows, stepping = count(), CompiledStepping() if is_compiled() else Stepping()
    for number, (name, keys) in enumerate(species.items()):
        own_rows = dict(zip(keys.habitats, rows, strict=False))
        yield Place(name, number, keys, own_rows, clock, memory, stepping)


class Surroundings:
    """One species' `habitat` in one `step`.

    Parameters
    ----------
    usable
        The running mean of usable area (m2) as the step begins, by (stage in the river, patch).
    factor
        Multiplies every capacity, beside the species' own ``capacity_factor``.
    """

    def __init__(
        self, place: Place, step: Step, habitat: Exposure, usable: Floats, factor: Floats
    ) -> None:
        self.step, self.habitat, self._place = step, habitat, place
        self.species = place.number
        self.wetted: Floats = habitat.wetted_area[place.number]
        self.stranded: Bools = habitat.stranded[place.number]
        self.safe: Bools = habitat.wet[place.number] & ~self.stranded
        self._before, self._now = usable, habitat.usable_area[place.all_rows]
        memories = (step.end - step.start) / place.memory if place.memory else np.inf
        #: The running means as the step ends, and their averages over it.
        self.usable_after, self._usable = place.stepping.remember(usable, self._now, memories)
        if variable := place.keys.capacity_factor:
            factor = factor * np.maximum(1 + habitat.gauged[f"excess {variable}"], 0)
        if scaling := place.keys.capacity_scaling:
            factor = factor * (1 + habitat.gauged[scaling.gauge])
        self._per_area = factor / HECTARE
        #: The stranded patches by cause, if there are any: those that ran dry, and the lethal.
        self.deadly: dict[str, Bools] = {}
        if self.stranded.any():
            ran_dry = habitat.gauged[_WATER] < 1 - 1e-9 if place.keys.lethal else np.True_
            self.deadly = {"drying": self.stranded & ran_dry, "lethal": self.stranded & ~ran_dry}

    def usable(self, stage: str) -> Floats:
        """Return the step's average of a stage's running mean of usable area (m2)."""
        return np.asarray(self._usable[self._row(stage)])

    def room(self, stage: str) -> Room:
        """Return what a fish stage's c comes from."""
        if (capacity := self._place.keys.stages[stage].capacity) is None:
            return Room(NONE, self.wetted, 0.0, NONE)
        least = equations.LEAST_LIVED_IN
        return Room(self.usable(stage), self.wetted, least, capacity * self._per_area)

    def spawning_ground(self, time: int) -> tuple[Floats, Floats | None]:
        """Return the usable spawning area (m2) at a moment, and the c of one batch."""
        row, spawning, memory = self._row(SPAWNING), self._place.keys.spawning, self._place.memory
        memories = (time - self.step.start) / memory if memory else np.inf
        area = equations.remembered(self._before[row], self._now[row], memories) * self.safe
        if spawning.capacity is None:
            return area, None
        return area, area * (spawning.capacity / spawning.batches * self._per_area)

    def development(self, duration: int) -> Floats:
        """Return the degree-days, or else days, that eggs gather in a `duration` (ms)."""
        if self._place.keys.spawning.degree_days is None:
            return np.full(1, duration / DAY)
        return self.habitat.gauged[warmth_gauge(self._place.keys)] * (duration / DAY)

    def weather(self, stage: str, year: FishYear, start: int, end: int) -> Floats | None:
        """Return what the time from `start` to `end` adds to a stage's ln m; None for nothing."""
        clock, step, total = self._place.clock, self.step, None
        for effect in self._place.keys.stages[stage].effects:
            gauged = self.habitat.gauged.get(_weather(effect))
            if gauged is None or not (part := time_in_months(clock, effect.months, start, end)):
                continue
            part_of_step = part / time_in_months(clock, effect.months, step.start, step.end)
            season = time_in_months(clock, effect.months, year.start, year.end)
            added = gauged * (effect.coefficient * part_of_step * (step.end - step.start) / season)
            total = added if total is None else total + added
        return total

    def _row(self, stage: str) -> int:
        return self._place.rows[stage] - int(self._place.all_rows.start)
