"""What fast water did in one step, as a population model is told it."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from fishbmi.basics.arrays import Floats, Ints, State, nest, ratio

#: The causes, by the name of their map.
STRANDED, DEWATERED, SCOURED = "stranded_fish", "dewatered_eggs", "scoured_eggs"


def with_period(step: State, cause: str, times: tuple[int, int], toll: State) -> State:
    """Add to a step's harm what a `cause` did between two `times` (ms since the step's start).

    The `toll` has what was ``kept`` by (stage or bed, patch), the ``cells`` with losses, and
    ``where`` among those they fell, by (stage or bed, such cell).
    """
    periods = step.get(f"{cause}.periods", np.zeros((0, 2), np.int64))
    added = nest(f"{cause}.{len(periods)}", toll)
    return step | added | {f"{cause}.periods": np.vstack([periods, times])}


class Harm:
    """The fractions that were kept in each period of a step, which is about a day.

    A model may ask about any part of the step, so that fry are not stranded before they emerge,
    nor eggs scoured after it. `since` and `until` are model times (ms), one for all or by patch.
    The answers never change. What the model is told to have lost is noted for the maps.

    Parameters
    ----------
    start
        The step's start (ms).
    stages, beds
        The row among all stages of each one that can strand, and of each bed's.
    step
        The periods, as `with_period` adds them, and the one in which each patch was ``emptied``.
    """

    def __init__(self, start: int, stages: Sequence[int], beds: Sequence[int], step: State) -> None:
        self._start, self._stages, self._beds, self._step = start, stages, beds, step
        #: Fish or eggs by patch, under the cause, the stage or bed, and the periods.
        self._losses: dict[tuple[str, int, range], Floats] = {}

    def strands(self, stage: int | None) -> bool:
        """Say whether any fish of a stage may have stranded."""
        return stage in self._stages and bool(self._periods(STRANDED))

    def strand(self, stage: int, fish: Floats, since: ArrayLike, until: ArrayLike) -> Floats:
        """Return the fraction of a stage's `fish` that each patch keeps."""
        left, row = np.ones(fish.size), self._stages.index(stage)
        for _, period, kept in self._kept(STRANDED, row, since, until):
            self._note(STRANDED, row, period, fish * left * (1 - kept))
            left *= kept
        return left

    def emptied(self) -> Ints:
        """Return when a fall had first left each patch dry, or the step's start if none did."""
        ends = np.array([*(end for _, end in self._periods(STRANDED)), 0])
        return np.asarray(self._start + ends[self._step.get("emptied", -1)])

    def spoil(
        self, stage: int, batch: int, eggs: Floats, since: ArrayLike, until: ArrayLike
    ) -> tuple[Floats, Floats]:
        """Return the fraction of a batch's `eggs` that dewatering leaves, and of those, scour."""
        left, lost = np.ones(eggs.size), {c: np.zeros(eggs.size) for c in (DEWATERED, SCOURED)}
        if stage in self._beds:
            bed = self._beds.index(stage) + batch
            periods = [(*one, c) for c in lost for one in self._kept(c, bed, since, until)]
            for _, period, kept, cause in sorted(periods, key=lambda one: one[0]):
                self._note(cause, bed, period, eggs * left * (1 - kept))
                lost[cause] += left * (1 - kept)
                left *= kept
        watered = left + lost[SCOURED]
        return watered, np.where(watered > 0, ratio(left, watered), 1.0)

    def dry_out(self, stage: int, batch: int, eggs: Floats) -> None:
        """Note a batch's `eggs` that died because their whole patch ran dry."""
        if stage in self._beds and (periods := range(len(self._periods(DEWATERED)))):
            self._note(DEWATERED, self._beds.index(stage) + batch, periods, eggs)

    def on_cells(self, patch_of_cell: Ints) -> Iterator[tuple[str, int, Ints, Floats]]:
        """Yield the noted losses: the cause, the stage or bed, some cells, and each one's part."""
        for (cause, row, periods), lost in self._losses.items():
            cells = np.concatenate([self._step[f"{cause}.{n}.cells"] for n in periods])
            where = np.concatenate([self._step[f"{cause}.{n}.where"][row] for n in periods])
            patch = patch_of_cell[cells]
            yield cause, row, cells, lost[patch] * ratio(where, np.bincount(patch, where)[patch])

    def forget_cells(self) -> None:
        """Free what only the maps need, which is most of the memory."""
        self._step = {k: v for k, v in self._step.items() if not k.endswith((".cells", ".where"))}

    def _periods(self, cause: str) -> list[list[int]]:
        return list(np.asarray(self._step.get(f"{cause}.periods", ())).tolist())

    def _kept(self, cause: str, row: int, *times: ArrayLike) -> Iterator[tuple[int, range, Floats]]:
        """Yield each period's start and number, and what the part between two times leaves."""
        since, until = (np.asarray(time) - self._start for time in times)
        first, last = since.min(), until.max()
        for n, (start, end) in enumerate(self._periods(cause)):
            if start < last and first < end:
                inside = np.maximum(np.minimum(until, end) - np.maximum(since, start), 0)
                kept = self._step[f"{cause}.{n}.kept"][row] ** (inside / (end - start))
                yield start, range(n, n + 1), kept

    def _note(self, cause: str, row: int, periods: range, lost: Floats) -> None:
        if f"{cause}.0.cells" in self._step:
            self._losses[cause, row, periods] = self._losses.get((cause, row, periods), 0) + lost
