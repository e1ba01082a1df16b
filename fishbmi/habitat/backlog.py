"""The records of a year that cannot be scored until its statistics are known."""

from collections.abc import Iterator
from itertools import count, takewhile

import numpy as np

from fishbmi.basics.arrays import Floats, State, identical

MOST_BYTES = 2**30

#: The records' parts of the step, and then each of their arrays, stacked along a first axis.
_Block = list[Floats]


class Backlog:
    """Distinct records, each with its part of the step. Arrays are never changed in place.

    Older records are joined in blocks that double in size, so that `state`, which every BMI call
    takes, stays small however many there are.
    """

    def __init__(self) -> None:
        self._blocks: list[_Block] = []

    @property
    def is_full(self) -> bool:
        """Whether the records take more memory than is allowed."""
        return sum(values.nbytes for block in self._blocks for values in block) > MOST_BYTES

    def add(self, weight: float, arrays: list[Floats]) -> None:
        """Keep a record, or lengthen the last one if it is the same."""
        blocks = self._blocks
        if blocks and all(identical(a, b[0]) for a, b in zip(arrays, blocks[-1][1:], strict=True)):
            blocks[-1] = [blocks[-1][0] + weight, *blocks[-1][1:]]
            return
        while len(blocks) > 1 and blocks[-2][0].size == blocks[-1][0].size:
            pairs = zip(blocks[-2], blocks[-1], strict=True)
            blocks[-2:] = [[np.concatenate(np.broadcast_arrays(*pair)) for pair in pairs]]
        blocks.append([np.array([weight]), *(values[None] for values in arrays)])

    def take(self) -> Iterator[tuple[float, list[Floats]]]:
        """Yield the records in order, and forget them."""
        blocks, self._blocks = self._blocks, []
        for block in blocks:
            for weight, *arrays in zip(*block, strict=True):
                yield float(weight), arrays

    def state(self) -> State:
        """Return the records."""
        blocks = enumerate(self._blocks)
        return {f"{b}.{n}": values for b, block in blocks for n, values in enumerate(block)}

    def restore(self, state: State) -> None:
        """Go back to a `state`."""
        self._blocks = []
        while keys := list(
            takewhile(state.__contains__, (f"{len(self._blocks)}.{n}" for n in count()))
        ):
            self._blocks.append([state[key] for key in keys])
