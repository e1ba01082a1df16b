"""A species' own year, which runs from one birthday to the next."""

from collections.abc import Iterator
from dataclasses import dataclass

from fishbmi.basics.clock import DAY, Clock
from fishbmi.models.life_cycle.stages import SpawningStage, month_and_day


@dataclass(frozen=True)
class FishYear:
    """From the birthday at `start` up to the next at `end` (ms), with the time of each laying."""

    start: int
    end: int
    layings: tuple[int, ...]


class Seasons:
    """When the fish that have this `spawning` stage age and lay."""

    def __init__(self, spawning: SpawningStage, clock: Clock) -> None:
        self._clock, self._batches = clock, spawning.batches
        self._opens, self._closes = map(month_and_day, spawning.season)
        self._latest = self._year(clock.start.year)

    def year_at(self, time: int) -> FishYear:
        """Return the year that a time lies in."""
        if not self._latest.start <= time < self._latest.end:
            number = self._clock.date(time).year
            self._latest = self._year(number - (time < self._time(number, *self._opens)))
        return self._latest

    def events(self, start: int, end: int) -> Iterator[tuple[int, int | None]]:
        """Yield the times from `start` up to `end`: with a laying's batch, or a birthday's None."""
        while start < end:
            year = self.year_at(start)
            if start == year.start:
                yield start, None
            yield from ((at, batch) for batch, at in enumerate(year.layings) if start <= at < end)
            start = year.end

    def _year(self, number: int) -> FishYear:
        start, end = self._time(number, *self._opens), self._time(number + 1, *self._opens)
        season = self._time(number + (self._closes < self._opens), *self._closes) - start
        halves = 2 * self._batches
        layings = (
            start + min(season * half // halves, end - start - 1) for half in range(1, halves, 2)
        )
        return FishYear(start, end, tuple(layings))

    def _time(self, year: int, month: int, day: int) -> int:
        first, following = (self._clock.month_start(12 * year + month + n) for n in (-1, 0))
        return min(first + (day - 1) * DAY, following - DAY)  # a 360-day year has no 31st
