"""The abundance exchange model of Singkran and Bain: fish that move to the habitat they prefer."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator
from scipy import sparse

from fishbmi.basics.arrays import HECTARE, Floats, State, ratio
from fishbmi.basics.clock import Clock, Step
from fishbmi.basics.schema import (
    Count,
    Fraction,
    Months,
    NonNegative,
    PerHectare,
    Positive,
    Several,
    error_at,
)
from fishbmi.habitat.exposure import Exposure
from fishbmi.population.classes import ClassedModel, ClassedSpecies, stages_by_age
from fishbmi.population.counts import ADULTS
from fishbmi.population.model import ModelSettings, Output, Setting, Spread
from fishbmi_adapters.errors import some, warn

_CLASSES = ["young", "adult"]
_EPSILON = 1e-6  # the paper's, for a patch whose neighbours all have a preference of 0
_UNEQUAL = 10  # the ratio of neighbours' areas from which it distorts their densities
_ONE_OR_TWO = Field(min_length=1, max_length=2)


class ExchangeSettings(ModelSettings):
    """The config's ``model`` for ``kind: exchange``. Months count from 1 for January."""

    growing_months: Months = [4, 5, 6, 7, 8, 9, 10, 11]
    winter_months: Months = [12, 1, 2, 3]
    #: The young become adults on the first day of this month.
    maturing_month: Annotated[Count, Field(le=12)] = 4
    #: The longest step that the equations are solved with, in months: the paper's dt.
    substep: Annotated[float, Field(ge=0.001, le=1)] = 0.0625
    #: Whether a neighbour draws fish whatever its size, as in the paper, or by its wetted area.
    movers: Literal["equally", "by_area"] = "equally"


