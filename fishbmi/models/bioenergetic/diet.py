"""What a fish likes to eat, by its length (Eqs. B-26 to B-31)."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.basics.schema import Fraction, Number, Section, error_at, in_units
from fishbmi.models.bioenergetic.food import ASSIMILATION, PLANKTON
from fishbmi.models.bioenergetic.rates import column
from fishbmi_adapters.errors import InputError, some, suggest, warn

Millimetres = Annotated[float, in_units("mm"), Field(ge=0)]


class DietClass(Section):
    """The diet from a length up. Prey are foods, species, or ``fish`` for any species."""

    from_length: Millimetres = 0.0
    #: From -1, never eaten, through 0, eaten as it comes, towards 1.
    electivity: dict[str, Annotated[Number, Field(ge=-1, lt=1)]] = {}
    #: Fixed fractions of the diet, in place of an electivity.
    share: dict[str, Fraction] = {}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.prey:
            raise ValueError("has no prey. Give some, as in electivity: {benthos: 0}.")
        for name in self.share.keys() & self.electivity.keys():
            raise error_at(f"share.{name}", "has an electivity too. Keep one.")
        if (total := sum(self.share.values())) > 1 + 1e-9:
            raise error_at("share", f"the fractions add up to {total:g}, which is more than 1.")
        if "fish" in self.share and (named := {*self.share, *self.electivity} - {*ASSIMILATION}):
            raise error_at("share.fish", f"covers every species, so remove {some(sorted(named))}.")
        return self

    @property
    def prey(self) -> list[str]:
        """The names of what is eaten."""
        liked = [name for name, electivity in self.electivity.items() if electivity > -1]
        return liked + [name for name, share in self.share.items() if share > 0]


class LengthLine(Section):
    """``intercept + slope * L`` (mm); with a `curvature`, ``exp(curvature * L)`` stands for L."""

    intercept: Annotated[float, in_units("mm")] = 0.0
    slope: Number
    curvature: Annotated[Number, Field(ge=-0.1, le=0.1)] | None = None

    def __call__(self, length: Floats) -> Floats:
        """Return the prey's length for a predator's `length`."""
        shape = length if self.curvature is None else np.exp(self.curvature * length)
        return self.intercept + self.slope * shape


class PreyLength(Section):
    """The likeliest and the greatest length of prey fish. The least is half the likeliest."""

    mode: LengthLine = Field(default_factory=lambda: LengthLine(slope=0.25))
    max: LengthLine = Field(default_factory=lambda: LengthLine(slope=0.5))


def size_preference(length: Floats, mode: Floats, longest: Floats) -> Floats:
    """Return the triangle of Eq. B-31 for prey of some `length`, with a height of 1."""
    rising = 2 * length / np.maximum(mode, 1e-9) - 1
    falling = (longest - length) / np.maximum(longest - mode, 1e-9)
    return np.maximum(np.minimum(rising, falling), 0)


class Diets:
    """The diet classes of all species, as tables by (class, prey).

    Parameters
    ----------
    diets
        The classes of each species.
    foods
        The foods of the run. The prey are these, and then the species.
    species_of_cohort
        Each cohort's index in `diets`.
    """

    def __init__(
        self,
        diets: Mapping[str, Sequence[DietClass]],
        foods: Sequence[str],
        species_of_cohort: Ints,
    ) -> None:
        self.prey = [*foods, *diets]
        self.is_fish = np.arange(len(self.prey)) >= len(foods)
        self.is_plankton = np.isin(self.prey, list(PLANKTON))
        classes = [diet for own in diets.values() for diet in own]
        electivity = np.array([self._by_prey(diet.electivity, -1) for diet in classes])
        #: Eq. B-27's factor on a prey's relative availability.
        self.preference: Floats = (1 + electivity) / (1 - electivity)
        self.share = np.array([self._by_prey(diet.share, 0) for diet in classes])
        #: By class: whether the share is that of all fish together, and not of each species.
        self.pools_fish = np.array(["fish" in diet.share for diet in classes])
        self.eaten: Bools = (self.preference > 0) | (self.share > 0)
        self.is_piscivore: Bools = self.eaten[:, self.is_fish].any(axis=1)
        #: What a class turns to when it runs short, and what it turns to after that.
        self.fallbacks = self._fallbacks()
        self._check(diets, foods)

        counts = np.array([len(own) for own in diets.values()])
        self._first = (np.cumsum(counts) - counts)[species_of_cohort, None]
        starts = [[diet.from_length for diet in own] for own in diets.values()]
        self._starts = [
            column(own[n] if n < len(own) else np.inf for own in starts)[species_of_cohort]
            for n in range(1, counts.max())
        ]
        #: By (cohort, prey): whether it is eaten at any length, if only as a last resort.
        self.ever: Bools = np.logical_or.reduceat(self.fallbacks[-1], np.cumsum(counts) - counts)[
            species_of_cohort
        ]

    def class_of(self, length: Floats) -> Ints:
        """Return the row in the tables of fish of some `length`."""
        found = np.broadcast_to(self._first, length.shape)
        for start in self._starts:
            found = found + (length >= start)
        return found

    def _by_prey(self, values: Mapping[str, float], otherwise: float) -> list[float]:
        return [
            values.get(name, values.get("fish", otherwise) if is_fish else otherwise)
            for name, is_fish in zip(self.prey, self.is_fish, strict=True)
        ]

    def _fallbacks(self) -> tuple[Bools, Bools]:
        def kinds(*names: str) -> Bools:
            return np.isin(self.prey, names)

        def eats(prey: Bools) -> Bools:
            return np.asarray(self.eaten[:, prey].any(axis=1, keepdims=True))

        piscivore = self.is_piscivore[:, None]
        first = self.eaten | ((piscivore | eats(self.is_plankton)) & kinds("benthos", "insects"))
        first |= ~piscivore & eats(kinds("benthos")) & kinds("zooplankton", "insects")
        return first, first | (piscivore & kinds("zooplankton"))

    def _check(self, diets: Mapping[str, Sequence[DietClass]], foods: Sequence[str]) -> None:
        known, eaten = [*ASSIMILATION, *diets], iter(self.eaten)
        for name, classes in diets.items():
            if name in ASSIMILATION:
                raise InputError(f"species.{name}: in a diet, that name is taken. Rename it.")
            for number, diet in enumerate(classes):
                key = f"species.{name}.diet[{number}]"
                for prey in (*diet.electivity, *diet.share):
                    if prey not in known:
                        raise InputError(f"{key}: '{prey}' is not a prey. {suggest(prey, known)}")
                absent = some(p for p in diet.prey if p not in (*foods, *diets, "fish"))
                if not next(eaten).any():
                    raise InputError(f"{key}: has no prey in this run. Add {absent} to model.food.")
                if absent:
                    warn(f"species.{name}.diet: model.food has no {absent}, so it is not eaten.")
