"""The keys of a life stage in the life-cycle model."""

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from fishbmi.basics.clock import DAY, Span
from fishbmi.basics.schema import (
    Count,
    Fraction,
    Months,
    Number,
    PerHectare,
    Positive,
    Section,
    error_at,
    in_units,
    one_of,
)
from fishbmi.habitat.fast_water.hazards import DRY_SURVIVAL, Scour, Stranding
from fishbmi.habitat.logistic import TransformName
from fishbmi.habitat.species import AnyHabitat, LifeStage
from fishbmi.space.ways import MovementRange

_DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)

#: The root mean square distance that a fish moves along the river in a year.
Dispersal = Annotated[float, in_units("m"), Field(ge=0, le=1e7)]


def month_and_day(text: str) -> tuple[int, int]:
    """Read ``10-15`` as 15 October."""
    match = re.fullmatch(r"(\d\d?)-(\d\d?)", text)
    month, day = map(int, match.groups()) if match else (0, 0)
    if not (1 <= month <= 12 and 1 <= day <= _DAYS_IN_MONTH[month - 1]):
        raise ValueError(f"'{text}' is not a day of every year. Write month-day, such as 10-15.")
    return month, day


def _day_of_year(given: Any) -> str:
    return "{:02}-{:02}".format(*month_and_day(str(given).strip()))


MonthDay = Annotated[str, BeforeValidator(_day_of_year)]


class Effect(Section):
    """Multiplies a stage by ``exp(coefficient * (mean - reference))`` over some `months`."""

    variable: str
    coefficient: Number
    transform: TransformName = "none"
    #: The mean at which there is no effect. Like the mean, it is of the transformed variable.
    reference: Number = 0.0
    months: Months = list(range(1, 13))


class Stage(LifeStage):
    """What the fish of some age classes, or the eggs, live through."""

    habitat: AnyHabitat | None = None  # type: ignore[assignment]
    #: The fraction that survive the stage's year, without crowding.
    survival: Annotated[Fraction, Field(gt=0)]
    #: Per usable hectare. Without it there is no crowding.
    capacity: Annotated[PerHectare, Field(gt=0)] | None = None
    effects: list[Effect] = []


class FishStage(Stage):
    """The fish of some `ages`, in the river or `at_sea`."""

    #: Whether they live in the sea or a lake, with no habitat and no crowding.
    at_sea: bool = False
    #: In place of the species' own.
    dispersal: Dispersal | None = None
    stranding: Stranding | None = None

    @model_validator(mode="after")
    def _check_stage(self) -> Self:
        if not self.ages:
            raise error_at("ages", "is needed: the age classes, from 1, that live in this stage.")
        if self.ages != list(range(self.ages[0], self.ages[0] + len(self.ages))):
            raise error_at("ages", "must follow one another, as in [2, 3, 4].")
        if 1 in self.ages and len(self.ages) > 1:
            raise error_at(
                "ages", "class 1 needs a stage to itself, as its year begins when eggs emerge."
            )
        if self.at_sea:
            for key in ("habitat", "capacity", "dispersal", "stranding"):
                if getattr(self, key) is not None:
                    raise error_at(key, "a stage at sea has none. Remove it, or 'at_sea'.")
        elif self.habitat is None:
            raise error_at("habitat", "is needed, unless the stage has 'at_sea: true'.")
        return self

    @property
    def classes(self) -> slice:
        """The stage's age classes, counted from 0."""
        return slice(self.ages[0] - 1, self.ages[-1])


class SpawningStage(Stage):
    """The stage named ``spawning``, which holds the eggs from their laying until they emerge."""

    #: Its first day, which is every fish's birthday, and the day after its last.
    season: tuple[MonthDay, MonthDay]
    #: An equal share of the eggs is laid in the middle of each of this many parts of the season.
    batches: Annotated[Count, Field(le=52)] = 3
    #: From laying to emergence, above the base temperature.
    degree_days: Positive | None = None
    base_temperature: Annotated[float, in_units("degC"), Field(le=40)] = 0.0
    #: In place of degree-days, where there is no temperature.
    duration: Span | None = None
    #: How far adults go to spawn; by default their dispersal.
    range: MovementRange | None = None
    #: The fraction of the spawners that die of it.
    dies: Fraction = 0.0
    #: The fraction of the spawners from the sea that do not seek the patch where they hatched.
    straying: Fraction = 0.05
    #: The fraction of the eggs in a dry cell that survive a day.
    dry_survival: Fraction = DRY_SURVIVAL
    scour: Scour | None = None

    @model_validator(mode="after")
    def _check_spawning(self) -> Self:
        if self.habitat is None:
            raise error_at("habitat", "is needed: it says where eggs can be laid.")
        if self.ages:
            raise error_at("ages", "this stage holds only eggs. 'fecundity' says who spawns.")
        if self.season[0] == self.season[1]:
            raise error_at("season", "ends as its second date begins, so the two must differ.")
        if one_of(self, "degree_days", "duration") == "duration" and self.base_temperature:
            raise error_at("base_temperature", "only applies with 'degree_days'. Remove it.")
        first, last = (sum(_DAYS_IN_MONTH[: m - 1]) + d for m, d in map(month_and_day, self.season))
        left = 365 - (last - first) % 365 * (1 - 0.5 / self.batches)
        if self.duration is not None and self.duration.typical / DAY >= left:
            raise error_at(
                "duration",
                f"the last batch is laid {left:.0f} days before the next season, and would never "
                "emerge. Shorten the duration, or the season.",
            )
        return self

    @property
    def incubation(self) -> float:
        """What an egg needs in order to emerge: degree-days, or else days."""
        return self.duration.typical / DAY if self.duration else float(self.degree_days or 0)
