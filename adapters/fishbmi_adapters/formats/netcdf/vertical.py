"""The vertical coordinate of a 3D variable, and the thickness that each level stands for."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from fishbmi_adapters.errors import InputError
from fishbmi_adapters.formats.netcdf.dialects import Dialect
from fishbmi_adapters.formats.netcdf.file import Header, NetcdfFile
from fishbmi_adapters.formats.netcdf.layout import Floats
from fishbmi_adapters.layers import depth_mean, trapezoid_weights

# Reads a variable at a record, as (level, cell) with a length of 1 where it has no such axis.
ReadLevels = Callable[[Header, int], Floats]

_DELFT3D_LEVELS = re.compile(r"_(layer|interface)_(z|sigma|sigma_z)$|_flowelem_z(cc|w)$")
_ROMS_STRETCHING = {"s_rho": "Cs_r", "s_w": "Cs_w"}
_SIGMA_OVER_Z = "ocean_sigma_z_coordinate"


def is_vertical(header: Header, dialect: Dialect) -> bool:
    """Say whether a variable gives the height or depth of levels."""
    return header.numeric and (
        header.name in dialect.levels
        or header.text("positive").lower() in ("up", "down")
        or header.text("axis") == "Z"
        or header.text("standard_name").startswith("ocean_s")
        or _DELFT3D_LEVELS.search(header.name) is not None
        or (header.dims == (header.name,) and header.name.lower() in ("depth", "z", "s_rho", "s_w"))
    )


def fullest(levels: Sequence[Header]) -> Header | None:
    """Choose among descriptions of the same levels: each cell's own, or else that of all levels."""
    return max(
        levels,
        key=lambda h: (h.name.endswith(("_zcc", "_zw")), h.text("standard_name") == _SIGMA_OVER_Z),
        default=None,
    )


class Column:
    """The levels along one dimension, given their `centres` and perhaps their `interfaces`.

    Without `centres`, the levels run up from the bed, and only the lowest and highest are known.
    """

    def __init__(
        self, file: NetcdfFile, read: ReadLevels, centres: Header | None, interfaces: Header | None
    ) -> None:
        self.file, self.read, self.centres, self.interfaces = file, read, centres, interfaces

    def reduce(self, values: Floats, record: int, layer: str) -> Floats:
        """Return the depth mean of (level, cell) `values`, or the lowest or highest present."""
        if self.centres is None:
            heights = np.arange(len(values), dtype=np.float64)[:, None]
        elif self.interfaces is not None:
            edges = self._heights(self.interfaces, record)
            if layer == "mean":
                return depth_mean(values, np.abs(np.diff(edges, axis=0)))
            heights = (edges[:-1] + edges[1:]) / 2
        else:
            heights = self._heights(self.centres, record)
            if layer == "mean":
                present = np.where(np.isnan(values), np.nan, heights)
                return depth_mean(values, _thickness(present, self.centres))
        score = heights if layer == "surface" else -heights
        best = np.where(np.isnan(values + score), -np.inf, score).argmax(axis=0)
        return np.asarray(np.take_along_axis(values, best[None], axis=0)[0])

    def _heights(self, levels: Header, record: int) -> Floats:
        """Return heights, upwards. An offset or a factor per cell does not change a mean."""
        if levels.name in _ROMS_STRETCHING:
            return self._stretched(levels, record)
        if levels.text("standard_name") == _SIGMA_OVER_Z:
            return self._sigma_over_z(levels, record)
        if levels.name.endswith("_interface_z"):
            return self._cut_to_the_water(levels, record)
        positive = levels.text("positive").lower()
        down = positive == "down" or (not positive and levels.name.lower() == "depth")
        return -self.read(levels, record) if down else self.read(levels, record)

    def _terms(self, record: int, *names: str) -> list[Floats] | None:
        """Read these variables, if the file has them all."""
        if not set(names) <= set(self.file.variables):
            return None
        return [self.read(self.file.variables[name], record) for name in names]

    def _stretched(self, levels: Header, record: int) -> Floats:
        """Return ROMS's levels as fractions of the depth, from -1 at the bed."""
        s = self.read(levels, record)
        terms = self._terms(record, _ROMS_STRETCHING[levels.name], "hc", "h")
        if terms is None:
            return s
        stretching, critical, bed = terms
        transform = self.file.variables.get("Vtransform")
        second = (
            self.file.values(transform) == 2 if transform else "g2" in levels.text("standard_name")
        )
        stretched = bed if second else bed - critical
        with np.errstate(invalid="ignore", divide="ignore"):
            return (critical * s + stretched * stretching) / (critical + stretched)

    def _sigma_over_z(self, levels: Header, record: int) -> Floats:
        """Return CF's sigma levels above a depth, with fixed ones below it."""
        named = dict(re.findall(r"(\w+):\s*(\S+)", levels.text("formula_terms")))
        wanted = ("sigma", "zlev", "eta", "depth", "depth_c")
        terms = self._terms(record, *(named.get(term, "") for term in wanted))
        if terms is None:
            raise InputError(
                f"{self.file.path} lacks some of the formula_terms of '{levels.name}', so its "
                f"layers cannot be placed. Keep {', '.join(named.values())} in the file."
            )
        sigma, fixed, surface, depth, switch = terms
        moving = surface + sigma * (np.minimum(switch, depth) + surface)
        return np.where(np.isnan(sigma), np.clip(fixed, -depth, surface), moving)

    def _cut_to_the_water(self, levels: Header, record: int) -> Floats:
        """Return Delft3D's fixed interfaces, whose outer layers end at the bed and the surface."""
        mesh = levels.name.removesuffix("_interface_z")
        fixed = self.read(levels, record)
        terms = self._terms(record, f"{mesh}_flowelem_bl", f"{mesh}_s1")
        if terms is None:
            return fixed
        bed, surface = terms
        return np.where(fixed == np.nanmax(fixed), surface, np.clip(fixed, bed, surface))


def _thickness(heights: Floats, centres: Header) -> Floats:
    weights = trapezoid_weights(heights)
    if centres.name in _ROMS_STRETCHING or re.search(
        "sig(ma|lay)(?!_z)", f"{centres.text('standard_name')} {centres.name}"
    ):
        # The outer layers of a sigma grid reach on to the surface (0) and the bed (-1).
        fraction = np.abs(heights)
        weights += np.where(fraction == np.fmin.reduce(fraction), fraction, 0)
        weights += np.where(fraction == np.fmax.reduce(fraction), 1 - fraction, 0)
    return weights
