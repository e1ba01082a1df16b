"""The equations that every step applies to every patch: by NumPy, and the same by kernels."""

from types import ModuleType
from typing import NamedTuple

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.basics.kernels.backend import LARGE, use_kernels
from fishbmi.models.life_cycle import equations

#: Stands for None where a kernel needs an array.
NONE = np.empty(0)


class Room(NamedTuple):
    """What a stage's capacity comes from."""

    #: m2, by patch. At `least` this part of the wetted area counts as usable.
    usable: Floats
    wetted: Floats
    least: float
    #: Fish per m2; empty where there is no crowding.
    per_area: Floats


def is_compiled() -> bool:
    """Say whether the kernels do the work.

    A settled start takes so many steps that they pay on the smallest river.
    """
    return use_kernels(LARGE)


class Stepping:
    """Takes arrays by patch, for which one value may stand, through a step."""

    def remember(self, mean: Floats, value: Floats, memories: float) -> tuple[Floats, Floats]:
        """Return a running `mean` after `value` has held, and its average over that time."""
        given = mean, value, memories
        return equations.remembered(*given), equations.remembered_on_average(*given)

    def thin(
        self,
        fish: Floats,
        years: Floats,
        survival: float,
        room: Room,
        rivals: Floats | None,
        weather_so_far: Floats,
        weather: Floats | None,
    ) -> tuple[float, float, float]:
        """Thin a stage's `fish` in place, and count the natural, crowding and weather deaths.

        The stage's ln m is `weather_so_far`, and grows by `weather` in these `years`.
        """
        before, capacity, crowding, weathered = fish.sum(axis=0), None, 0.0, 0.0
        if room.per_area.size:
            capacity = np.maximum(room.usable, room.least * room.wetted) * room.per_area
            capacity *= equations.weather_factor(weather_so_far)
        crowd = before if rivals is None else before + rivals
        kept, natural = equations.surviving(crowd, years, survival, capacity)
        if capacity is not None:
            crowding = float((before * (1 - kept - natural)).sum())
        if weather is not None:
            kept, unweathered = equations.weathered(kept, weather), kept
            weathered = float((before * (unweathered - kept)).sum())
        fish *= kept
        return float((before * natural).sum()), crowding, weathered


class CompiledStepping(Stepping):
    """The same by kernels."""

    def __init__(self) -> None:
        from fishbmi.models.life_cycle import kernels

        self._kernels: ModuleType = kernels

    def remember(self, mean: Floats, value: Floats, memories: float) -> tuple[Floats, Floats]:
        """Return a running `mean` after `value` has held, and its average over that time."""
        after, average = np.empty(value.shape), np.empty(value.shape)
        self._kernels.remember(mean, value, memories, after, average)
        return after, average

    def thin(
        self,
        fish: Floats,
        years: Floats,
        survival: float,
        room: Room,
        rivals: Floats | None,
        weather_so_far: Floats,
        weather: Floats | None,
    ) -> tuple[float, float, float]:
        """Thin a stage's `fish` in place, and count the natural, crowding and weather deaths."""
        rivals, weather = (NONE if given is None else given for given in (rivals, weather))
        deaths: tuple[float, float, float] = self._kernels.thin(
            fish, years, survival, tuple(room), rivals, weather_so_far, weather
        )
        return deaths
