"""A variable of a file, played through the run."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.basics.clock import DAY, NEVER, Duration
from fishbmi.basics.schema import magnitude, under
from fishbmi.forcing.fields import Field
from fishbmi.forcing.gaps import IN_TIME, fill_from_nearest, fill_in_time
from fishbmi.forcing.source import Source
from fishbmi.forcing.timeline import Timeline
from fishbmi_adapters.errors import InputError, warn

_KEPT_IN_MEMORY = 1_000_000  # values; a larger variable is read a record at a time
_FILLED_IN_MEMORY = 20_000_000
_MOST_GAPS_TRIED = 2000
_PIECES_PER_RECORD = 4  # or more, so that none lasts over a day


@dataclass(frozen=True)
class Playback:
    """How a variable's records become values at any time."""

    #: Gives the file's timeline; None if the variable is steady.
    timeline: Callable[[], Timeline] | None
    interpolate: bool = False
    #: A gap rule, or the value to fill with.
    gaps: str | None = None
    max_gap: Duration | None = None


class Recorded(Field):
    """The variable `variable` of `source`. Nothing is read until the field is prepared."""

    def __init__(self, source: Source, variable: str, playback: Playback) -> None:
        self._source, self._variable, self._playback = source, variable, playback
        self._size = source.dataset.variables[variable].size
        self.interpolates = playback.interpolate
        self._timeline: Timeline | None = None
        self._loaded: Floats | None = None
        self._record = lru_cache(maxsize=2)(self._read)
        self._gaps_reported = False

    @property
    def is_steady(self) -> bool:
        """Whether the variable has no times."""
        return self._playback.timeline is None

    def prepare(self, start: int, end: int) -> None:
        """Check that the file covers the period, and fill its gaps."""
        source, playback = self._source, self._playback
        source.match  # noqa: B018 (a file that does not fit the domain is refused now)
        if playback.timeline is None:
            return
        with under(source.key):
            self._timeline = playback.timeline()
            self._timeline.require(start, end, source.name)
            if not playback.interpolate:
                self._timeline.warn_of_late_stamps(source.name)
        if self._loaded is None and (self._size <= _KEPT_IN_MEMORY or playback.gaps in IN_TIME):
            self._load(self._timeline, self._timeline.records_in(start, end))

    def at(self, time: int) -> Floats:
        """Return the record in force, or the line between it and the next."""
        if self._timeline is None:
            return self._record(0)
        slot = self._timeline.slot(time)
        values = self._record(slot.record)
        if not self._playback.interpolate or slot.following == slot.record or time == slot.start:
            return values
        following = self._record(slot.following)
        between = values + (time - slot.start) / (slot.end - slot.start) * (following - values)
        if self._source.has_land:  # a cell that floods or dries has a value at one end only
            return np.where(np.isnan(between), np.fmax(values, following), between)
        return between

    def next_change(self, time: int) -> int:
        """Return when the next record begins, or the next piece of the line to it."""
        if self._timeline is None:
            return NEVER
        slot = self._timeline.slot(time)
        if not self._playback.interpolate or slot.following == slot.record:
            return slot.end
        # Habitat is not linear, so one value cannot stand for the whole line.
        piece = max(min(-((slot.start - slot.end) // _PIECES_PER_RECORD), DAY), 1)
        return min(time + piece - (time - slot.start) % piece, slot.end)

    def telling_times(self, start: int, end: int, budget: float) -> Iterator[int]:
        """Yield the times of the records with a gap, the lowest value and the highest."""
        if self._timeline is None:
            return
        records = self._timeline.records_in(start, end)
        if len(records) * self._size / self._timeline.times.size > budget:
            telling = {records[-1]}
        else:
            lowest, highest = self._extremes(records)
            gaps = np.flatnonzero(np.isnan(lowest))
            gaps = gaps if np.isinf(budget) else gaps[:_MOST_GAPS_TRIED]
            extremes = np.argsort(lowest)[0], np.argsort(-highest)[0]  # NaN sorts last
            telling = {records[index] for index in (*gaps, *extremes)}
        yield from (self._timeline.first_use(record, start) for record in telling)

    def _extremes(self, records: range) -> tuple[Floats, Floats]:
        if self._loaded is not None:
            values = self._loaded[records.start : records.stop]
            return values.min(axis=1), values.max(axis=1)
        each = (self._source.raw(self._variable, time=record) for record in records)
        lowest, highest = np.array([(values.min(), values.max()) for values in each]).T
        return lowest, highest

    def _load(self, timeline: Timeline, used: range) -> None:
        rule, max_gap = self._playback.gaps, self._playback.max_gap
        longest = None if max_gap is None else max_gap.typical
        if self._size > _FILLED_IN_MEMORY:
            raise InputError(
                f"{self._source.key}.gaps: '{rule}' works on up to {_FILLED_IN_MEMORY} values, and "
                f"{self.name} has {self._size}. Use 'nearest' or a value, or fill the file."
            )
        values = self._source.raw(self._variable).reshape(timeline.times.size, -1)
        if rule is not None and rule != "earlier":
            filled = values
            if rule in IN_TIME:
                filled = fill_in_time(values, timeline.times, rule, longest)
            gaps = np.isnan(values) & ~np.isnan(filled) if rule in IN_TIME else np.isnan(values)
            self._report_gaps(int(gaps[used.start : used.stop].sum()), "")
            values = filled
        self._loaded = values

    def _read(self, record: int) -> Floats:
        source, rule = self._source, self._playback.gaps
        raw = (
            source.raw(self._variable, time=record)
            if self._loaded is None
            else self._loaded[record]
        )
        values = source.place(self._variable, raw, is_gap=rule is not None, time=record)
        if rule is None or rule in IN_TIME:
            return values
        gaps = np.isnan(values)
        if values.size > 1:  # cells that the file misses are no gaps in it
            gaps &= ~source.match.missed
        if not gaps.any():
            return values
        first = "" if self._timeline is None else " in the first record with any, and so on"
        self._report_gaps(int(gaps.sum()), first)
        with under(f"{source.key}.gaps"):
            if rule == "earlier":
                return values
            if rule == "nearest":
                return np.where(gaps, fill_from_nearest(values, source.cells), values)
            return np.where(gaps, magnitude(rule, self.units), values)

    def _report_gaps(self, count: int, when: str) -> None:
        if count and not self._gaps_reported:
            self._gaps_reported = True
            warn(
                f"{self._source.name}: filled {count} missing values of {self._variable} "
                f"(gaps: {self._playback.gaps}){when}."
            )
