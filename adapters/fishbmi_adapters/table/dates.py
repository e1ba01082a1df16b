"""Dates as people write them. What could be read in two ways is refused."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.table.numbers import cell_place
from fishbmi_adapters.table.zones import is_local, split_clock, zone_offset

Times = NDArray[np.datetime64]

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)(\d{4}|\d{6})?$|^(\d{4})(\d\d)(\d\d)(?=\D)")
_WRONG = (np.nan,) * 4 + ("",)


def parse_dates(
    frame: pd.DataFrame,
    column: str,
    *,
    day_first: bool | None = None,
    date_format: str | None = None,
    first_year: int | None = None,
) -> Times:
    """Return a column of `read_table` as datetime64[s], NaT where blank, in UTC if zoned.

    Parameters
    ----------
    frame, column
        The table and the column's name.
    day_first
        Whether 01/02/2024 is in February. Needed only if no date in the column settles it.
    date_format
        A strftime pattern, for dates that are written in some other way.
    first_year
        Two-digit years lie in the hundred years that begin with this one.
    """
    if frame[column].dtype.kind == "M":
        return np.asarray(frame[column].dt.round("s").to_numpy(), dtype="datetime64[s]")
    if day_first is None and (order := re.search(r"(?i)\b(dd\Wmm|mm\Wdd)\Wyy", column)):
        day_first = order.group().lower().startswith("d")
    given = frame[column].notna().to_numpy()
    times = np.full(given.size, np.datetime64("NaT", "s"), dtype="datetime64[s]")
    if given.any():
        dates = _Dates(frame.loc[given, [column]], column)
        if date_format is not None:
            parsed = dates.with_format(date_format, first_year)
        else:
            parsed = dates.as_serial() if dates.is_serial else dates.as_text(day_first, first_year)
        times[given] = parsed[dates.codes]
        if is_local(frame, column, times):
            times -= zone_offset(frame, column)
    return times


def compose(year: Any, month: Any, day: Any, seconds: Any) -> Times:
    """Return the dates that these numbers give, with NaT where there is no such date."""
    year, month, day, seconds = np.broadcast_arrays(year, month, day, seconds)
    valid = (year >= 1) & (year <= 9999) & np.isin(month, range(1, 13)) & np.isin(day, range(1, 32))
    valid &= (np.abs(seconds) < 1e9) & (year == np.floor(year))
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype(int)
    times = days + np.where(valid, np.round(seconds), 0).astype(np.int64).astype("timedelta64[s]")
    return np.where(
        valid & (days.astype("datetime64[M]") == months), times, np.datetime64("NaT", "s")
    )


def _fields(text: str) -> tuple[float, float, float, float, str]:
    """Return a date's three numbers, its seconds, and their order, or "?" if that is open."""
    text = _WEEKDAY.sub("", text.lower().removeprefix("'"))
    text = _COMPACT.sub(_uncompact, text)
    text, seconds = split_clock(text)
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)
    if not re.fullmatch(r"[-/., a-z0-9]{4,40}", text):
        return _WRONG
    parts = re.findall(r"\d+|[a-z]+", text)
    digits = [part for part in parts if part.isdigit()]
    words = [part for part in parts if not part.isdigit()]
    if words:
        months = [n for n, name in enumerate(_MONTHS, start=1) if name.startswith(words[0])]
        if len(words) > 1 or len(words[0]) < 3 or not months:
            return _WRONG
        if len(digits) == 2:
            day, year = digits[::-1] if len(digits[0]) == 4 else digits
            return int(year), months[0], int(day), seconds, "ymd"
        digits.append(str(months[0]))
    sizes = [len(part) for part in digits]
    first, second, third = (*map(int, digits), 1, 1, 1)[:3]
    if re.fullmatch(r"\d+\.\d+|-.*", text):  # A decimal year, or a number of some other kind.
        return _WRONG
    if sizes[:1] == [4] and len(sizes) <= 3:
        return first, second, third, seconds, "ymd"
    if len(sizes) == 2 and sizes[1] == 4 and not words:
        return second, first, 1, seconds, "ymd"
    if len(sizes) == 3 and sizes[2] in (2, 4) and not words:
        return first, second, third, seconds, "?"
    return _WRONG


def _uncompact(match: re.Match[str]) -> str:
    parts = [part for part in match.groups() if part]
    return "-".join(parts[:3]) + "".join(f"t{clock}" for clock in parts[3:])


def _full_years(years: NDArray[np.float64], first_year: int | None) -> NDArray[np.float64]:
    """Give two-digit years, listed in file order, their century."""
    short = years < 100
    if not short.any():
        return years
    if first_year is None:
        # A record in order shows where the century turns; else the widest gap parts its ends.
        unwrapped = np.unwrap(years[short], period=100)
        steps = np.diff(unwrapped)
        if (steps >= 0).all() or (steps <= 0).all():
            start, end = unwrapped.min(), unwrapped.max()
        else:
            present = np.unique(years[short])
            gaps = np.diff(present, prepend=present[-1] - 100)
            start = present[np.argmax(gaps)]
            end = start + 100 - gaps.max()
        turns = start % 100 + end - start >= 100
        first_year = int(start % 100) + (1900 if turns or start % 100 >= 50 else 2000)
    return np.where(short, first_year + (years - first_year) % 100, years)


