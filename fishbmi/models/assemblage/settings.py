"""The assemblage model's keys in the config. The poster gives no values, so all are assumed."""

from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import Fraction, NonNegative, Number, error_at
from fishbmi.population.interactions import competing_pairs
from fishbmi.population.model import ModelSettings
from fishbmi.population.places import PlacedSpecies
from fishbmi.space.ways import MovementRange, Range
from fishbmi_adapters.errors import some, warn

_Spread = Annotated[NonNegative, Field(le=10)]


class AssemblageSpecies(PlacedSpecies):
    """A species that is known by its habitat, two ratings, and its effects on the others."""

    mobility: Fraction = 1.0
    growth_potential: Fraction = 0.5
    #: Its row of the interaction matrix, by species or preset name. Harm is negative.
    effects: dict[str, Annotated[Number, Field(ge=-1, le=1)]] = {}
    #: In place of the model's `max_distance`.
    range: MovementRange | None = None


class AssemblageSettings(ModelSettings):
    """The config's ``model`` for ``kind: assemblage``."""

    max_distance: MovementRange = Range(5000, in_patches=False)
    #: The lowest occurrence at which a species stays.
    threshold: Annotated[Fraction, Field(lt=1)] = 0.3
    interaction_weight: Annotated[NonNegative, Field(le=1000)] = 0.5
    #: The most that relative density grows in a year.
    max_growth: Annotated[NonNegative, Field(le=1000)] = 0.25
    #: Competition as the metacommunity model has it, so harm is positive. It replaces `effects`.
    interactions: dict[str, dict[str, Number]] = {}
    #: Coefficients of variation, of a patch's suitability between years and of distance moved.
    habitat_noise: _Spread = 0.0
    movement_noise: _Spread = 0.3
    #: Standard deviations, of occurrence and of a year's change in relative density.
    occurrence_noise: _Spread = 0.05
    growth_noise: _Spread = 0.02

    @model_validator(mode="after")
    def _check_signs(self) -> Self:
        for acting, alphas in self.interactions.items():
            if min(alphas.values(), default=0) < 0:
                raise error_at(
                    f"interactions.{acting}",
                    "is the strength of competition, so it must be 0 or more. Give signed values, "
                    f"with harm negative, as species.{acting}.effects.",
                )
        return self

    def effects(self, species: Mapping[str, AssemblageSpecies]) -> Floats:
        """Return the interaction matrix by (acting, responding) species."""
        names = list(species)
        matrix = np.zeros((len(names), len(names)))
        absent: list[str] = []
        for acting, one in enumerate(species.values()):
            for name, effect in one.effects.items():
                responding = [name in _known_as(*other) for other in species.items()]
                matrix[acting, responding] = effect
                if not any(responding) and name not in absent:
                    absent.append(name)
        if absent:
            warn(f"species: the run has no {some(absent)}, so the 'effects' on them are left out.")
        for actor, responder, alpha in competing_pairs(self.interactions, names):
            matrix[actor, responder] = -alpha
        if matrix.diagonal().any():
            warn("the assemblage model leaves out a species' effect on itself.")
        np.fill_diagonal(matrix, 0)
        return matrix


def _known_as(name: str, species: AssemblageSpecies) -> set[str]:
    presets = species.preset or []
    return {name, *([presets] if isinstance(presets, str) else presets)}
