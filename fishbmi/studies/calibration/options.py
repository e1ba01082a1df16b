"""Checking the options of `calibrate` and `forecast`, given as values or as on the command line."""

import calendar
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, TypeAlias

from fishbmi.studies.calibration.search import Bounds
from fishbmi_adapters.errors import InputError

Ranges: TypeAlias = Mapping[str, Sequence[float] | str] | Sequence[str] | str | None
Years: TypeAlias = Iterable[int] | int | str | None
Season: TypeAlias = Sequence[int] | str

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*"
_MONTHS = {name.lower(): n for n, name in enumerate(calendar.month_abbr) if n}
_MONTHS |= {f"{n:0{width}}": n for n in range(1, 13) for width in (1, 2)}


def listed(given: Any) -> list[Any]:
    """Return one text, several values or none as a list."""
    return [given] if isinstance(given, str | Integral) else list(() if given is None else given)


def read_ranges(option: str, given: Ranges) -> dict[str, Bounds]:
    """Read ``{key: (low, high)}``, or texts ``key=low:high``."""
    pairs: Iterable[Sequence[Any]]
    pairs = (
        given.items()
        if isinstance(given, Mapping)
        else (str(x).rpartition("=")[::2] for x in listed(given))
    )
    ranges = {}
    for key, written in pairs:
        match = re.fullmatch(f"{_NUMBER}:{_NUMBER}", written) if isinstance(written, str) else None
        ends = (
            [*map(float, match.groups())]
            if match
            else [*written]
            if isinstance(written, Iterable)
            else []
        )
        is_pair = len(ends) == 2 and all(isinstance(x, Real) and math.isfinite(x) for x in ends)
        if not (key := str(key).strip()) or not is_pair or ends[0] >= ends[1]:
            form = "{key.path: (LOW, HIGH)}" if isinstance(given, Mapping) else "key.path=LOW:HIGH"
            shown = f"{key}={written}".removeprefix("=")
            raise InputError(f"{option} {shown}: write it as {form}, the lower first.")
        if key in ranges:
            raise InputError(f"{option} {key} is given twice. Keep one.")
        ranges[key] = Bounds(float(ends[0]), float(ends[1]))
    return ranges


def read_years(given: Years) -> list[int] | None:
    """Read years, or a text such as ``2005,2010:2019`` or ``none``."""
    if given is None:
        return None
    text = ",".join(map(str, listed(given))) or "none"
    years: list[int] = []
    for part in [] if text.strip().lower() == "none" else text.split(","):
        match = re.fullmatch(r"\s*(\d{4})\s*(?:[-:]\s*(\d{4})\s*)?", part)
        if match is None or (match[2] or match[1]) < match[1]:
            raise InputError(f"--hold-out {text}: write years as 2005,2010:2019, or write none.")
        years += range(int(match[1]), int(match[2] or match[1]) + 1)
    return years


def read_season(given: Season) -> tuple[int, ...]:
    """Read months, or a text such as ``12,1,2``, ``12:2`` or ``Dec-Feb``."""
    text, months = ",".join(map(str, listed(given))), []
    for part in text.lower().split(","):
        ends = [_MONTHS.get(end.strip(), 0) for end in re.split("[-:]", part, maxsplit=1)]
        if not all(ends):
            raise InputError(f"--season {text}: write months as 12,1,2 or Dec-Feb.")
        months += [(ends[0] - 1 + n) % 12 + 1 for n in range((ends[-1] - ends[0]) % 12 + 1)]
    return tuple(dict.fromkeys(months))
