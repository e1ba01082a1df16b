"""How a species would fare in each patch without crowding or neighbours, and why it may not."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from fishbmi.basics.arrays import Bools, Floats, LastCall, State, nest, unnest
from fishbmi.models.life_cycle import equations
from fishbmi.models.life_cycle.settings import LifeCycleSpecies
from fishbmi.population.classes import SPAWNING

#: What can go wrong in a patch, whether or not there are fish in it.
TROUBLES = ("unemerged", "no ground", "drying", "lethal", "stranding", "dewatering", "scour")


class Prospects:
    """What each stage's survival has been multiplied by: this year so far, and in the last."""

    _kept: State
    _troubles: NDArray[np.uint8]

    def __init__(self, species: LifeCycleSpecies) -> None:
        self._species = species
        self._begin_year()
        #: Until a whole year has passed, only the species' own survivals count.
        self.last: State = dict.fromkeys(species.stages, np.ones(1))
        self._last_troubles = self._troubles
        self._growth_rate = LastCall(lambda _, *ways: equations.growth_rate(self.offspring(*ways)))

    def keep(self, stage: str, fraction: Floats | Bools) -> None:
        """Count something that leaves a `fraction` of a fish stage at any density."""
        self._kept[stage] = self._kept[stage] * fraction

    def emerge(self, fraction: Floats) -> None:
        """Count a `fraction` of the year's eggs as having come through their time in the bed."""
        self._kept[SPAWNING] = self._kept[SPAWNING] + fraction

    def note(self, trouble: str, where: Bools) -> None:
        """Remember one of the `TROUBLES`."""
        if where.any():
            self._troubles = self._troubles | (where * np.uint8(1 << TROUBLES.index(trouble)))

    def had(self, trouble: str) -> Bools:
        """Mark the patches that had one of the `TROUBLES` last year."""
        return np.asarray(self._last_troubles & (1 << TROUBLES.index(trouble)) > 0)

    def close_year(self, weather: Mapping[str, Floats], is_whole: bool) -> None:
        """End the year, given each fish stage's m. It is not whole if it began before the run."""
        eggs = self._kept[SPAWNING] if is_whole else self.last[SPAWNING]
        self.last = {name: kept * weather.get(name, 1.0) for name, kept in self._kept.items()}
        self.last[SPAWNING], self._last_troubles = eggs, self._troubles
        self._begin_year()

    def offspring(self, up: Floats, down: Floats) -> Floats:
        """Return the eggs that one egg would live to lay at each age, by (class, patch).

        `up` and `down` are the passabilities from the sea and to it.
        """
        species, spawning = self._species, self._species.spawning
        alive, was_at_sea, eggs = spawning.survival * self.last[SPAWNING], False, []
        maturity = species.spawning_fractions()
        for name, stage in species.fish_stages.items():
            for age in stage.ages:
                if stage.at_sea != was_at_sea:
                    alive = alive * (down if stage.at_sea else up)
                # Weather spares at most all: of class 1, that is all the eggs.
                alive = np.minimum(
                    alive * stage.survival * self.last[name], 1 if age == 1 else alive
                )
                spawners = alive * maturity[age - 1]
                alive, was_at_sea = alive - spawners, stage.at_sea
                spawners = spawners * up if stage.at_sea else spawners
                eggs.append(spawners * species.fecundity[age - 1])
                alive = alive + spawners * (1 - spawning.dies) * (down if stage.at_sea else 1)
        return np.array(np.broadcast_arrays(*eggs))

    def growth_rate(self, up: Floats, down: Floats) -> Floats:
        """Return the growth rate that the `offspring` give, which changes only once a year."""
        return self._growth_rate(self.last, up, down)

    def state(self) -> State:
        """Return both years."""
        troubles = {"troubles": self._troubles, "last_troubles": self._last_troubles}
        return nest("kept", self._kept) | nest("last", self.last) | troubles

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        self._kept, self.last = unnest("kept", state), unnest("last", state)
        self._troubles, self._last_troubles = state["troubles"], state["last_troubles"]

    def _begin_year(self) -> None:
        # One value stands for all patches until something tells them apart.
        self._kept = dict.fromkeys(self._species.stages, np.ones(1))
        self._kept[SPAWNING] = np.zeros(1)
        self._troubles = np.zeros(1, np.uint8)
