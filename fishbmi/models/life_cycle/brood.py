"""One year's eggs: in their spawners, and then in the bed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, State, nest, ratio, unnest
from fishbmi.models.life_cycle import equations
from fishbmi.models.life_cycle.books import Books
from fishbmi.models.life_cycle.prospects import Prospects
from fishbmi.models.life_cycle.settings import LifeCycleSpecies
from fishbmi.population.classes import SPAWNING


@dataclass
class Batch:
    """Eggs that were laid together, by patch. Its arrays are replaced, and never changed."""

    eggs: Floats
    #: The fraction of them that will emerge, before the weather.
    emerging: Floats
    #: The degree-days, or days, that they still need; infinite once they have emerged.
    needed: Floats
    #: The fraction that has come through so far, as it would at any density.
    spared: Floats | Bools
    #: Where class 1's year begins with their emergence, although there are none: fry swim in.
    expected: Bools


@dataclass(frozen=True)
class Emergence:
    """What leaves one batch in part of a step."""

    #: Where any does, and after what fraction of that time; elsewhere it is 0.
    where: Bools
    when: Floats
    eggs: Floats
    emerging: Floats


class Brood:
    """The eggs of a `species`, which are entered in its `books` and `prospects`."""

    def __init__(self, species: LifeCycleSpecies, books: Books, prospects: Prospects) -> None:
        self._spawning, self.books, self._prospects = species.spawning, books, prospects
        #: The classes that spawn, counted from 0, and the eggs of a spawner of each.
        self.classes = np.flatnonzero(species.spawning_fractions())
        self._fecundity = np.array(species.fecundity)[self.classes]
        #: The spawners that have yet to lay, by (spawning class, patch); None outside the season.
        self.ripe: Floats | None = None
        self.batches: dict[int, Batch] = {}

    def eggs_of(self, spawners: Floats) -> Floats:
        """Return the eggs by patch of `spawners` by (spawning class, patch)."""
        return np.asarray((self._fecundity[:, None] * spawners).sum(axis=0))

    def ripen(self, spawners: Floats) -> None:
        """Open the season."""
        self.ripe = spawners
        self.books.produced += float(self.eggs_of(spawners).sum())

    def lose_ripe(self, lost: Floats, cause: str) -> float:
        """Book the eggs of ripe spawners that are gone. Return the fish that no class holds."""
        self.books.lose(SPAWNING, cause, float(self.eggs_of(lost).sum()))
        return self._spawning.dies * float(lost.sum())

    def release(self, batch: int) -> Floats:
        """Return a batch's eggs in their spawners' patches. Those that die of it now do."""
        assert self.ripe is not None
        left = self._spawning.batches - batch
        laying = self.ripe / left
        self.ripe = self.ripe - laying if left > 1 else None
        self.books.fish["spawning"] += self._spawning.dies * float(laying.sum())
        return self.eggs_of(laying)

    def lay(
        self, batch: int, eggs: Floats, ground: Floats, capacity: Floats | None, expected: Bools
    ) -> None:
        """Put a batch in the bed, whose usable area is `ground`."""
        emerging = equations.emerging(eggs, self._spawning.survival, capacity)
        needed = np.full(1, self._spawning.incubation)
        self.batches[batch] = Batch(eggs, emerging, needed, ground > 0, expected)
        self._prospects.note("no ground", ground == 0)

    def spoil(self, batch: Batch, kept: Floats | Bools, cause: str) -> None:
        """Leave a fraction of a batch's eggs."""
        left = batch.eggs * kept
        self.books.lose(SPAWNING, cause, float((batch.eggs - left).sum()))
        batch.eggs, batch.spared = left, batch.spared * kept

    def develop(self, gathered: Floats) -> Iterator[Emergence]:
        """Let the eggs gather some degree-days, and yield those that emerge, in order of time."""
        for number, batch in list(self.batches.items()):
            needed, batch.needed = batch.needed, batch.needed - gathered
            due = batch.needed <= 0
            if not due.any():
                continue
            where = due & ((batch.eggs > 0) | batch.expected)
            when = ratio(np.where(where, needed, 0), gathered)
            emergence = Emergence(where, when, batch.eggs * due, batch.emerging)
            batch.eggs, batch.needed = batch.eggs * ~due, np.where(due, np.inf, batch.needed)
            if np.isinf(batch.needed).all():
                del self.batches[number]
            yield emergence
            self._prospects.emerge(batch.spared * due / self._spawning.batches)

    def hatch(self, emergence: Emergence, weather: Floats) -> Floats:
        """Return the fry of an `emergence`, given the first stage's ln m so far."""
        eggs, books = emergence.eggs, self.books
        fry = eggs * equations.weathered(emergence.emerging, weather)
        laid, crowded = float(eggs.sum()), float((eggs * emergence.emerging).sum())
        books.lose(SPAWNING, "natural", laid * (1 - self._spawning.survival))
        if self._spawning.capacity is not None:
            books.lose(SPAWNING, "crowding", laid * self._spawning.survival - crowded)
        books.lose(SPAWNING, "weather", crowded - (emerged := float(fry.sum())))
        books.survive(SPAWNING, emerged)
        books.recruits += fry
        return fry

    def end_year(self) -> None:
        """Let the eggs that are still in the bed die."""
        for batch in self.batches.values():
            self.books.lose(SPAWNING, "unemerged", float(batch.eggs.sum()))
            self._prospects.note("unemerged", np.isfinite(batch.needed) & (batch.spared > 0))
        self.batches = {}

    def state(self) -> State:
        """Return the ripe spawners and the batches in the bed."""
        state: State = {} if self.ripe is None else {"ripe": self.ripe}
        for number, batch in self.batches.items():
            state |= nest(f"batch{number}", vars(batch))
        return state

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        self.ripe = state.get("ripe")
        kept = ((n, unnest(f"batch{n}", state)) for n in range(self._spawning.batches))
        self.batches = {number: Batch(**arrays) for number, arrays in kept if arrays}
