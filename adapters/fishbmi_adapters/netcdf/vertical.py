"""The vertical coordinate of a 3D variable, and the thickness that each level stands for."""

from collections.abc import Callable

import numpy as np

from fishbmi_adapters.layers import depth_mean, trapezoid_weights
from fishbmi_adapters.netcdf.dialects import Dialect
from fishbmi_adapters.netcdf.file import Header, NetcdfFile
from fishbmi_adapters.netcdf.layout import Floats

# Reads a variable at a record, as (level, cell) with a length of 1 where it has no such axis.
ReadLevels = Callable[[Header, int], Floats]


def is_vertical(header: Header, dialect: Dialect) -> bool:
    """Say whether a variable gives the height or depth of levels."""
    return header.numeric and (
        header.name in dialect.levels
        or header.text("positive").lower() in ("up", "down")
        or header.text("axis") == "Z"
        or header.text("standard_name").startswith("ocean_s")
        or header.name.endswith(("_layer_z", "_interface_z", "_layer_sigma", "_interface_sigma"))
        or (header.dims == (header.name,) and header.name.lower() in ("depth", "z", "s_rho", "s_w"))
    )


class Column:
    """The levels along one dimension, given their `centres` and perhaps their `interfaces`."""

    def __init__(
        self, file: NetcdfFile, read: ReadLevels, centres: Header, interfaces: Header | None
    ) -> None:
        self.file, self.read, self.centres, self.interfaces = file, read, centres, interfaces
        positive = centres.text("positive").lower()
        self.up = (
            -1 if positive == "down" or (not positive and centres.name.lower() == "depth") else 1
        )

    def reduce(self, values: Floats, record: int, layer: str) -> Floats:
        """Return the depth mean of (level, cell) `values`, or the lowest or highest present."""
        heights = self.up * self.read(self.centres, record)
        if layer == "mean":
            present = np.where(np.isnan(values), np.nan, heights)
            return depth_mean(values, self._thickness(present, record))
        score = heights if layer == "surface" else -heights
        best = np.where(np.isnan(values + score), -np.inf, score).argmax(axis=0)
        return np.asarray(np.take_along_axis(values, best[None], axis=0)[0])

    def _thickness(self, heights: Floats, record: int) -> Floats:
        if self.interfaces is not None:
            return np.abs(np.diff(self._interface_heights(self.interfaces, record), axis=0))
        weights = trapezoid_weights(heights)
        if "sigma" in self.centres.text("standard_name") + self.centres.name:
            # The outer layers of a sigma grid reach on to the surface (0) and the bed (-1).
            for end in (0, -1):
                weights[end] += np.minimum(np.abs(heights[end]), 1 - np.abs(heights[end]))
        return weights

    def _interface_heights(self, interfaces: Header, record: int) -> Floats:
        """Return heights up to a factor per cell, which does not change a mean."""
        s = self.read(interfaces, record)
        terms = [self.file.variables.get(name) for name in ("Cs_w", "hc", "h")]
        if interfaces.name != "s_w" or None in terms:
            return s
        stretching, critical, bed = (self.read(term, record) for term in terms if term)
        transform = self.file.variables.get("Vtransform")
        second = (
            self.file.values(transform) == 2
            if transform
            else "g2" in interfaces.text("standard_name")
        )
        return critical * s + (bed if second else bed - critical) * stretching
