"""The rules that turn a few traits into the keys of the life-cycle model."""

import math
from dataclasses import dataclass
from itertools import accumulate
from operator import mul
from typing import Any

#: The spawners that one spawner leaves over its life, where there is no crowding.
REPLACEMENT = 5.0
#: Mortality times the greatest age (Hamel and Cope 2022).
MORTALITY_TIMES_AGE = 5.4
#: The share of that mortality which comes from crowding, in a settled population.
CROWDING = 0.2
_LEAST_FRY_SURVIVAL = 0.1
_MOST_EARLY_SURVIVAL = 0.3  # from laying to the first birthday
_PARR_SURVIVAL = 0.5
_MOST_CLASSES = 20
_SURVEY = 7  # months into the year, by which half the sites had been fished


@dataclass(frozen=True)
class LifeHistory:
    """A species' traits.

    Attributes
    ----------
    maturity, longevity
        The age (years) at first spawning, and the greatest.
    eggs
        Those of a female of full size.
    season
        The first day of spawning and the day after the last, as month-day.
    density
        Fish older than a year, per usable hectare, in summer; of a salmon, those in their first.
    dies
        Whether it spawns once, which must be after its first birthday.
    at_sea
        Of a salmon, the survival from its second birthday until it returns.
    """

    maturity: float
    longevity: float
    eggs: float
    season: tuple[str, str]
    degree_days: float
    density: float
    dies: bool = False
    at_sea: float | None = None

    def keys(self, habitat: dict[str, Any]) -> dict[str, Any]:
        """Return the species' stages, each in `habitat`, and what its classes lay."""
        ages = range(1, self._classes + 1)
        maturity = [round(min(max(age + 1 - self.maturity, 0.0), 1.0), 2) for age in ages]
        fecundity = [self._fecundity(age) * (maturity[age - 1] > 0) for age in ages]
        # Of the fish that finish class 1, the share that begins each later class, and ends it.
        free, settled = ([self._survival(age, crowded) for age in ages] for crowded in (0, 1))
        stay = [1 - self.dies * share for share in maturity]
        ends = [
            list(accumulate(map(mul, survivals[1:], stay), mul, initial=1.0))
            for survivals in (free, settled)
        ]
        begins = [0.0, *map(mul, ends[1], stay)]
        most_eggs, eggs = (sum(map(mul, map(mul, maturity, fecundity), end)) for end in ends)

        # A count of eggs too low for any likely survival is that of one clutch among several.
        clutches = math.ceil(REPLACEMENT / most_eggs / _MOST_EARLY_SURVIVAL)
        fecundity, eggs = [clutches * own for own in fecundity], clutches * eggs
        early = REPLACEMENT / most_eggs / clutches
        fry = max(math.sqrt(early), _LEAST_FRY_SURVIVAL)
        egg = early / fry
        # Crowding takes the whole surplus: in logarithms, a third from eggs and the rest from fry.
        egg_kept = (eggs * egg * fry) ** (-1 / 3)
        recruits = self.density / (1 if self.at_sea else self._in_summer(begins, free, settled))

        def stage(start: float, survival: float, kept: float) -> dict[str, Any]:
            capacity = recruits * start * survival / (1 / kept - 1)
            return {"habitat": habitat, "survival": _short(survival), "capacity": _short(capacity)}

        spawning = {"season": list(self.season), "degree_days": self.degree_days}
        stages = {
            "spawning": spawning | stage(eggs, egg, egg_kept) | ({"dies": 1} if self.dies else {}),
            "fry": {"ages": [1]} | stage(eggs * egg * egg_kept, fry, egg_kept**2),
        }
        for name, own in self._older_stages(maturity).items():
            p, start = free[own[0] - 1], sum(begins[age - 1] for age in own)
            if name == "ocean":
                stages[name] = {"ages": own, "at_sea": True, "survival": _short(p)}
            else:
                stages[name] = {"ages": own} | stage(start, p, settled[own[0] - 1] / p)
        return {"stages": stages, "fecundity": list(map(_short, fecundity)), "maturity": maturity}

    @property
    def _classes(self) -> int:
        oldest = self.maturity if self.dies else min(self.longevity, _MOST_CLASSES)
        return math.ceil(max(oldest, self.maturity, 2))

    def _older_stages(self, maturity: list[float]) -> dict[str, list[int]]:
        ages = list(range(2, self._classes + 1))
        if self.at_sea:
            return {"juvenile": ages[:1], "ocean": ages[1:]}
        young = [age for age in ages if not maturity[age - 1]]
        return ({"juvenile": young} if young else {}) | {"adult": ages[len(young) :]}

    def _fecundity(self, age: int) -> float:
        """Return the eggs per spawner, which go as the cube of a length that is 2/3 at maturity."""
        length = 1.0 if self.dies else 1 - 3 ** (-age / max(self.maturity, 1))
        return float(self.eggs / 2 * length**3)

    def _survival(self, age: int, crowded: int) -> float:
        if self.at_sea and age > 2:
            return float(self.at_sea ** (1 / (self._classes - 2)))
        settled = math.exp(-MORTALITY_TIMES_AGE / max(self.longevity, 2))
        return float((_PARR_SURVIVAL if self.at_sea else settled) ** (1 - CROWDING * (1 - crowded)))

    def _in_summer(self, begins: list[float], free: list[float], settled: list[float]) -> float:
        """Return the older fish at the time of the survey, for each that finishes class 1."""
        month, day = map(int, self.season[0].split("-"))
        since_birthday = (_SURVEY - (month - 1) - (day - 1) / 30) % 12 / 12
        p, s = free[1], free[1] ** since_birthday
        return float(sum(begins[:-1]) * s / (1 + (p / settled[1] - 1) * (1 - s) / (1 - p)))


def _short(value: float) -> float:
    return float(f"{value:.3g}")