class ExchangeSpecies(ClassedSpecies):
    """A species of young and adults. A rate is one number or [low, high], per month."""

    birth_rate: Annotated[Several[NonNegative], _ONE_OR_TWO] = [0.2, 0.4]
    death_rate: Annotated[Several[Fraction], _ONE_OR_TWO] = [0.05, 0.08]
    #: The young that a patch holds, whatever its size, as in the paper.
    patch_capacity: Positive = 8000.0
    #: The young per wetted hectare, in place of `patch_capacity`.
    capacity: Annotated[PerHectare, Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _check_rates(self) -> Self:
        for key in ("birth_rate", "death_rate"):
            if (rate := getattr(self, key))[0] > rate[-1]:
                raise error_at(key, "needs one number, or [low, high] with the lower first.")
        return self

    def class_stages(self) -> list[int]:
        """Return the youngest stage and the oldest."""
        stages = stages_by_age(self)
        return [stages[0], stages[-1]]

    def by_class(self, values: Sequence[float]) -> Floats:
        """Take a single value as adults, and of a list the first as young."""
        young = values[0] if len(values) > 1 else 0.0
        return np.array([young, sum(values) - young])

    def assumed(self) -> dict[str, object]:
        """Return the values that stand in for keys that are not given."""
        keys = ["birth_rate", "death_rate", *([] if self.capacity else ["patch_capacity"])]
        return super().assumed() | self._defaults(*keys)


class Exchange(ClassedModel[ExchangeSettings, ExchangeSpecies]):
    """Young and adults that leave poor habitat, breed in summer and die in winter."""

    settings_schema = ExchangeSettings
    species_schema = ExchangeSpecies
    outputs: Mapping[str, Output] = {
        "adults": ADULTS,
        "abundance_by_age": Output(
            ("species", "age", "patch"),
            "count",
            "number of young (1) and adults (2)",
            default=False,
        ),
    }

    def __init__(self, setting: Setting[ExchangeSettings, ExchangeSpecies]) -> None:
        super().__init__(setting)
        per_patch = [name for name, species in self.species.items() if not species.capacity]
        if per_patch and not self.patches.cells.is_network:
            warn(
                f"species: each patch holds the same 'patch_capacity' of {some(per_patch)}, so "
                "domain.patch_length decides how many fish there are. Give 'capacity' per hectare."
            )

    def start(self, habitat: Exposure, random: np.random.Generator) -> None:
        """Put the initial fish in the water."""
        super().start(habitat, random)
        #: This month's birth and death rates, by (rate, species).
        self._rates = np.zeros((2, len(self._species)))
        if self.settings.movers == "equally":
            self._warn_of_unequal_patches(habitat.wetted_area.max(axis=0))

    def advance(self, step: Step, habitat: Exposure, random: np.random.Generator) -> None:
        """Solve Eqs. 3 and 4 month by month, with the step's habitat."""
        settings = self.settings
        for species in range(len(self._species)):
            self._flee(species, habitat)
        migration, capacity = self._migration(habitat), self._capacity(habitat)
        for month in _months(self.clock, step):
            if month.begins:
                self._draw_rates(random)
            substeps = math.ceil(month.length / settings.substep * (1 - 1e-9))
            dt = month.length / substeps
            births = self._rates[0, :, None] * (dt * (month.number in settings.growing_months))
            deaths = self._rates[1, :, None] * (dt * (month.number in settings.winter_months))
            filling = ratio(births, capacity)
            young, adults = self._fish[0::2], self._fish[1::2]
            for _ in range(substeps):
                self._fish += dt * (migration @ self._fish.ravel()).reshape(self._fish.shape)
                # Many adults in a small patch fill it with young, and must not overshoot.
                young += (capacity - young) * np.minimum(filling * adults, 1)
                adults *= 1 - deaths
            if month.ends and month.number % 12 + 1 == settings.maturing_month:
                adults += young
                young[:] = 0

    def report(self, name: str, spread: Spread) -> Floats:
        """Return the young and the adults."""
        if name == "adults":
            return self._fish[1::2].copy()
        return self._fish.reshape(len(self._species), len(_CLASSES), -1).copy()

    def coordinates(self) -> Mapping[str, ArrayLike]:
        """Return the age classes."""
        return {"age": np.arange(1, len(_CLASSES) + 1)}

    def state(self) -> State:
        """Return the fish and this month's rates."""
        return super().state() | {"rates": self._rates}

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        super().restore(state)
        self._rates = state["rates"]

    def _class_names(self, species: int) -> list[str]:
        names = super()._class_names(species)
        return names if names[0] != names[1] else _CLASSES

    def _warn_of_unequal_patches(self, area: Floats) -> None:
        links = self.patches.links
        if (times := ratio(area[links.origin], area[links.destination]).max(initial=0)) > _UNEQUAL:
            warn(
                f"model.movers: a patch has {times:.0f} times its neighbour's water, but draws no "
                "more fish, so small patches will be crowded. Set 'movers: by_area'."
            )

    def _draw_rates(self, random: np.random.Generator) -> None:
        rates = [one.birth_rate for one in self._species], [one.death_rate for one in self._species]
        low, high = ([[rate[end] for rate in kind] for kind in rates] for end in (0, -1))
        self._rates = random.uniform(low, high)

    def _capacity(self, habitat: Exposure) -> Floats:
        """Return the young that each patch holds, by (species, patch); 0 bars births."""
        return np.array(
            [
                one.capacity * area / HECTARE if one.capacity else one.patch_capacity * (area > 0)
                for one, area in zip(self._species, habitat.wetted_area, strict=True)
            ]
        )

    def _migration(self, habitat: Exposure) -> sparse.csr_array:
        """Return the matrix that gives the change per month in the flattened fish."""
        count = self.patches.count
        origins, destinations, rates = [], [], []
        for number, stages in enumerate(self._stages):
            safe = habitat.wet[number] & ~habitat.stranded[number]
            ways = self._movement.ways(number, habitat, safe)
            origin, destination = np.repeat(np.arange(count), np.diff(ways.indptr)), ways.indices
            by_area = self.settings.movers == "by_area"
            size = habitat.wetted_area[number] if by_area else np.ones(count)
            # Fewer leave a patch that is larger than all its neighbours together.
            room = np.bincount(origin, size[destination], count)
            finding_room = ratio(room, np.maximum(size, room))
            for row, stage in enumerate(stages, start=len(_CLASSES) * number):
                preference = habitat.suitability[stage]
                draw = (preference * size)[destination]
                around = np.bincount(origin, draw, count) + _EPSILON * size
                # Fish choose as if there were no barrier, and those that it stops stay.
                leaving = ratio(np.maximum(1 - preference, 0) * finding_room, around)
                rates.append(leaving[origin] * draw * ways.data)
                origins.append(row * count + origin)
                destinations.append(row * count + destination.astype(np.int64))
        source, target, rate = (np.concatenate(parts) for parts in (origins, destinations, rates))
        places = np.append(target, source), np.append(source, source)
        return sparse.csr_array((np.append(rate, -rate), places), shape=(self._fish.size,) * 2)


class _Month(NamedTuple):
    """The part of a calendar month that lies in a step."""

    number: int
    #: As a fraction of the month.
    length: float
    #: Whether the month, or the run, begins with this part; and whether the month ends with it.
    begins: bool
    ends: bool


def _months(clock: Clock, step: Step) -> Iterator[_Month]:
    for month in range(clock.month_at(step.start), clock.month_at(step.end - 1) + 1):
        first, last = clock.month_start(month), clock.month_start(month + 1)
        start, end = max(first, step.start), min(last, step.end)
        yield _Month(
            month % 12 + 1, (end - start) / (last - first), start in (first, 0), end == last
        )
