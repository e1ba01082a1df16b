"""Water temperature as a logistic curve of air temperature (Mohseni et al. 1998)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

#: The days over which the air temperature is averaged, as by Toffolon and Piccolroaz (2015).
DAYS = 2


def water_temperature(
    air: ArrayLike, mu: float, alpha: float, beta: float, gamma: float
) -> NDArray[np.float64]:
    """Return ``mu + (alpha - mu) / (1 + exp(gamma * (beta - air)))``, in degC."""
    rise = (1 + np.tanh(gamma * (np.asarray(air) - beta) / 2)) / 2  # which cannot overflow
    return np.asarray(mu + (alpha - mu) * rise)
