"""Model time: dates, durations, model years and fish steps.

Time is a whole number of milliseconds since the start of the run, so that it never drifts and
the same instant is the same number however it was reached.
"""

import math
import re
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from typing import Annotated, Any, Literal, Self, TypeAlias

import cftime
from pydantic import BeforeValidator, PlainSerializer, PlainValidator, model_validator

from fishbmi.basics.schema import Section, error_at, split_quantity
from fishbmi_adapters.errors import InputError, suggest

SECOND = 1000  # ms
DAY = 86_400 * SECOND
NEVER = 2**62
#: The seasons, by names that hold in both hemispheres.
QUARTERS = {
    "Dec-Feb": (12, 1, 2),
    "Mar-May": (3, 4, 5),
    "Jun-Aug": (6, 7, 8),
    "Sep-Nov": (9, 10, 11),
}

_MOST_STEPS = 2e9  # 60 years of seconds
_MILLISECOND = timedelta(milliseconds=1)
_MEAN_MONTH = 365.25 / 12 * DAY
_MONTHS = {"month": 1, "year": 12, "yr": 12, "y": 12}
_SECONDS_IN = {"s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60, "h": 3600, "hr": 3600}
_SECONDS_IN |= {"hour": 3600, "d": 86_400, "day": 86_400, "week": 604_800}
_DATE = re.compile(
    r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ]+(\d\d?):(\d\d)(?::(\d\d))?)?(?:Z|\+00:00)?"
)
#: The name that cftime gets for each CF calendar name.
CALENDARS: dict[str, Any] = {
    "standard": "proleptic_gregorian",
    "gregorian": "proleptic_gregorian",
    "proleptic_gregorian": "proleptic_gregorian",
    "noleap": "noleap",
    "365_day": "noleap",
    "all_leap": "all_leap",
    "366_day": "all_leap",
    "360_day": "360_day",
    "julian": "julian",
}

Date: TypeAlias = Any  # cftime.datetime, which older releases give no type stubs


@dataclass(frozen=True)
class Duration:
    """A length of time: calendar `months`, whose length varies, or `milliseconds`."""

    months: float = 0
    milliseconds: int = 0

    @classmethod
    def parse(cls, given: object) -> "Duration":
        """Read text such as ``2000 s`` or ``1 year``."""
        if isinstance(given, Duration):
            return given
        number, word = split_quantity(given)
        unit = word.lower().removesuffix("s") if len(word) > 2 else word.lower()
        if number == 0:
            return cls()
        if not word:
            raise InputError(f"{given} has no unit. Write, say, '{given} days' or '{given} s'.")
        if unit not in _MONTHS | _SECONDS_IN:
            units = ["seconds", "minutes", "hours", "days", "weeks", "months", "years"]
            raise InputError(f"'{word}' is not a unit of time. {suggest(word, units)}")
        length = number * (
            _MONTHS[unit] * _MEAN_MONTH if unit in _MONTHS else _SECONDS_IN[unit] * 1e3
        )
        if not 1 <= length <= 120_000 * _MEAN_MONTH:
            raise InputError(f"'{given}' must lie between 0.001 s and 10000 years.")
        if unit in _MONTHS:
            return cls(months=number * _MONTHS[unit])
        return cls(milliseconds=round(length))

    @property
    def typical(self) -> int:
        """The length in milliseconds, with months of average length."""
        return self.milliseconds + round(self.months * _MEAN_MONTH)

    def __str__(self) -> str:
        if self.months:
            number, unit = (
                (self.months, "month") if self.months % 12 else (self.months / 12, "year")
            )
        elif self.milliseconds % DAY:
            return f"{self.milliseconds / SECOND:.15g} s"
        else:
            number, unit = self.milliseconds / DAY, "day"
        return f"{number:.15g} {unit}{'' if number == 1 else 's'}"


def parse_date(text: str, calendar: str) -> Date:
    """Read ``2000-01-31`` or ``2000-01-31T12:00:00`` as a date of `calendar`."""
    match = _DATE.fullmatch(text.strip())
    if match is None:
        raise InputError(f"'{text}' is not a date. Write 2000-01-31 or 2000-01-31T12:00:00.")
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups())
    try:
        if year > 0:
            clock = hour, minute, second
            return cftime.datetime(year, month, day, *clock, calendar=CALENDARS[calendar])
    except ValueError:
        pass
    raise InputError(f"{text} does not exist in the {calendar} calendar. Write year-month-day.")


Span = Annotated[
    Duration,
    PlainValidator(Duration.parse, json_schema_input_type=str | Literal[0]),
    PlainSerializer(str),
]
DateText = Annotated[str, BeforeValidator(str)]


class TimeSettings(Section):
    """The config's ``time``."""

    start: DateText
    end: DateText
    step: Span = Duration(months=12)
    spin_up: Span = Duration()
    calendar: str = "standard"
    units: Literal["d", "s"] = "d"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.calendar not in CALENDARS:
            raise error_at("calendar", f"not known. {suggest(self.calendar, CALENDARS)}")
        dates = {}
        for key in ("start", "end"):
            try:
                dates[key] = parse_date(getattr(self, key), self.calendar)
            except InputError as error:
                raise error_at(key, str(error)) from None
        if dates["end"] <= dates["start"]:
            raise error_at("end", f"{self.end} must be later than the start, {self.start}.")
        if not 0 < self.step.typical <= Duration(months=12).typical:
            raise error_at("step", f"must be above 0 and at most 1 year, not {self.step}.")
        length = (dates["end"] - dates["start"]) / _MILLISECOND + self.spin_up.months * _MEAN_MONTH
        steps = length / self.step.typical
        if steps > _MOST_STEPS:
            raise error_at(
                "step",
                f"makes {steps:.1e} steps, over the limit of {_MOST_STEPS:.0e}. Lengthen it.",
            )
        if self.spin_up.milliseconds or self.spin_up.months % 12:
            raise error_at("spin_up", "must be whole years, such as '10 years'.")
        return self


