"""Sums and products whose digits do not depend on how their parts are grouped."""

import numpy as np
from numpy.typing import ArrayLike

from fishbmi.basics.arrays import Floats


def in_turn(operation: np.ufunc, first: ArrayLike, rows: Floats) -> Floats:
    """Add or multiply `rows` onto `first` one by one, as a loop over them would."""
    all_rows = np.concatenate([np.broadcast_to(first, rows[:1].shape), rows])
    return np.array(operation.accumulate(all_rows)[-1])
