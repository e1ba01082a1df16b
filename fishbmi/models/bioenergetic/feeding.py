"""How much a fish would eat, by one of four models (Eqs. B-11 to B-21)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field, SerializeAsAny

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.basics.schema import Count, Number, Positive, choose, written_as
from fishbmi.models.bioenergetic.cohorts import Fish
from fishbmi.models.bioenergetic.physiology import Physiology
from fishbmi.models.bioenergetic.rates import (
    Rate,
    Rates,
    TemperatureResponse,
    column,
    solve_power_sum,
)
from fishbmi.population.body_size import GrowthCurve, log_gain


class Feeding(TemperatureResponse):
    """The feeding `model` of the age classes from `from_age` on.

    On the ``growth`` model a fish wants what it takes to follow its growth curve.
    """

    model: Literal["growth", "allometric", "clearance", "holling"]
    from_age: Count = 1


class PowerFeeding(Feeding, Rate):
    """By wet weight: the dry grams eaten a day (``allometric``), or litres (``clearance``)."""


class HollingFeeding(Feeding, Rate):
    """A gut that fills at `filling_rate` (d-1), and empties at a power of its dry contents."""

    exponent: Annotated[Number, Field(ge=0.25, le=2)]
    filling_rate: Positive
    #: The gut holds ``gut_capacity * W**gut_exponent`` dry grams, at the wet weight W.
    gut_capacity: Positive
    gut_exponent: Annotated[Number, Field(ge=0, le=2)] = 1.0


MODELS: dict[str, type[Feeding]] = {
    "growth": Feeding,
    "allometric": PowerFeeding,
    "clearance": PowerFeeding,
    "holling": HollingFeeding,
}

AnyFeeding = Annotated[
    SerializeAsAny[Feeding],
    BeforeValidator(
        lambda given: choose(MODELS, given, "model").model_validate(given),
        json_schema_input_type=written_as(MODELS.values()),
    ),
]


@dataclass(frozen=True)
class Mealtime:
    """What a fish's appetite depends on."""

    fish: Fish
    temperature: Floats
    days: float
    #: Per fish, over the step.
    respiration: Floats
    #: The fraction of its diet that a cohort would assimilate.
    efficiency: Floats
    #: The plankton in its diet (g L-1); None if no cohort filters it.
    plankton: Floats | None


class Appetite:
    """The `feeding` of each cohort, which has one of the growth `curves`."""

    def __init__(
        self, feeding: Sequence[Feeding], curves: Sequence[GrowthCurve], physiology: Physiology
    ) -> None:
        self._physiology = physiology
        rates = [_rate(entry, curve) for entry, curve in zip(feeding, curves, strict=True)]
        models = np.array([entry.model for entry in feeding])
        self._rows: dict[str, Ints] = {
            m: np.flatnonzero(models == m) for m in MODELS if m in models
        }
        self._rates = {m: Rates([rates[row] for row in rows]) for m, rows in self._rows.items()}
        guts = [entry for entry in feeding if isinstance(entry, HollingFeeding)]
        self._filling = column(gut.filling_rate for gut in guts)
        self._capacity = column(gut.gut_capacity for gut in guts)
        self._capacity_power = column(gut.gut_exponent for gut in guts)

    def uses(self, model: str) -> bool:
        """Whether any cohort feeds by this model."""
        return model in self._rows

    def __call__(self, now: Mealtime) -> Floats:
        """Return the most that one fish would eat in the step."""
        wanted = np.empty(now.fish.wet.shape)
        for model, rows in self._rows.items():
            if model == "growth":
                wanted[rows] = self._to_follow_the_curve(now, rows)
            elif model == "holling":
                wanted[rows] = self._to_fill_the_gut(now, rows)
            else:
                wanted[rows] = self._rates[model](now.fish.wet[rows], now.temperature) * now.days
                if model == "clearance" and now.plankton is not None:
                    wanted[rows] *= now.plankton[rows]
        return wanted

    def left_in_gut(self, food: Floats, temperature: Floats, days: float) -> Floats:
        """Return how much of a fish's `food`, old and new, is still in its gut after the step."""
        left, rows, emptying = np.zeros(food.shape), self._rows["holling"], self._rates["holling"]
        scale = emptying.at_one_gram(temperature) * days
        left[rows] = solve_power_sum(np.ones(1), scale, emptying.exponent, food[rows])
        return np.minimum(left, food)

    def _to_follow_the_curve(self, now: Mealtime, rows: Ints) -> Floats:
        growth, target = self._rates["growth"], now.fish.wet.copy()
        rate = growth(target[rows], now.temperature)
        target[rows] *= np.exp(log_gain(rate * now.days, growth.exponent))
        gain = np.maximum(self._physiology.dry_weight(target) - now.fish.dry, 0)
        needed = self._physiology.assimilation_for(gain, now.respiration) / now.efficiency
        return np.where(rate > 0, needed[rows], 0.0)  # beyond its limit a fish does not feed

    def _to_fill_the_gut(self, now: Mealtime, rows: Ints) -> Floats:
        # A gut fills within hours, so Eq. B-12 is solved implicitly, which any step leaves stable.
        emptying, filling = self._rates["holling"], self._filling * now.days
        capacity = self._capacity * now.fish.wet[rows] ** self._capacity_power
        scale = emptying.at_one_gram(now.temperature) * now.days
        total = now.fish.gut[rows] + filling * capacity
        contents = solve_power_sum(1 + filling, scale, emptying.exponent, total)
        return filling * np.maximum(capacity - contents, 0)


def _rate(feeding: Feeding, curve: GrowthCurve) -> Rate:
    if isinstance(feeding, Rate):
        return feeding
    response = feeding.model_dump(include=set(TemperatureResponse.model_fields), exclude_none=True)
    return Rate(coefficient=curve.coefficient, exponent=curve.exponent, **response)
