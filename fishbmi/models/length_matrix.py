"""The length-class model of Yao (2020): a projection matrix whose rates follow the habitat."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from fishbmi.basics.arrays import HECTARE, Floats
from fishbmi.basics.clock import Step
from fishbmi.basics.schema import Fraction, NonNegative, Several, error_at, in_units
from fishbmi.habitat.exposure import Exposure
from fishbmi.population.classes import SPAWNING, ClassedSpecies, stages_by_age
from fishbmi.population.counts import ADULTS
from fishbmi.population.model import ModelSettings, Output, Setting, Size, Spread
from fishbmi.population.resident import ResidentModel
from fishbmi.population.yearly import warn_if_too_short
from fishbmi_adapters.errors import InputError, warn

_IMPLAUSIBLE = 1e5  # fish per hectare, which is ten in every square metre
_MOST_FISH = 1e30  # soon after, the numbers would overflow
_UNLIMITED = "Nothing limits growth in the length_matrix model: check 'fecundity' and 'survival'."
_Fecundity = Annotated[NonNegative, Field(le=1e9)]


def project(fish: Floats, fecundity: Floats, survival: Floats) -> Floats:
    """Return next year's fish by Eq. 5. All three arrays are by (class, patch)."""
    survivors = fish * np.minimum(survival, 1)
    following = np.vstack([(fecundity * fish).sum(axis=0), survivors[:-1]])
    following[-1] += survivors[-1]
    return following


def balancing_survival(fecundity: Sequence[float]) -> float:
    """Return the survival, the same in every class, at which a fish just replaces itself."""
    from scipy.optimize import brentq

    def surplus(survival: float) -> float:
        years_in_class = survival ** np.arange(len(fecundity))
        years_in_class[-1] /= 1 - survival
        return float(years_in_class @ np.array(fecundity) - 1)

    highest = 1 - 1e-9
    if surplus(0.0) >= 0 or surplus(highest) <= 0:
        raise error_at("survival", "is needed, as none would balance this fecundity.")
    return float(brentq(surplus, 0.0, highest))


class LengthSpecies(ClassedSpecies):
    """A species with length classes that each take a year to pass. Lists have one entry each."""

    #: Recruits per fish and year, where the spawning habitat's index is `neutral_spawning`.
    fecundity: Annotated[Several[_Fecundity], Field(min_length=1, max_length=200)] = [0, 2, 5]
    #: The fraction that survive a year, where their habitat's index is `neutral_survival`.
    survival: Several[Fraction] | None = None
    #: The paper's a and b.
    neutral_spawning: Fraction = 0.3
    neutral_survival: Fraction = 0.3
    #: Where each class begins. They serve only to stock and harvest by length.
    lengths: Several[Annotated[float, in_units("mm"), Field(ge=0)]] | None = None

    @model_validator(mode="after")
    def _check_classes(self) -> Self:
        classes = len(self.fecundity)
        for key in ("survival", "lengths", "initial_density"):
            allowed = {classes, 1} if key == "initial_density" else {classes}
            if (given := getattr(self, key)) is not None and len(given) not in allowed:
                raise error_at(key, f"has {len(given)} values, but fecundity has {classes}.")
        if (np.diff(self.lengths or []) <= 0).any():
            raise error_at("lengths", "must rise from each class to the next.")
        self.class_stages()
        self.survival_rates()
        return self

    def survival_rates(self) -> list[float]:
        """Return `survival`, or without it the one that keeps the numbers steady."""
        return self.survival or [balancing_survival(self.fecundity)] * len(self.fecundity)

    def class_stages(self) -> list[int]:
        """Follow the stages' ``ages``, or else give them a class each, and the oldest the rest."""
        classes = len(self.fecundity)
        if any(stage.ages for stage in (self.stages or {}).values()):
            return self.stage_of_ages(classes)
        *young, adult = stages_by_age(self)
        return [*(young + [adult] * classes)[: classes - 1], adult]

    def spawning_stage(self) -> int:
        """Return the stage named ``spawning``, or without one the last class's."""
        names = list(self.habitats)
        return names.index(SPAWNING) if SPAWNING in names else self.class_stages()[-1]

    def by_class(self, values: Sequence[float]) -> Floats:
        """Split a single value evenly."""
        classes = len(self.fecundity)
        return np.array(values) if len(values) == classes else np.full(classes, values[0] / classes)

    def assumed(self) -> dict[str, object]:
        """Return the values that stand in for keys that are not given."""
        values = self._defaults("fecundity", "neutral_spawning", "neutral_survival")
        if self.survival is None:
            values["survival"] = f"{self.survival_rates()[0]:.3g} in every class"
        return super().assumed() | values


