"""The logistic model of Yao (2020): numbers that follow the yearly change in habitat."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from fishbmi.basics.arrays import HECTARE, Floats, State, ratio
from fishbmi.basics.clock import Step
from fishbmi.basics.schema import NonNegative, PerHectare
from fishbmi.habitat.exposure import Exposure
from fishbmi.population.classes import ClassedSpecies, stages_by_age
from fishbmi.population.model import ModelSettings, Setting, Size
from fishbmi.population.resident import ResidentModel
from fishbmi.population.yearly import warn_if_too_short
from fishbmi_adapters.errors import warn

_UNCHANGED = 1e-9  # of the index; sums over a year's steps differ by rounding


def logistic_step(fish: Floats, capacity: Floats, rate: Floats) -> Floats:
    """Return next year's fish by Eq. 4; none where there is no `capacity`."""
    # As printed, a negative rate makes a population above capacity grow, or turn negative.
    rate = np.where(fish > capacity, np.abs(rate), rate)
    fullness, growth = ratio(fish, capacity), np.exp(rate)
    grown = ratio(fish * growth, 1 - fullness + fullness * growth)
    return np.where(capacity > 0, grown, 0.0)


class LogisticSpecies(ClassedSpecies):
    """A species of one class, which lives in the habitat of its oldest stage."""

    #: Fish per usable hectare: the paper's beta.
    capacity: Annotated[PerHectare, Field(gt=0)] = 500.0
    #: The growth rate per unit of change in the overall suitability index: the paper's alpha.
    habitat_response: Annotated[NonNegative, Field(le=30)] = 1.0

    def class_stages(self) -> list[int]:
        """Return the adults' stage."""
        return stages_by_age(self)[-1:]

    def by_class(self, values: Sequence[float]) -> Floats:
        """Add up the classes that another model would keep apart."""
        return np.array([sum(values)])

    def assumed(self) -> dict[str, object]:
        """Return the values that stand in for keys that are not given."""
        return super().assumed() | self._defaults("capacity", "habitat_response")


class LogisticGrowth(ResidentModel[ModelSettings, LogisticSpecies]):
    """One number per species and patch, whose growth rate is the change in the habitat."""

    species_schema = LogisticSpecies

    def __init__(self, setting: Setting[ModelSettings, LogisticSpecies]) -> None:
        super().__init__(setting)
        # It needs a year to compare with, which a spin-up gives.
        warn_if_too_short(self.clock, "logistic", 1 if self.clock.settings.spin_up.months else 2)

    def start(self, habitat: Exposure, random: np.random.Generator) -> None:
        """Put the initial fish in the water."""
        super().start(habitat, random)
        # The habitat at the start is one day's, which is no match for a year's mean.
        self._last_index: Floats | None = None

    def state(self) -> State:
        """Return the fish, and the habitat of this year and the last."""
        last = {} if self._last_index is None else {"last_index": self._last_index}
        return super().state() | last

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        super().restore(state)
        self._last_index = state.get("last_index")

    def _class_of(self, species: int, size: Size) -> int:
        size.allow()
        return 0

    def _end_year(self, step: Step, year: Exposure, index: Floats) -> None:
        adults = np.concatenate(self._stages)
        index = index[adults]
        change = index - (index if self._last_index is None else self._last_index)
        change[np.abs(change) < _UNCHANGED] = 0
        beta, alpha = np.array([(s.capacity, s.habitat_response) for s in self._species]).T
        capacity = beta[:, None] * year.usable_area[adults] / HECTARE
        self._fish = logistic_step(self._fish, capacity, alpha[:, None] * change)
        self._last_index = index
        if step.year > 0 and not change.any():
            warn(
                "the logistic model responds only to a change in habitat from one year to the "
                "next. In a year without one, numbers stay as they are, however good or bad the "
                "habitat is. To compare scenarios, let their changes start after the first year."
            )
