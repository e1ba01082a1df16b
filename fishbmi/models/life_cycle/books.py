"""The account of one species' fish and eggs since the start of the run."""

from collections.abc import Iterable

import numpy as np

from fishbmi.basics.arrays import Floats, State
from fishbmi.basics.clock import QUARTERS
from fishbmi.population.classes import SPAWNING

CAUSES = (
    "natural",
    "crowding",
    "weather",
    "drying",
    "lethal",
    "stranding",
    "scour",
    "barriers",
    "spawning",
    "unemerged",
)
#: How a year in a stage, or an egg's time in the bed, can end.
FATES = (*CAUSES, "survived")
_COLUMN = {fate: column for column, fate in enumerate(FATES)}


class Books:
    """What has been gained, and what has been lost by each cause, in some number of `patches`."""

    def __init__(self, patches: int, stages: Iterable[str]) -> None:
        self._row = {stage: row for row, stage in enumerate(stages)}
        #: The place of the present step in `QUARTERS`.
        self.season = 0
        self.recruits: Floats = np.zeros(patches)
        self.clear()

    def clear(self) -> None:
        """Start counting anew."""
        #: Fish and eggs lost. Weather that spares them counts below 0.
        self.fish, self.eggs = dict.fromkeys(CAUSES, 0.0), dict.fromkeys(CAUSES, 0.0)
        #: The eggs of all spawners, and the fish that surveys added.
        self.produced = self.adjusted = 0.0
        self.recruits = np.zeros(self.recruits.size)
        #: By (stage, season, fate).
        self.fates: Floats = np.zeros((len(self._row), len(QUARTERS), len(FATES)))

    def lose(self, stage: str, cause: str, count: float) -> None:
        """Enter a loss of a stage's fish, or of eggs."""
        (self.eggs if stage == SPAWNING else self.fish)[cause] += count
        self.fates[self._row[stage], self.season, _COLUMN[cause]] += count

    def survive(self, stage: str, count: float) -> None:
        """Enter the fish that have finished a year in a stage, or the eggs that have emerged."""
        self.fates[self._row[stage], self.season, -1] += count

    def state(self) -> State:
        """Return the totals."""
        return {
            "losses": np.array([[*self.fish.values()], [*self.eggs.values()]]),
            "gains": np.array([self.produced, self.adjusted]),
            "recruits": self.recruits,
            "fates": self.fates,
        }

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        losses = state["losses"].tolist()
        self.fish, self.eggs = (dict(zip(CAUSES, row, strict=True)) for row in losses)
        self.produced, self.adjusted = state["gains"].tolist()
        self.recruits, self.fates = state["recruits"], state["fates"]
