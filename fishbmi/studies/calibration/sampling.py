"""What a simulation gives at the times and places of some surveys."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from fishbmi.basics.arrays import HECTARE, Bools, Floats, Ints, ratio
from fishbmi.results.outputs import Snapshot
from fishbmi.simulation import Simulation
from fishbmi.studies.calibration.ages import Classes, Cohorts
from fishbmi.studies.totals import Quantity

#: The place of an observation that is of the whole domain.
EVERYWHERE = -1


@dataclass(frozen=True)
class Sampled:
    """A `Measure`: `quantity` per wetted hectare, at each observation's time and place."""

    quantity: Quantity
    times: tuple[int, ...]
    species: tuple[int, ...]
    #: A cell of the patch, or `EVERYWHERE`.
    cells: tuple[int, ...]
    #: The classes that each one counts, if the model's fish are to be told apart.
    classes: tuple[Classes, ...] | None = None

    def __call__(self, simulation: Simulation) -> Iterator[Mapping[str, Floats]]:
        """Give ``simulated``, in the order of the observations."""
        sampler = Sampler(self, simulation)
        for _ in sampler.visit(np.arange(len(self.times))):
            pass
        yield {"simulated": sampler.simulated}


class Sampler:
    """Takes a simulation from survey to survey, and notes what each would find."""

    def __init__(self, sampled: Sampled, simulation: Simulation) -> None:
        self._sampled, self._simulation = sampled, simulation
        self._times, self._species, cells = np.array(
            [sampled.times, sampled.species, sampled.cells]
        )
        self._everywhere = bool((cells == EVERYWHERE).any())
        #: Each observation's patch, or 0 for the whole domain.
        self.place = np.where(cells == EVERYWHERE, 0, simulation.patches.of_cell[cells])
        self.cohorts = [Cohorts(simulation, n) for n in range(len(simulation.config.species))]
        self.simulated = np.full(self._times.size, np.nan)
        #: For each observation so far, whether it counted each class.
        self.counted: dict[int, Bools] = {}

    def visit(self, rows: Ints) -> Iterator[Ints]:
        """Advance to each time of these observations, and give those that were made then."""
        simulation, forcing = self._simulation, self._simulation.forcing
        rows = rows[np.argsort(self._times[rows], kind="stable")]
        while rows.size:
            simulation.advance_to(time := int(self._times[rows[0]]))
            # Until the step ends or the water changes, all surveys meet the same fish.
            until = min(simulation.step.end, forcing.next_change(forcing.used, time))
            now, rows = np.split(rows, [max(int(np.searchsorted(self._times[rows], until)), 1)])
            hectares = simulation.conditions().wetted_area / HECTARE
            amounts = (
                self._whole(now, hectares) if self._sampled.classes is None else self._aged(now)
            )
            area = self._by_place(self._simulation.patches.total(hectares[None]))[0]
            self.simulated[now] = ratio(amounts, area[self.place[now]])
            yield now

    def _by_place(self, by_patch: Floats) -> Floats:
        return by_patch.sum(axis=1, keepdims=True) if self._everywhere else by_patch

    def _whole(self, now: Ints, hectares: Floats) -> Floats:
        simulation, quantity = self._simulation, self._sampled.quantity
        amount = quantity.in_cells(simulation, Snapshot(simulation))
        summed = simulation.patches.total(amount * hectares if quantity.is_mean else amount)
        return np.asarray(self._by_place(summed)[self._species[now], self.place[now]])

    def _aged(self, now: Ints) -> Floats:
        assert self._sampled.classes is not None
        amounts = np.empty(now.size)
        for species in set(self._species[now].tolist()):
            own, cohorts = self._species[now] == species, self.cohorts[species]
            fish = self._by_place(cohorts.fish())[:, self.place[now[own]]]
            counted = cohorts.counted([self._sampled.classes[row] for row in now[own]], fish)
            amounts[own] = (fish * counted).sum(axis=0)
            self.counted.update(zip(now[own].tolist(), counted.T, strict=True))
        return amounts