class _Dates:
    """The distinct dates of a column that has no blanks."""

    def __init__(self, frame: pd.DataFrame, column: str) -> None:
        self.frame, self.column = frame, column
        self.codes, distinct = pd.factorize(frame[column].to_numpy())
        self.numbers = distinct if distinct.dtype.kind in "if" else None
        self.text = [
            str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
            for cell in distinct.tolist()
        ]
        if all(re.fullmatch(r"\d{4}-\d\d-00", cell) for cell in self.text):  # Whole months.
            self.text = [cell[:-1] + "1" for cell in self.text]

    def place(self, where: NDArray[np.bool_]) -> str:
        """Name the first date at which `where` is true."""
        place = cell_place(self.frame, self.column, where[self.codes])
        return f"{place}: '{self.text[np.argmax(where)]}'"

    @property
    def is_serial(self) -> bool:
        """Whether these are a spreadsheet's day numbers, and neither years nor days of a year."""
        if self.numbers is None:
            return False
        low, high = self.numbers.min(), self.numbers.max()
        return bool(low > 366 and high < 110_000 and not (low > 1700 and high < 2400))

    def as_serial(self) -> Times:
        """Read a spreadsheet's day numbers."""
        seconds = np.round(np.asarray(self.numbers) * 86400).astype(np.int64)
        times = np.datetime64("1899-12-30", "s") + seconds.astype("timedelta64[s]")
        warn(
            f"{self.place(seconds > 0)} was read as a spreadsheet's number for {times[0]}. If it "
            "is something else, set `time_units`, as in `days since 1904-01-01`."
        )
        return np.asarray(times)

    def with_format(self, pattern: str, first_year: int | None) -> Times:
        """Read the dates with a strftime pattern."""
        try:
            width = len(pd.Timestamp("2000-11-11 11:11:11").strftime(pattern))
            text = [cell.zfill(width) if cell.isdigit() else cell for cell in self.text]
            parsed = pd.to_datetime(text, format=pattern, errors="coerce", utc=True)
        except (ValueError, re.error) as error:
            source = self.frame.attrs.get("source")
            raise InputError(f"{source}: `date_format` is not a pattern: {error}.") from None
        times = parsed.tz_localize(None).to_numpy().astype("datetime64[s]")
        if "%y" in pattern and not np.isnat(times).any():
            years = np.asarray(parsed.year % 100, dtype=np.float64)
            seconds = (times - times.astype("datetime64[D]")).astype(np.float64)
            times = compose(_full_years(years, first_year), parsed.month, parsed.day, seconds)
            self._warn_of_century(times, years < 100, first_year)
        if np.isnat(times).any():
            raise InputError(f"{self.place(np.isnat(times))} does not fit `date_format` {pattern}.")
        return np.asarray(times)

    def as_text(self, day_first: bool | None, first_year: int | None) -> Times:
        """Read the dates, working out the order of day and month from the whole column."""
        *numbers, order = zip(*map(_fields, self.text), strict=True)
        first, second, third, seconds = np.array(numbers, dtype=np.float64)
        open_order = np.array(order) == "?"

        def reading(year: Any, month: Any, day: Any) -> Times:
            year = _full_years(np.where(open_order, year, first), first_year)
            month, day = np.where(open_order, month, second), np.where(open_order, day, third)
            return compose(year, month, day, seconds)

        readings = {True: reading(third, second, first), False: reading(third, first, second)}
        if day_first is None and open_order.any():
            year_first = [reading(first, second, third)] * bool((third < 100).all())
            if (logged := self._only_steady([*readings.values(), *year_first])) is not None:
                self._warn_of_century(logged, np.where(open_order, third, first) < 100, first_year)
                return logged
        if day_first is None:
            day_first = bool(np.isnat(readings[True]).sum() <= np.isnat(readings[False]).sum())
            other = readings[not day_first]
            if not np.isnat(other).any() and (differ := other != readings[day_first]).any():
                raise InputError(
                    f"{self.place(differ)} may have the day or the month first, and no other date "
                    "settles it. Write `day_first: true` or `day_first: false`."
                )
            if (open_order & (third < 100)).any():
                self._refuse_year_first(reading(first, second, third), readings[day_first])
        times = readings[day_first]
        if np.isnat(times).any():
            raise InputError(
                f"{self.place(np.isnat(times))} is not a date, or is not written as the others "
                "are. Correct it, set `day_first`, or give the pattern in `date_format`, as in "
                "'%d.%m.%Y %H:%M'."
            )
        self._warn_of_century(times, np.where(open_order, third, first) < 100, first_year)
        return times

    def _only_steady(self, readings: list[Times]) -> Times | None:
        """Return the one reading in which a logger's steps run on through midnight, if any."""
        steady = []
        for times in readings:
            steps = np.diff(times).astype(np.float64)
            if steps.size > 2 and not np.isnat(times).any():
                usual = np.median(steps)
                steady += [times] * bool(usual < 86400 / 2 and np.abs(steps).max() <= 1.5 * usual)
        return steady[0] if len(steady) == 1 else None

    def _refuse_year_first(self, year_first: Times, chosen: Times) -> None:
        if np.isnat(year_first).any() or np.isnat(chosen).any():
            return
        if np.ptp(year_first) < np.ptp(chosen):
            raise InputError(
                f"{self.place(year_first != chosen)} may have the year first or last. Give the "
                "pattern in `date_format`, as in '%y/%m/%d'."
            )

    def _warn_of_century(self, times: Times, short: Any, first_year: int | None) -> None:
        if first_year is None and short.any():
            start, end = np.sort(times)[[0, -1]].astype("datetime64[D]")
            warn(
                f"{self.place(short)} has a two-digit year. The dates were read as {start} to "
                f"{end}. If that is wrong, give the earliest year in `first_year`."
            )
