"""The ``habitat`` kind of model, which scores the habitat and has no population."""

from typing import Literal

import numpy as np

from fishbmi.basics.arrays import State
from fishbmi.basics.clock import Step
from fishbmi.habitat.exposure import Exposure
from fishbmi.habitat.species import Species
from fishbmi.population.model import ModelSettings, PopulationModel


class HabitatSettings(ModelSettings):
    """The config's ``model``."""

    kind: Literal["habitat"] = "habitat"


class HabitatOnly(PopulationModel[HabitatSettings, Species]):
    """No fish: the result has the habitat's outputs, for every life stage."""

    settings_schema = HabitatSettings
    counts_fish = False

    def start(self, habitat: Exposure, random: np.random.Generator) -> None:
        """Do nothing."""

    def advance(self, step: Step, habitat: Exposure, random: np.random.Generator) -> None:
        """Do nothing."""

    def state(self) -> State:
        """Return no arrays."""
        return {}

    def restore(self, state: State) -> None:
        """Do nothing."""
