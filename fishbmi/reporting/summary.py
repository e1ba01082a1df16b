"""The parts that the page's words and tables are made of."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from fishbmi.reporting.plots.labels import number

WHAT_RANGES_COVER = (
    "Ranges and risks come from the uncertain values listed under the assumptions and from the "
    "model's own chance. They do not cover errors in the model or its other inputs."
)


@dataclass(frozen=True)
class Table:
    """Rows of text. The columns after the first `text_columns` hold numbers."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1


@dataclass
class Findings:
    """What the page opens with: sentences, a few large figures with their meaning, and tables."""

    sentences: list[str] = field(default_factory=list)
    figures: list[tuple[str, str]] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)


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
