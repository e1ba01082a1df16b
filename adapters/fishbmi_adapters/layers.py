"""Reduce the layers of a 3D result to one value per cell."""

import numpy as np
from numpy.typing import NDArray

from fishbmi_adapters.errors import InputError, suggest

LAYERS = ("mean", "bottom", "surface")


def check_layer(layer: object, source: object) -> None:
    """Refuse a `layer` option that is not one of `LAYERS`."""
    if layer not in LAYERS:
        raise InputError(f"{source}: `layer` cannot be '{layer}'. {suggest(layer, LAYERS)}")


def trapezoid_weights(heights: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the thickness that each level (the first axis) stands for: half way to the next."""
    half = np.nan_to_num(np.abs(np.diff(heights, axis=0))) / 2
    weights = np.zeros(heights.shape)
    weights[:-1] += half
    weights[1:] += half
    return weights


def depth_mean(values: NDArray[np.float64], weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """Average (level, cell) `values` over the levels that have one.

    A dry column has no thickness, and gets the plain mean.
    """
    present = ~np.isnan(values)
    weights = np.where(present, np.nan_to_num(weights), 0.0)
    weights = np.where(weights.sum(axis=0) > 0, weights, present)
    with np.errstate(invalid="ignore"):
        total = (np.where(present, values, 0.0) * weights).sum(axis=0)
        return np.asarray(total / weights.sum(axis=0))
