"""Water temperature from a relation that takes one step a day, on the day's mean inputs."""

from collections.abc import Callable, Sequence

import numpy as np

from fishbmi.basics.arrays import Floats, State
from fishbmi.basics.clock import DAY, Clock
from fishbmi.forcing.fields import Derived, Field
from fishbmi.forcing.remembering import Memory, Remembering

#: From yesterday's rows, or None, today's mean inputs and the fraction of the year, to today's
#: rows. The first row is the water temperature, and the others are the relation's own.
Relation = Callable[[Floats | None, Floats, float], Sequence[Floats]]


def daily(relation: Relation, inputs: Sequence[Field], clock: Clock, *, warm_up: bool) -> Field:
    """Return the water temperature by calendar day.

    With `warm_up`, a run of a year or more from files begins as its own first year ends.
    """
    field = _Daily(relation, inputs, clock, warm_up)
    if not field.is_coupled:
        return field
    # A NaN that a host sets during the day must be refused now, not passed over at midnight.
    return Derived(lambda water, *now: np.where(np.isnan(sum(now)), np.nan, water), field, *inputs)


class _Daily(Remembering):
    """Each day's value is fixed at its midnight, from the inputs as they then stand for the day.

    If a host changes them during the day, the step is taken again at the next midnight with the
    true means, so no error builds up. A host that does so every day, as with hourly air, would
    still show the fish a night's temperature; so the last day's miss is then added to today's.
    """

    def __init__(
        self, relation: Relation, inputs: Sequence[Field], clock: Clock, warm_up: bool
    ) -> None:
        self.inputs, self._relation, self._clock = tuple(inputs), relation, clock
        self._midnight = clock.month_start(clock.month_at(0))
        has_a_year = clock.end >= clock.anniversary(1) or clock.settings.spin_up.months
        self._warm_up = clock.anniversary(1) if warm_up and has_a_year else 0

    def prepare(self, start: int, end: int) -> None:
        super().prepare(start, max(end, self._warm_up))

    def first(self) -> Memory:
        memory = self._day(0, {})
        if not self._warm_up or self.is_coupled:
            return memory
        while memory.until < self._warm_up:
            memory = self.following(memory)
        return self._day(0, {"yesterday": memory.kept["today"]})

    def following(self, memory: Memory) -> Memory:
        kept = memory.kept
        if "counted" not in kept:
            return self._day(memory.until, {"yesterday": kept["today"]})
        actual = self._step(kept, self._means(memory, memory.until), memory.since)
        miss = np.nan_to_num(actual[0] - kept["today"][0]) * ("miss" in kept)
        return self._day(memory.until, {"yesterday": actual, "miss": miss})

    def interrupted(self, memory: Memory, time: int) -> Memory:
        if time == memory.until and "counted" not in memory.kept:
            return memory
        so_far = {"counted": np.array(time - memory.since), "means": self._means(memory, time)}
        return memory._replace(kept=memory.kept | so_far)

    def _day(self, start: int, kept: State) -> Memory:
        memory = Memory(start, start + DAY - (start - self._midnight) % DAY, np.empty(0), kept)
        today = self._step(kept, self._means(memory, memory.until), start)
        values = np.maximum(today[0] + kept["miss"], 0) if "miss" in kept else today[0]
        return memory._replace(values=values, kept=kept | {"today": today})

    def _step(self, kept: State, means: Floats, time: int) -> Floats:
        clock, month = self._clock, self._clock.month_at(time)
        first, last = (clock.month_start(month - month % 12 + months) for months in (0, 12))
        fraction = ((time - first) // DAY + 1) * DAY / (last - first)
        rows = self._relation(kept.get("yesterday"), means, fraction)
        return np.array(np.broadcast_arrays(*rows))

    def _means(self, memory: Memory, end: int) -> Floats:
        """Return the inputs' means, by (input, cell), from the day's start up to `end`."""
        means = []
        for number, field in enumerate(self.inputs):
            time = memory.since + int(memory.kept.get("counted", 0))
            mean = memory.kept["means"][number] if time > memory.since else 0.0
            while time < end:
                until = min(field.next_change(time), end)
                values, part = (
                    field.at((time + until) // 2),
                    (until - time) / (until - memory.since),
                )
                mean, time = mean + (values - mean) * part, until
            means.append(mean)
        return np.array(np.broadcast_arrays(*means))
