"""Random river networks, for examples, tests and benchmarks."""

import math
from typing import Annotated

import numpy as np
import xarray as xr
from pydantic import Field

from fishbmi.schema import Count, Metres, Section, in_units
from fishbmi_adapters.topology import network_grid

_LAND_PER_CHANNEL = 1.8  # km2 per km, as in Hyco Creek: 126 km2 on 17 reaches of 4.1 km


class SyntheticSettings(Section):
    """The config's ``domain.synthetic``."""

    reaches: Annotated[Count, Field(le=20_000_000)]
    seed: Annotated[int, Field(ge=0)] = 0
    reach_length: Metres = 2000.0
    drainage_area: Annotated[float, in_units("km2"), Field(gt=0)] | None = None


def synthetic_network(settings: SyntheticSettings) -> xr.Dataset:
    """Grow a fan-shaped basin in which each junction drains left or right at random.

    This is Scheidegger's lattice model. Reach ``i`` starts at junction ``i``, and reach 0, whose
    id is 1, is the outlet.
    """
    count, random = settings.reaches, np.random.default_rng(settings.seed)
    rows = np.arange(math.isqrt(2 * count) + 2)
    row_start = rows * (rows + 1) // 2
    reach = np.arange(count)
    row = np.searchsorted(row_start, reach, side="right") - 1
    place = reach - row_start[row]
    below = row_start[row - 1] + np.clip(place - random.integers(2, size=count), 0, row - 1)
    below[0] = count

    x = np.append(place - row / 2, 0) + random.uniform(-0.25, 0.25, count + 1)
    y = np.append(row + 1, 0) + random.uniform(-0.25, 0.25, count + 1)
    length = np.hypot(x[reach] - x[below], y[reach] - y[below])
    scale = settings.reach_length / length.mean()
    length *= scale

    channel = length.copy()  # the length of channel that drains through each reach
    for last in range(row[-1], 0, -1):
        members = slice(row_start[last], min(row_start[last + 1], count))
        np.add.at(channel, below[members], channel[members].copy())
    total = settings.drainage_area or _LAND_PER_CHANNEL * channel[0] / 1000
    drainage_area = total * channel / channel[0]
    # Channels flatten downstream as a power of drainage area; the numbers are only typical.
    slope = 0.02 * drainage_area**-0.45 * random.lognormal(0, 0.2, count)

    grid = network_grid(
        reach + 1, length, reach, below, node_x=x * scale, node_y=y * scale, source="synthetic"
    )
    return grid.assign(
        drainage_area=("cell", drainage_area, {"units": "km2"}),
        slope=("cell", slope, {"units": "1"}),
    )
