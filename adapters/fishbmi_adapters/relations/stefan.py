"""Water temperature from air temperature (Stefan and Preud'homme 1993)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

INTERCEPT = 5.0  # degC
SLOPE = 0.75


def water_temperature(
    air_temperature: ArrayLike, intercept: float = INTERCEPT, slope: float = SLOPE
) -> NDArray[np.float64]:
    """Return ``intercept + slope * air_temperature`` (degC), but never below freezing."""
    return np.maximum(intercept + slope * np.asarray(air_temperature, dtype=np.float64), 0.0)
