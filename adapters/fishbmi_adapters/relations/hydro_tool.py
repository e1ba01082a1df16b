"""EPA's Hydro Tool: mean flow and channel geometry of Mid-Atlantic streams from drainage area."""

from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import yaml
from numpy.typing import ArrayLike, NDArray

from fishbmi_adapters.errors import InputError, suggest, warn

_FOOT = 0.3048  # m
_SQUARE_MILE = 1.609344**2  # km2


@cache
def _table() -> Any:
    return yaml.safe_load((files(__package__) / "hydro_tool.yaml").read_text("utf-8"))


class Province:
    """The regressions of one physiographic province, in SI units."""

    def __init__(self, name: str) -> None:
        provinces = _table()["provinces"]
        if name not in provinces:
            raise InputError(f"'{name}' is not a province. {suggest(name, provinces)}")
        self._coefficients: dict[str, tuple[float, float]] = provinces[name]

    def discharge(self, drainage_area: ArrayLike) -> NDArray[np.float64]:
        """Return the mean annual discharge (m3 s-1) from the drainage area (km2)."""
        a, b = self._coefficients["discharge"]
        with np.errstate(invalid="ignore"):  # a negative area gives NaN, a missing value
            return a * _FOOT**3 * (np.asarray(drainage_area, dtype=np.float64) / _SQUARE_MILE) ** b

    def width(self, discharge: ArrayLike) -> NDArray[np.float64]:
        """Return the width (m) at a discharge (m3 s-1)."""
        return self._at_flow(discharge, *self._coefficients["width"])

    def depth(self, discharge: ArrayLike) -> NDArray[np.float64]:
        """Return the mean depth (m) at a discharge (m3 s-1)."""
        return self._at_flow(discharge, *self._coefficients["depth"])

    def velocity(self, discharge: ArrayLike) -> NDArray[np.float64]:
        """Return the mean speed (m s-1) at a discharge (m3 s-1): discharge over flow area."""
        a, b = self._coefficients["flow_area"]
        return self._at_flow(discharge, 1 / a, 1 - b)

    @staticmethod
    def _at_flow(discharge: ArrayLike, a: float, b: float) -> NDArray[np.float64]:
        with np.errstate(invalid="ignore"):  # a negative discharge gives NaN, a missing value
            return a * _FOOT * (np.asarray(discharge, dtype=np.float64) / _FOOT**3) ** b


def gauged_discharge(
    drainage_area: ArrayLike,
    mean_discharge: ArrayLike,
    gauge_discharge: ArrayLike,
    gauge_area: float,
    gauge_mean: float,
) -> NDArray[np.float64]:
    """Transfer a gauge's discharge to other streams (Eq. 2-1).

    The gauge's flow is scaled by drainage area and by mean discharge, and the two are averaged.
    Areas share one unit, and discharges another.
    """
    scale = np.divide(drainage_area, gauge_area) + np.divide(mean_discharge, gauge_mean)
    return np.asarray(scale / 2 * np.asarray(gauge_discharge), dtype=np.float64)


def warn_outside_fit(drainage_area: NDArray[np.float64]) -> None:
    """Say how many drainage areas (km2) lie outside those that the regressions were fitted on."""
    low, high = (limit * _SQUARE_MILE for limit in _table()["fitted_drainage_area"])
    if outside := np.count_nonzero((drainage_area < low) | (drainage_area > high)):
        warn(
            f"hydro_tool: {outside} of {drainage_area.size} reaches lie outside the {low:.1f} to "
            f"{high:.0f} km2 of drainage area that the regressions were fitted on."
        )