@dataclass(frozen=True)
class Step:
    """One fish step, from `start` up to `end` (ms), inside model year `year` (from 0)."""

    start: int
    end: int
    year: int
    #: The step's length as a fraction of its model year.
    years: float
    starts_year: bool
    ends_year: bool

    @property
    def whole_year(self) -> bool:
        """Whether the step is an entire model year."""
        return self.starts_year and self.ends_year


@cache
def _since_2000(month: int, calendar: Any) -> int:
    """Return when a month begins (ms). One run after another asks for the same ones."""
    first = cftime.datetime(month // 12, month % 12 + 1, 1, calendar=calendar)
    return round((first - cftime.datetime(2000, 1, 1, calendar=calendar)) / _MILLISECOND)


class Clock:
    """Converts between dates and model time, and says where steps and years end."""

    def __init__(self, settings: TimeSettings) -> None:
        self.settings = settings
        self.calendar = CALENDARS[settings.calendar]
        self.start: Date = parse_date(settings.start, settings.calendar)
        self.end = self.parse(settings.end)
        # A date takes as long to work out as a small model's step, so months are remembered.
        self._offset = -self.time_of(cftime.datetime(2000, 1, 1, calendar=self.calendar))
        self._month_starts: dict[int, int] = {}
        self._months_on: dict[int, int] = {}
        self._first_month = self._last_month = int(12 * self.start.year + self.start.month - 1)
        self._last_step = Step(NEVER, NEVER, 0, 0, False, False)

    def time_of(self, date: Date) -> int:
        """Return the model time of a date."""
        return round((date - self.start) / _MILLISECOND)  # type: ignore[no-any-return]

    def parse(self, text: str) -> int:
        """Return the model time of a date given as text."""
        return self.time_of(parse_date(text, self.settings.calendar))

    def date(self, time: int) -> Date:
        """Return the date at a model time."""
        return self.start + int(time) * _MILLISECOND

    def text(self, time: int) -> str:
        """Return the date at a model time as a config would state it."""
        return str(self.date(time).isoformat(timespec="seconds")).removesuffix("T00:00:00")

    def month_at(self, time: int) -> int:
        """Return the running number of the calendar month: ``month % 12`` is 0 in January."""
        month = self._last_month
        while not (start := self.month_start(month)) <= time < self.month_start(month + 1):
            month += int(time - start) // (31 * DAY) or 1
        self._last_month = month
        return month

    def month_start(self, month: int) -> int:
        """Return the time at which a month, numbered as by `month_at`, begins."""
        if month not in self._month_starts:
            self._month_starts[month] = _since_2000(month, self.calendar) - self._offset
        return self._month_starts[month]

    def add_months(self, time: int, months: int) -> int:
        """Return the same day and hour some months later, or the last day of a shorter month."""
        return self._moved(time, self.month_at(time), months)

    def anniversary(self, year: int) -> int:
        """Return the time at which a model year begins."""
        return self._after_months(12 * year)

    def year_at(self, time: int) -> int:
        """Return the model year that `time` lies in."""
        year = int(self.month_at(time) // 12 - self.start.year)
        return year if self.anniversary(year) <= time else year - 1

    def tick(self, every: Duration, count: int) -> int:
        """Return the time `count` intervals after the start."""
        if not every.months:
            return count * every.milliseconds
        if not every.months % 1:
            return self._after_months(count * int(every.months))
        months, fraction = divmod(round(count * every.months, 9), 1)
        first, following = self._after_months(int(months)), self._after_months(int(months) + 1)
        return first + round(fraction * (following - first))

    def ticks_until(self, every: Duration, time: int) -> int:
        """Count the whole intervals between the start and `time`."""
        if not every.months:
            return time // every.milliseconds
        month = self.month_at(time) - self._first_month
        month -= self._after_months(month) > time
        if not every.months % 1:
            return month // int(every.months)
        first, following = self._after_months(month), self._after_months(month + 1)
        count = math.floor((month + (time - first) / (following - first)) / every.months) + 1
        while self.tick(every, count) > time:  # once or twice, to settle rounding
            count -= 1
        return count

    def next_tick(self, every: Duration, time: int) -> int:
        """Return the first whole number of intervals after `time`, or the end if sooner."""
        tick = self.tick(every, self.ticks_until(every, time) + 1)
        return min(tick, self.end) if time < self.end else tick

    def step_from(self, start: int) -> Step:
        """Return the step that begins at `start`. It never runs over the end of a model year."""
        if (step := self._last_step).start == start:
            return step
        year = self.year_at(start)
        first, last = self.anniversary(year), self.anniversary(year + 1)
        end = min(self.next_tick(self.settings.step, start), last)
        step = Step(start, end, year, (end - start) / (last - first), start == first, end == last)
        self._last_step = step
        return step

    def _after_months(self, months: int) -> int:
        if months not in self._months_on:
            self._months_on[months] = self._moved(0, self._first_month, months)
        return self._months_on[months]

    def _moved(self, time: int, month: int, months: int) -> int:
        day, time_of_day = divmod(time - self.month_start(month), DAY)
        first, following = self.month_start(month + months), self.month_start(month + months + 1)
        return min(first + day * DAY, following - DAY) + time_of_day
