"""What fast water did in one step, as a population model is told it."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from fishbmi.basics.arrays import Floats, State

#: The causes, by the name of their map.
STRANDED, DEWATERED, SCOURED = "stranded_fish", "dewatered_eggs", "scoured_eggs"


class Harm:
    """The fractions that were kept in each period of a step, which is about a day.

    A model may ask about any part of the step, so that fry are not stranded before they emerge,
    nor eggs scoured after it. `since` and `until` are model times (ms), one for all or by patch.
    The answers never change. What the model is told to have lost is noted for the maps.

    Parameters
    ----------
    start
        The step's start (ms).
    stages
        The rows of the stages that can strand.
    step
        For each cause that did harm: its ``periods`` (ms since `start`), what was ``kept`` by
        (period, stage or bed, patch), and ``where`` it was lost by (stage or bed, cell).
    """

    def __init__(self, start: int, stages: Sequence[int], step: State) -> None:
        self._start, self._stages, self.step = start, list(stages), step
        #: The fish or eggs lost by patch, under their cause and the number of the stage or bed.
        self.losses: dict[tuple[str, int], Floats] = {}

    def strand(self, stage: int, fish: Floats, since: ArrayLike, until: ArrayLike) -> Floats:
        """Return the fraction of a stage's `fish` that each patch keeps."""
        total = np.ones(fish.size)
        if stage in self._stages:
            row = self._stages.index(stage)
            for _, kept in self._kept(STRANDED, row, since, until):
                total *= kept
            self._note(STRANDED, row, fish * (1 - total))
        return total

    def spoil(
        self, bed: int, eggs: Floats, since: ArrayLike, until: ArrayLike
    ) -> tuple[Floats, Floats]:
        """Return how many of a bed's `eggs` each patch loses to dewatering, and to scour."""
        lost = {cause: np.zeros(eggs.size) for cause in (DEWATERED, SCOURED)}
        periods = [(*one, cause) for cause in lost for one in self._kept(cause, bed, since, until)]
        for _, kept, cause in sorted(periods, key=lambda period: period[0]):
            lost[cause] += eggs * (1 - kept)
            eggs = eggs * kept
        for cause, count in lost.items():
            self._note(cause, bed, count)
        return lost[DEWATERED], lost[SCOURED]

    def _kept(self, cause: str, row: int, *times: ArrayLike) -> Iterator[tuple[int, Floats]]:
        """Yield each period's start, and what the part of it between two times leaves."""
        since, until = (np.asarray(time) - self._start for time in times)
        for n, (start, end) in enumerate(self.step.get(f"{cause}.periods", ())):
            part = np.maximum(np.minimum(until, end) - np.maximum(since, start), 0) / (end - start)
            yield start, self.step[f"{cause}.kept"][n, row] ** part

    def _note(self, cause: str, row: int, lost: Floats) -> None:
        if lost.any():
            self.losses[cause, row] = self.losses.get((cause, row), 0) + lost
