"""Changes, lists, dates and config keys, as a sentence has them."""

import math
import re
from collections.abc import Sequence
from typing import Any

from fishbmi.config.overlay import split_key
from fishbmi.reporting.plots.labels import capital, number

SEASONS = {
    "Dec-Feb": "from December to February",
    "Mar-May": "from March to May",
    "Jun-Aug": "from June to August",
    "Sep-Nov": "from September to November",
}
_MONTHS = "January February March April May June July August September October November December"
_MOST_NAMED = 4
#: What the keys of a change do to its variable.
_CHANGES = {
    "add": "the change in {}",
    "multiply": "the factor on {}",
    "set": "the {}",
    "minimum": "the minimum {}",
    "maximum": "the maximum {}",
    "leave": "the {} left in the river",
    "ramp_up": "the fastest allowed rise in {}",
    "ramp_down": "the fastest allowed fall in {}",
}
#: Keys that only hold others.
_CONTAINERS = {"*", "model", "stages", "logistic", "curves", "forcing", "values", "monthly"}


def percent_change(before: float, after: float, units: str = "") -> str:
    """Write a change as a percentage, or as a factor if it is very large."""
    if math.isnan(after - before):
        return "n/a"
    if units == "fish" and 0 < before < 1:  # such a trace of a population has no percentages
        return "from under one fish"
    if after == before:
        return "none"
    if before == 0:
        return "from 0"
    if after / before >= 3:
        return f"\N{MULTIPLICATION SIGN}{number(after / before)}"
    change = 100 * (after - before) / abs(before)
    if abs(change) < 0.05:
        return "under 0.1%"
    if after > 0 and change < -99.9:  # a remnant must not read as an extinction
        return "\N{MINUS SIGN}99.9% or more"
    return f"{number(round(change, 0 if 10 <= abs(change) <= 99 else 1), signed=True)}%"


def listed(words: Sequence[str]) -> str:
    """Join words as in a sentence."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def few(names: Sequence[str], others: str = "other species") -> str:
    """Name the first few, and count the rest."""
    shown = _MOST_NAMED - 1
    return listed(
        names if len(names) <= _MOST_NAMED else [*names[:shown], f"{len(names) - shown} {others}"]
    )


def whom(names: Sequence[str], count: int) -> str:
    """Name some of `count` species, or say that it is all of them."""
    return f"all {count} species" if len(names) == count > 2 else few(names)


def sentence(*clauses: str) -> str:
    """Make one sentence of the clauses that are not empty."""
    *first, last = filter(None, clauses)
    joint = "; " if any("," in clause or " and " in clause for clause in (*first, last)) else ", "
    return capital(joint.join([*first, f"and {last}" if first and joint == ", " else last])) + "."


def quoted(name: object) -> str:
    """Write the name of a scenario or a barrier."""
    return f"“{str(name).replace('_', ' ')}”"


def percent(*fractions: float) -> str:
    """Write a fraction, or the span of several. Neither a trace nor a remnant is rounded away."""
    texts = []
    for value in (100 * min(fractions), 100 * max(fractions)):
        if 0 < value < 0.05:
            texts.append("under 0.1")
        elif 0 < value < 0.95 or 99.5 <= value < 100:
            texts.append(f"{min(value, 99.9):.1f}")
        else:
            texts.append(f"{value:,.0f}")
    return " to ".join(dict.fromkeys(texts)) + "%"


def span(*values: float) -> str:
    """Write the least and the greatest of some numbers, once if they are alike."""
    return " to ".join(dict.fromkeys([number(min(values)), number(max(values))]))


def day(date: str) -> str:
    """Write ``2004-07-01`` as ``1 July 2004``."""
    year, month, number, hour = re.split("[- ]", f"{date} ", maxsplit=3)
    return f"{int(number)} {_MONTHS.split()[int(month) - 1]} {year} {hour}".strip()


def dated(text: str) -> str:
    """Write out the dates within a text."""
    return re.sub(r"\b\d{4}-(0[1-9]|1[0-2])-\d\d\b", lambda date: day(date[0]), text)


def plain_keys(keys: Sequence[str], config: dict[str, Any]) -> list[str]:
    """Put config keys in words. Those that would then read alike stay as they are."""
    plain = [_plain_key(key, config) for key in keys]
    return [key if plain.count(own) > 1 else own for key, own in zip(keys, plain, strict=True)]


def _plain_key(key: str, config: dict[str, Any]) -> str:
    parts, of = split_key(key), ""
    if len(parts) == 3 and parts[0] == "changes" and parts[1].isdecimal() and parts[2] in _CHANGES:
        for change in config.get("changes", [])[int(parts[1]) :][:1]:
            if isinstance(variable := change.get("variable"), str):
                return _CHANGES[parts[2]].format(variable.replace("_", " "))
    if len(parts) > 2 and parts[0] == "species":
        parts, of = parts[2:], "" if parts[1] == "*" else f" of {parts[1]}"
    words = [part for part in parts if part not in _CONTAINERS and not part.isdecimal()]
    return f"the {' '.join(words).replace('_', ' ')}{of}" if words else key
