"""Changes in the species, the largest first, with those that behave alike told together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.reporting.findings.measures import Measure
from fishbmi.reporting.plots.labels import number
from fishbmi.reporting.plots.totals import RANGES
from fishbmi.reporting.words import few, percent, percent_change, span, whom

Course = Literal["is lost", "arrives", "falls", "rises", "stays", "is absent", "is unknown"]

#: A smaller change than this fraction is no clear change.
STEADY = 0.01
#: Species are told together while their changes are at least this part of the largest one's.
_ALIKE = 0.6


@dataclass(frozen=True)
class Effect:
    """One species' figure `before` and `after`."""

    species: str
    before: float
    after: float
    is_fish: bool
    #: The likely range of the change, if it is known.
    low: float = math.nan
    high: float = math.nan
    #: The same as a fraction, if no member starts from nothing.
    least: float = math.nan
    most: float = math.nan
    #: A change within this much may only be that of one year to another.
    noise: float = 0.0

    @property
    def course(self) -> Course:
        """What becomes of the species. Less than one fish is none."""
        if math.isnan(change := self.after - self.before):
            return "is unknown"
        had, has = (x >= 1 if self.is_fish else x > 0 for x in (self.before, self.after))
        if not (had or has):
            return "is absent"
        smallest = max(STEADY * self.before, self.noise * has, self.is_fish * (0.5 + had * has / 2))
        if abs(change) < smallest or self.low < 0 < self.high:
            return "stays"
        if had and has:
            return "rises" if change > 0 else "falls"
        return "arrives" if has else "is lost"

    @property
    def size(self) -> float:
        """How large a clear change is, from 0 to 1: a halving and a doubling are alike."""
        if self.course in ("stays", "is absent", "is unknown"):
            return 0.0
        return abs(self.after - self.before) / max(self.after, self.before)

    @property
    def fraction(self) -> float:
        """The change as a part of what there was; NaN of nothing, or of less than one fish."""
        had = self.before >= 1 if self.is_fish else self.before > 0
        return self.after / self.before - 1 if had else math.nan

    @property
    def change(self) -> str:
        """The change, for a table."""
        return percent_change(self.before, self.after, "fish" * self.is_fish)

    @property
    def likely(self) -> str:
        """The likely range of the change, for a table."""
        if math.isnan(self.low):
            return "n/a"
        if math.isnan(self.least):
            return f"{number(self.low, signed=True)} to {number(self.high, signed=True)}"
        ends = (percent_change(1, 1 + fraction) for fraction in (self.least, self.most))
        return " to ".join(dict.fromkeys(ends))


def effects_of(
    species: Sequence[str], before: Floats, after: Floats, measure: Measure
) -> list[Effect]:
    """Compare figures by (member, species), whose members are paired. The largest comes first."""
    found = []
    for name, old, new in zip(
        species, np.atleast_2d(before).T, np.atleast_2d(after).T, strict=True
    ):
        ends: list[float] = []
        if old.size > 1:
            ends += np.quantile(new - old, RANGES[0]).tolist()
            if (old >= 1 if measure.is_fish else old > 0).all():
                ends += np.quantile(new / old - 1, RANGES[0]).tolist()
        found.append(Effect(name, float(old.mean()), float(new.mean()), measure.is_fish, *ends))
    return largest_first(found)


def largest_first(effects: Sequence[Effect]) -> list[Effect]:
    """Order effects by their size, and the unclear ones by how much there is of the species."""
    return sorted(effects, key=lambda one: (-one.size, -np.nan_to_num(one.after)))


def changes(effects: Sequence[Effect], measure: Measure, *, brief: bool = False) -> list[str]:
    """Write a clause for each group of species that clearly change alike."""
    groups: dict[tuple[Course, bool], list[Effect]] = {}
    for one in (one for one in effects if one.size):
        leaders = groups.get((one.course, True), [one])
        groups.setdefault((one.course, brief or one.size >= _ALIKE * leaders[0].size), []).append(
            one
        )
    return [
        _clause(group, whom([one.species for one in group], len(effects)), measure, is_first=not n)
        for n, group in enumerate(groups.values())
    ]


def the_rest(effects: Sequence[Effect], measure: Measure) -> list[str]:
    """Write clauses for the species that do not change clearly, or have no figures."""
    steady, absent, unknown = (
        [one for one in effects if one.course == course]
        for course in ("stays", "is absent", "is unknown")
    )
    clauses = []
    if steady:
        names, has_changes = [one.species for one in steady], any(one.size for one in effects)
        if len(names) > 3 and not (absent or unknown):
            names = [f"the other {len(names)} species" if has_changes else "any of the species"]
        doubt = steady[0].likely if len(steady) == 1 and steady[0].low < 0 < steady[0].high else ""
        what = "" if has_changes else f" in {measure.what}"
        clauses.append(
            f"there is no clear change{what} for {few(names)}"
            + f" (likely range {doubt})" * bool(doubt)
        )
    if absent:
        names = [one.species for one in absent]
        clauses.append(f"{whom(names, len(effects))} have no {measure.noun} either way")
    if unknown:
        clauses.append(f"there is no figure for {few([one.species for one in unknown])}")
    return clauses


def _clause(group: list[Effect], who: str, measure: Measure, *, is_first: bool) -> str:
    """Tell of one group. Only the first clause says what is counted, and how many there are."""
    one, noun = group[0], measure.noun
    if one.course == "is lost":
        had = f" (there were {measure.short(one.before)})" * (len(group) == 1)
        return f"{who} {'die out' if noun == 'fish' else 'lose all their ' + noun}{had}"
    if one.course == "arrives":
        gained = measure.amount(*(each.after for each in group))
        return f"{who} go from none to {gained}"
    sizes = [abs(each.fraction) for each in group]
    is_manyfold = one.course == "rises" and (min(sizes) >= 1 or max(sizes) >= 2)

    def written(*fractions: float) -> str:
        if is_manyfold:
            return f"{span(*(round(1 + part, 1 + (part < 0.15)) for part in fractions))} times"
        return percent(*fractions)

    if one.course == "falls":
        text = f"{who} lose {written(*sizes)}" + f" of their {measure.what}" * is_first
    elif is_manyfold:
        text = f"{who} have {written(*sizes)} {'as many' if measure.is_fish else 'the'} {noun}"
    else:
        text = (
            f"{who} have {written(*sizes)} more {noun}"
            if is_first
            else f"{who} gain {written(*sizes)}"
        )
    if np.isfinite(ends := np.abs([(each.least, each.most) for each in group])).all():
        likely = written(*ends.ravel())
        text += f" (likely range {likely})" * (likely != written(*sizes))
    if is_first and len(group) == 1:
        way = "up" if one.course == "rises" else "down"
        text += f", {way} from {measure.short(one.before)} to {measure.short(one.after)}"
    return text
