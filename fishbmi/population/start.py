"""Where a species is when the run starts."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishbmi.arrays import Bools
from fishbmi.habitat.species import Species
from fishbmi.schema import ReachId, Several, error_at, under
from fishbmi.space.patches import Patches
from fishbmi_adapters.errors import InputError


class StartingPlaces(Species):
    """A species that starts in some reaches or patches, and by default wherever there is water."""

    initial_reaches: Several[ReachId] | None = None
    initial_patches: Several[Annotated[int, Field(ge=0)]] | None = None

    @model_validator(mode="after")
    def _check_places(self) -> Self:
        if self.initial_reaches is not None and self.initial_patches is not None:
            raise error_at("initial_patches", "give either it or 'initial_reaches'.")
        return self

    def starting_patches(self, patches: Patches) -> Bools:
        """Say of each patch whether the species starts there."""
        every = np.arange(patches.count)
        if self.initial_reaches is not None:
            with under(".initial_reaches"):
                return np.isin(every, patches.cells.find(self.initial_reaches))
        if self.initial_patches is None:
            return every >= 0
        if not np.isin(self.initial_patches, every).all():
            raise InputError(f".initial_patches: they are numbered 0 to {every[-1]}, as patch_id.")
        return np.isin(every, self.initial_patches)
