"""Random river networks, for examples, tests and benchmarks."""

import math
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from pydantic import Field, model_validator

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.basics.schema import Count, Metres, Section, error_at, in_units

_LAND_PER_CHANNEL = 1.8  # km2 per km, as in Hyco Creek: 126 km2 on 17 reaches of 4.1 km


class SyntheticSettings(Section):
    """The config's ``domain.synthetic``."""

    reaches: Annotated[Count, Field(le=20_000_000)]
    seed: Annotated[int, Field(ge=0)] = 0
    reach_length: Metres = 2000.0
    #: Of each basin.
    drainage_area: Annotated[float, in_units("km2"), Field(gt=0)] | None = None
    #: The number of separate basins that the reaches are divided among, side by side.
    basins: Annotated[Count, Field(le=10_000)] = 1

    @model_validator(mode="after")
    def _check_basins(self) -> Self:
        if self.basins > self.reaches:
            raise error_at("basins", f"must be at most {self.reaches}, the number of reaches.")
        return self


class _Basin(NamedTuple):
    """Reach ``i`` runs from junction ``i`` to the one `below`. The last junction is the mouth."""

    below: Ints
    length: Floats
    x: Floats
    y: Floats
    drainage_area: Floats
    slope: Floats


def synthetic_network(settings: SyntheticSettings) -> xr.Dataset:
    """Grow the basins. Ids count from 1, and each basin's first reach is its outlet."""
    random = np.random.default_rng(settings.seed)
    count, (size, larger) = settings.reaches, divmod(settings.reaches, settings.basins)
    basins, first, east = [], 0, None
    for number in range(settings.basins):
        basin = _grow_basin(size + (number < larger), settings, random)
        x = basin.x if east is None else basin.x - basin.x.min() + east + settings.reach_length
        below = np.append(count + number, first + basin.below[1:])  # the mouths come last
        basins.append(basin._replace(below=below, x=x))
        first, east = first + below.size, x.max()

    def joined(field: str, part: slice = slice(None)) -> NDArray[Any]:
        return np.concatenate([getattr(basin, field)[part] for basin in basins])

    # A grown network needs none of the checks of `network_grid`, and so none of their imports.
    below = joined("below")
    coords = {
        "cell_id": _variable("cell", np.arange(1, count + 1)),
        "length": _variable("cell", joined("length"), units="m"),
        "from_node": _variable("cell", np.arange(count)),
        "to_node": _variable("cell", below),
    }
    for axis in "xy":
        at_node = np.append(joined(axis, slice(-1)), joined(axis, slice(-1, None)))
        coords[f"node_{axis}"] = _variable("node", at_node)
        coords[axis] = _variable("cell", (at_node[:count] + at_node[below]) / 2)
    return xr.Dataset(coords=coords, attrs={"grid": "network"}).assign(
        drainage_area=_variable("cell", joined("drainage_area"), units="km2"),
        slope=_variable("cell", joined("slope"), units="1"),
    )


def _variable(dim: str, values: NDArray[Any], **attrs: str) -> xr.Variable:
    # Without `fastpath`, xarray imports dask.array to see whether the values are one.
    return xr.Variable((dim,), values, attrs, fastpath=True)


def _grow_basin(count: int, settings: SyntheticSettings, random: np.random.Generator) -> _Basin:
    """Grow a fan in which each junction drains left or right at random: Scheidegger's model."""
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
    return _Basin(below, length, x * scale, y * scale, drainage_area, slope)
