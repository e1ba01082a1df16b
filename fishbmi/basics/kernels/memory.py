"""Large arrays whose memory is used again."""

import math
import weakref
from collections import deque

import numpy as np

from fishbmi.basics.arrays import Floats

_WORTH_KEEPING = 100_000  # values


class Recycler:
    """Gives empty arrays, in the memory of an earlier one once nothing refers to that any more.

    The system clears fresh memory page by page, which takes as long as a kernel's whole work.
    """

    def __init__(self) -> None:
        self._spare: deque[Floats] = deque(maxlen=1)

    def release(self) -> None:
        """Give up the spare memory, and any that is lent now once it comes back."""
        self._spare = deque(maxlen=1)

    def empty(self, *shape: int) -> Floats:
        """Return an array as `numpy.empty` does."""
        size = math.prod(shape)
        if size < _WORTH_KEEPING:
            return np.empty(shape)
        memory = self._spare.pop() if self._spare else None
        if memory is None or memory.size != size:
            memory = np.empty(size)
        # Every view of `lent` keeps it alive, because its own base is a buffer and not an array.
        lent = np.frombuffer(memory.data)
        weakref.finalize(lent, self._spare.append, memory)
        return lent.reshape(shape)
