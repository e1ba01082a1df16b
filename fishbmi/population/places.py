"""The reaches or patches that a config names: where a species starts, is stocked or is caught."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishbmi.basics.arrays import Bools
from fishbmi.basics.schema import ReachId, Several, error_at, under
from fishbmi.habitat.exposure import Exposure
from fishbmi.habitat.species import Species
from fishbmi.space.patches import Patches
from fishbmi.space.river_order import OrderedReaches
from fishbmi_adapters.errors import Everywhere, InputError, warn

ReachIds = Annotated[Several[ReachId], Field(min_length=1)]
PatchIds = Annotated[Several[Annotated[int, Field(ge=0)]], Field(min_length=1)]


def chosen_patches(
    patches: Patches, reach_ids: Sequence[str] | None, patch_ids: Sequence[int] | None, prefix: str
) -> Bools:
    """Mark the patches that either list names, or all. Their keys begin with `prefix`."""
    if isinstance(patches, OrderedReaches):
        return chosen_patches(patches.in_file, reach_ids, patch_ids, prefix)[patches.order]
    every = np.arange(patches.count)
    if reach_ids is not None:
        with under(f".{prefix}reaches"):
            return np.isin(every, patches.cells.find(reach_ids))
    if patch_ids is None:
        return np.ones(patches.count, dtype=bool)
    if patches.in_whole is not None:  # the config numbers them in the whole network
        return np.isin(patches.in_whole, patch_ids)
    if max(patch_ids) >= patches.count:
        raise InputError(f".{prefix}patches: they are numbered 0 to {every[-1]}, as patch_id.")
    return np.isin(every, patch_ids)


class PlacedSpecies(Species):
    """A species that starts in some reaches or patches, and by default wherever there is water."""

    initial_reaches: ReachIds | None = None
    initial_patches: PatchIds | None = None

    @model_validator(mode="after")
    def _check_places(self) -> Self:
        if self.initial_reaches is not None and self.initial_patches is not None:
            raise error_at("initial_patches", "give either it or 'initial_reaches'.")
        return self


class StartingPlaces:
    """Where among the `patches` each of the `species` starts."""

    def __init__(self, species: Mapping[str, PlacedSpecies], patches: Patches) -> None:
        self.chosen: dict[str, Bools] = {}
        for name, one in species.items():
            with under(f"species.{name}"):
                self.chosen[name] = chosen_patches(
                    patches, one.initial_reaches, one.initial_patches, "initial_"
                )

    def with_water(self, habitat: Exposure, settling: Sequence[str] = ()) -> Bools:
        """Mark by (species, patch) the places that fish can live in, and warn if there are none."""
        places: Bools = habitat.wet & np.array(list(self.chosen.values()))
        for name, own in zip(self.chosen, places, strict=True):
            if name in settling:  # it lives by the whole year's water
                continue
            if not own.any():
                reason = "its water is dry or lethal"
                warn(Everywhere(f"species.{name}: it starts with no fish, as {reason}."))
        return places
