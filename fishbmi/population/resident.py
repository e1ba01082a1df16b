"""What Yao's (2020) two models share: fish that keep to their patch, and change once a year."""

import numpy as np

from fishbmi.basics.arrays import Floats, State, nest, ratio, unnest
from fishbmi.basics.clock import Step
from fishbmi.habitat.exposure import Exposure
from fishbmi.population.classes import ClassedModel, ClassedT
from fishbmi.population.model import SettingsT
from fishbmi.population.yearly import YearlyExposure


class ResidentModel(ClassedModel[SettingsT, ClassedT]):
    """Populations that move only with the water: out of a patch as it dries, and back again."""

    def start(self, habitat: Exposure, random: np.random.Generator) -> None:
        """Put the initial fish in the water."""
        super().start(habitat, random)
        self._year = YearlyExposure()
        #: Whether a patch has been dry and has had no fish since, by (species, patch).
        self._vacated = ~habitat.wet

    def advance(self, step: Step, habitat: Exposure, random: np.random.Generator) -> None:
        """Follow the water, and at the end of a year let the populations change."""
        self._vacated = self._vacated | habitat.stranded
        for species in range(len(self._species)):
            self._flee(species, habitat)
            self._return(species, habitat)
        if (year := self._year.add(step, habitat)) is not None:
            self._end_year(step, year, ratio(year.usable_area, year.area))

    def state(self) -> State:
        """Return the fish, the patches that they have left, and the year's habitat so far."""
        return super().state() | {"vacated": self._vacated} | nest("year", self._year.state)

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        super().restore(state)
        self._vacated, self._year = state["vacated"], YearlyExposure()
        self._year.state = unnest("year", state)

    def _end_year(self, step: Step, year: Exposure, index: Floats) -> None:
        """Change the fish, given the year's overall suitability `index` by (stage, patch)."""
        raise NotImplementedError

    def _return(self, species: int, habitat: Exposure) -> None:
        """Spread each patch's fish, by wetted area, over it and the refilled patches in range."""
        wet, area = habitat.wet[species], habitat.wetted_area[species]
        refilled = area * (self._vacated[species] & wet)
        if not refilled.any():
            return
        ways = self._movement.ways(species, habitat, wet)
        fish, room = self._fish_of(species), ways @ refilled
        per_area = fish * ratio(wet, area + room)
        arrivals = per_area @ ways * refilled
        fish += arrivals - np.minimum(per_area * room, fish)
        self._vacated[species] &= ~arrivals.any(axis=0)