class LengthMatrix(ResidentModel[ModelSettings, LengthSpecies]):
    """Length classes whose fecundity and survival rise with their own stage's habitat."""

    species_schema = LengthSpecies
    outputs: Mapping[str, Output] = {
        "adults": ADULTS,
        "abundance_by_length": Output(
            ("species", "length_class", "patch"),
            "count",
            "number of fish in each length class",
            default=False,
        ),
    }

    def __init__(self, setting: Setting[ModelSettings, LengthSpecies]) -> None:
        super().__init__(setting)
        self._survival = [np.array(species.survival_rates()) for species in self._species]
        self._most_classes = max(rates.size for rates in self._survival)
        warn_if_too_short(self.clock, "length_matrix")

    def report(self, name: str, spread: Spread) -> Floats:
        """Return the classes from the first that breeds, or each, with 0 beyond a species' last."""
        if name == "adults":
            breeding = (np.append(one.fecundity, 1) > 0 for one in self._species)
            return self._from_class([int(breeds.argmax()) for breeds in breeding])
        by_length = np.zeros((len(self._species), self._most_classes, self.patches.count))
        for number, stages in enumerate(self._stages):
            by_length[number, : stages.size] = self._fish_of(number)
        return by_length

    def coordinates(self) -> Mapping[str, ArrayLike]:
        """Return the length classes."""
        return {"length_class": np.arange(1, self._most_classes + 1)}

    def harvest(self, species: int, fraction: Floats, min_size: Size) -> float:
        """Remove a fraction of the classes in which every fish is large enough."""
        if min_size.length is not None:
            first = np.searchsorted(self._species[species].lengths or [], min_size.length)
            if first == self._stages[species].size:
                warn(f"management: no length class starts at {min_size.length:g} mm or above.")
                return 0.0
            min_size = Size(age=int(first) + 1)
        return super().harvest(species, fraction, min_size)

    def _class_of(self, species: int, size: Size) -> int:
        size.allow("age", "stage", "length")
        if size.length is None:
            return super()._class_of(species, size)
        if (lengths := self._species[species].lengths) is None:
            raise InputError("to go by length, give the species 'lengths': where classes begin.")
        return max(int(np.searchsorted(lengths, size.length, side="right")) - 1, 0)

    def _end_year(self, step: Step, year: Exposure, index: Floats) -> None:
        for number, (name, species) in enumerate(self.species.items()):
            fish, own = self._fish_of(number), index[self._stages[number]]
            spawning = index[self._first_stage[number] + species.spawning_stage()]
            fish[:] = project(
                fish,
                np.outer(species.fecundity, 1 + np.tanh(spawning - species.neutral_spawning)),
                self._survival[number][:, None] * (1 + np.tanh(own - species.neutral_survival)),
            )
            if fish.sum() > _MOST_FISH:
                raise InputError(
                    f"species.{name}: there are over {_MOST_FISH:g} fish. {_UNLIMITED}"
                )
            if fish.sum() > _IMPLAUSIBLE * year.area.sum() / HECTARE:
                warn(f"species.{name}: there are over {_IMPLAUSIBLE:.0f} fish/ha. {_UNLIMITED}")
            if fish[:, ~own.any(axis=0) & year.wet[number]].sum() >= 1:
                warn(
                    f"species.{name}: fish persist where no water suits them, because habitat "
                    "only scales their rates. To let it kill them, give 'lethal' limits."
                )
