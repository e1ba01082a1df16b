"""The kernels of `fishbmi.models.life_cycle.stepping`. An empty array stands for None."""

import math

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.basics.kernels.compiler import inlined, kernel
from fishbmi.basics.kernels.maths import exp, log, total

_PART = 512  # patches, whose working rows stay in the nearest cache
_TINY, _MOST_LOG = 1e-100, 100.0  # as in the equations


@kernel
def remember(mean: Floats, value: Floats, memories: float, after: Floats, average: Floats) -> None:
    """Give a running mean's value at the end of a step, and its average over the step."""
    left, left_on_average = math.exp(-memories), -math.expm1(-memories) / memories
    for stage in range(len(mean)):
        was, now, ends, means = mean[stage], value[stage], after[stage], average[stage]
        for n in range(now.size):
            ends[n] = now[n] + (was[n] - now[n]) * left
            means[n] = now[n] + (was[n] - now[n]) * left_on_average


@kernel
def thin(
    fish: Floats,
    years: Floats,
    survival: float,
    room: tuple[Floats, Floats, float, Floats],
    rivals: Floats,
    weather_so_far: Floats,
    weather: Floats,
) -> tuple[float, float, float]:
    """Thin a stage's `fish` in place, and count the natural, crowding and weather deaths."""
    usable, wetted, least, per_area = room
    count, rate = fish.shape[1], math.log(survival)
    rows, natural, crowding, weathered = np.empty((6, _PART)), 0.0, 0.0, 0.0
    for start in range(0, count, _PART):
        size = min(_PART, count - start)
        stop, before, kept, load = start + size, rows[0, :size], rows[1, :size], rows[2, :size]
        given, dead, crowded = rows[3, :size], rows[4, :size], rows[5, :size]
        before[:] = 0
        for age in range(len(fish)):
            own = fish[age, start:stop]
            for n in range(size):
                before[n] += own[n]
        _take(years, start, load)
        for n in range(size):
            kept[n] = exp(rate * load[n])
            dead[n] = before[n] * (1 - kept[n])

        if per_area.size:
            area, water = usable[start:stop], wetted[start:stop]
            _take(per_area, start, crowded)
            for n in range(size):
                crowded[n] *= max(area[n], least * water[n])
            if weather_so_far.size > 1 or weather_so_far[0]:
                _take(weather_so_far, start, given)
                for n in range(size):
                    crowded[n] *= _weather_factor(given[n])
            _take(rivals, start, given)
            for n in range(size):
                exposed = load[n] if survival == 1 else (1 - kept[n]) * (1 / (1 - survival))
                load[n] = 1 + (before[n] + given[n]) * survival * exposed / (crowded[n] + _TINY)
            for n in range(size):
                kept[n] /= load[n]
                dead[n] *= log(load[n]) / (load[n] - 1) if load[n] > 1 else 1.0
                crowded[n] = before[n] * (1 - kept[n]) - dead[n]
            crowding += total(crowded)
        natural += total(dead)

        if weather.size:
            _take(weather, start, given)
            for n in range(size):
                spared = min(kept[n] * _weather_factor(given[n]), 1.0)
                dead[n], kept[n] = before[n] * (kept[n] - spared), spared
            weathered += total(dead)
        for age in range(len(fish)):
            own = fish[age, start:stop]
            for n in range(size):
                own[n] *= kept[n]
    return natural, crowding, weathered


@inlined
def _take(values: Floats, start: int, into: Floats) -> None:
    """Copy some patches' `values`, of which there may be one for all, or none for 0."""
    if values.size > 1:
        own = values[start : start + into.size]
        for n in range(into.size):
            into[n] = own[n]
    else:
        into[:] = values[0] if values.size else 0.0


@inlined
def _weather_factor(effect: float) -> float:
    return exp(min(max(effect, -_MOST_LOG), _MOST_LOG))
