"""The account of one species' fish and eggs since the start of the run."""

import numpy as np

from fishbmi.basics.arrays import Floats, State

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


class Books:
    """What has been gained, and what has been lost by each cause, in some number of `patches`."""

    def __init__(self, patches: int) -> None:
        self.recruits: Floats = np.zeros(patches)
        self.clear()

    def clear(self) -> None:
        """Start counting anew."""
        #: Fish and eggs lost. Weather that spares them counts below 0.
        self.fish, self.eggs = dict.fromkeys(CAUSES, 0.0), dict.fromkeys(CAUSES, 0.0)
        #: The eggs of all spawners, and the fish that surveys added.
        self.produced = self.adjusted = 0.0
        self.recruits = np.zeros(self.recruits.size)

    def state(self) -> State:
        """Return the totals."""
        return {
            "losses": np.array([[*self.fish.values()], [*self.eggs.values()]]),
            "gains": np.array([self.produced, self.adjusted]),
            "recruits": self.recruits,
        }

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        losses = state["losses"].tolist()
        self.fish, self.eggs = (dict(zip(CAUSES, row, strict=True)) for row in losses)
        self.produced, self.adjusted = state["gains"].tolist()
        self.recruits = state["recruits"]
